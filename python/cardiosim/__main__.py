"""`python -m cardiosim` is the command `cardiosim`, whatever PATH holds."""

import os
import signal
import subprocess
import sys

from ._binary import binary

if __name__ == "__main__":
    words = [str(binary()), *sys.argv[1:]]
    if sys.platform == "win32":
        # Windows cannot replace a process. Its console gives Ctrl-C to the child too.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.exit(subprocess.call(words))
    else:
        os.execv(words[0], words)
