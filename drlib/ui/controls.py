"""A page's controls: stock ipywidgets with a name, a unit, a line of help and a place in the link.

A default, a bound, a unit or a list of options may be a function of earlier controls, which it
takes by name: `default=lambda programme: programme.transfer`. When what such a function gives
changes, the control returns to its default.
"""

import contextlib
import datetime as dt
import html
import inspect
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import ipywidgets

from drlib.errors import InputError
from drlib.ui.widgets import LAYOUT, box

_TEXT_STYLE, _SLIDER_STYLE = ipywidgets.widgets.widget_string.HTMLStyle(), ipywidgets.SliderStyle()
_DESCRIPTION_STYLE = ipywidgets.widgets.widget_description.DescriptionStyle()


def inputs_of(function: Any) -> list[str]:
    return list(inspect.signature(function).parameters) if inspect.isfunction(function) else []


def dropdown(description: str = "") -> ipywidgets.Dropdown:
    return ipywidgets.Dropdown(description=description, layout=LAYOUT, style=_DESCRIPTION_STYLE)


def offer(widget: ipywidgets.Widget, options: Mapping[str, str], key: str | None) -> None:
    """Fill a selection widget from {key: label}, and select `key`."""
    pairs = tuple((label, key) for key, label in options.items())
    with widget.hold_sync():
        if tuple(widget.options) != pairs:
            widget.options = pairs
        widget.value = key


class Control:
    """What every control shares. A default, bound, unit or help may be a function of others.

    name      by which functions take it and links hold it
    label     its plain name
    widget    the ipywidget that the reader moves
    symbol    its letter in the equations; none by default
    rare      fold it away; False by default
    when      a function of other controls that says when it shows; by default always
    declared  its `default`, `unit` and line of `help`, and whatever else its kind takes
    """

    main = False

    def __init__(
        self,
        name: str,
        label: str,
        widget: ipywidgets.Widget,
        *,
        symbol: str = "",
        rare: bool = False,
        when: Callable[..., bool] | None = None,
        **declared: Any,
    ) -> None:
        self.name, self.label, self.symbol, self.rare, self.when = name, label, symbol, rare, when
        self.widget, self._declared = widget, {"unit": "", "help": ""} | declared
        self.inputs = {name for value in self._declared.values() for name in inputs_of(value)}
        self.facts: dict[str, Any] = {}
        self._resolved: dict[str, Any] = {}
        self._initial = self._last = ""
        self.on_change: Callable[[], None] = lambda: None
        self._help = ipywidgets.HTML(layout=LAYOUT, style=_TEXT_STYLE, _dom_classes=["dr-help"])
        self.box = box(widget, self._help, name=f"dr-control dr-name-{name}")
        widget.observe(self._notice, "value")

    def reset(self, call: Callable[[Any], Any]) -> None:
        """Return to the default. `call` works out whatever was declared as a function."""
        self._resolved = self._resolve(call)
        self.facts = dict(self._resolved)
        self.widget.description = self.title
        self._help.value = html.escape(self.facts["help"])
        self._configure()
        self.set(self.facts["default"])
        self._initial = self._last = self.encode()

    def is_current(self, call: Callable[[Any], Any]) -> bool:
        """Whether its default, bounds and options are still as `call` works them out."""
        with contextlib.suppress(InputError):
            return self._resolve(call) == self._resolved
        return False

    @property
    def title(self) -> str:
        """The label with its symbol and unit."""
        unit = self.facts.get("unit")
        return f"{self.label} {self.symbol}".strip() + (f" ({unit})" if unit else "")

    @property
    def value(self) -> Any:
        """What functions get."""
        return self.widget.value

    @property
    def shown(self) -> str:
        """The value as the reader sees it."""
        return self.encode()

    def set(self, value: Any) -> None:
        """Take a `value`, or its text from a link. Raise InputError if it is not on offer."""
        raise NotImplementedError

    def encode(self) -> str:
        """The value as a link holds it."""
        raise NotImplementedError

    def link(self) -> dict[str, str]:
        """This control's part of the address: nothing while it is at its default."""
        same = not self.facts or self.encode() == self._initial
        return {} if same else {self.name: self.encode()}

    def restore(self, parts: Mapping[str, Any]) -> None:
        """Take its `parts` of a link: the value under "", and any others by name."""
        if set(parts) != {""}:
            raise InputError("it has no such part")
        self.set(parts[""])

    def _configure(self) -> None:
        pass

    def _resolve(self, call: Callable[[Any], Any]) -> dict[str, Any]:
        return {k: call(v) if inspect.isfunction(v) else v for k, v in self._declared.items()}

    def _notice(self, _: Any) -> None:
        # A slider reports 16.999999999999996 for 17 when it is first drawn, which is no change.
        before, self._last = self._last, self.encode()
        if self._last != before:
            self.on_change()


