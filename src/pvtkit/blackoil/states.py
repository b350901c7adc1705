"""The base of what a black oil gives at a pressure, whose fields are in the oil's units."""

from typing import TYPE_CHECKING, Any

import numpy as np

from pvtkit._types import UnitSystem, Values
from pvtkit.arrays.record import Record
from pvtkit.blackoil.result_columns import COLUMNS
from pvtkit.display.columns import Column
from pvtkit.display.fields import is_lazy
from pvtkit.display.result import Provenance

if TYPE_CHECKING:
    import pandas as pd


def _units_by_size(fields: dict[str, Any]) -> UnitSystem:
    """Tell the unit system from a liquid's density and a viscosity, which differ widely by it."""
    if "bw" in fields:
        density, viscosity, least_cp = fields["water_density"], fields["water_viscosity"], 0.02
    else:
        density, viscosity, least_cp = fields["oil_density"], fields["gas_viscosity"], 0.002
    if is_lazy(density) or not (np.asarray(viscosity) > least_cp).any():
        return "si"
    return "metric" if (np.asarray(density) > 100).any() else "field"


class StateInUnits(Record):
    """Fields in the unit system that their call was in.

    Attributes:
        P: The pressure, Pa (bar, psia). It is not in `as_dict`.
    """

    _APART = ("P",)

    P: Values

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "_provenance" not in state:  # release 1 did not save the units
            self._provenance = Provenance(units=_units_by_size(state))

    def _column(self, name: str, values: Values) -> Column:
        label, quantity = COLUMNS[name]
        return Column(label, values, quantity)

    def table(self, *, units: UnitSystem | None = None) -> "pd.DataFrame":
        """Return a row for each pressure: by default in the units of the fields."""
        return super().table(units=units or self._provenance.units)
