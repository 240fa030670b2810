"""A seat for each viewer, and the pages that need none."""

from functools import cache
from typing import Any

import tornado.web
from jupyter_server.auth.login import LoginFormHandler
from jupyter_server.base.handlers import JupyterHandler
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from traitlets import Int

from drlib.publishing.copies import for_students, workshops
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


class Workshop(JupyterHandler):
    """A workshop is no dashboard, so its link saves the students' copy."""

    @tornado.web.authenticated
    def get(self, address: str) -> None:
        if not (source := workshops().get(address)):
            raise tornado.web.HTTPError(404)
        self.set_attachment_header(source.name)
        self.set_header("Content-Type", "application/x-ipynb+json")
        self.finish(for_students(source))


class Login(LoginFormHandler):
    def get_template(self, name: str) -> Any:
        return self.settings["voila_jinja2_env"].get_template(name)


@cache
def _page(name: str) -> str:
    return prose_page(name, ".ipynb")
