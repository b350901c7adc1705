"""The check of the files that a command will write, made before it reads or calculates."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

from pvtkit.cli.inputs import source
from pvtkit.errors import InputError
from pvtkit.io.tables.read_options import file_and_sheet
from pvtkit.io.tables.writing import output_format


def check(
    table: Path | None = None,
    format: str | None = None,
    overwrite: bool = False,
    files: Iterable[str | None] = (),
    models: Iterable[str | None] = (),
    *,
    plot: Path | None = None,
    page: Path | None = None,
    others: Iterable[Path | None] = (),
) -> None:
    """Refuse outputs that cannot be written, or that would replace an input or one another.

    `table` and `format` are -o and --format. `files` and `models` are the inputs, as typed.
    `others` are outputs whose suffixes the command checks itself, such as a deck.
    """
    from pvtkit.models.lookup import is_model_file

    table = None if str(table) == "-" else table
    # A model's bare name is no input, even beside a folder that is called after it.
    names = filter(None, [*files, *filter(is_model_file, models)])
    read = [] if overwrite else [found for name in names if (found := _identity(name))]
    written = set()
    for path in filter(None, [table, plot, page, *others]):
        given = path.expanduser()
        if given.is_dir():
            raise InputError(f"Cannot write {path}: it is a folder.")
        if given.exists() and not given.is_file():
            # Nothing is lost in a pipe, or in a device such as /dev/null.
            continue
        target = given.resolve()
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {path}: the folder {target.parent} does not exist.")
        if _changes(target, read):
            raise InputError(
                f"Writing {path} would change the input; name another file, or give --overwrite."
            )
        if target in written:
            raise InputError(
                f"Two outputs would both be {path}; they each need a file of their own."
            )
        written.add(target)
    _check_formats(table, format, plot, page)


def _check_formats(
    table: Path | None, format: str | None, plot: Path | None, page: Path | None
) -> None:
    if table:
        output_format(table, format)
    elif format == "mat" or (format in ("xlsx", "parquet") and sys.stdout.isatty()):
        raise InputError(f"{format} cannot be shown on screen; give -o FILE.")
    if plot:
        from pvtkit.plots.figure import check_format

        check_format(plot)
    if page and page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"--report {page} is a page to write; end its name in .html.")


def _identity(name: str) -> os.stat_result | None:
    """Tell which file an input is, whatever link or redirection leads to it."""
    try:
        if name == "-":
            return os.fstat(sys.stdin.fileno())
        return Path(file_and_sheet(source(name))[0]).expanduser().stat()
    except (OSError, ValueError):
        return None


def _changes(target: Path, read: list[os.stat_result]) -> bool:
    places = [target] if target.exists() else []
    if target.suffix in (".parquet", ".pq"):
        # A folder of Parquet files is read as one table, which a new file would join.
        places += target.parents
    return any(os.path.samestat(place.stat(), given) for place in places for given in read)
