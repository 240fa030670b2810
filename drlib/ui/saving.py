"""A widget is lost when its notebook is saved, so an ordinary output beside it holds a copy."""

from collections.abc import Callable

from IPython.display import display

from drlib.ui.views import View

OUTDATED = (
    "<p><b>This was saved before it had caught up with the settings. Its own are listed below. "
    "Run all the cells, and save again.</b></p>"
)


class SavedOutput:
    """Follows a view. `draw` gives what it shows, as HTML that hides while the widget lives."""

    def __init__(self, view: View, draw: Callable[[], str]) -> None:
        self._view, self._draw = view, draw
        self._blocks, self._html, self._is_current = view.panel.blocks, draw(), True
        self._output = display(self._bundle(), raw=True, display_id=True)
        view.panel.saved = True

    def update(self) -> None:
        is_current, blocks = self._view.is_done, self._view.panel.blocks
        is_new = is_current and blocks != self._blocks
        if is_new:
            self._blocks, self._html = blocks, self._draw()
        if is_new or is_current != self._is_current:
            self._is_current = is_current
            self._output.update(self._bundle(), raw=True)

    def _bundle(self) -> dict[str, str]:
        said = [block["text"] for block in self._blocks if block["type"] in ("answer", "problem")]
        html = f'<div class="dr-saved">{"" if self._is_current else OUTDATED}{self._html}</div>'
        return {"text/html": html, "text/plain": " ".join(said)}
