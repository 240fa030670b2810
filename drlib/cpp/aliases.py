"""Keep an argument's earlier name working."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from drlib.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])


def also_called(name: str, earlier: str) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        @functools.wraps(function)
        def either(*arguments: Any, **keywords: Any) -> Any:
            if earlier in keywords:
                if name in keywords:
                    raise InputError(f"{earlier} is another name for {name}. Give only one.")
                keywords[name] = keywords.pop(earlier)
            return function(*arguments, **keywords)

        return cast(Function, either)

    return decorate
