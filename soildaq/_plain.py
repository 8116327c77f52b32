"""What crosses the API's edge: plain data and one kind of error."""

import functools
import json
import math
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from analysis.errors import DataError
from daq.common.errors import UserError
from daq.tables.advice import in_keywords
from soildaq._own_names import own_names

P = ParamSpec("P")
T = TypeVar("T")


class Error(ValueError):
    """Impossible data, or something that the lab does not have. The message says which."""

    __module__ = "soildaq"


def public(function: Callable[P, T]) -> Callable[P, T]:
    """For every way into the API: it gives plain data, and raises only `Error` for bad input."""

    @functools.wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            with own_names():
                found: T = json.loads(json.dumps(function(*args, **kwargs)))
        except UserError as error:
            raise Error(in_keywords(error.message)) from None
        except DataError as error:
            raise Error(str(error)) from None
        return found

    return call


def is_empty(value: Any) -> bool:
    """pandas has its own ways to say None."""
    nan = isinstance(value, float) and math.isnan(value)
    return value is None or nan or type(value).__name__ == "NAType"


def records(table: Any) -> list[dict[str, Any]]:
    """From a list of dicts or a DataFrame, without the empty cells."""
    rows = table.to_dict("records") if hasattr(table, "to_dict") else table
    try:
        return [{key: v for key, v in row.items() if not is_empty(v)} for row in rows]
    except (AttributeError, TypeError):
        raise Error("Give the rows as a list of dicts, or as a DataFrame.") from None


def number(name: str, value: Any) -> float:
    try:
        found = float(value)
    except (TypeError, ValueError):
        found = math.nan
    if not math.isfinite(found):
        raise Error(f"{name} must be a number, not {value!r}.")
    return found


def flag(name: str, value: Any) -> bool:
    """Not bool(value), which takes "no" for True."""
    if value not in (True, False):
        raise Error(f"{name} must be True or False, not {value!r}.")
    return bool(value)
