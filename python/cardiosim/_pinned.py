"""Files that are read long after their result was loaded."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from ._errors import Error


class Pinned:
    """A file as it is now. A later run in its folder must not pass for this one."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._stamp = self._current_stamp()

    def _current_stamp(self) -> tuple[int, int] | None:
        try:
            status = self._path.stat()
        except OSError:
            return None
        return status.st_size, status.st_mtime_ns

    def is_replaced(self) -> bool:
        """Whether a newer file is in its place."""
        return self._current_stamp() not in (None, self._stamp)

    @contextlib.contextmanager
    def reading(self) -> Iterator[Path]:
        """Lends the path. The check comes last, since the file may change while it is read."""
        if self._stamp is None:
            raise Error(f"{self._path} is missing")
        try:
            yield self._path
        # A reader fails in many ways on a file that is cut short.
        except Exception as cause:
            self._check()
            raise Error(f"cannot read {self._path}: {cause}") from cause
        self._check()

    def _check(self) -> None:
        if self._current_stamp() != self._stamp:
            raise Error(
                f"{self._path} has been replaced or removed since this result was loaded; "
                "give each run its own `out`, or none"
            ) from None
