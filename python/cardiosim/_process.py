"""The program as a child process, which never outlives the call."""

import contextlib
import queue
import re
import subprocess
import sys
import threading
from collections.abc import Iterator
from typing import IO

from ._binary import binary

PROGRESS = re.compile(r" *\d+ %  ")
# On Windows only a wait with a time limit lets KeyboardInterrupt through.
POLL_SECONDS = 0.2


def execute(command: str, arguments: list[str]) -> tuple[int, str]:
    """Shows the progress, and gives the exit status and the rest of stderr."""
    # `member` is `run`, but stops when its stdin closes, and so even if Python is killed.
    watches_stdin = command == "run"
    # The child stays in our process group, so that Ctrl-C reaches those of other threads too.
    child = subprocess.Popen(
        [binary(), "member" if watches_stdin else command, *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        errors="replace",
    )
    assert child.stdin and child.stderr
    messages = []
    try:
        for line in _lines(child.stderr):
            if PROGRESS.match(line):
                print(line, end="", file=sys.stderr, flush=True)
            else:
                messages.append(line)
        return child.wait(), "".join(messages)
    finally:
        child.stdin.close()
        while child.poll() is None:
            # A further Ctrl-C is passed on, and the program takes it as an order to end at once.
            with contextlib.suppress(KeyboardInterrupt):
                # Windows has no SIGTERM, and would kill a run before it has saved.
                if sys.platform != "win32" or not watches_stdin:
                    child.terminate()
                child.wait()


def _lines(stream: IO[str]) -> Iterator[str]:
    """A thread reads the stream to its end, so the child never blocks on a full pipe."""
    lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()

    def read() -> None:
        with stream:
            for line in stream:
                lines.put(line)
        lines.put(None)

    threading.Thread(target=read, daemon=True).start()
    while True:
        with contextlib.suppress(queue.Empty):
            if (line := lines.get(timeout=POLL_SECONDS)) is None:
                return
            yield line
