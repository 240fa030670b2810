"""The brief: one page's answer, first findings, settings and assumptions, as a file to forward."""

import datetime as dt
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from drlib.sharing import prose
from drlib.ui.views import View


def brief(name: str, views: Mapping[str, View], settings: list[tuple[str, str]]) -> dict[str, Any]:
    """An HTML file with a slot for each view's blocks, which the browser draws into it."""
    notebook = prose.cells(name, Path.cwd()) or prose.cells(name)
    text = "\n\n".join(cell.source for cell in notebook if not cell.is_code)
    limits = re.search(r"^## Assumptions and limits\n.*?(?=^## |\Z)", text, re.M | re.S)
    page = prose.render(
        "brief.html.j2",
        title=prose.title(notebook),
        introduction=_as_html(notebook[0].source.partition("\n")[2]) if notebook else "",
        headings=[_heading_above(function, notebook) for function in list(views)[1:]],
        settings=settings,
        limits=_as_html(limits[0]) if limits else "",
        today=dt.date.today(),
    )
    parts = [view.final() for view in views.values()]
    return {"do": "brief", "name": f"{name}-brief.html", "html": page, "parts": parts}


def _as_html(markdown: str) -> str:
    """A link to another page would lead nowhere from a file, so only its words stay."""
    return prose.to_html(re.sub(r"\[([^]]+)]\(\w+\.ipynb[^)]*\)", r"\1", markdown))


def _heading_above(function: str, notebook: list[prose.Cell]) -> str:
    heading = ""
    for cell in notebook:
        if not cell.is_code:
            heading = [heading, *re.findall(r"^## (.*)", cell.source, re.M)][-1]
        elif f"def {function}(" in cell.source:
            return heading
    return ""
