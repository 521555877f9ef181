"""Telling statements from options, which Click alone cannot do: "-u'' = x" begins with a minus too."""

import os
import re
from typing import Any

import click

_LONG_OPTION = re.compile(r"--(?:[A-Za-z][\w-]*(?:=.*)?)?", re.DOTALL)
_OUTPUT_WITH_FILE = re.compile(r"-o\S+\.[A-Za-z]{2,4}")
_LETTERS_AS_OPTION = re.compile(r"-[A-Za-z]+")
_SCHEME_NAME = re.compile(r"[A-Za-z][A-Za-z,-]*")


class StatementCommand(click.Command):
    """A command whose arguments may begin with a minus, and whose --scheme takes a run of names."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        known = {
            name: parameter
            for parameter in self.get_params(ctx)
            if isinstance(parameter, click.Option)
            for name in parameter.opts
        }
        options: list[str] = []
        statements: list[str] = []
        rest = list(args)
        while rest and rest[0] != "--":
            word = rest.pop(0)
            if word not in known and not self._looks_like_option(word):
                statements.append(word)
                continue
            options.append(word)
            option = known.get(word)
            if option is None or option.is_flag:
                continue
            if not rest:
                raise click.BadOptionUsage(word, f"Option '{word}' requires an argument.", ctx)
            options.append(rest.pop(0))
            while option.name == "scheme" and option.multiple and rest and _is_scheme_name(rest[0]):
                options += [word, rest.pop(0)]
        return super().parse_args(ctx, [*options, "--", *statements, *rest[1:]])

    def _looks_like_option(self, word: str) -> bool:
        if _LONG_OPTION.fullmatch(word) or _OUTPUT_WITH_FILE.fullmatch(word):
            return True
        # "-uv" is a nonlinearity, but it is no statement.
        return self.name != "polynomials" and bool(_LETTERS_AS_OPTION.fullmatch(word))


def split_words(line: str) -> list[str]:
    """As a shell would, but a quote counts only at the start of a word: in y' it is a prime."""
    words = re.finditer(r"""\"([^"]*)"(?!\S)|'([^']*)'(?!\S)|(\S+)""", line)
    return [word[word.lastindex or 0] for word in words]


def _is_scheme_name(word: str) -> bool:
    return bool(_SCHEME_NAME.fullmatch(word)) and not os.path.exists(word)


class Seconds(click.ParamType):
    name = "seconds"
    most = 1_000_000

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        seconds = click.FLOAT.convert(value, param, ctx)
        if not 0 < seconds <= self.most:
            self.fail(f"give a number of seconds above 0 and at most {self.most}.", param, ctx)
        return seconds
