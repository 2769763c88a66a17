"""A dict in the place of a TOML file."""

import contextlib
import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from . import _toml
from ._errors import Error

PREFIX, SUFFIX = ".dict-", ".toml"
FILE_NAME = re.compile(rf"{re.escape(PREFIX)}\w+{re.escape(SUFFIX)}")


@contextlib.contextmanager
def as_file(source: Mapping[str, object], title: str) -> Iterator[str]:
    """Lends it a file in the working directory, since paths start from a file's folder."""
    with contextlib.ExitStack() as stack:
        table = {"title": title, **source}
        if isinstance(inner := table.get("scenario"), Mapping):
            table["scenario"] = stack.enter_context(as_file(inner, "scenario"))
        text = _toml.document(table)
        try:
            handle, path = tempfile.mkstemp(SUFFIX, PREFIX, dir=os.getcwd())
            stack.callback(Path(path).unlink, missing_ok=True)
            with open(handle, "w", encoding="utf-8") as file:
                file.write(text)
        except OSError as cause:
            raise Error(
                f"cannot write the dict to the working directory: {cause}; "
                "change to another, or give a TOML file"
            ) from None
        yield os.path.basename(path)


def without_file_names(message: str) -> str:
    """Such a file is gone, and its random name would make each repeat of a warning look new."""
    return FILE_NAME.sub("<dict>", message)
