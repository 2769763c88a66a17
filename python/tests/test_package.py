"""The wheel as it is installed, and the example notebook."""

import subprocess
import sys
from importlib import metadata
from pathlib import Path

import nbclient
import nbformat

import cardiosim


def module(*arguments):
    words = [sys.executable, "-m", "cardiosim", *arguments]
    return subprocess.run(words, capture_output=True, text=True, check=False)


def test_the_module_is_the_command_and_needs_no_path(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert module("--version").stdout == f"cardiosim {metadata.version('cardiosim')}\n"
    refused = module("run", "nope.toml")
    assert refused.returncode == 2
    assert "no such file" in refused.stderr


def test_only_the_listed_names_are_public():
    public = [name for name in dir(cardiosim) if not name.startswith("_")]
    assert public == sorted(cardiosim.__all__)
    assert Path(cardiosim.__file__).with_name("py.typed").exists()


def test_the_notebook_runs_and_shows_a_report_and_plots(examples):
    notebook = nbformat.read(examples / "notebook.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    nbclient.execute(notebook)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.get("data", {}) for output in outputs]
    assert any(data.get("text/html", "").startswith("<iframe") for data in shown)
    assert sum("image/png" in data for data in shown) == 2
    assert not any("SimulationWarning" in output.get("text", "") for output in outputs)
