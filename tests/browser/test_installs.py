"""A wheel and a git install each carry all that they need, and serve from any folder."""

import os
import subprocess
import sys
import venv

import pytest

from tests.browser.driver import Server
from tests.support import PAGES, ROOT, slow_except

pytestmark = pytest.mark.skipif(
    not os.environ.get("DRLIB_TEST_INSTALLS"),
    reason="install uv and set DRLIB_TEST_INSTALLS=1 to build and install",
)


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """A fresh environment, which shares nothing with the one that runs the tests."""
    home = tmp_path_factory.mktemp("environment")
    venv.create(home, symlinks=True)
    return home


@pytest.mark.parametrize("how", slow_except([], ["wheel", "git"], ["git"]))
def test_install_serves_from_another_folder(how, environment, tmp_path, new_tab):
    python = environment / "bin" / "python"
    uv = [sys.executable, "-m", "uv", "-q"]  # it installs in a tenth of pip's time
    source = f"git+{ROOT.as_uri()}"
    if how == "wheel":
        subprocess.run(
            [*uv, "build", "--wheel", "--python", python, "-o", tmp_path, ROOT], check=True
        )
        (source,) = tmp_path.glob("drlib-*.whl")
    install = [*uv, "pip", "install", "--python", python, "--reinstall-package", "drlib", source]
    subprocess.run(install, check=True, cwd=tmp_path)

    assert (environment / "share/jupyter/voila/templates/drlib/static/vega.js").is_file()
    drlib = environment / "bin" / "drlib"
    subprocess.run([drlib, "lab", "copies", "--copy-only"], check=True, cwd=tmp_path)
    assert sorted(path.stem for path in (tmp_path / "copies").glob("*.ipynb")) == PAGES
    assert (tmp_path / "copies" / "pictures" / "cba.png").is_file()
    assert (tmp_path / "copies" / "workshops" / "0-meters.ipynb").is_file()
    subprocess.run([drlib, "lab", "course", "--copy-only", "--homework"], check=True, cwd=tmp_path)
    assert (tmp_path / "course" / "source" / "0-meters" / "0-meters.ipynb").is_file()
    with Server(python=python, cwd=tmp_path) as server:
        tab = new_tab(server.url).open("baselines")
        with tab.new_answer():
            tab.nudge(tab.control("start"))
        assert tab.blank_charts() == []
