"""The command line, the prompt and the notebook magic.

The process that talks to the user never imports SymPy. It reads the arguments, hands jobs to worker
processes, shows their progress and prints their outcome, so it can always stop one that does not return.
"""

from adomian.cli.program import main

__all__ = ["main"]