class Slider(Control):
    """A number, or a pair of them if the default is a pair. Whole bounds and step give an int.

    name, label  as for Control
    low, high    its ends
    default      where it starts
    step         between its stops; 1 by default
    values       uneven stops, in place of `low` and `high`
    format       a d3 format such as ".0%", or, with `values`, a function from value to label
    main         it leads on a phone, and stays within reach; False by default
    common       the other keywords of Control
    """

    def __init__(
        self,
        name: str,
        label: str,
        low: Any = None,
        high: Any = None,
        *,
        default: Any,
        step: Any = 1,
        values: Iterable[float] | None = None,
        format: str | Callable[[float], str] | None = None,
        main: bool = False,
        **common: Any,
    ) -> None:
        self.main, self._pair, self._format = main, isinstance(default, tuple), format
        self._values = None if values is None else list(values)
        look = {"layout": LAYOUT, "style": _SLIDER_STYLE}
        if self._values:
            widget = ipywidgets.SelectionSlider(
                options=[(self._label(v), v) for v in self._values], **look
            )
            low, high = min(self._values), max(self._values)
        else:
            widget = (ipywidgets.FloatRangeSlider if self._pair else ipywidgets.FloatSlider)(**look)
        super().__init__(
            name, label, widget, low=low, high=high, step=step, default=default, **common
        )
        if main:
            self.box.add_class("dr-main")

    @property
    def value(self) -> Any:
        value = self.widget.value
        return tuple(map(self._tidy, value)) if self._pair else self._tidy(value)

    @property
    def shown(self) -> str:
        return " to ".join(self.labels(self.value if self._pair else [self.value]))

    def labels(self, values: Iterable[float]) -> list[str]:
        """Each of `values` as the reader sees it."""
        return [self._label(value) for value in values]

    def stops(self, most: int) -> list[float]:
        """Up to about `most` evenly spread positions, the present one or two among them."""
        low, high, step = (self.facts[key] for key in ("low", "high", "step"))
        every = self._values or [
            self._tidy(low + n * step) for n in range(int((high - low) / step + 1e-9) + 1)
        ]
        stride = math.ceil((len(every) - 1) / (most - 1)) or 1
        return sorted({*every[::stride], every[-1], *(self.value if self._pair else [self.value])})

    def set(self, value: Any) -> None:
        parts = value.split(",") if isinstance(value, str) else value if self._pair else [value]
        low, high = self.facts["low"], self.facts["high"]
        try:
            numbers = [float(part) for part in parts]
        except (TypeError, ValueError):
            numbers = []
        inside = all(
            low <= n <= high and math.isclose(n, self._tidy(n), abs_tol=1e-9) for n in numbers
        )
        if len(numbers) != 1 + self._pair or not inside or numbers != sorted(numbers):
            kind = "two numbers" if self._pair else "a whole number" if self._whole else "a number"
            raise InputError(f"it must be {kind} from {low:g} to {high:g}")
        if self._values:
            nearest = min(self._values, key=lambda stop: abs(stop - numbers[0]))
            if not math.isclose(nearest, numbers[0], rel_tol=1e-9, abs_tol=1e-9):
                raise InputError("it is not one of the slider's stops")
            numbers = [nearest]
        else:  # the browser would move it to the nearest step anyway
            step = self.facts["step"]
            numbers = [self._tidy(low + round((n - low) / step) * step) for n in numbers]
        self.widget.value = tuple(numbers) if self._pair else numbers[0]

    def encode(self) -> str:
        return ",".join(f"{n:.12g}" for n in (self.value if self._pair else [self.value]))

    @property
    def _whole(self) -> bool:
        numbers = self._values or [self.facts[key] for key in ("low", "high", "step")]
        return all(isinstance(number, int) for number in numbers)

    def _tidy(self, number: float) -> float:
        # A browser can send anything, so the declared bounds are enforced here too.
        low, high = self.facts["low"], self.facts["high"]
        number = min(max(number, low), high) if math.isfinite(number) else low
        return round(number) if self._whole else number if self._values else round(number, 12)

    def _label(self, value: float) -> str:
        if callable(self._format):
            return self._format(value)
        return format(value, (self._format or ",g").replace("~", "")).replace("-", "−")

    def _configure(self) -> None:
        if self._values:
            return
        low, high, step = (self.facts[key] for key in ("low", "high", "step"))
        decimals = len(f"{step:.10f}".rstrip("0").partition(".")[2])
        with self.widget.hold_sync():
            self.widget.max = max(high, self.widget.max)
            self.widget.min, self.widget.max, self.widget.step = low, high, step
            self.widget.readout_format = self._format or f".{decimals}f"


