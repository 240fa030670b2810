"""A page whose controls, data preparation and sentences are ready, and which waits for a model."""

from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import is_dataclass
from functools import cache, wraps
from types import SimpleNamespace
from typing import Any

import pandas as pd
from IPython import get_ipython

from drlib.errors import InputError
from drlib.results import Result, workbook
from drlib.ui.blocks import Answer, Notice, Progress, flatten
from drlib.ui.controls import Control, inputs_of
from drlib.ui.page import Function, Page, publisher
from drlib.ui.views import steps_of

RETURNED = "what the dashboard's function returned"  # no cell can name it
SENTENCES = ("answer", "text", "notice", "source")
Drafts = Callable[["Study"], Iterable[Any]]


class Study(Page):
    """What `drlib.pages` makes. The dashboard's function returns a model's result, and the page
    puts it into words. Other functions take it as `result`.

    name, controls, common  as for Page, with its `presets` and `reset`
    kind     the type of the model's result
    present  a function of `result` and any settings, which gives the dashboard's blocks
    derived  functions that prepare data, each shared under its name
    below    controls that go beside the first section that needs them; none by default
    say      functions that word a section's finding, for its cell to call as `page.say.NAME`
    drafts   for a slow model: takes the page, and yields provisional results and Progress
    ending   the last lines of the page's script; by default it prints the result
    """

    def __init__(
        self,
        name: str,
        *controls: Control,
        kind: type,
        present: Callable[..., Any],
        derived: Iterable[Callable[..., Any]] = (),
        below: Sequence[Control] = (),
        say: Iterable[Callable[..., Any]] = (),
        drafts: Drafts | None = None,
        ending: str = "print(result)",
        **common: Any,
    ) -> None:
        self.pieces: list[Any] = []  # of a result that `drafts` works out a little at a time
        super().__init__(name, *controls, **common)
        self._kind, self._present, self._below, self.drafts = kind, present, below, drafts
        self.ending = ending
        self.say = SimpleNamespace(**{function.__name__: function for function in say})
        self.settings.add(below)
        self._default_query = self.settings.query()
        self.settings.derive(_no_model_yet, RETURNED)
        self.settings.derive(lambda returned: self._split(returned)[0], "result", [RETURNED])
        for function in derived:
            self.derive(function)
        self._toolbar.scripted = True
        self._toolbar.handle("script", self._send_script)
        self._toolbar.handle("workbook", self._send_workbook)

    @property
    def result(self) -> Any:
        """What the model gives at the present settings, worked out in full."""
        return self["result"]

    @property
    def model(self) -> Callable[..., Any]:
        """The dashboard's function."""
        return self.settings.derived[RETURNED].function

    def script(self) -> str:
        """A short Python script that gives the present result."""
        return str(publisher("script")(self))

    def tables(self) -> dict[str, pd.DataFrame]:
        """What “Download workbook” saves: the present result's tables, and its settings."""
        result, part = self.result, self._dashboard
        if isinstance(result, list) and all(map(is_dataclass, result)):
            result = pd.DataFrame(result)
        if not isinstance(result, Result | pd.DataFrame | pd.Series):
            raise InputError("The dashboard's function gives no result or table to save.")
        said = [block["text"] for block in part.view.final() if block["type"] in SENTENCES]
        settings = pd.DataFrame(self.listing(part).values(), columns=["setting", "value"])
        tables = result.tables() if isinstance(result, Result) else {"Detail": result}
        return {"Answer": pd.DataFrame({"answer": said})} | tables | {"Settings": settings}

    def trial(self, **values: Any) -> Any:
        """What the dashboard's function gives with `values` in place of the page's own."""
        return self.settings.trial(RETURNED, values)

    def adopt(self, result: Any) -> None:
        """Take a `result` that `drafts` has finished, so that the model need not run again."""
        self.settings.known[RETURNED] = result

    def dashboard(self, function: Function) -> Function:
        """Run the `function` at every change, and show the result that it returns.

        It may return a list, to add charts or text of its own below the answer.
        """
        self.parts = {name: part for name, part in self.parts.items() if not part.is_dashboard}
        self.settings.derive(function, RETURNED)
        self._show_dashboard(function.__name__, [RETURNED, *inputs_of(self._present)], self._answer)
        self.parts = {function.__name__: self._dashboard} | self.parts  # it stays the first
        return function

    def _controls_for(self, name: str, inputs: Iterable[str]) -> tuple[Control, ...]:
        placed = [c for key, part in self.parts.items() if key != name for c in part.controls]
        return tuple(
            c for c in self.settings.behind(inputs) if c in self._below and c not in placed
        )

    def _answer(self, values: dict[str, Any]) -> Any:
        returned = values["result"] if "result" in values else self.settings[RETURNED]
        result, others = self._split(returned)
        if not isinstance(result, self._kind):
            return returned
        return [self.settings.call(self._present, {"result": result}), others]

    def _split(self, returned: Any) -> tuple[Any, list[Any]]:
        """The model's result, and whatever else the function gave with it."""
        parts = [returned] if isinstance(returned, self._kind) else flatten(returned)
        result = next((part for part in parts if isinstance(part, self._kind)), returned)
        return result, [part for part in parts if part is not result]

    def _run(self, inputs: Sequence[str], work: Callable[[dict[str, Any]], Any]) -> Any:
        is_slow = self.drafts and RETURNED not in self.settings.known
        return (
            self._staged(work) if is_slow and RETURNED in self.settings.needs(inputs) else work({})
        )

    def _staged(self, work: Callable[[dict[str, Any]], Any]) -> Iterator[Any]:
        for draft in self.drafts(self) if self.drafts else ():
            if isinstance(draft, Progress):
                yield draft
            elif isinstance(draft, self._kind):
                yield _as_provisional(next(steps_of(work({"result": draft}))))
        yield from steps_of(work({}))

    def _redraw(self, moved: Set[str], affected: Set[str]) -> None:
        if RETURNED in affected:
            self.pieces = []
        super()._redraw(moved, affected)

    def _send_script(self, *_: Any) -> None:
        try:
            self._toolbar.send({"do": "script", "text": self.script()})
        except InputError as reason:
            self._toolbar.send({"do": "script", "problem": str(reason)})

    def _send_workbook(self, *_: Any) -> None:
        try:
            content = workbook(self.tables())
            self._toolbar.send({"do": "workbook", "name": f"{self.name}.xlsx"}, [content])
        except InputError as reason:
            self._toolbar.send({"do": "workbook", "problem": str(reason)})


def one_a_notebook(make: Callable[[], Study]) -> Callable[[], Study]:
    """In a notebook, give the same page again, so that running its first cell after an edit keeps
    the settings, the upload and the kept case, and the sections follow the new call."""
    once = cache(make)
    return wraps(make)(lambda: once() if get_ipython() else make())


def _no_model_yet() -> None:
    raise InputError("There is no result yet. Run the cell that has @page.dashboard.")


def _as_provisional(shown: Any) -> Any:
    if isinstance(shown, Progress):
        return shown
    first, *rest = flatten(shown) or [None]
    if isinstance(first, Answer):
        return [Answer(f"Provisional. {first.text}"), rest]
    return [Notice("Provisional, from a first sample."), first, rest]
