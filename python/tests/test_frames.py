"""Every kind of frame, and what keeps one run's apart from another's."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import cardiosim


@pytest.mark.parametrize(
    ("element", "cell_type", "nodes"),
    [
        ("p2p1", "tetra10", 10),
        ("p1p1", "tetra", 4),
        ("q1p0", "hexahedron", 8),
        ("hermite", "hexahedron", 8),
    ],
)
def test_frames_hold_the_exact_stretch(block, element, cell_type, nodes):
    frame = cardiosim.run(block, set={"solver.element": element}).frames[-1]
    assert (frame.time, frame.cell_type, frame.cells.shape[1]) == (1, cell_type, nodes)
    assert np.unique(frame.cells).tolist() == list(range(len(frame.points)))
    stretches = np.array([1.5, 1.5**-0.5, 1.5**-0.5])
    np.testing.assert_allclose(
        frame.point_data["displacement"], frame.points * (stretches - 1), atol=1e-5
    )
    stress = [10 * (1.5**2 - 1 / 1.5), 0, 0, 0, 0, 0]
    np.testing.assert_allclose(frame.point_data["cauchy_stress"] - stress, 0, atol=1e-3)
    assert frame.point_data["J"].shape == (len(frame.points),)


def test_quadratic_cells_are_in_the_order_of_vtk(block):
    frame = cardiosim.run(block).frames[0]
    nodes = frame.points[frame.cells]
    ends = nodes[:, [0, 1, 2, 0, 1, 2]] + nodes[:, [1, 2, 0, 3, 3, 3]]
    np.testing.assert_allclose(nodes[:, 4:], ends / 2, atol=1e-12)


def test_frames_are_a_sequence(heart):
    frames = cardiosim.run(heart).frames
    assert frames.times.tolist() == [frame.time for frame in frames] == [0, 400, 800]
    assert frames[::-2].times.tolist() == [800, 0]
    assert frames[np.argmax(frames.times)].time == 800


@pytest.mark.parametrize("element", ["linear", "quadratic"])
def test_a_wave_has_frames_and_a_map(wave, element):
    run = cardiosim.run(wave, set={"activation.element": element})
    first, last = (run.frames[at].point_data["potential"] for at in (0, -1))
    assert last.min() > first.max()
    [frame] = run.series["maps"]
    times, x = frame.point_data["activation_time"], frame.points[:, 0]
    assert 0 <= times[x == 0].max() < times[x == 12].min()


def test_a_large_frame_of_several_blocks(wave):
    wave["activation"]["stimulus"][0]["where"] = {"box": [[0, 0, 0], [12, 1, 1]]}
    changes = {"activation.size": 0.12, "protocol.duration": 2, "output.every": 2}
    frame = cardiosim.run(wave, set=changes).frames[-1]
    assert frame.cells.nbytes > 1 << 20
    corners = frame.points[frame.cells]
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
    assert volumes.sum() == pytest.approx(12)


def test_specimens_and_cells_have_no_frames(specimen, examples):
    cell = cardiosim.run(examples.parent / "configs/cell.toml")
    assert cell.trace.potential_mv.max() > 0
    for run in (cell, cardiosim.run(specimen)):
        assert (list(run.frames), run.series) == ([], {})
        with pytest.raises(IndexError, match="among 0 frames"):
            run.frames[-1]


def test_runs_from_threads_each_keep_their_own_frames(block):
    mine = Path("results/scenario/summary.json")
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    pulls = np.linspace(0.5, 2, 8)

    def pull(length):
        return cardiosim.run(block, set={"boundary.3.displacement": length}, threads=1)

    with ThreadPoolExecutor(4) as pool:
        runs = list(pool.map(pull, pulls))
    moved = [run.frames[-1].point_data["displacement"][:, 0].max() for run in runs]
    np.testing.assert_allclose(moved, pulls, rtol=1e-6)
    assert mine.read_text() == "mine"
    with pytest.raises(cardiosim.InputError, match="would replace summary.json"):
        cardiosim.run(block, out=mine.parent)


def test_a_later_run_in_the_same_folder_does_not_pass_for_an_earlier_one(block):
    earlier = cardiosim.run(block, out="same")
    cardiosim.run(block, set={"material.a": 20}, out="same")
    for read in (lambda: earlier.frames[0], earlier._repr_html_):
        with pytest.raises(cardiosim.Error, match="replaced or removed"):
            read()
    shutil.rmtree("same")
    with pytest.raises(cardiosim.Error, match="replaced or removed"):
        earlier.frames[0]


def test_a_damaged_frame_spoils_only_itself(block):
    folder = cardiosim.run(block).folder
    first, second, *_ = sorted(folder.glob("fields/*"))
    first.write_bytes(first.read_bytes()[:500])
    second.unlink()
    frames = cardiosim.load(folder).frames
    with pytest.raises(cardiosim.Error, match=f"cannot read .*{first.name}"):
        frames[0]
    with pytest.raises(cardiosim.Error, match=f"{second.name} is missing"):
        frames[1]
    assert frames[-1].time == 1
