"""The one path from rows to output that `z`, `gas`, `flash` and `props` share.

A command supplies a `Job`, whose function turns a part's `States` into `Results`. Reading, bad
rows, warnings, the progress bar, the cluster and writing are dealt with here.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from pvtkit._types import BoolArray, FloatArray, UnitSystem
from pvtkit.cli import pipeline, printing
from pvtkit.cli.exit_status import EXIT_BAD_INPUT, EXIT_FAILED_CHECK
from pvtkit.cli.rows import CONDITIONS, Given, Part, Rows
from pvtkit.display.columns import label_of
from pvtkit.equilibrium.flash import SPECIFICATIONS
from pvtkit.errors import warn
from pvtkit.io.fluids.reading import measured_columns
from pvtkit.io.fluids.sample_reader import SampleReader, condition, condition_column
from pvtkit.io.tables.column_values import MAX_MESSAGES, Problems
from pvtkit.io.tables.passthrough import passed_through
from pvtkit.io.tables.reading import Table
from pvtkit.units import from_si, unit_label, unit_of


@dataclass(frozen=True)
class States:
    """A part's rows in SI, NaN where they are bad. `x` is None if all have the one fluid."""

    table: Table
    conditions: dict[str, FloatArray]
    x: FloatArray | None
    problems: Problems
    failures: Problems

    def fail(self, where: BoolArray, what: str) -> None:
        """Record the good rows that have no result; `what` is as "'pr' has no solution"."""

        def describe(i: int) -> str:
            place = f"{self.table.origin.place(i)}: " if self.table.columns else ""
            state = ", ".join(
                f"{name}={values[i]:g} {unit_of(SPECIFICATIONS[name], 'si')}".strip()
                for name, values in self.conditions.items()
            )
            return f"{place}{what}{state and ' at '}{state}."

        self.failures.add(where & ~self.problems.mask, describe)


class Results(NamedTuple):
    """New columns, with `repeat` cells for each row, and what the command adds up or keeps."""

    columns: dict[str, Any]
    counts: Mapping[Any, Any] = {}
    kept: Any = None
    repeat: int = 1


@dataclass(frozen=True)
class Job:
    """What a command wants done. It pickles, for a cluster's workers.

    `needs` names the conditions that must come from a column unless they are `given`. With `echo`
    the output repeats every input column; without, only those that were not read, and then the
    conditions. `part_rows` keeps a slow calculation's progress bar moving and its memory small.
    """

    label: str
    calculate: Callable[[States], Results]
    given: dict[str, Given]
    units: UnitSystem | None
    needs: tuple[str, ...] = ("P", "T")
    echo: bool = True
    part_rows: int = 20_000


@dataclass
class Totals:
    """What one part, or all of them, add up to."""

    rows: int = 0
    bad: int = 0
    unsolved: int = 0
    messages: list[str] = field(default_factory=list)
    counts: Counter[Any] = field(default_factory=Counter)

    def add(self, other: "Totals") -> None:
        """Count one more part."""
        self.rows += other.rows
        self.bad += other.bad
        self.unsolved += other.unsolved
        self.messages = list(dict.fromkeys(self.messages + other.messages))[:MAX_MESSAGES]
        self.counts.update(other.counts)

    def report_bad_rows(self) -> None:
        """Call last: list the rows that have no result, if any, and exit with their status."""
        status = EXIT_BAD_INPUT if self.bad else EXIT_FAILED_CHECK
        printing.report_bad_rows(self.messages, self.bad + self.unsolved, status)


