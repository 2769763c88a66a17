"""What a command has written to its folder."""

import html
import json
import os
import warnings
from pathlib import Path
from typing import Any, ClassVar

import pandas as pd

from ._dicts import without_file_names
from ._errors import InputError, SimulationWarning
from ._frames import Frames, read_series
from ._pinned import Pinned
from ._tables import read_table

FORMAT = 1


class Result:
    """What all results have. They come from `load` and the commands."""

    folder: Path
    """Where the files are."""
    summary: dict[str, Any]
    """The figures of summary.json."""
    warnings: list[str]
    """Each warning's text."""
    tables: dict[str, pd.DataFrame]
    """Each CSV file that was written, by its name without `.csv`."""

    # The tables that this kind may have, each with its columns of text.
    _TABLES: ClassVar[dict[str, tuple[str, ...]]] = {}

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.summary = _read_summary(folder)
        self.warnings = list(map(without_file_names, self.summary["warnings"]))
        self.tables = {
            name: read_table(path, texts)
            for name, texts in self._TABLES.items()
            if (path := folder / f"{name}.csv").exists()
        }
        self._report = Pinned(folder / "report.html")

    def _required_table(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise InputError(f"{self.folder}: {name}.csv is missing")
        return self.tables[name]

    def __repr__(self) -> str:
        status = f", {self.summary['status']}" if "status" in self.summary else ""
        warned = f", warnings: {len(self.warnings)}" if self.warnings else ""
        return f"<{type(self).__name__} in {self.folder}{status}{warned}>"

    def _repr_html_(self) -> str:
        with self._report.reading() as path:
            page = path.read_text(encoding="utf-8")
        # The frame keeps the report's styles and scripts apart from the notebook's.
        return (
            '<iframe title="Report" sandbox="allow-scripts allow-downloads" '
            'style="width: 100%; height: 720px; border: 0" '
            f'srcdoc="{html.escape(page)}"></iframe>'
        )


class Run(Result):
    """One simulation."""

    trace: pd.DataFrame
    """A row for each step."""
    frames: Frames
    """The frames of fields.pvd. A specimen or a cell has none."""
    series: dict[str, Frames]
    """Each of `fields`, `potential` and `maps` that was written."""

    _TABLES: ClassVar = {"trace": (), "activation": ()}

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.trace = self._required_table("trace")
        self.series = {
            name: read_series(path)
            for name in ("fields", "potential", "maps")
            if (path := folder / f"{name}.pvd").exists()
        }
        self.frames = self.series.get("fields", Frames([]))


class Sweep(Result):
    """A family of runs."""

    table: pd.DataFrame
    """A row for each member, with its varied values, its status and its results."""

    _TABLES: ClassVar = {
        "results": ("name", "case", "patient", "id", "status", "reason", "folder"),
        "sobol": ("result", "parameter"),
    }

    def __init__(self, folder: Path) -> None:
        super().__init__(folder)
        self.table = self._required_table("results")


class Calibration(Result):
    """The values that match measured results, in `summary["parameters"]`."""

    _TABLES: ClassVar = {"misfit": ("target",), "trials": ("reason", "folder")}


class Fit(Result):
    """A tissue's fitted values, in `summary["parameters"]`."""

    _TABLES: ClassVar = {"curves": ("curve",), "angles": ("parameter",)}


# Each kind, by a key that only its summary has.
KINDS: dict[str, type[Result]] = {
    "solver": Run,
    "members": Sweep,
    "targets": Calibration,
    "curves": Fit,
}


# The kind is known only from the folder, and a union would make each use need a cast.
def load(folder: str | os.PathLike[str]) -> Any:
    """Reads a folder of results, as a `Run`, a `Sweep`, a `Calibration` or a `Fit`.

    It warns of one that stopped before its end.
    """
    path = Path(folder).resolve()
    summary = _read_summary(path)
    kind = next((kind for key, kind in KINDS.items() if key in summary), None)
    if summary.get("status") == "crashed":
        raise InputError(f"{path}: this run crashed: {summary['error']}")
    if kind is None:
        raise InputError(f"{path}: this is not a run, a sweep, a calibration or a fit")
    if (status := summary.get("status", "ok")) != "ok":
        message = f"{path}: these results are partial, since their status is `{status}`"
        warnings.warn(message, SimulationWarning, stacklevel=2)
    return kind(path)


def _read_summary(folder: Path) -> dict[str, Any]:
    path = folder / "summary.json"
    try:
        summary = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{folder}: there is no summary.json here; name the folder of a finished run"
        ) from None
    except (OSError, ValueError) as cause:
        raise InputError(f"cannot read {path}: {cause}") from None
    if not isinstance(summary, dict) or summary.get("format") != FORMAT:
        raise InputError(
            f"{path}: this is not a summary of format {FORMAT}; "
            "a later version of cardiosim or another program may have written it"
        )
    return summary
