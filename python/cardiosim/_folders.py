"""The folder to which a call writes."""

import contextlib
import itertools
import os
import threading
from collections.abc import Iterator
from pathlib import Path

from ._errors import InputError

_busy: set[Path] = set()
_lock = threading.Lock()


@contextlib.contextmanager
def claim(out: str | os.PathLike[str] | None, name: str) -> Iterator[Path]:
    """`out`, or else a new folder, which is removed again if nothing is written to it.

    The program's own lock ends when it exits. This claim lasts until the results are read.
    """
    folder = (_new(name) if out is None else Path(out)).resolve()
    with _lock:
        if folder in _busy:
            raise InputError(
                f"{folder}: another run is writing to this folder; "
                "give each its own `out`, or none"
            )
        _busy.add(folder)
    try:
        yield folder
    finally:
        _busy.remove(folder)
        if out is None:
            with contextlib.suppress(OSError):
                folder.rmdir()


def _new(name: str) -> Path:
    """The first free one of results/NAME, results/NAME-2, ..."""
    results = Path("results")
    numbers = itertools.count(2)
    folder = results / name
    try:
        results.mkdir(exist_ok=True)
        while True:
            # Only one thread or process can succeed in making a folder.
            with contextlib.suppress(FileExistsError):
                folder.mkdir()
                return folder
            folder = results / f"{name}-{next(numbers)}"
    except OSError as cause:
        raise InputError(
            f"cannot make a folder for the results: {cause}; choose another with `out`"
        ) from None
