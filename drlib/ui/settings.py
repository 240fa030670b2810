"""A page's settings: its controls, the values derived from them, and the link that holds them."""

import contextlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple
from urllib.parse import urlencode

from drlib.errors import InputError
from drlib.links import settings_in
from drlib.ui.controls import Control, inputs_of
from drlib.ui.picker import NONE, Data
from drlib.ui.text import Text
from drlib.ui.widgets import LOCK, set_visible

LINK_LIMIT = 4000


class Derived(NamedTuple):
    function: Callable[..., Any]
    inputs: tuple[str, ...]


class Settings:
    def __init__(self, on_change: Callable[[set[str], set[str]], None]) -> None:
        """`on_change` gets the names that were set, and all the names that this affects."""
        self.controls: dict[str, Control] = {}
        self.derived: dict[str, Derived] = {}
        self.known: dict[str, Any] = {}
        self._unsettled: set[str] = set()
        self._on_change, self._changing = on_change, False

    def add(self, controls: Iterable[Control]) -> None:
        for control in controls:
            self.require(control.inputs, self.controls, f"The control {control.name!r}")
            self.controls[control.name] = control
            self._reset(control)
            control.on_change = lambda name=control.name: self._moved(name)  # type: ignore[misc]
        self._show_and_hide()

    @property
    def names(self) -> list[str]:
        return [*self.controls, *self.derived]

    def derive(
        self, function: Callable[..., Any], name: str = "", inputs: Sequence[str] | None = None
    ) -> None:
        """Share a function's result. By default it goes by its own name and its parameters'."""
        name, inputs = name or function.__name__, inputs or inputs_of(function)
        self.require(inputs, None, function.__name__)
        if name in self.needs(inputs) - set(self.controls):
            raise InputError(f"{function.__name__} asks for something that comes from itself.")
        self.derived[name] = Derived(function, tuple(inputs))
        self._on_change(set(), self._forget({name}))

    def require(self, names: Iterable[str], known: Iterable[str] | None, who: str) -> None:
        known = self.names if known is None else list(known)
        if unknown := sorted(set(names) - set(known)):
            raise InputError(
                f"{who} asks for {', '.join(unknown)}, which the page has not declared above it. "
                f"It has: {', '.join(filter(str.isidentifier, known))}."
            )

    def __getitem__(self, name: str) -> Any:
        if name in self.controls:
            if name in self._unsettled:  # raises the error that left it so
                self.controls[name].reset(self.call)
            return self.controls[name].value
        if name not in self.known:
            self.known[name] = self._work_out(name, {})
        return self.known[name]

    def call(self, function: Callable[..., Any], values: Mapping[str, Any] | None = None) -> Any:
        """Call a function with the settings that it names, or with `values` in their place."""
        return function(**{name: self.trial(name, values or {}) for name in inputs_of(function)})

    def trial(self, name: str, values: Mapping[str, Any]) -> Any:
        """A value as it would be with `values` in place of the page's own. Nothing is changed."""
        if name in values:
            return values[name]
        if values and not self.needs([name]).isdisjoint(values):
            return self._work_out(name, values)
        return self[name]

    def needs(self, names: Iterable[str]) -> set[str]:
        """These names, and all that their values are derived from."""
        names = set(names)
        derived = [self.derived[name] for name in names & self.derived.keys() - {*self.controls}]
        return names.union(*(self.needs(one.inputs) for one in derived))

    def behind(self, names: Iterable[str]) -> list[Control]:
        """The controls that these names depend on, directly or through derived values."""
        needed = self.needs(names)
        return [control for name, control in self.controls.items() if name in needed]

    def change(self, values: Mapping[str, Any], *, reset: bool = False) -> list[str]:
        """Set several controls and redraw once. Return a sentence for each value refused."""
        stale = {n for n, c in self.controls.items() if reset and not _is_upload(c)}
        return self._change(values, stale)

    def _change(self, values: Mapping[str, Any], stale: set[str]) -> list[str]:
        wanted: dict[str, dict[str, Any]] = {}
        for key, value in values.items():
            name, _, part = key.partition(".")
            wanted.setdefault(name, {})[part] = value
        refused = [
            f"This page has no setting “{n[:40]}”." for n in wanted if n not in self.controls
        ]
        with LOCK:
            return refused + self._propagate(set(), stale, wanted)

    def query(self) -> str:
        parts: dict[str, str] = {}
        for control in self.controls.values():
            # A list of choices drawn from an upload could name what is in it.
            sources = [self.controls[name] for name in control.inputs]
            if not ("options" in control.facts and any(map(_is_upload, sources))):
                parts |= control.link()
        return urlencode(parts, safe=",()")

    def open_link(self, query: str) -> list[str]:
        if len(query) > LINK_LIMIT:
            return ["The link is too long to be one of this page's, so it was not used."]
        values = settings_in(query)
        refused = self._as_shared(values) if values else []
        return [f"Part of the link was not used. {' '.join(refused[:5])}"] if refused else []

    def _as_shared(self, values: Mapping[str, str]) -> list[str]:
        """A link that names no fetched series shows what it showed before there were any."""
        pickers = {name: c for name, c in self.controls.items() if isinstance(c, Data)}
        names_fetched = any(c.is_fetched(values.get(name, "")) for name, c in pickers.items())
        # A tag that a mailing list adds is no setting, so it must not change the data.
        has_settings = any(key.partition(".")[0] in self.controls for key in values)
        if names_fetched or not has_settings:
            return self.change(values)
        with LOCK:
            for picker in pickers.values():
                picker.as_before_fetching = True
            try:
                moved = {n for n, c in pickers.items() if c.is_fetched(c.encode())}
                return self._change(values, moved - set(values))
            finally:
                for picker in pickers.values():
                    picker.as_before_fetching = False

    @property
    def has_upload(self) -> bool:
        return any(map(_is_upload, self.controls.values()))

    def is_shown(self, control: Control) -> bool:
        with contextlib.suppress(InputError, KeyError):
            return control.when is None or bool(self.call(control.when))
        return True

    def is_listed(self, control: Control) -> bool:
        return bool(control.facts) and self.is_shown(control)

    def _work_out(self, name: str, values: Mapping[str, Any]) -> Any:
        function, inputs = self.derived[name]
        arguments = [self.trial(needed, values) for needed in inputs]
        return function(**dict(zip(inputs_of(function), arguments, strict=True)))

    def _moved(self, name: str) -> None:
        with LOCK:
            if not self._changing:
                self._propagate({name}, set(), {})

    def _propagate(
        self, moved: set[str], stale: set[str], wanted: Mapping[str, Mapping[str, Any]]
    ) -> list[str]:
        changed, refused = set(moved), []
        self._changing = True
        try:
            for name, control in self.controls.items():
                # One message a control, since a slider echoes back even an outdated value.
                with control.widget.hold_sync():
                    follows = control.inputs & changed and not _is_upload(control)
                    if name in stale or (follows and not self._is_current(control)):
                        self._reset(control)
                        changed.add(name)
                    if name in wanted and name not in self._unsettled:
                        before = control.encode(), parts_of(control)
                        try:
                            control.restore(wanted[name])
                        except InputError as reason:
                            is_partial = control.encode() != before[0]
                            outcome = "is only partly set" if is_partial else "keeps its default"
                            refused.append(f"“{control.label}” {outcome}: {reason}.")
                        if (control.encode(), parts_of(control)) != before:
                            changed.add(name)
        finally:
            self._changing = False
        affected = self._forget(changed)
        self._show_and_hide()
        self._on_change(moved, affected)
        return refused

    def _is_current(self, control: Control) -> bool:
        return control.name not in self._unsettled and control.is_current(self.call)

    def _reset(self, control: Control) -> None:
        try:
            control.reset(self.call)
            self._unsettled.discard(control.name)
        except InputError:  # such as a default that depends on a file that cannot be read
            self._unsettled.add(control.name)

    def _forget(self, names: set[str]) -> set[str]:
        outdated = {name for name in self.derived if not self.needs([name]).isdisjoint(names)}
        for name in outdated:
            self.known.pop(name, None)
        return names | outdated

    def _show_and_hide(self) -> None:
        for control in self.controls.values():
            if control.when:
                set_visible(control.box, self.is_shown(control))


def parts_of(control: Control) -> dict[str, str]:
    """What is set for a picker's file, an upload too: its column, gaps and the reader's answers."""
    if isinstance(control, Data) and control.encode() not in ("", NONE):
        return control.choice[2]
    return {}


def _is_upload(control: Control) -> bool:
    return isinstance(control, Data | Text) and control.is_private
