"""Exceptions and warnings."""

import difflib
import sys
import warnings
from collections.abc import Iterable
from types import FrameType

# Closes the message of an error that a caller can turn off.
NAN_INSTEAD = "errors='nan' gives NaN for such points."


class PvtError(Exception):
    """Base of every error that pvtkit raises."""


class InputError(PvtError, ValueError):
    """An argument or a file is impossible, ambiguous or unknown."""


class ConvergenceError(PvtError, ArithmeticError):
    """An iteration did not converge. `errors="nan"` gives NaN for such points instead."""


class NoSolutionError(ConvergenceError):
    """The point asked for does not exist, such as a dew point above the cricondentherm."""


class UnsupportedError(PvtError):
    """The model or the installation cannot do what was asked."""


class PvtWarning(UserWarning):
    """Base of every warning that pvtkit gives, and the class of announced assumptions."""


class RangeWarning(PvtWarning):
    """Some points lie outside the range that a model states."""


class PluginWarning(PvtWarning):
    """A plugin, or one of its models, was left out."""


class OverrideWarning(PvtWarning):
    """A fitted model's own constants or kij replace the fluid's."""


class FitWarning(PvtWarning):
    """A fit finished, but its parameters should not be trusted as they stand."""


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return ' Did you mean ...?' for the nearest known names, or an empty string."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    matches = difflib.get_close_matches(name.lower(), by_lower_case, n=3, cutoff=0.6)
    if not matches:
        return ""
    return f" Did you mean {' or '.join(repr(by_lower_case[match]) for match in matches)}?"


def briefly(value: object) -> str:
    """Name a wrong argument in a message, though its repr may have many lines."""
    return repr(value).partition("\n")[0][:60]


def cause_of(error: Exception) -> str:
    """Return an error's message for a caller who has no `errors=` to set."""
    return str(error).replace(f" {NAN_INSTEAD}", "")


def check_choice(argument: str, value: object, choices: Iterable[str]) -> None:
    """Raise `InputError` unless `value` is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{argument}={value!r} is not one of {', '.join(map(repr, choices))}.")


def warn(message: str, category: type[Warning] = PvtWarning) -> None:
    """Warn, pointing at the first caller outside pvtkit."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "pvtkit":
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)