class Choice(Control):
    """One of several. Functions get the key, and links hold it.

    name, label  as for Control
    options      {key: label}
    default      a key; by default the first
    common       the other keywords of Control
    """

    def __init__(
        self, name: str, label: str, options: Any, *, default: Any = None, **common: Any
    ) -> None:
        super().__init__(name, label, dropdown(), options=options, default=default, **common)

    @property
    def value(self) -> Any:
        return self._keys.get(self.widget.value, self.facts["default"])

    @property
    def shown(self) -> str:
        return str(self.facts["options"][self.value])

    def set(self, value: Any) -> None:
        if str(value) not in self._keys:
            raise InputError("it is not one of the choices")
        self.widget.value = str(value)

    def encode(self) -> str:
        return str(self.value)

    def _configure(self) -> None:
        options = self.facts["options"]
        self._keys = {str(key): key for key in options}
        if self.facts["default"] is None:
            self.facts["default"] = next(iter(options))
        offer(self.widget, {str(k): v for k, v in options.items()}, str(self.facts["default"]))


class Toggle(Control):
    """On or off.

    name, label  as for Control
    default      False unless given
    common       the other keywords of Control
    """

    def __init__(self, name: str, label: str, *, default: Any = False, **common: Any) -> None:
        widget = ipywidgets.Checkbox(indent=False, layout=LAYOUT)
        super().__init__(name, label, widget, default=default, **common)

    def set(self, value: Any) -> None:
        if value not in (True, False, "yes", "no"):
            raise InputError("it must be yes or no")
        self.widget.value = value in (True, "yes")

    def encode(self) -> str:
        return "yes" if self.value else "no"


class Day(Control):
    """A date. Functions get it as a `datetime.date`.

    name, label  as for Control
    default      a date, or its ISO text
    common       the other keywords of Control
    """

    def __init__(self, name: str, label: str, *, default: Any, **common: Any) -> None:
        widget = ipywidgets.DatePicker(layout=LAYOUT, style=_DESCRIPTION_STYLE)
        super().__init__(name, label, widget, default=default, **common)

    @property
    def value(self) -> dt.date:
        if self.widget.value is None or not 1900 <= self.widget.value.year <= 2200:
            raise InputError(f"Choose a date for “{self.label}”.")
        return self.widget.value

    def set(self, value: Any) -> None:
        try:
            self.widget.value = dt.date.fromisoformat(str(value)[:10])
        except ValueError:
            raise InputError("it must be a date such as 2024-07-26") from None

    def encode(self) -> str:
        return str(self.widget.value or "")
