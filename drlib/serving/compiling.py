"""Voilà makes a Jinja environment for each request, which would compile every template again."""

import jinja2
import jinja2.ext
from jinja2.bccache import Bucket
from nbconvert.exporters.templateexporter import JINJA_EXTENSIONS

_compiled: dict[tuple[str, bool], bytes] = {}


class CompileOnce(jinja2.ext.Extension, jinja2.BytecodeCache):
    """An extension, since nbconvert has no setting for a cache. Jinja notices a changed source."""

    def __init__(self, environment: jinja2.Environment) -> None:
        super().__init__(environment)
        environment.bytecode_cache = self

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(_compiled.get((bucket.key, self.environment.is_async), b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        _compiled[bucket.key, self.environment.is_async] = bucket.bytecode_to_string()


def keep_compiled_templates() -> None:
    JINJA_EXTENSIONS.append(f"{__name__}.{CompileOnce.__name__}")
