"""The commands, as functions."""

import contextlib
import os
import re
import signal
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from . import _dicts, _folders, _process, _toml
from ._errors import ConvergenceError, Error, InputError, SimulationWarning
from ._pinned import Pinned
from ._results import Calibration, Fit, Result, Run, Sweep

StrPath = str | os.PathLike[str]
Table = Mapping[str, Any]
R = TypeVar("R", bound=Result)

ERRORS: dict[int, type[Error]] = {2: InputError, 3: ConvergenceError}
INTERRUPTED = (130, -signal.SIGINT)


def run(
    scenario: StrPath | Table,
    *,
    set: Table | None = None,
    out: StrPath | None = None,
    resume: bool = False,
    threads: int | None = None,
    progress: bool = False,
) -> Run:
    """Runs a scenario.

    Args:
        scenario: A TOML file, or a dict of the same tables.
        set: New values by dotted key, such as `{"circulation.preload": "12 mmHg"}`.
            Paths here and in a dict start from the working directory.
        out: The folder for the results, in which they replace an earlier run's.
            The default is a new one: results/NAME, then results/NAME-2, and so on.
        resume: Goes on from the checkpoint in `out`.
        threads: The default is all cores.
        progress: Prints lines of progress to stderr.

    Raises:
        InputError: The scenario or an argument is wrong.
        ConvergenceError: There is no equilibrium. Its `result` holds the steps before.
        Error: Anything else.
    """
    if resume and out is None:
        raise InputError("`resume` needs `out`, the folder of the run to go on with")
    flags = _flags(threads=threads, resume=bool(resume), quiet=not progress)
    return _call("run", Run, scenario, set, out, flags)


def sweep(
    study: StrPath | Table,
    *,
    set: Table | None = None,
    out: StrPath | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Sweep:
    """Runs a family of scenarios, `jobs` at a time. The other arguments are as for `run`.

    `set` changes keys of the sweep, and the `scenario` in a dict may be a dict too.
    A second call with the same `out` runs only the members that are missing.
    """
    flags = _flags(jobs=jobs, quiet=not progress)
    return _call("sweep", Sweep, study, set, out, flags)


def calibrate(
    study: StrPath | Table,
    *,
    set: Table | None = None,
    out: StrPath | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Calibration:
    """Finds the values of a scenario that give measured results. See `sweep` for the arguments."""
    flags = _flags(jobs=jobs, quiet=not progress)
    return _call("calibrate", Calibration, study, set, out, flags)


def fit(
    study: StrPath | Table,
    *,
    set: Table | None = None,
    out: StrPath | None = None,
    threads: int | None = None,
) -> Fit:
    """Fits a tissue's parameters to test data. See `run` for the arguments."""
    return _call("fit", Fit, study, set, out, _flags(threads=threads))


def _flags(**options: int | None) -> list[str]:
    return [
        f"--{name}" if value is True else f"--{name}={value}"
        for name, value in options.items()
        if value is not None and value is not False
    ]


def _call(
    command: str,
    kind: type[R],
    source: StrPath | Table,
    changes: Table | None,
    out: StrPath | None,
    flags: list[str],
) -> R:
    changed = () if changes is None else changes.items()
    sets = [f"--set={_toml.assignment(key, value)}" for key, value in changed]
    with contextlib.ExitStack() as stack:
        if isinstance(source, Mapping):
            name = "scenario" if kind is Run else kind.__name__.lower()
            file = stack.enter_context(_dicts.as_file(source, name))
        else:
            name, file = Path(source).stem, os.fspath(source)
        folder = stack.enter_context(_folders.claim(out, name))
        earlier_summary = Pinned(folder / "summary.json")
        try:
            arguments = [*flags, *sets, f"--out={folder}", "--", file]
            status, messages = _process.execute(command, arguments)
        except KeyboardInterrupt:
            raise _interruption(kind, folder) from None
        except OSError as cause:
            raise Error(f"cannot run cardiosim: {cause}") from cause
        if status in INTERRUPTED:
            raise _interruption(kind, folder)
        messages = _dicts.without_file_names(messages)
        for warning in _warnings(messages, folder):
            warnings.warn(warning, SimulationWarning, stacklevel=3)
        if status == 0:
            return kind(folder)
        error = _failure(status, messages)
        if isinstance(error, ConvergenceError) and earlier_summary.is_replaced():
            error.result = kind(folder)
        raise error


def _warnings(messages: str, folder: Path) -> list[str]:
    """The warnings, and the remarks on a checkpoint, which start with its folder."""
    start = rf"^(?:warning: |(?={re.escape(str(folder))} ))"
    return re.findall(rf"{start}(.*(?:\n .*)*)", messages, re.MULTILINE)


def _failure(status: int, messages: str) -> Error:
    if status < 0:
        headline = f"cardiosim was ended by signal {-status}"
        if status == -signal.SIGKILL:
            headline += "; the system does that when memory runs out"
    elif found := re.search(r"^error: (.*)", messages, re.MULTILINE | re.DOTALL):
        return ERRORS.get(status, Error)(found[1].strip())
    else:
        headline = f"cardiosim ended with status {status}"
    return Error(f"{headline}\n{messages}".strip())


def _interruption(kind: type[Result], folder: Path) -> KeyboardInterrupt:
    again = f"to go on, call again with out={str(folder)!r}"
    if kind is Run and (folder / "checkpoint").exists():
        return KeyboardInterrupt(f"{again}, resume=True")
    if (folder / "members").exists():
        return KeyboardInterrupt(again)
    return KeyboardInterrupt()
