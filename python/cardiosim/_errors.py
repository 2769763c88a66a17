"""The ways in which a call can fail, after the program's exit statuses."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._results import Result


class Error(Exception):
    """Any failure, such as a full disk. The message names its cause and its cure."""


class InputError(Error):
    """Something that the caller gave is wrong."""


class ConvergenceError(Error):
    """The solver found no equilibrium."""

    result: Result | None = None
    """What was written up to the failure, if anything was."""


class SimulationWarning(UserWarning):
    """A reason to doubt an input or a result."""
