"""A finite-element heart simulator.

>>> run = cardiosim.run("scenario.toml", set={"contraction.shortening": 0.2})
>>> run.summary["cavities"]["lv"]["esv_ml"]
"""

from ._commands import calibrate, fit, run, sweep
from ._errors import ConvergenceError, Error, InputError, SimulationWarning
from ._frames import Frame, Frames
from ._results import Calibration, Fit, Result, Run, Sweep, load

__all__ = [
    "Calibration",
    "ConvergenceError",
    "Error",
    "Fit",
    "Frame",
    "Frames",
    "InputError",
    "Result",
    "Run",
    "SimulationWarning",
    "Sweep",
    "calibrate",
    "fit",
    "load",
    "run",
    "sweep",
]