@dataclass(frozen=True)
class _Worker:
    """Turns a part into its output. `is_whole` says that there is no other part."""

    job: Job
    reader: SampleReader | None
    is_one_fluid: bool
    format: str
    is_whole: bool

    def __call__(self, part: Part) -> tuple[Any, Totals, Any, float | None]:
        table, given = part.table, self.job.given
        problems, failures = table.problems(), Problems(len(table))
        x = self.reader.fractions(table, problems) if self.reader else None
        read = {
            name: given[name].si[part.picks[name]]
            if name in given
            else condition(table, name, problems)
            for name in dict.fromkeys([*self.job.needs, *given])
        }
        usable = read
        if problems.count:
            usable = {name: np.where(problems.mask, np.nan, read[name]) for name in read}
            x = None if x is None else np.where(problems.mask[:, None], np.nan, x)
        results = self.job.calculate(
            States(table, usable, None if self.is_one_fluid else x, problems, failures)
        )
        columns = self._inputs(part, read)
        if results.repeat > 1:
            positions = np.repeat(np.arange(len(table)), results.repeat)
            columns = {label: cells.take(positions) for label, cells in columns.items()}
        for label, values in results.columns.items():
            if label in columns:
                warn(f"The input's column {label!r} was replaced by the new result.")
            columns[label] = pa.array(values, from_pandas=True)
        bad = problems.count
        problems.include(failures)
        totals = Totals(
            len(table), bad, problems.count - bad, problems.messages(), Counter(results.counts)
        )
        return pa.table(columns), totals, results.kept, part.done

    def _inputs(self, part: Part, state: dict[str, FloatArray]) -> dict[str, Any]:
        """Return the input's columns, with the conditions as they were used."""
        table = part.table
        composition = {c.index for c in self.reader.used_columns(table)} if self.reader else set()
        found = {name: condition_column(table, name) for name in state if name in CONDITIONS}
        conditions = {column.index: name for name, column in found.items() if column}
        numbers = composition | conditions.keys()
        hidden = {0, *composition} if self.is_one_fluid else set()
        if not self.job.echo:
            hidden = numbers | {column.index for column in measured_columns(table).values()}
        new = {name: self._condition(name, part, state[name]) for name in state}
        columns = {}
        for column in table.columns:
            if self.job.echo and new.get(name := conditions.get(column.index, "")):
                columns.update(new.pop(name))
            elif column.index not in hidden:
                columns[column.heading] = passed_through(
                    column, self.format, is_number=column.index in numbers, is_whole=self.is_whole
                )
        for added in new.values():
            columns.update(added)
        return columns

    def _condition(self, name: str, part: Part, si: FloatArray) -> dict[str, Any]:
        """Return the column that shows a condition, or nothing if the input's own does."""
        given = self.job.given.get(name)
        if units := self.job.units:
            quantity = given.quantity if given else CONDITIONS[name]
            values, label = (
                from_si(si, quantity, units),
                unit_label(label_of(name), quantity, units),
            )
        elif given:
            values, label = given.shown[part.picks[name]], f"{name} [{given.unit}]"
        else:
            return {}
        # Twelve figures hide the rounding of a unit conversion, as in 34.99999999999994 °C.
        with np.errstate(all="ignore"):
            scale = 10.0 ** (11 - np.floor(np.log10(np.maximum(np.abs(values), 1))))
            values = np.where(
                np.abs(values) < 1e-3, np.round(values, 13), np.rint(values * scale) / scale
            )
        return {label: pa.array(values, from_pandas=True)}


def run(
    job: Job,
    rows: Rows,
    output: Path | None,
    format: str,
    scheduler: str | None,
    keep: Callable[[Any], None] | None = None,
) -> Totals:
    """Calculate and write every part. `keep` receives what each part's `Results` kept."""
    rows.require([name for name in job.needs if name not in job.given])
    totals, warnings = Totals(), pipeline.Warnings()
    later = rows.parts(job.given, job.part_rows)
    opening = list(islice(later, 2))
    worker = _Worker(job, rows.reader, rows.is_one_fluid, format, is_whole=len(opening) == 1)
    work, parts = partial(pipeline.with_warnings, worker), chain(opening, later)

    def tables(update: Any) -> Iterator[Any]:
        answers = pipeline.on_cluster(work, parts, scheduler) if scheduler else map(work, parts)
        for (table, counted, kept, done), caught in answers:
            totals.add(counted)
            warnings.add(caught)
            if keep:
                keep(kept)
            update(totals.rows, done)
            yield table

    with pipeline.stopping_cleanly(), pipeline.progress(job.label, output is None) as update:
        write = partial(printing.emit_batches, output=output, format=format)
        # The other formats are written by Python, which a second thread would not speed up.
        if format in ("csv", "tsv", "parquet") and not worker.is_whole:
            pipeline.overlapped(write, tables(update))
        else:
            write(tables(update))
    warnings.finish(totals.rows)
    return totals
