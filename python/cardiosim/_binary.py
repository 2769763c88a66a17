"""Where the wheel has put the program."""

import functools
import sys
from importlib import metadata
from pathlib import Path

from ._errors import Error

NAME = "cardiosim.exe" if sys.platform == "win32" else "cardiosim"


@functools.cache
def binary() -> Path:
    """The program that was installed with this module. PATH may hold another version."""
    for package in metadata.distributions(name="cardiosim"):
        recorded = [str(file) for file in package.files or [] if file.name == NAME]
        # `pip install --target` moves the program to bin/ after it has recorded its place.
        for name in [f"bin/{NAME}", *recorded]:
            path = Path(str(package.locate_file(name)))
            if path.is_file():
                return path.resolve()
    raise Error(
        "the program cardiosim was not installed with this module; "
        "install the package again with pip"
    )
