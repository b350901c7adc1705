"""One experiment as a laboratory reported it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from pvtkit._types import BoolArray, FloatArray, UnitSystem
from pvtkit.blackoil import result_columns
from pvtkit.display.columns import Column, frame
from pvtkit.display.result import Result
from pvtkit.display.view import SHOWN, View, frame_grid
from pvtkit.units import unit_label

if TYPE_CHECKING:
    import pandas as pd

KINDS = {
    "saturation": "Saturation pressure",
    "cce": "Constant-composition expansion",
    "dl": "Differential liberation",
    "cvd": "Constant-volume depletion",
    "separator": "Separator tests",
    "viscosity": "Viscosity",
    "swelling": "Swelling test",
}
# The label and the quantity of all that a report can hold.
PROPERTIES = result_columns.COLUMNS | {
    "stock_tank_density": ("stock-tank density", "density"),
    "separator_gor": ("first-stage GOR", "gas_oil_ratio"),
    "y_methane": ("C1 in the gas", "dimensionless"),
    "y_heavy": ("C7+ in the gas", "dimensionless"),
}
# Reports round a saturation pressure differently from table to table.
_SAME_PRESSURE = 1e-3


def heading(name: str, units: UnitSystem) -> str:
    """Return a property's label with its unit."""
    return unit_label(PROPERTIES[name][0], PROPERTIES[name][1], units)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Measured(Result):
    """The rows of one experiment, in SI, with NaN for what was not measured.

    Attributes:
        kind: "saturation", "cce", "dl", "cvd", "separator", "viscosity" or "swelling".
        name: The kind, with a number if a report has several.
        source: The table that it was read from.
        P, T: Pa and K. A separator test is one row, and these are the reservoir's, with NaN for the
            saturation pressure.
        values: The columns by property, such as "bo".
        y: The gas's mole fractions by component.
        is_bubble: 1, 0 or NaN for each saturation pressure.
        stages: For each separator test, a row of P (Pa) and one of T (K), down to the stock tank.
    """

    kind: str
    name: str
    source: str
    P: FloatArray
    T: FloatArray
    values: Mapping[str, FloatArray]
    y: Mapping[str, FloatArray] = field(default_factory=dict)
    is_bubble: FloatArray | None = None
    stages: tuple[FloatArray, ...] = ()

    def __len__(self) -> int:
        return len(self.T)

    def _view(self) -> View:
        subject = f"{self.name!r}: {KINDS[self.kind].lower()}"
        return View(subject, tables=[frame_grid(self.table(units=SHOWN))])

    def __getitem__(self, name: str) -> FloatArray:
        """Return a column, all NaN if the report lacks it."""
        return self.values.get(name, np.full(len(self), np.nan))

    @property
    def axis(self) -> tuple[str, FloatArray]:
        """What was varied from row to row, and its values."""
        if self.kind == "swelling":
            return "added", self["added"]
        if self.kind == "separator":
            return "P", np.array([train[0, 0] for train in self.stages])
        return ("T", self.T) if self.kind == "saturation" else ("P", self.P)

    def at(self, P: float) -> BoolArray:
        """Flag the rows that are at a pressure."""
        return np.abs(self.P / P - 1) < _SAME_PRESSURE

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return the rows as they were understood."""
        fields = {"T": self.T, self.axis[0]: self.axis[1], **self.values}
        columns = [Column(PROPERTIES[n][0], v, PROPERTIES[n][1]) for n, v in fields.items()]
        if self.kind == "separator":
            columns[0] = columns[0]._replace(label="reservoir T")
            columns[1] = columns[1]._replace(label="separator P")
        return frame(columns + [Column(f"y {name}", y) for name, y in self.y.items()], units)


def reservoir_temperature(experiments: Sequence[Measured]) -> float:
    """Return the temperature of the depletions, or else the highest: a reservoir is warmest."""
    main = [each for each in experiments if each.kind in ("dl", "cvd")] or experiments
    return max(float(each.T.max()) for each in main)
