"""Sweeps, calibrations and fits."""

from pathlib import Path

import numpy as np
import pytest

import cardiosim

STRESS = "specimens.s.stress_kpa.fs"


def test_a_sweep_gives_back_each_float_exactly(specimen):
    values = np.append(10 ** np.random.default_rng(1).uniform(-8, 8, 300), 3)
    sweep = cardiosim.sweep({"scenario": specimen, "vary": {"material.a": values}})
    assert sweep.table["material.a"].tolist() == values.tolist()
    np.testing.assert_allclose(sweep.table[STRESS], values / 2, rtol=1e-9)
    loaded = cardiosim.load(sweep.folder)
    assert isinstance(loaded, cardiosim.Sweep)
    assert loaded.table.equals(sweep.table)
    assert [path.name for path in Path().iterdir()] == ["results"]


@pytest.mark.parametrize(
    "names", [["007", "1e3", "12"], ["NA", "nan", "None"], ["-5", "=A1", "Zoë"]]
)
def test_names_of_cases_stay_text(specimen, names):
    rows = "".join(f"{name},{name},{a}\n" for a, name in enumerate(names, 1))
    Path("cases.csv").write_text(f"name,id,material.a\n{rows}", encoding="utf-8")
    table = cardiosim.sweep({"scenario": specimen, "cases": Path("cases.csv")}).table
    assert table["name"].tolist() == table["id"].tolist() == names
    assert table[STRESS].tolist() == [0.5, 1, 1.5]


def test_varied_texts_and_booleans_keep_their_types(block):
    block["boundary"].append({"surface": "z_max", "spring": {"stiffness": 1}})
    pairs = {"title": ["007", "008"], "boundary.4.spring.normal_only": [True, False]}
    table = cardiosim.sweep({"scenario": block, "pairs": pairs}).table
    assert {key: table[key].tolist() for key in pairs} == pairs


def test_failed_members_are_rows_and_a_warning(specimen):
    study = {"scenario": specimen, "vary": {"material.b": [0, 1000]}}
    with pytest.warns(cardiosim.SimulationWarning, match="1 of 2 members"):
        table = cardiosim.sweep(study).table
    assert table.status.tolist() == ["ok", "not-converged"]
    assert table[STRESS].isna().tolist() == [False, True]
    with (
        pytest.warns(cardiosim.SimulationWarning, match="2 of 2 members"),
        pytest.raises(cardiosim.ConvergenceError, match="no member") as caught,
    ):
        cardiosim.sweep(study, set={"vary.material.b": [1000, 2000]})
    assert caught.value.result.table["material.b"].tolist() == [1000, 2000]


def test_members_can_be_loaded_and_are_not_run_twice(block):
    study = {"scenario": block, "vary": {"material.a": [5, 10]}, "fields": True}
    sweep = cardiosim.sweep(study, jobs=1)
    member = cardiosim.load(sweep.folder / sweep.table.folder[1])
    again = cardiosim.sweep(study, out=sweep.folder)
    assert again.table.equals(sweep.table)
    # This would fail had the frame been written again.
    assert member.frames[-1].time == 1


def test_a_calibration_finds_the_stiffness(specimen):
    study = {
        "scenario": specimen,
        "find": {"factor": {"multiplies": ["material.a"], "between": (0.1, 10)}},
        "match": {STRESS: np.float64(15)},
    }
    found = cardiosim.calibrate(study)
    assert found.summary["parameters"]["factor"]["value"] == pytest.approx(3, rel=1e-3)
    assert found.tables["misfit"].target.tolist() == [STRESS]
    assert len(found.tables["trials"]) == found.summary["search"]["trials"]
    assert isinstance(cardiosim.load(found.folder), cardiosim.Calibration)
    fitted = cardiosim.run(found.folder / "scenario.toml")
    assert fitted.trace.s_stress_fs_kpa.iloc[-1] == pytest.approx(15, rel=1e-3)


def test_a_fit_follows_its_data(examples):
    fit = cardiosim.fit(examples / "fit/synthetic.toml", set={"fit.starts": 2})
    assert fit.summary["search"]["starts"] == 2
    curves = fit.tables["curves"]
    error = np.sqrt(np.mean((curves.measured_kpa - curves.model_kpa) ** 2))
    assert error == pytest.approx(fit.summary["overall"]["rms_error_kpa"])
    assert error < 0.03
    assert isinstance(cardiosim.load(fit.folder), cardiosim.Fit)
    assert list(cardiosim.fit(examples / "fit/angles.toml").tables) == ["angles"]
