"""Copies of the notebooks for a reader to work in."""

import json
from pathlib import Path

from drlib.locations import NOTEBOOKS


def copy_notebooks(folder: Path, *, solutions: bool) -> list[str]:
    """Copy what the folder lacks. Return the names of the notebooks there that differ from ours."""
    kept = []
    for source in sorted([*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("pictures/*.png")]):
        target, is_notebook = folder / source.relative_to(NOTEBOOKS), source.suffix == ".ipynb"
        content = _for_students(source) if is_notebook and not solutions else source.read_bytes()
        if not target.exists():
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
        elif is_notebook and target.read_bytes() != content:
            kept.append(target.name)
    return kept


def _for_students(source: Path) -> bytes:
    """The notebook with an empty cell to work in where each solution was."""
    notebook = json.loads(source.read_bytes())
    for cell in notebook["cells"]:
        if "solution" in cell["metadata"].get("tags", []):
            cell.update(cell_type="code", source=[], metadata={}, outputs=[], execution_count=None)
    return json.dumps(notebook, indent=1, ensure_ascii=False, sort_keys=True).encode() + b"\n"
