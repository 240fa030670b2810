"""The brief: one page's answer, first findings, settings and assumptions, as a file to forward."""

import datetime as dt
import re
from pathlib import Path
from typing import Any

from drlib.publishing import prose
from drlib.ui import Page

FINDINGS = 3  # beyond the dashboard; more would no longer be brief


def brief(page: Page) -> dict[str, Any]:
    """An HTML file with a slot for each view's blocks, which the browser draws into it."""
    name, parts = page.name, dict(list(page.parts.items())[: 1 + FINDINGS])
    settings = {key: line for part in parts.values() for key, line in page.listing(part).items()}
    notebook = prose.cells(name, Path.cwd()) or prose.cells(name)
    text = "\n\n".join(cell.source for cell in notebook if not cell.is_code)
    limits = re.search(r"^## Assumptions and limits\n.*?(?=^## |\Z)", text, re.M | re.S)
    html = prose.render(
        "brief.html.j2",
        title=prose.title(notebook),
        introduction=_as_html(notebook[0].source.partition("\n")[2]) if notebook else "",
        headings=[_heading_above(function, notebook) for function in list(parts)[1:]],
        settings=settings.values(),
        limits=_as_html(limits[0]) if limits else "",
        today=dt.date.today(),
    )
    blocks = [part.view.final() for part in parts.values()]
    return {"do": "brief", "name": f"{name}-brief.html", "html": html, "parts": blocks}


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
