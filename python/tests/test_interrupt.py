"""Ctrl-C and other ends, in a terminal and in a notebook's kernel."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from jupyter_client.manager import start_new_kernel

import cardiosim

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs signals")

RUN = "cardiosim.run(heart, out='out', threads=1)"
THREAD = f"ThreadPoolExecutor().submit(lambda: {RUN}).result()"
SWEEP = "cardiosim.sweep({'scenario': heart, 'vary': {'material.b': [7, 8]}, 'fields': True}, out='out')"


@pytest.fixture
def preamble(heart):
    """Code that defines a heart which beats for minutes."""
    heart["protocol"]["count"] = 2000
    return f"""
import cardiosim, signal
from concurrent.futures import ThreadPoolExecutor
# A shell has its background jobs, such as these tests may be, ignore Ctrl-C.
signal.signal(signal.SIGINT, signal.default_int_handler)
heart = {heart!r}
"""


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def programs_under_way(pid):
    wait_until(lambda: any(Path("out").glob("**/frame_0001.vtu")))
    programs = psutil.Process(pid).children(recursive=True)
    assert programs
    return programs


@pytest.fixture
def start(preamble):
    """Starts a script as a terminal does, in a process group of its own."""
    scripts = []

    def start(code):
        script = subprocess.Popen(
            [sys.executable, "-c", preamble + code],
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        scripts.append(script)
        return script, programs_under_way(script.pid)

    yield start
    for script in scripts:
        if script.poll() is None:
            os.killpg(script.pid, signal.SIGKILL)
        script.communicate()


def assert_saved():
    assert json.loads(Path("out/summary.json").read_text())["status"] == "interrupted"
    assert Path("out/checkpoint").exists()


@pytest.mark.parametrize(
    ("code", "send"),
    [(RUN, "killpg"), (RUN, "kill"), (THREAD, "killpg")],
    ids=["terminal", "python alone", "thread"],
)
def test_ctrl_c_saves_the_run(start, code, send):
    script, programs = start(code)
    getattr(os, send)(script.pid, signal.SIGINT)
    assert "\nKeyboardInterrupt" in script.communicate(timeout=60)[1]
    assert not any(program.is_running() for program in programs)
    assert_saved()
    assert os.listdir() == ["out"]


def test_an_interrupted_run_goes_on_as_if_it_had_not_been(start, heart):
    script, _ = start(RUN)
    os.killpg(script.pid, signal.SIGINT)
    assert "resume=True" in script.communicate(timeout=60)[1].splitlines()[-1]
    with pytest.warns(cardiosim.SimulationWarning, match="interrupted"):
        changes = {"protocol.count": cardiosim.load("out").trace.beat.max() + 1}
    resumed = cardiosim.run(heart, set=changes, out="out", resume=True)
    assert resumed.trace.equals(cardiosim.run(heart, set=changes).trace)


@pytest.mark.parametrize("send", ["killpg", "kill"])
def test_ctrl_c_stops_the_members_of_a_sweep(start, send):
    script, programs = start(SWEEP)
    getattr(os, send)(script.pid, signal.SIGINT)
    assert "KeyboardInterrupt: to go on" in script.communicate(timeout=60)[1]
    assert not any(program.is_running() for program in programs)
    assert any(Path("out").glob("members/*/checkpoint"))


def test_a_run_stops_when_python_is_killed(start):
    script, _ = start(RUN)
    script.kill()
    summary = Path("out/summary.json")
    wait_until(lambda: summary.exists() and summary.read_text().endswith("}\n"))
    assert_saved()


def test_a_killed_program_is_an_error(start):
    script, [program] = start(RUN)
    program.kill()
    assert "Error: cardiosim was ended by signal 9" in script.communicate(timeout=60)[1]


def test_a_kernel_is_interrupted_and_lives_on(preamble):
    manager, client = start_new_kernel()
    try:
        request = client.execute(preamble + RUN)
        programs = programs_under_way(manager.provisioner.pid)
        manager.interrupt_kernel()
        # A slow start leaves answers to the client's repeated greetings in the queue.
        replies = iter(lambda: client.get_shell_msg(timeout=60), None)
        reply = next(r for r in replies if r["parent_header"]["msg_id"] == request)
        assert reply["content"]["ename"] == "KeyboardInterrupt"
        assert not any(program.is_running() for program in programs)
        assert_saved()
        assert manager.is_alive()
    finally:
        client.stop_channels()
        manager.shutdown_kernel()
