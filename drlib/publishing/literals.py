"""Values and expressions as Python source, in public names only."""

import ast
import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

LINE = 88


class NotLiteral(Exception):
    """The value holds data, or is of a type that has no public name."""


def literal(value: Any, imports: set[str]) -> str:
    """Source that gives `value`. The imports that it needs are added to `imports`."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float) and not math.isfinite(value):
        return f"float('{value}')"
    if value is None or type(value) in (bool, int, float, str):
        return repr(value)
    if isinstance(value, pd.Timestamp):
        imports.add("import pandas as pd")
        return f"pd.Timestamp('{value}')"
    if type(value) is dt.date:
        imports.add("import datetime")
        return repr(value)
    if type(value) in (tuple, list):
        items = "".join(f"{literal(item, imports)}, " for item in value)
        return f"({items})" if isinstance(value, tuple) else f"[{items}]"
    if isinstance(value, Mapping):
        pairs = (f"{literal(k, imports)}: {literal(v, imports)}" for k, v in value.items())
        return f"{{{', '.join(pairs)}}}"
    return _instance(value, imports)


def tidy(node: ast.expr, start: str = "", indent: str = "") -> str:
    """An expression after `start`, with a long call broken between its arguments."""
    text = f"{indent}{start}{ast.unparse(node)}"
    if len(text) <= LINE or not isinstance(node, ast.Call) or not (node.args or node.keywords):
        return text
    deeper = indent + "    "
    named = [(f"{word.arg}=" if word.arg else "**", word.value) for word in node.keywords]
    arguments = [("", argument) for argument in node.args] + named
    inner = deeper + ", ".join(name + ast.unparse(value) for name, value in arguments)
    if len(inner) > LINE:
        inner = "\n".join(f"{tidy(value, name, deeper)}," for name, value in arguments)
    return f"{indent}{start}{ast.unparse(node.func)}(\n{inner}\n{indent})"


def _instance(value: Any, imports: set[str]) -> str:
    """One of the library's frozen parameter sets, by the fields that differ from their defaults."""
    top, _, below = type(value).__module__.partition(".")
    package, name = below.partition(".")[0], type(value).__name__
    if top != "drlib" or not is_dataclass(value):
        raise NotLiteral
    if name not in getattr(import_module(f"drlib.{package}"), "__all__", ()):
        raise NotLiteral
    arguments = []
    for field in fields(value):
        if field.name.startswith("_") or not field.init:
            raise NotLiteral
        default = field.default if field.default_factory is MISSING else field.default_factory()
        given = getattr(value, field.name)
        source = literal(given, imports)  # first, since data cannot be compared with a default
        if given != default:
            arguments.append(f"{field.name}={source}")
    imports.add(f"from drlib import {package}")
    return f"{package}.{name}({', '.join(arguments)})"
