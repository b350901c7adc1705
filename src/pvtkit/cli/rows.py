"""The rows that a command works on: a table or one fluid, repeated for the -P and -T given."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from pvtkit._types import FloatArray
from pvtkit.cli import inputs, printing, sweeps
from pvtkit.errors import InputError, warn
from pvtkit.fluids.fluid import Fluid
from pvtkit.io.fluids.component_rows import is_component_list
from pvtkit.io.fluids.composition_columns import find_amounts
from pvtkit.io.fluids.reading import read_fluid
from pvtkit.io.fluids.reduced_states import is_reduced
from pvtkit.io.fluids.sample_reader import (
    NoCompositionError,
    SampleReader,
    condition_column,
    samples_in,
    table_parts,
    with_interactions,
)
from pvtkit.io.tables.column_values import Origin
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions
from pvtkit.io.tables.reading import Table
from pvtkit.units import parse_unit

# Each part of a table, with the share of the file that has been read.
Tables = Iterator[tuple[Table, float | None]]

# The conditions that a table's columns can give, with their quantities.
CONDITIONS = {"P": "pressure", "T": "temperature"}

_EXAMPLES = {"P": "-P '70 bara'", "T": "-T '50 degC'"}


@dataclass(frozen=True)
class Given:
    """The values of a flag such as -P: in SI, and as they were written if that was in one unit."""

    si: FloatArray
    shown: FloatArray
    unit: str
    quantity: str

    @classmethod
    def parse(cls, texts: list[str], quantity: str, flag: str) -> "Given":
        """Read a flag's values, lists and sweeps."""
        si = inputs.values(texts, quantity, flag)
        items = sweeps.written_values(texts, flag)
        first = parse_unit(items[0][1], quantity)
        if len({unit for _, unit in items}) > 1:
            return cls(si, (si - first.offset) / first.scale, first.name, quantity)
        return cls(si, np.concatenate([numbers for numbers, _ in items]), first.name, quantity)


@dataclass(frozen=True)
class Part:
    """Rows of the table, and for each the position of its value among those of every flag."""

    table: Table
    picks: dict[str, Any]
    done: float | None


@dataclass(frozen=True)
class Rows:
    """`first` is the start of the table, and `tables` the whole of it.

    With no `reader`, or with `is_one_fluid`, every row has the composition of `fluid`.
    With `is_reduced` there is none: the rows give reduced states, and `fluid` means nothing.
    """

    fluid: Fluid
    reader: SampleReader | None
    is_one_fluid: bool
    first: Table
    tables: Tables
    is_reduced: bool = False

    def conditions(self, P: list[str] | None, T: list[str] | None) -> dict[str, Given]:
        """Read -P and -T, and say what they replace or leave open."""
        texts = {"P": P, "T": T}
        given = {n: Given.parse(v, CONDITIONS[n], f"-{n}") for n, v in texts.items() if v}
        for name in given:
            if column := condition_column(self.first, name):
                warn(f"-{name} replaces {column.title}.")
        if "P" in given and (unit := given["P"].unit) in ("psi", "bar", "kgf/cm2"):
            printing.notice(f"note: -P in {unit} was taken as absolute; a gauge unit ends in g.")
        return given

    def require(self, names: list[str]) -> None:
        """Ask for conditions that no flag gave, if there is no table to hold them."""
        if names and not self.first.columns:
            flags = " and ".join(f"-{name}" for name in names)
            examples = " ".join(_EXAMPLES[name] for name in names)
            raise InputError(f"Give {flags} with a unit, as in {examples}.")

    def parts(self, given: Mapping[str, Given], most: int) -> Iterator[Part]:
        """Repeat each row for every combination given, and hand out at most `most` at a time."""
        # The first flag's values change fastest.
        names = list(reversed(list(given)))
        sizes = [len(given[name].si) for name in names]
        before = 0.0
        for table, done in self.tables:
            counts = {f"-{name}": len(values.si) for name, values in given.items()}
            sweeps.check_size({"the rows": len(table)} | counts, sweeps.MAX_STREAMED_POINTS)
            total = len(table) * int(np.prod(sizes))
            if total == len(table) <= most:
                yield Part(table, {name: np.zeros(total, dtype=np.int8) for name in given}, done)
            else:
                for start in range(0, total, most):
                    positions = np.arange(start, min(start + most, total))
                    rows, *picks = np.unravel_index(positions, (len(table), *sizes))
                    share = done and before + (done - before) * (positions[-1] + 1) / total
                    yield Part(table.take(rows), dict(zip(names, picks, strict=True)), share)
            before = done or 0.0


def open_rows(
    file: str | None,
    composition: str | None,
    keywords: dict[str, Any],
    reading: ReadOptions,
    gas_gravity: float | None = None,
    *,
    takes_reduced: bool = False,
) -> Rows:
    """Open FILE, with the compositions in it or the one that the flags give.

    With `takes_reduced`, pseudo-critical or reduced values on each row will do instead.
    """
    if gas_gravity is not None:
        fluid = with_interactions(_gravity_gas(gas_gravity, composition, keywords), keywords["kij"])
    elif composition is not None:
        fluid = read_fluid(inputs.composition(composition), basis=reading.basis, **keywords)
    elif file is None:
        raise InputError("Give a FILE, or the fluid by flag, as in --composition 'C1=90,C2=10'.")
    else:
        tables = table_parts(inputs.source(file), reading)
        opening = next(tables)
        try:
            reader, tables = samples_in(chain([opening], tables), **keywords)
        except NoCompositionError:
            if not (takes_reduced and is_reduced(opening[0])):
                raise
            if keywords["components"] is not None or keywords["kij"] is not None:
                raise InputError(
                    f"{file} has no components; leave out --components and --kij."
                ) from None
            unknown = Fluid.from_gravity(0.7)
            return Rows(unknown, None, False, opening[0], chain([opening], tables), is_reduced=True)
        first, done = next(tables)
        if is_one_fluid := len(first.origin.across or ()) == 1:
            reader.fractions(first, problems := first.problems())
            problems.raise_any()
        return Rows(reader.fluid, reader, is_one_fluid, first, chain([(first, done)], tables))
    tables = _one_row() if file is None else table_parts(inputs.source(file), reading)
    first, done = next(tables)
    if file is not None and (is_component_list(first) or find_amounts(first)):
        raise InputError(f"{file} has compositions of its own; leave out the one given by flag.")
    return Rows(fluid, None, False, first, chain([(first, done)], tables))


def _one_row() -> Tables:
    """Return a table of one row and no columns, for a fluid that was given by flags."""
    origin = Origin("the command line", np.ones(1, dtype=int), ".", DEFAULT_OPTIONS, 0)
    return iter([(Table((), origin), 1.0)])


def _gravity_gas(gravity: float, composition: str | None, keywords: dict[str, Any]) -> Fluid:
    from pvtkit.io.fluids.constant_tables import identity

    if keywords["components"]:
        raise InputError("With --gas-gravity, --components has no use; leave it out.")
    given = inputs.composition(composition) if composition else {}
    if isinstance(given, Fluid):
        raise InputError("Give either a deck or --gas-gravity, not both.")
    impurities = {}
    for name, amount in given.items():
        if identity(name) not in ("h2s", "co2", "n2"):
            raise InputError(
                f"With --gas-gravity, --composition takes H2S, CO2 and N2, not {name}."
            )
        impurities[identity(name)] = amount
    return Fluid.from_gravity(gravity, **impurities)
