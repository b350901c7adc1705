"""Tables and views of fields that hold a value for each point, in any container."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from pvtkit._types import UnitSystem, Values
from pvtkit.display.columns import Column, frame
from pvtkit.display.result import Provenance
from pvtkit.display.view import GAP, SHOWN, Cells, View, cell, counted, ends, grid, listed
from pvtkit.units import parse_unit, unit_of

if TYPE_CHECKING:
    import pandas as pd

_POINTS_SHOWN, _COMPONENTS_SHOWN = 3, 24


def is_lazy(value: Any) -> bool:
    """Tell a Dask object, or an xarray one that holds a Dask array."""
    return hasattr(value, "__dask_graph__") and value.__dask_graph__() is not None


def _index(value: Any) -> Any:
    """Return the labels of a field's points, in the order of its flattened values."""
    import pandas as pd

    if isinstance(value, pd.Series):
        return value.index
    if isinstance(value, pd.DataFrame):
        return pd.MultiIndex.from_product([value.index.to_flat_index(), value.columns])
    if not (dimensions := getattr(value, "dims", ())):
        return None
    axes = [value.get_index(name) for name in dimensions]
    if len(axes) == 1:
        return axes[0]
    return pd.MultiIndex.from_product([axis.to_flat_index() for axis in axes], names=dimensions)


def by_component(columns: Sequence[Column], names: Sequence[str]) -> list[Cells]:
    """Show a row for each component."""
    return grid([Column("component", names), *columns], rows=_COMPONENTS_SHOWN)


class Fields(NamedTuple):
    """Columns with a value for each point, and `vectors` that have the component axis as well.

    The values are in the provenance's units, which are nearly always SI.
    """

    columns: Sequence[Column]
    vectors: Sequence[Column]
    provenance: Provenance

    @property
    def _leading(self) -> Values:
        """The column that gives the points their shape and labels."""
        return max(
            (each.values for each in self.columns),
            key=lambda v: (is_lazy(v), np.ndim(v), hasattr(v, "iloc") or hasattr(v, "dims")),
        )

    def _in_si(self, column: Column, values: Values) -> Column:
        if self.provenance.units != "si" and column.quantity != "dimensionless":
            unit = parse_unit(unit_of(column.quantity, self.provenance.units), column.quantity)
            values = values * unit.scale + unit.offset
        return column._replace(values=values)

    def names(self) -> Sequence[str]:
        """Return the components' names; or their labels or numbers, if no fluid named them."""
        if self.provenance.components or not self.vectors:
            return self.provenance.components
        vector = self.vectors[0].values
        if hasattr(vector, "dims"):
            return [str(name) for name in vector.get_index(vector.dims[-1])]
        if hasattr(vector, "columns"):
            return [str(name) for name in vector.columns.get_level_values(-1).unique()]
        return [str(position) for position in range(vector.shape[-1])]

    def _computed(self) -> "Fields":
        if not is_lazy(self._leading):
            return self
        import dask

        # Together, so that the fields of one call share their work.
        every = [*self.columns, *self.vectors]
        values = dask.compute(*(each.values for each in every))
        done = [each._replace(values=own) for each, own in zip(every, values, strict=True)]
        return Fields(done[: len(self.columns)], done[len(self.columns) :], self.provenance)

    def table(self, units: UnitSystem) -> "pd.DataFrame":
        """Return a row for each point, and a column for each component of each vector."""
        fields, names = self._computed(), self.names()
        first = fields._leading
        shape, size = np.shape(first), np.size(first)
        columns = [
            self._in_si(each, np.broadcast_to(np.asarray(each.values), shape).ravel())
            for each in fields.columns
        ]
        for each in fields.vectors:
            rows = np.asarray(each.values).reshape(size, len(names))
            columns += [Column(f"{each.label} {n}", rows[:, i]) for i, n in enumerate(names)]
        return frame(columns, units, _index(first))

    def view(self) -> View:
        """Show one point whole, and the first and last of many. Nothing lazy is computed."""
        first, units = self._leading, self.provenance.units
        units = SHOWN if units == "si" else units
        notes = []
        if self.vectors:
            labels = ", ".join(each.label for each in self.vectors)
            notes.append(f"For each of {listed(self.names())}: {labels}")
        if is_lazy(first):
            fields = ", ".join(each.label for each in self.columns)
            return View("on Dask, not yet computed", notes=[f"Fields: {fields}", *notes])
        if shape := np.shape(first):
            size = counted(math.prod(shape), "point")
            subject = f"of {size}" if len(shape) == 1 else f"of {size}, shape {shape}"
            return View(subject, tables=[self._turned(shape, units)], notes=notes)
        facts = [self._in_si(each, np.asarray(each.values).item()) for each in self.columns]
        vectors = [each._replace(values=np.asarray(each.values)) for each in self.vectors]
        tables = [by_component(vectors, self.names())] if vectors else []
        return View(facts=facts, tables=tables, units=units)

    def _turned(self, shape: tuple[int, ...], units: UnitSystem) -> list[Cells]:
        """Show a row for each field and a column for each of a few points."""
        first = self._leading
        arrays = [np.broadcast_to(np.asarray(each.values), shape) for each in self.columns]
        table = [Cells("point", [cell(each.header(units)) for each in self.columns], is_text=True)]
        for position in ends(math.prod(shape), _POINTS_SHOWN):
            if position is None:
                table.append(Cells(GAP, [GAP] * len(arrays)))
                continue
            place = np.unravel_index(position, shape)
            label = ",".join(map(str, place))
            if len(shape) == 1 and hasattr(first, "iloc"):
                label = cell(first.index[position])
            values = (
                self._in_si(each, array[place]).converted(units)
                for each, array in zip(self.columns, arrays, strict=True)
            )
            table.append(Cells(label, [cell(value) for value in values]))
        return table
