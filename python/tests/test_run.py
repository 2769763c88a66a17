"""A run, its errors and its warnings."""

import csv
import html.parser
import json
import pickle
from pathlib import Path

import pytest

import cardiosim


def test_a_beat_gives_the_figures_and_the_exact_trace_of_its_files(heart):
    run = cardiosim.run(heart, set={"contraction.shortening": 0.2})
    assert run.folder == Path("results/scenario").resolve()
    assert run.summary == json.loads((run.folder / "summary.json").read_text())
    assert run.warnings == []
    with open(run.folder / "trace.csv", newline="") as file:
        header, *rows = csv.reader(file)
    assert list(run.trace.columns) == header
    assert run.trace.to_numpy().tolist() == [list(map(float, row)) for row in rows]
    assert run.trace.beat.dtype == run.trace.lv_phase.dtype == "int64"
    ejection = run.trace[run.trace.lv_phase == 2]
    assert ejection.lv_volume_ml.min() == run.summary["cavities"]["lv"]["esv_ml"]

    loaded = cardiosim.load("results/scenario")
    assert isinstance(loaded, cardiosim.Run)
    assert loaded.trace.equals(run.trace)


def test_bad_input_has_the_message_and_leaves_nothing(block):
    block["material"] = {"kind": "guccione", "cc": 1}
    with pytest.raises(cardiosim.InputError) as caught:
        cardiosim.run(block)
    assert str(caught.value).startswith("unknown key `material.cc`\n --> <dict>")
    assert "did you mean `c`?" in str(caught.value)
    assert list(Path().rglob("*")) == [Path("results")]


def test_a_missing_file_is_bad_input():
    with pytest.raises(cardiosim.InputError, match="nope.toml: there is no such file"):
        cardiosim.run("nope.toml")


def test_no_equilibrium_comes_with_the_steps_before(specimen):
    with pytest.raises(cardiosim.ConvergenceError, match="no equilibrium") as caught:
        cardiosim.run(specimen, set={"material.b": 1000})
    # A pool of processes pickles it.
    partial = pickle.loads(pickle.dumps(caught.value)).result
    assert partial.summary["status"] == "not-converged"
    assert 0 < partial.trace.progress.max() < 1
    with pytest.warns(cardiosim.SimulationWarning, match="partial.*not-converged"):
        cardiosim.load(partial.folder)


def test_warnings_are_raised_at_the_call_and_kept(block, heart):
    with pytest.warns(cardiosim.SimulationWarning, match="has no effect") as caught:
        run = cardiosim.run({**block, "circulation": heart["circulation"]})
    assert [str(warning.message) for warning in caught] == run.warnings
    assert caught[0].filename == __file__
    assert "warnings: 1" in repr(run)


def test_a_failure_keeps_its_warnings(specimen, heart):
    changes = {"material.b": 1000, "circulation": heart["circulation"]}
    with (
        pytest.warns(cardiosim.SimulationWarning, match="has no effect"),
        pytest.raises(cardiosim.ConvergenceError),
    ):
        cardiosim.run(specimen, set=changes)


def test_progress_is_shown_only_on_request(block, capfd):
    cardiosim.run(block)
    assert capfd.readouterr() == ("", "")
    cardiosim.run(block, progress=True, threads=1)
    assert " %  loading" in capfd.readouterr().err


def test_resume_adds_beats(heart):
    with pytest.raises(cardiosim.InputError, match="needs `out`"):
        cardiosim.run(heart, resume=True)
    first = cardiosim.run(heart)
    more = cardiosim.run(
        heart, set={"protocol.count": 2}, out=first.folder, resume=True
    )
    assert more.trace.beat.max() == 2
    # The frames of the first beat were kept, not written again.
    assert first.frames[1].time == 400


def test_a_notebook_gets_the_whole_report_as_one_attribute(specimen):
    title = '"></iframe><script>alert("é & ü")</script>'
    run = cardiosim.run(specimen, set={"title": title})
    tags = []
    parser = html.parser.HTMLParser()
    parser.handle_starttag = lambda tag, pairs: tags.append((tag, dict(pairs)))
    parser.feed(run._repr_html_())
    [(tag, attributes)] = tags
    assert tag == "iframe"
    assert attributes["srcdoc"] == (run.folder / "report.html").read_text("utf-8")
    assert "allow-same-origin" not in attributes["sandbox"]


@pytest.mark.parametrize(
    ("summary", "message"),
    [
        (None, "there is no summary.json"),
        ('{"format": 1, "sta', "cannot read"),
        ('{"format": 2}', "a later version"),
        ("[]", "another program"),
        ('{"format": 1, "status": "crashed", "error": "why"}', "crashed: why"),
        ('{"format": 1}', "not a run, a sweep"),
    ],
)
def test_load_refuses_other_folders(summary, message):
    if summary:
        Path("summary.json").write_text(summary)
    with pytest.raises(cardiosim.InputError, match=message):
        cardiosim.load(".")
