"""Write the pages as a static site that needs no server and no network."""

import ast
import contextlib
import io
import json
from pathlib import Path
from typing import Any

import altair as alt
import pandas as pd

from drlib.locations import NOTEBOOKS
from drlib.publishing import prose
from drlib.ui import Page, Study
from drlib.ui.blocks import to_json
from drlib.ui.page import Part

STOPS, SLOW_STOPS = 25, 9  # slider positions worked out in advance; fewer for Monte Carlo pages


def page_names() -> list[str]:
    return sorted(path.stem for path in NOTEBOOKS.glob("*.ipynb"))


def export_page(name: str, folder: Path) -> Path:
    path = folder / f"{name}.html"
    text = prose.prose_page(name, ".html") if name in prose.PROSE_PAGES else _study(name)
    path.write_text(text, encoding="utf-8")
    return path


def open_page(name: str) -> Any:
    """Run a notebook's cells as far as its dashboard, and return its page."""
    names: dict[str, Any] = {}
    for cell in prose.cells(name):
        if cell.is_code and not ("page" in names and names["page"].parts):
            _run(cell.source, names)
    return names["page"]


def _study(name: str) -> str:
    notebook, names = prose.cells(name), dict[str, Any]()
    body: list[dict[str, Any]] = []
    for cell in notebook:
        if not cell.is_code:
            body.append({"prose": prose.to_html(cell.source, ".html")})
            continue
        before = set(names["page"].parts) if "page" in names else set()
        body += _run(cell.source, names)
        page = names.get("page")
        new = [part for key, part in page.parts.items() if key not in before] if page else []
        body += [_at_rest(names["page"], part) for part in new]
    for item in body:  # last, so that everything else shows the opening settings
        if item.get("is_dashboard"):
            item |= _slider_results(names["page"], item.pop("part"))
    for item in body:
        if "frames" in item:
            # "<" must not appear in a script element, whatever a label holds.
            item["json"] = json.dumps(item.pop("frames")).replace("<", "\\u003c")
    title = prose.title(notebook)
    return prose.render("static-page.html.j2", name=name, title=title, body=body, ending=".html")


def _run(source: str, names: dict[str, Any]) -> list[dict[str, Any]]:
    """Run a cell as Jupyter would, and return what it prints and what it ends with."""
    tree, printed, value = ast.parse(source), io.StringIO(), None
    last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
    with contextlib.redirect_stdout(printed):
        exec(compile(tree, "<cell>", "exec"), names)
        if isinstance(last, ast.Expr):
            value = eval(compile(ast.Expression(last.value), "<cell>", "eval"), names)
        if value is not None and not isinstance(value, pd.DataFrame | alt.TopLevelMixin):
            print(value)
    shown: list[dict[str, Any]] = [{"printed": printed.getvalue()}] if printed.getvalue() else []
    if isinstance(value, pd.DataFrame) and not isinstance(value.index, pd.RangeIndex):
        value = value.rename_axis([name or " " for name in value.index.names])
    if isinstance(value, pd.DataFrame | alt.TopLevelMixin):
        shown.append({"frames": [{"blocks": to_json(value)}]})
    return shown


def _at_rest(page: Page, part: Part) -> dict[str, Any]:
    fixed = [c for c in part.controls if c is not page.main and page.settings.is_listed(c)]
    settings = [(control.title, control.shown) for control in fixed]
    part.view.finish()
    item = {"frames": [{"blocks": part.view.final()}], "settings": settings}
    return item | ({"is_dashboard": True, "part": part} if part.is_dashboard else {})


def _slider_results(page: Page, part: Part) -> dict[str, Any]:
    if (slider := page.main) is None:
        return {}
    stops = slider.stops(SLOW_STOPS if isinstance(page, Study) and page.drafts else STOPS)
    position, frames = stops.index(slider.value), []
    for stop in stops:
        page.set(**{slider.name: stop})
        frames.append({"label": slider.shown, "blocks": part.view.final()})
    about = {"title": slider.title, "help": slider.facts["help"], "last": len(stops) - 1}
    return {"frames": frames, "slider": about | {"position": position}}
