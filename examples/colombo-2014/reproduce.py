"""Colombo (2014): how fibres, sheets and the second invariant change a dog ventricle's loop.

Each table is a sweep, on meshes of 4 and 8 layers. `thesis.csv` has his figures, in the sweeps' order.
"""

import sys
from dataclasses import dataclass
from functools import partial
from math import hypot
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from papers import Paper, Run, main, percent, read_rows, table

SV = "stroke_volume_ml"
# A column of thesis.csv, with its label and our key or section.
FIGURES = {
    SV: ("stroke volume, ml", "cavities.lv.stroke_volume_ml"),
    "ejection_fraction_pct": ("EF, %", "cavities.lv.ejection_fraction_pct"),
    "base_pct": ("basal thickening, %", "base"),
    "apex_pct": ("apical thickening, %", "apex"),
    "shortening_pct": ("shortening, %", "indicators.long_axis_shortening_pct"),
    "torsion_deg": ("torsion, °", "indicators.torsion_deg"),
    "ratio_ed": ("height/radius, ED", "indicators.height_to_radius.end_diastole"),
    "ratio_es": ("height/radius, ES", "indicators.height_to_radius.end_systole"),
}
# Tables 2.2 and 3.1: three volumes, and the shortening at which each valve opens.
KEY_POINTS = [(32.37, 40.32, 17.75, 0.085, 0.165), (32.37, 41.07, 17.30, 0.085, 0.141)]
SHORTENING = 0.2
CONTRACTION, RELAXATION = 1, 3


def thickening(run: Run, section: str) -> float:
    """His measure, in %: the width of the wall within a transverse section, and not normal to the wall."""
    phases = run.trace("lv_phase")
    if RELAXATION not in phases:
        return float("nan")
    inner, outer = (
        list(map(hypot, *(run.trace(f"{section}_{side}_{x}_mm") for x in "xy")))
        for side in ("endo", "epi")
    )
    ed, es = (phases.index(phase) - 1 for phase in (CONTRACTION, RELAXATION))
    return 100 * ((outer[es] - inner[es]) / (outer[ed] - inner[ed]) - 1)


@dataclass
class Case:
    his: dict[str, str]
    coarse: Run
    fine: Run

    def pair(self, column: str) -> tuple[float, float]:
        """His figure and ours."""
        key = FIGURES[column][1]
        ours = self.fine[key] if "." in key else thickening(self.fine, key)
        return float(self.his[column] or "nan"), ours


TABLES: dict[str, list[Case]] = {}


def draw(column: str, axes: Any) -> None:
    for name, cases in TABLES.items():
        his, ours = zip(*(case.pair(column) for case in cases), strict=True)
        axes.plot(his, ours, "o-", markersize=3, label=name if column == SV else None)
    start = min(case.pair(column)[0] for cases in TABLES.values() for case in cases)
    axes.axline((start, start), slope=1, color="grey", linewidth=0.6, zorder=0)
    if column == SV:
        axes.legend(title="table", frameon=False, fontsize=7, ncols=2)


def compare(paper: Paper, name: str, title: str) -> list[Case]:
    """Runs a table's sweep, and prints each figure as ours (his), and how each changes down the table."""
    runs = paper.sweep(f"table-{name}.toml")
    rows = [
        row for row in read_rows(paper.folder / "thesis.csv") if row["table"] == name
    ]
    cases = [Case(*each) for each in zip(rows, runs[::2], runs[1::2], strict=True)]
    columns = [column for column in FIGURES if rows[0][column]]
    key = FIGURES[SV][1]
    lines = [
        [
            case.his["case"],
            percent(case.fine[key], case.pair(SV)[0]),
            percent(case.fine[key], case.coarse[key]),
            *("{1:.2f} ({0:.2f})".format(*case.pair(column)) for column in columns),
        ]
        for case in cases
    ]

    def trend(column: str) -> str:
        first, last = cases[0].pair(column), cases[-1].pair(column)
        his, ours = last[0] - first[0], last[1] - first[1]
        return f"{ours:+.2f} ({his:+.2f})" + (" opposite" if his * ours < 0 else "")

    lines.append(["last less first", "", "", *map(trend, columns)])
    header = ["case", "SV against his", "SV from 4 to 8 layers"]
    header += [FIGURES[column][0] for column in columns]
    table(f"Table {name}, {title}: ours (his)", header, lines)
    if not TABLES:
        for column, (label, _) in list(FIGURES.items())[:6]:
            paper.panel(label, "Colombo", "cardiosim", partial(draw, column))
    TABLES[name] = cases
    return cases


def key_points(run: Run) -> list[float]:
    steps = zip(run.trace("lv_phase"), run.trace("progress"), strict=True)
    ends = dict(steps)
    levels = [
        1 - abs(ends.get(phase, float("nan")) - 2)
        for phase in (CONTRACTION, RELAXATION)
    ]
    volumes = [
        run[f"cavities.lv.{key}"] for key in ("reference_volume_ml", "edv_ml", "esv_ml")
    ]
    return volumes + [SHORTENING * level for level in levels]


def reference(paper: Paper) -> None:
    """Tables 2.2 to 3.2: the loop with and without sheets."""
    cases = compare(paper, "3.2", "with table 2.3")
    labels = [
        "unloaded, ml",
        "EDV, ml",
        "ESV, ml",
        "γ, aortic opening",
        "γ, mitral opening",
    ]
    rows = []
    for case, his in zip(cases, KEY_POINTS, strict=True):
        pairs = zip(key_points(case.fine), his, (2, 2, 2, 3, 3), strict=True)
        rows.append(
            [case.his["case"], *(f"{a:.{n}f} ({b:.{n}f})" for a, b, n in pairs)]
        )
    table("Tables 2.2 and 3.1: ours (his)", ["case", *labels], rows)

    profile = "indicators.profiles.end_systole"
    said = {
        "radial": "much higher at the endocardium",
        "circumferential": "about ten times as large at the endocardium",
        "cl": "about 0.1 in size",
    }
    table(
        "Figure 2.3: strains at end-systole",
        ["strain", "endocardium", "midwall", "epicardium", "his text"],
        [
            [
                name,
                *(cases[0].fine[f"{profile}.{name}_strain.{k}"] for k in (0, 5, 10)),
                text,
            ]
            for name, text in said.items()
        ],
        digits=3,
    )


def helix(paper: Paper) -> None:
    """Tables 3.3 to 3.6: the helix angle's course through the wall."""
    compare(paper, "3.3", "his angle at the midwall")
    compare(paper, "3.4", "a turn near the surfaces")
    compare(paper, "3.5", "a turn at the midwall")
    compare(paper, "3.6", "a turn at a depth of 0.45")


def transverse(paper: Paper) -> None:
    """Tables 3.7 to 3.9: fibres that cross the wall."""
    compare(paper, "3.7", "the transverse angle")
    compare(paper, "3.8", "the transverse angle at the apex")
    compare(paper, "3.9", "the complete architecture")


def sheets(paper: Paper) -> None:
    """Table 3.10: the sheet angle."""
    compare(paper, "3.10", "the sheet angle")


def invariant(paper: Paper) -> None:
    """Tables 4.1 and 4.2: the second invariant."""
    compare(paper, "4.2", "with table 4.1")


if __name__ == "__main__":
    main(__file__, __doc__, [reference, helix, transverse, sheets, invariant])
