"""Results to standard output or a file, notices to standard error."""

import os
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, TextIO

import typer

from pvtkit._types import Values
from pvtkit.cli import screen
from pvtkit.cli.exit_status import EXIT_BAD_INPUT
from pvtkit.cli.screen import notice as notice
from pvtkit.io.tables.writing import arrow_table, output_format, write_batches, write_stream
from pvtkit.units import from_si, unit_of

if TYPE_CHECKING:
    import pandas as pd

FileName = str | os.PathLike[str] | None

_PROBLEMS_SHOWN = 50


def _print(tables: Iterable[Any], stream: TextIO, format: str) -> None:
    stream.flush()
    if format == "table" and (width := screen.width(stream)):
        from pvtkit.io.tables.screen_table import write_fitted

        write_fitted(tables, stream.buffer, width)
    else:
        write_stream(tables, stream.buffer, format)
    stream.buffer.flush()


def with_unit(value: Values, quantity: str, units: str) -> str:
    """Write an SI value for a notice, as in '212.5 bar'."""
    return f"{from_si(value, quantity, units):.6g} {unit_of(quantity, units)}"


def notice_on_screen(text: str) -> None:
    """Give a note to a person at a screen, and spare a script's log."""
    if sys.stdout.isatty() or screen.width(sys.stdout):
        notice(f"note: {text}")


def notice_shift(*sources: Any) -> None:
    """Say which volume shift is in force; the defaults differ by command."""
    origins = [source._provenance for source in sources]
    shifts = [origin.description for origin in origins if origin.shifted is not None]
    if shifts:
        notice_on_screen(f"{'; '.join(shifts)}.")


def notice_table(frame: "pd.DataFrame") -> None:
    """Show a table that is not the result."""
    _print([arrow_table(frame)], sys.stderr, "table")


def emit_batches(tables: Iterable[Any], output: FileName = None, format: str | None = None) -> None:
    """Print Arrow tables of one schema as one table, or write them to `output`."""
    if output is not None and str(output) != "-":
        write_batches(tables, output, format)
        return
    _print(tables, sys.stdout, output_format(None, format))


def emit(frame: "pd.DataFrame", output: FileName = None, format: str | None = None) -> None:
    """Print a DataFrame, or write it to `output`."""
    emit_batches([arrow_table(frame)], output, format)


def report_bad_rows(
    messages: Sequence[str], count: int | None = None, status: int = EXIT_BAD_INPUT
) -> None:
    """Call last: list the bad rows, if there are any, and exit with the status for bad input."""
    count = len(messages) if count is None else count
    if not count:
        return
    for message in messages[:_PROBLEMS_SHOWN]:
        notice(f"error: {message}")
    listed = f" (the first {_PROBLEMS_SHOWN} are listed)" if count > _PROBLEMS_SHOWN else ""
    rows = "1 bad row has" if count == 1 else f"{count:,} bad rows have"
    notice(f"error: {rows} no result{listed}.")
    raise typer.Exit(status)
