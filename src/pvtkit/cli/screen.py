"""The width of the screen, and messages that fit it and speak of flags."""

import os
import re
import sys
from collections.abc import Collection
from contextvars import ContextVar
from typing import TextIO

import typer

from pvtkit.errors import NAN_INSTEAD
from pvtkit.io.tables.screen_text import PROSE, filled, width_of

_NARROWEST = 20
_FAULTS = ("error: ", "warning: ")

# The flags of the command that is running.
FLAGS: ContextVar[Collection[str]] = ContextVar("flags", default=())

# The library's advice to a Python caller, and what a command's user can do instead.
_ADVICE = {
    re.escape(f" {NAN_INSTEAD}"): "",
    r"Say with name= which of (.*) is the plus fraction\.": (
        r"--split and --scheme need one plus fraction, with a name such as C7+; the fluid has \1."
    ),
    r"pvt\.plus_fraction\([^)]*\) or a --components": "a --components",
    r"(?:make it with )?pvt\.plus_fraction\([^)]*\)\.": "give its M and SG in a --components file.",
    r"with pvt\.Component, or with --components on the command line": "with --components",
    r"Pass (\w+)= to pvt\.Component": r"Give \1 in a --components file",
    r"give pvt\.Component its molar_mass and family": "give its M and family with --components",
    r", or a heavier plus fraction, such as '[^']*'": "",
    r"needs rs, (its solution gas-oil ratio, or) pb": r"needs --rs, \1 --pb",
    r"Use parameters= to override": "Use --parameter to override",
    r"give P=None": "give -P saturated",
    r"\(robust=True, --robust\)": "(--robust)",
    r"; `state` gives one phase": "; `pvtkit props` gives one phase",
}
# A keyword that starts a word: one inside quotes, as in 'model=x', is the user's own text.
_KEYWORD = re.compile(r"(?<![^\s(])(?:--)?([a-z][a-z_]+)=(?![={]|\.\.\.|True|False)(?=([^\s,.;]?))")
_SUBJECT = re.compile(r"(?<=^error: )([a-z][a-z_]+)(?= must )()")
# Tried in order, before the keyword's own spelling.
_OTHER_SPELLINGS = {
    "into": ["--split"],
    "components": ["--lump"],
    "inhibitors": ["--inhibitor"],
    "parameters": ["--tune", "--parameter"],
}


def width(stream: TextIO) -> int | None:
    """Return COLUMNS, or else the terminal's width; None for a pipe or a file."""
    given = os.environ.get("COLUMNS", "")
    if given.isdecimal() and int(given):
        return max(int(given), _NARROWEST)
    try:
        return max(os.get_terminal_size(stream.fileno()).columns or 80, _NARROWEST)
    except (OSError, ValueError):
        return None


def _flag(match: re.Match[str]) -> str:
    for flag in (*_OTHER_SPELLINGS.get(match[1], ()), f"--{match[1].replace('_', '-')}"):
        if flag in FLAGS.get():
            return f"{flag} " if match[2] else flag
    return match[0]


def in_flags(message: str) -> str:
    """Reword a message from the library, so that max_phases=4 reads --max-phases 4."""
    for pattern, advice in _ADVICE.items():
        message = re.sub(pattern, advice, message)
    return _SUBJECT.sub(_flag, _KEYWORD.sub(_flag, message))


def folded(text: str, room: int | None, indent: int = 0) -> str:
    """Wrap each line between words, and indent its rest. A path or a `command` stays whole."""
    lines = []
    for line in text.split("\n"):
        if room is None or width_of(line) <= room:
            lines.append(line)
            continue
        margin = line[: len(line) - len(line.lstrip())]
        parts = filled(PROSE.findall(line), room - len(margin) - indent)
        lines.append(margin + f"\n{margin}{' ' * indent}".join(parts))
    return "\n".join(lines)


def say(text: str, indent: int = 0) -> None:
    """Print a result that is prose."""
    typer.echo(folded(text, width(sys.stdout), indent))


def notice(text: str) -> None:
    """Tell the user something that is not a result."""
    room = width(sys.stderr)
    if text.startswith(_FAULTS):
        # In a log, a fault stays on one line for grep to find.
        text, room = in_flags(text), room if sys.stderr.isatty() else None
    typer.echo(folded(text, room, indent=2), err=True)
