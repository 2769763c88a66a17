"""The far corner of the slab of Niederer et al. (2011), on ever finer meshes."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import papers
from papers import Paper, Run

# The way across the cells' diagonals, the time step in ms, and the sizes in mm.
SERIES = [
    ("along", 0.05, [0.1, 0.0715, 0.05, 0.035]),
    ("across", 0.05, [0.1, 0.0715, 0.05, 0.035]),
    ("across", 0.0125, [0.1, 0.0715]),
]


def far_corner(paper: Paper, size: float, step: float, way: str) -> float:
    run = Run(paper.out / "results" / f"niederer-{size}-{step}-{way}")
    if not (paper.options.reuse and run.get("status") == "ok"):
        program = shutil.which(os.environ.get("CARDIOSIM", "cardiosim"))
        if program is None:
            sys.exit("cannot find cardiosim: install it, or set CARDIOSIM to its path")
        paper.out.mkdir(parents=True, exist_ok=True)
        settings = {"CARDIOSIM": os.path.abspath(program)}
        if paper.options.threads:
            settings["RAYON_NUM_THREADS"] = str(paper.options.threads)
        status = subprocess.run(
            ["sh", str(paper.folder / "slab.sh"), str(size), str(step), way],
            cwd=paper.out,
            env=os.environ | settings,
            stdout=subprocess.DEVNULL,
            check=False,
        ).returncode
        if status:
            sys.exit(status)
    return run["probes.far.activation_ms"]


def convergence(paper: Paper) -> None:
    """The corner's time against the mesh's size and the time step."""
    rows, curves = [], {}
    for way, step, all_sizes in SERIES:
        sizes = [size for size in all_sizes if size >= paper.options.finest]
        times = [far_corner(paper, size, step, way) for size in sizes]
        rows += [[way, str(step), str(h), t] for h, t in zip(sizes, times, strict=True)]
        curves[f"{way}, {step} ms"] = (sizes, times)
    papers.table("The far corner", ["way", "step, ms", "size, mm", "time, ms"], rows)
    curves["published limit"] = ([0.0, 0.02], [42.75, 42.75])
    paper.curves("The far corner", "size, mm", "activation, ms", curves)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--finest",
        type=float,
        default=0.0,
        metavar="SIZE",
        help="leave out smaller sizes, which take minutes each",
    )


if __name__ == "__main__":
    papers.main(__file__, __doc__, [convergence], add_options)
