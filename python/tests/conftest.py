"""Tiny scenarios. The tests run against the installed wheel, each in an empty folder."""

from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _empty_working_directory(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def examples():
    return Path(__file__).parents[2] / "examples"


@pytest.fixture
def block():
    """A neo-Hookean block, stretched along x from 4 to 6 mm."""
    return {
        "mesh": {"kind": "box", "lengths": [4, 2, 1], "size": 1},
        "material": {"kind": "holzapfel-ogden", "a": 10, "b": 0},
        "protocol": {"kind": "ramp", "steps": 2},
        "solver": {"tolerance": 1e-9},
        "boundary": [
            {"surface": "x_min", "fix": "normal"},
            {"surface": "y_min", "fix": "normal"},
            {"surface": "z_min", "fix": "normal"},
            {"surface": "x_max", "displacement": 2},
        ],
    }


@pytest.fixture
def specimen():
    """A neo-Hookean shear, whose stress is `a` times `amount`."""
    test = {"name": "s", "kind": "shear", "mode": "fs", "amount": 0.5}
    return {
        "material": {"kind": "holzapfel-ogden", "a": 10, "b": 0},
        "protocol": {"kind": "specimen", "steps": 4, "test": [test]},
    }


@pytest.fixture
def heart():
    return {
        "mesh": {
            "kind": "ellipsoid",
            "endo_radii": [23, 52],
            "epi_radii": [32, 60],
            "base_height": 20,
            "size": 60,
            "layers": 1,
        },
        "material": {"kind": "holzapfel-ogden", "a": 0.5, "b": 8, "a_f": 15, "b_f": 12},
        "contraction": {
            "kind": "active-strain",
            "shortening": 0.22,
            "twitch": {"kind": "sine-squared", "duration": 500},
        },
        "boundary": [{"surface": "base", "fix": "normal"}],
        "circulation": {
            "kind": "windkessel",
            "compliance": 9,
            "resistance": 120,
            "preload": 1.4,
            "aortic_opening": 10,
            "mitral_opening": 0.9,
        },
        "protocol": {"kind": "beats", "period": 800},
        "output": {"every": 400},
    }


@pytest.fixture
def wave():
    stimulus = {"where": {"box": [[0, 0, 0], [4, 1, 1]]}, "strength": 1, "duration": 1}
    return {
        "mesh": {"kind": "box", "lengths": [12, 1, 1]},
        "activation": {
            "kind": "monodomain",
            "cell": "aliev-panfilov",
            "diffusivity": [1, 1, 1],
            "stimulus": [stimulus],
        },
        "protocol": {"kind": "activation", "duration": 40},
    }
