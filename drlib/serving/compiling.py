"""Voilà makes a Jinja environment for each request, which would compile every template again."""

from typing import ClassVar, NoReturn

import jinja2
from jinja2.bccache import Bucket


class InMemory(jinja2.BytecodeCache):
    _compiled: ClassVar[dict[str, bytes]] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._compiled.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._compiled[bucket.key] = bucket.bytecode_to_string()


class CompileOnce(jinja2.BaseLoader):
    """Loads nothing. A loader is the only part of that environment that a setting can supply."""

    def get_source(self, environment: jinja2.Environment, template: str) -> NoReturn:
        environment.bytecode_cache = InMemory()
        raise jinja2.TemplateNotFound(template)
