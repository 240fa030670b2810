"""A seat for each viewer, and the pages that need none."""

from functools import cache
from typing import Any

import tornado.web
from jupyter_server.auth.login import LoginFormHandler
from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from traitlets import Int

from drlib.publishing.prose import prose_page


class Seats(AsyncMappingKernelManager):
    """Each open page has a kernel. Past the limit, a newcomer gets the template's 503 page."""

    limit = Int(config=True)
    _arriving = 0

    async def start_kernel(self, **options: Any) -> str:  # type: ignore[override]
        if len(self) + self._arriving >= self.limit:
            raise tornado.web.HTTPError(503)
        self._arriving += 1
        try:
            return await super().start_kernel(**options)
        finally:
            self._arriving -= 1


class Prose(JupyterHandler):
    @tornado.web.authenticated
    def get(self, name: str) -> None:
        self.finish(_page(name))


class Login(LoginFormHandler):
    def get_template(self, name: str) -> Any:
        return self.settings["voila_jinja2_env"].get_template(name)


@cache
def _page(name: str) -> str:
    return prose_page(name, ".ipynb")
