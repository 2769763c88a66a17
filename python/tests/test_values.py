"""What users put in dicts, in `set` and in paths."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cardiosim


def stress(run):
    return run.summary["specimens"]["s"]["stress_kpa"]["fs"]


@pytest.mark.parametrize(
    "value",
    [4, 4.0, np.int8(4), np.float32(4), np.float64(4), np.array(4.0), "4000 Pa"],
    ids=repr,
)
def test_any_number_serves(specimen, value):
    assert stress(cardiosim.run(specimen, set={"material.a": value})) == 2
    specimen["material"]["a"] = value
    assert stress(cardiosim.run(specimen)) == 2


@pytest.mark.parametrize(
    "lengths",
    [(3, 2, 1), range(3, 0, -1), np.array([3.0, 2, 1]), pd.Series([3, 2, 1])],
    ids=lambda value: type(value).__name__,
)
def test_any_list_serves(block, lengths):
    run = cardiosim.run(block, set={"mesh.lengths": lengths})
    assert run.frames[0].points.max(axis=0).tolist() == [3, 2, 1]


def test_a_row_of_a_data_frame_serves_as_set(specimen):
    row = pd.DataFrame({"material.a": [4], "protocol.steps": [2]}).iloc[0]
    run = cardiosim.run(specimen, set=row)
    assert (stress(run), len(run.trace)) == (2, 3)


@pytest.mark.parametrize("truth", [True, np.True_, False, np.False_], ids=repr)
def test_booleans_and_tables_reach_the_scenario(block, truth):
    spring = {"surface": "z_max", "spring": {"stiffness": 1, "normal_only": truth}}
    run = cardiosim.run(block, set={"boundary.4": spring})
    resolved = (run.folder / "resolved.toml").read_text()
    assert f"normal_only = {str(truth).lower()}" in resolved


@pytest.mark.parametrize(
    "name", ["007", "true", "a = \"b\", 'c' \\ # [d]: {é} 🫀", "-1", "=1+1"]
)
def test_text_stays_text(specimen, name):
    by_set = cardiosim.run(specimen, set={"protocol.test.0.name": name})
    specimen["protocol"]["test"][0]["name"] = name
    for run in (by_set, cardiosim.run(specimen)):
        assert list(run.summary["specimens"]) == [name]
        assert f"{name}_shear" in run.trace


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"material.a": None}, "`material.a` is None"),
        ({"mesh.lengths": np.array([1, np.nan, 1])}, "`mesh.lengths.1` is nan"),
        ({"material": {"a": {1, 2}}}, "`material.a` is of type set"),
        ({"material.a": np.complex128(1)}, "is of type complex"),
        ({"title": b"x"}, "is of type bytes"),
        ({"material": {1: 2}}, "has the key 1"),
        ({"title=a": "b"}, "not a dotted key"),
    ],
)
def test_what_toml_cannot_hold_is_refused_by_name(block, changes, message):
    with pytest.raises(cardiosim.InputError, match=message):
        cardiosim.run(block, set=changes)


def test_paths_in_a_dict_and_in_set_start_from_the_working_directory(wave):
    generated, mesh = cardiosim.run(wave), Path("-my böx.vtu")
    shutil.copy(generated.folder / "fields/frame_0000.vtu", mesh)
    wave["mesh"] = {"kind": "file", "path": mesh}
    wave["fibres"] = {"kind": "uniform", "fibre": [1, 0, 0]}
    run = cardiosim.run(wave, out="far/away")
    assert run.summary["mesh"]["elements"] == len(generated.frames[0].cells)
    moved = mesh.rename("moved.vtu")
    again = cardiosim.run(run.folder / "resolved.toml", set={"mesh.path": moved})
    assert again.trace.equals(run.trace)


def test_odd_names_of_files_and_folders(block, monkeypatch):
    shutil.copy(cardiosim.run(block).folder / "resolved.toml", "--mein Herz ü.toml")
    assert cardiosim.run("--mein Herz ü.toml").folder.name == "--mein Herz ü"
    run = cardiosim.run(Path("--mein Herz ü.toml"), out="-o 心")
    assert run.folder == Path("-o 心").resolve()
    monkeypatch.chdir("results")
    assert run.frames[-1].time == 1
