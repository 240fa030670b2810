"""A study page: controls, a dashboard, and the sections below it."""

from collections.abc import Callable, Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any, TypeVar

import ipywidgets
from IPython import get_ipython
from IPython.display import display

from drlib.errors import InputError
from drlib.ui.brief import brief
from drlib.ui.controls import Control, Slider, inputs_of
from drlib.ui.picker import Data
from drlib.ui.settings import Settings
from drlib.ui.views import View
from drlib.ui.widgets import LAYOUT, Toolbar, box, fold

BRIEF_FINDINGS = 3  # beyond the dashboard; more would no longer be brief
Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Part:
    function: Callable[..., Any]
    view: View
    controls: tuple[Control, ...]  # the ones beside it
    is_dashboard: bool


class Page:
    """Declare the controls once. Functions then take the ones they need by name, and run again
    when those change.

    `name` is the notebook's. `presets` maps a button's label to the settings that it makes.
    """

    def __init__(
        self,
        name: str,
        *controls: Control,
        presets: Mapping[str, Mapping[str, Any]] | None = None,
        reset: str = "Back to the paper's settings",
    ) -> None:
        self.name, self.presets, self._reset_label = name, dict(presets or {}), reset
        self.parts: dict[str, Part] = {}
        self._controls = controls
        self._toolbar = Toolbar()
        self._toolbar.handle("open", self._open_link)
        self._toolbar.handle("brief", self._send_brief)
        self.settings = Settings(self._redraw)
        self.settings.add(controls)
        self._default_query = self.settings.query()

    def __getitem__(self, name: str) -> Any:
        """The present value of a control or a derived value."""
        self.settings.require([name], None, "The cell")
        return self.settings[name]

    def set(self, **values: Any) -> None:
        """Move controls from code."""
        if refused := self.settings.change(values):
            raise InputError(" ".join(refused))

    def reset(self) -> None:
        """Return to the defaults. An upload stays."""
        self.settings.change({}, reset=True)

    def derive(self, function: Function) -> Function:
        """Share a result under the function's name. It is computed when first needed."""
        self.settings.derive(function)
        return function

    def dashboard(self, function: Function) -> Function:
        """Show the function's blocks beside the page's controls."""
        presets = [
            self._button(label, lambda v=v: self.set(**v)) for label, v in self.presets.items()
        ]
        reset = self._button(self._reset_label, self.reset)
        side = _arrange(self._controls)
        if presets:
            side.insert(0, box(*presets, name="dr-presets"))
        if side:
            side.append(reset)
        self._show(function, self._controls, side, is_dashboard=True)
        return function

    def section(self, *controls: Any) -> Any:
        """Show a function's blocks further down, with any controls of its own.

        Use it as `@page.section` or `@page.section(ui.Slider(...))`. It runs only when in view.
        """
        if len(controls) == 1 and not isinstance(controls[0], Control):
            return self.section()(controls[0])

        def show(function: Function) -> Function:
            self.settings.add(controls)
            self._show(function, controls, _arrange(controls), is_dashboard=False)
            return function

        return show

    def _show(
        self,
        function: Callable[..., Any],
        controls: tuple[Control, ...],
        side: list[ipywidgets.Widget],
        *,
        is_dashboard: bool,
    ) -> None:
        self.settings.require(inputs_of(function), None, function.__name__)
        view = View(lambda: self.settings.call(function), lambda: self._sources(function))
        children = [box(view.panel, name="dr-result")]
        if side:
            children.insert(0, box(*side, name="dr-controls"))
        if is_dashboard:
            children.append(box(self._toolbar, name="dr-tools"))
        kind = "dr-dashboard" if is_dashboard else "dr-section"
        widget = box(
            box(*children, name="dr-grid" + " dr-has-controls" * bool(side)), name=f"dr {kind}"
        )
        self.parts[function.__name__] = Part(function, view, controls, is_dashboard)
        self._toolbar.sliders += sum(isinstance(control, Slider) for control in controls)
        view.invalidate(now=is_dashboard)
        if get_ipython():
            display(widget)

    def _sources(self, function: Callable[..., Any]) -> str:
        files = [c for c in self.settings.behind(function) if isinstance(c, Data)]
        return " ".join(f"{c.label}: {c.shown}." for c in files if self.settings.is_shown(c))

    def _redraw(self, moved: Set[str], affected: Set[str]) -> None:
        for part in self.parts.values():
            if not affected.isdisjoint(inputs_of(part.function)):
                is_beside = any(control.name in moved for control in part.controls)
                part.view.invalidate(now=part.is_dashboard or is_beside)
        query = self.settings.query()
        with self._toolbar.hold_sync():
            self._toolbar.query = "" if query == self._default_query else query
            self._toolbar.private, self._toolbar.notices = self.settings.has_upload, []

    def _open_link(self, message: dict[str, Any], _: Any) -> None:
        self._toolbar.notices = self.settings.open_link(str(message.get("query", "")))
        self._toolbar.send({"do": "opened"})

    def _send_brief(self, *_: Any) -> None:
        chosen = list(self.parts.items())[: 1 + BRIEF_FINDINGS]
        views = {name: part.view for name, part in chosen}
        used = {c.name for _, part in chosen for c in self.settings.behind(part.function)}
        controls = [c for name, c in self.settings.controls.items() if name in used]
        self._toolbar.send(brief(self.name, views, self.settings.listed(controls)))

    @staticmethod
    def _button(label: str, action: Callable[..., None]) -> ipywidgets.Button:
        button = ipywidgets.Button(description=label, layout=LAYOUT)
        button.on_click(lambda _: action())
        return button


def _arrange(controls: Sequence[Control]) -> list[ipywidgets.Widget]:
    rare = [control.box for control in controls if control.rare]
    usual = [control.box for control in controls if not control.rare]
    return usual + ([fold("More settings", *rare)] if rare else [])
