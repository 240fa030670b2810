"""Every notebook runs in a real kernel, solutions included, with warnings as errors."""

import re

import nbformat
import pytest
from nbclient import NotebookClient

from drlib.locations import NOTEBOOKS, TEMPLATE
from tests.support import PAGES, STUDIES, cells, python_blocks

LESSONS = [name for name in STUDIES if name not in ("compare", "replication")]
PRELUDE = """
import os, warnings
import drlib.serving
os.environ["DRLIB_STRICT"] = "1"
warnings.simplefilter("error")
"""


def solutions(name):
    return [cell.source for cell in cells(name) if "solution" in cell.metadata.get("tags", [])]


@pytest.mark.parametrize("name", STUDIES)
def test_notebook_and_solutions_run(name, tmp_path):
    code = [cell.source for cell in cells(name) if cell.cell_type == "code"]
    no_problem = (
        "assert not [b for p in page.parts.values() for b in p.view.final()"
        " if b['type'] == 'problem']"
    )
    answers = [block for text in solutions(name) for block in python_blocks(text)]
    sources = [PRELUDE, *code, no_problem, *answers]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(s) for s in sources])
    NotebookClient(notebook, timeout=300, store_widget_state=False).execute(cwd=str(tmp_path))
    outputs = [output for cell in notebook.cells for output in cell.outputs]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]


@pytest.mark.parametrize("name", PAGES)
def test_notebook_is_clean_and_titled(name):
    notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    assert notebook.cells[0].source.startswith(f"# {notebook.metadata.title}\n")
    assert notebook.metadata.drlib.page == name


@pytest.mark.parametrize("name", LESSONS)
def test_lesson_has_its_parts(name):
    prose = "\n".join(cell.source for cell in cells(name) if cell.cell_type == "markdown")
    headings = re.findall(r"^## (.*)", prose, flags=re.MULTILINE)
    assert headings[0] == "How it works"
    assert headings[-2:] == ["Assumptions and limits", "Exercises"]
    assert len(solutions(name)) == prose.count("<summary>Solution") >= 4
    assert sum(bool(python_blocks(text)) for text in solutions(name)) >= 2


def test_every_page_is_in_the_menu_and_on_the_landing_page():
    menu = re.findall(r'\("(\w+)", "', (TEMPLATE / "frame.html.j2").read_text(encoding="utf-8"))
    cards = re.findall(r'href="(\w+)\.ipynb"', "".join(cell.source for cell in cells("index")))
    assert sorted(menu) == sorted(set(cards)) == [name for name in PAGES if name != "index"]
