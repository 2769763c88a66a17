"""Python's values as TOML."""

import json
import math
import numbers
import os
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ._errors import InputError


def document(table: Mapping[str, object]) -> str:
    """A file with a line for each key."""
    return "".join(
        f"{_inline(key, str(key))} = {_inline(value, key)}\n"
        for key, value in table.items()
    )


def assignment(key: object, value: object) -> str:
    """What follows `--set`."""
    if not isinstance(key, str) or "=" in key:
        raise InputError(f'{key!r} is not a dotted key, such as "material.a"')
    return f"{key}={_inline(value, key)}"


def _inline(value: object, key: str) -> str:
    # JSON with `=` for `:` is inline TOML. A TOML writer would put dicts under [headers],
    # which `--set` cannot take, and which a study reads as dotted keys, not as one value.
    return json.dumps(_plain(value, key), separators=(", ", " = "), ensure_ascii=False)


def _plain(value: object, key: str) -> object:
    """The value in built-in types. Messages call it `key`."""
    match value:
        case str() | bool():
            return value
        case numbers.Integral():
            return int(value)
        case numbers.Real():
            if not math.isfinite(value):
                raise InputError(f"`{key}` is {value}, which is not a finite number")
            return float(value)
        case os.PathLike():
            return os.fsdecode(value)
        case np.ndarray() | np.bool_() | pd.Series() | pd.Index():
            return _plain(value.tolist(), key)
        case Mapping():
            return {
                _name(name, key): _plain(item, f"{key}.{name}")
                for name, item in value.items()
            }
        case Sequence() if not isinstance(value, bytes | bytearray):
            return [_plain(item, f"{key}.{index}") for index, item in enumerate(value)]
        case None:
            raise InputError(f"`{key}` is None; leave a key out to get its default")
    raise InputError(
        f"`{key}` is of type {type(value).__name__}; "
        "give a number, a text, a boolean, a path, or a list or a dict of those"
    )


def _name(name: object, key: str) -> str:
    if not isinstance(name, str):
        raise InputError(f"`{key}` has the key {name!r}, which is not a text")
    return name
