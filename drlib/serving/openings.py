"""Each page's opening answer, worked out once a server."""

import contextlib
from collections.abc import Iterator

from voila.app import Voila


@contextlib.contextmanager
def prepared(app: Voila) -> Iterator[None]:
    yield
