"""The command line, the prompt and the notebook magic.

The process that talks to the user never imports SymPy. It reads the arguments, hands jobs to worker
processes, shows their progress and prints their outcome, so it can always stop one that does not return.
"""

import gc
import os
import sys
from typing import NoReturn

_INTERRUPTED = 130


def main() -> NoReturn:
    # Start-up makes many objects and no garbage; at the end nothing is worth collecting.
    gc.set_threshold(100_000)
    # Our matrices are small, and starting a pool of threads for them costs more than it saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from adomian.cli.program import run

        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = _INTERRUPTED
    gc.freeze()
    sys.exit(int(status))
