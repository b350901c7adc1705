"""Finding a report's tables in a folder or a workbook, and telling what each is."""

import csv
import io
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from pvtkit.arrays.headers import parse_header
from pvtkit.errors import InputError, PvtWarning, briefly, warn
from pvtkit.fluids.table import name_key
from pvtkit.io.fluids.component_rows import is_component_list
from pvtkit.io.reports.columns import HEADER_WORDS, meaning, meanings, words
from pvtkit.io.tables.cell_numbers import is_number
from pvtkit.io.tables.read_options import ReadOptions
from pvtkit.io.tables.reading import Source, Table, joined, stream_table
from pvtkit.io.tables.workbook import sheet_names

MOST_TABLES = 60
MOST_ROWS = 2000

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".parquet")
_NAMES = {
    "notes": r"^(?:read ?me|notes?|instructions?|help|cover|contents?|licen[cs]e)\b",
    "cce": r"\b(?:cce|cme|pv)\d*\b|constant (?:comp|mass)|expansion|pressure volume|masse const",
    "cvd": r"\bcvd\d*\b|constant vol|depletion|volume constant",
    "viscosity": r"\bvisc",
    "separator": r"\bsep|\bmss?t?\b|\bstages?\b",
    "dl": r"\b(?:dl|dle|dlt|dv|diff?|difflib)\d*\b|differenti|liberation",
    "injection": r"inject|solvent|\binj\b",
    "swelling": r"swell|gonflement",
    "saturation": r"\bp?sat|bubble|\bdew|bulle|rosee",
    "plus": r"\bplus\b|\bc\d+$|residue|heavy end",
    "composition": r"\bcomp|well ?stream|\bfluid\b|recombin",
    "conditions": r"standard|condition|summary|\binfo|general|sample",
}
# For a table whose name says nothing: the column that gives each kind away.
_TELLTALES = {
    "swelling_factor": "swelling",
    "produced": "cvd",
    "relative_volume": "cce",
    "api": "separator",
    "rs": "dl",
    "oil_viscosity": "viscosity",
    "saturation_pressure": "saturation",
}


class ReportTable(NamedTuple):
    """One table of a report, with what another reader needs to open it again."""

    kind: str
    table: Table
    source: Source
    options: ReadOptions


def _sources(source: Any, options: ReadOptions) -> Iterator[tuple[str, Source, ReadOptions]]:
    if isinstance(source, Mapping):
        yield from ((str(name), table, options) for name, table in source.items())
        return
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{briefly(source)} is not a folder, a workbook or a dict of tables by name."
        )
    path = Path(source).expanduser()
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        raise InputError(f"Cannot read {source}: there is no such folder or file.")
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    for file in files:
        is_table = file.suffix.lower() in _TABLE_SUFFIXES and not file.name.startswith((".", "~$"))
        if path.is_dir() and not (is_table and file.is_file()):
            continue
        names = sheet_names(file)
        if not names and not path.is_dir():
            raise InputError(
                f"{source} is not a report, which is a folder of tables or a workbook with a "
                "filled-in sheet for each. `pvtkit report new FILE.xlsx` writes one to fill in."
            )
        if len(names) > 1 or not path.is_dir():
            yield from ((name, file, replace(options, sheet=name)) for name in names)
        else:
            yield file.stem, file, options


def _read(source: Source, options: ReadOptions) -> Table | None:
    """Return a table, or None if it has only a header, as a sheet that was not filled in has."""
    parts = []
    for part, _ in stream_table(source, options=options, header_words=HEADER_WORDS):
        parts.append(part)
        if sum(map(len, parts)) > MOST_ROWS:
            raise InputError(f"{part.name} has over {MOST_ROWS} rows, the limit for a report.")
    if not sum(map(len, parts)):
        return None
    table = joined(parts)
    table.problems().raise_any()
    return table


def _narrowed(source: Source, options: ReadOptions) -> ReadOptions:
    """Keep only those `rename` and `unit` options whose column this table has."""
    if not (options.rename or options.unit):
        return options
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PvtWarning)
        table = _read(source, replace(options, rename={}, unit={}))
    labels = [*table.labels, *table.columns[0].text()] if table else []
    keys = {key for label in labels for key in parse_header(label).keys}
    rename = {old: new for old, new in options.rename.items() if name_key(old) in keys}
    keys |= {name_key(parse_header(new).name) for new in rename.values()}
    unit = {name: unit for name, unit in options.unit.items() if name_key(name) in keys}
    return replace(options, rename=rename, unit=unit)


def _upright(table: Table) -> Table:
    """Turn an experiment with a column for each pressure into one with a row for each."""
    first, labels = table.columns[0], table.labels
    rows = [labels, *zip(*(column.text() for column in table.columns), strict=True)]
    names = [row[0] for row in rows]
    if first.holds_values() or len(labels) < 3:
        return table
    if "P" not in (meaning(parse_header(name).name) for name in names):
        if not all(is_number(label.split()[0]) for label in labels[1:]):
            return table
        rows[0] = ["P", *labels[1:]]
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(zip(*rows, strict=True))
    text.seek(0)
    text.name = f"{table.name} (turned on its side)"
    options = replace(table.origin.options, delimiter="\t", header_row=1, encoding=None)
    turned = _read(text, replace(options, rename={})) or table
    return replace(turned, titles=table.titles)


def _kind_by_name(name: str) -> str | None:
    return next((kind for kind, form in _NAMES.items() if re.search(form, words(name))), None)


def _kind_by_content(table: Table) -> str | None:
    for title in table.titles:
        if (kind := _kind_by_name(title)) in _TELLTALES.values():
            return kind
    found = meanings(table)
    kind = next((kind for column, kind in _TELLTALES.items() if column in found), None)
    return kind or ("composition" if is_component_list(table) else None)


def report_sheets(source: Any, options: ReadOptions) -> list[ReportTable]:
    """Return the tables that hold something, each with its kind."""
    if options.sheet is not None:
        raise InputError("A report is read from all its sheets; leave sheet out.")
    sources, sheets = list(_sources(source, options)), []
    if len(sources) > MOST_TABLES:
        raise InputError(f"{source} has over {MOST_TABLES} tables, the limit for one report.")
    for name, file, whole in sources:
        if (kind := _kind_by_name(name)) == "notes":
            continue
        try:
            table = _read(file, own := _narrowed(file, whole))
        except InputError as error:
            if kind is not None:
                raise
            warn(f"{name!r} was left out of the report: {error}")
            continue
        if table is None:
            continue
        if name not in table.name or own.sheet is not None:
            place = f"table {name!r}" if own.sheet is None else f"{file}, sheet {name!r}"
            origin = replace(table.origin, name=place)
            columns = tuple(replace(column, origin=origin) for column in table.columns)
            table = replace(table, origin=origin, columns=columns)
        if (kind := kind or _kind_by_content(table)) is None:
            warn(
                f"{table.name} was left out, as neither its name nor its columns say what it is. "
                "Name it composition, saturation, cce, dl, cvd, separator, viscosity or swelling."
            )
        else:
            turns = kind in ("cce", "dl", "cvd", "viscosity")
            sheets.append(ReportTable(kind, _upright(table) if turns else table, file, own))
    used = {name for sheet in sheets for name in (*sheet.options.rename, *sheet.options.unit)}
    for name in sorted({*options.rename, *options.unit} - used):
        raise InputError(f"No table of the report has a column {name!r} for --rename or --unit.")
    return sheets
