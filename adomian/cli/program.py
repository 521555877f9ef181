"""From the words of a command line to an exit status."""

import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from adomian.cli import terminal
from adomian.cli.commands import adomian
from adomian.cli.jobs import Exit, Request, refusal


def main(words: Sequence[str] | None = None) -> NoReturn:
    terminal.tolerate_any_character()
    try:
        status = _run(sys.argv[1:] if words is None else words)
    except (KeyboardInterrupt, click.Abort):
        status = Exit.INTERRUPTED
    sys.exit(int(status))


def _run(words: Sequence[str]) -> int:
    try:
        if not words and terminal.is_interactive():
            from adomian.cli.prompt import converse

            return converse()
        # Without expansion Windows would take the * of a product for a wildcard.
        request = adomian.main(
            words or ["--help"], "adomian", standalone_mode=False, windows_expand_args=False
        )
        return _carry_out(request) if isinstance(request, Request) else request or Exit.RESULT
    except click.Abort:
        raise
    except click.ClickException as error:
        error.show()
        return Exit.REFUSED
    except Exception as error:
        terminal.complain(refusal(error).error)
        return Exit.REFUSED


def _carry_out(request: Request) -> int:
    from adomian.cli.dispatch import carry_out

    return carry_out(request)
