"""What many tests share: the optional real data, and notebooks run in this process."""

import os
import re
from pathlib import Path

import nbformat
import pytest

from drlib.locations import NOTEBOOKS

ROOT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("DRLIB_SHARED", ROOT.parent / "shared"))
REAL_DATA, EXPORTS = SHARED / "real-data", SHARED / "exports"
PAGES = sorted(path.stem for path in NOTEBOOKS.glob("*.ipynb"))
STUDIES = [name for name in PAGES if name not in ("index", "glossary")]

needs_real_data = pytest.mark.skipif(not REAL_DATA.is_dir(), reason="../shared/real-data is absent")
needs_exports = pytest.mark.skipif(not EXPORTS.is_dir(), reason="../shared/exports is absent")


def cells(name):
    return nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4).cells


def python_blocks(markdown):
    return re.findall(r"```python\n(.*?)```", markdown, flags=re.DOTALL)


def open_page(name):
    """Run a notebook's cells here, and return its Page. Sections run when `shown` asks."""
    names = {}
    for cell in cells(name):
        if cell.cell_type == "code":
            exec(cell.source, names)
    return names["page"]


def shown(page, part=None):
    """The blocks of one function of the page, by default the dashboard. A bug fails the test."""
    view = (page.parts[part] if part else next(iter(page.parts.values()))).view
    blocks = view.final()
    assert not any(block.get("bug") for block in blocks), (part, page.settings.query(), blocks)
    return blocks


def text_of(blocks, kind):
    return " ".join(block["text"] for block in blocks if block["type"] == kind)
