"""The program's CSV files, as data frames."""

import re
from collections.abc import Collection
from pathlib import Path

import pandas as pd

from ._pinned import Pinned

COUNTS = ("beat", "beats", "warnings", "lv_phase", "rv_phase")
# Just as the program writes numbers, so that a typed 007 or 1.50 is not one.
NUMBER = re.compile(r"|NaN|-?inf|-?(0|[1-9]\d*)(\.\d*[1-9])?(e-\d+)?", re.ASCII)
# What keeps a spreadsheet from taking a text for a formula.
APOSTROPHE = re.compile(r"^'(?=[\t\r]|\s*[-=+@])")


def read_table(path: Path, texts: Collection[str]) -> pd.DataFrame:
    """The columns `texts` stay text, whatever they hold. With none, all are numbers."""
    with Pinned(path).reading():
        if texts:
            table = pd.read_csv(path, dtype=str, na_filter=False)
            table = pd.DataFrame(
                {name: _column(table[name], name in texts) for name in table.columns}
            )
        else:
            # Python's `float` is exact, where the parser of pandas before 3.1 is not.
            table = pd.read_csv(path, dtype=object).astype(float)
        table = table.astype({name: "int64" for name in COUNTS if name in table})
    return table.rename(columns=lambda name: APOSTROPHE.sub("", name))


def _column(cells: "pd.Series[str]", is_text: bool) -> pd.Series:
    if not is_text and all(map(NUMBER.fullmatch, cells)):
        return pd.Series([float(cell or "nan") for cell in cells], dtype=float)
    if not is_text and cells.isin(["true", "false"]).all():
        return cells == "true"
    return cells.str.replace(APOSTROPHE, "", regex=True)
