"""The same cells in JupyterLab, with no network."""

import os
import subprocess
import sys

import nbformat

from tests.browser.driver import free_port, is_listening, wait_until
from tests.support import cells

OWN_CHART = """
import altair as alt
alt.Chart(pd.DataFrame({"a": [1, 2]})).mark_bar().encode(x="a:N", y="a")
"""
SETTINGS = """
c.ServerApp.allow_root = True
c.IdentityProvider.token = "test"
c.LabApp.expose_app_in_browser = True
c.LabApp.news_url = None
c.LabApp.check_for_updates_class = "jupyterlab.NeverCheckForUpdate"
c.LabApp.extension_manager = "readonly"
"""
IS_IDLE = """window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status
    == "idle" """


def test_the_dashboard_and_a_student_s_own_chart(new_tab, tmp_path):
    code = [cell.source for cell in cells("baselines") if cell.cell_type == "code"]
    last = next(n for n, source in enumerate(code) if "@page.dashboard" in source)
    dashboard = nbformat.v4.new_code_cell("\n".join(code[: last + 1]))
    dashboard.metadata["jupyter"] = {"source_hidden": True}
    notebook = nbformat.v4.new_notebook(cells=[dashboard, nbformat.v4.new_code_cell(OWN_CHART)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "mine.ipynb")
    (tmp_path / "jupyter_server_config.py").write_text(SETTINGS)
    folders = ("_RUNTIME", "_CONFIG", "LAB_WORKSPACES", "LAB_SETTINGS")
    env = os.environ | {f"JUPYTER{name}_DIR": str(tmp_path) for name in folders}
    port = free_port()
    command = [sys.executable, "-m", "drlib", "lab", tmp_path, "--no-browser", f"--port={port}"]
    with subprocess.Popen(command, env=env, stdin=subprocess.DEVNULL) as lab:
        try:
            wait_until(lambda: is_listening(port), 90)
            tab = new_tab(f"http://127.0.0.1:{port}/")
            tab.page.goto(f"{tab.url}lab/tree/mine.ipynb?token=test")
            tab.page.wait_for_function(IS_IDLE)
            tab.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
            wait_until(lambda: tab.page.locator(".dr-plot canvas").count() == 2, 90)
            assert tab.blank_charts() == []
            with tab.new_answer():
                tab.nudge(tab.control("start"))
            tab.page.close()
        finally:
            lab.terminate()
    wait_until(lambda: not is_listening(port))
