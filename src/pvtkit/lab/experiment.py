"""What the results of all laboratory experiments share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from pvtkit._types import FloatArray, UnitSystem, Values
from pvtkit.blackoil import result_columns
from pvtkit.blackoil.simulator_table import BlackOilTable
from pvtkit.display.columns import Column
from pvtkit.display.result import ModelResult, Plotted, Provenance
from pvtkit.display.view import SHOWN, View, frame_grid
from pvtkit.errors import check_choice
from pvtkit.lab.cell import Cell, Steps
from pvtkit.lab.whitson_torp import black_oil_table
from pvtkit.models.arguments import STANDARD, Conditions

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Experiment(ModelResult, Plotted):
    """What every experiment in a cell gives. Arrays have a row for each step.

    Attributes:
        P: The steps' pressures, falling, Pa. What belongs to a phase absent at a step is NaN.
        T: The cell's temperature, K.
        saturation_pressure: Pa; one step is at it.
        is_bubble: Whether that is a bubble point, or else a dew point.
        components: The names of the columns of `x` and `y`.
        x, y: Mole fractions of the liquid and of the gas.
        z: The gas's compressibility factor.
        oil_density, gas_density: In the cell, kg/m³.
        oil_viscosity, gas_viscosity: Pa s.
        mass_balance_error: The most by which the moles of any component fail to add up at any step,
            per mole of feed.
        free_water: The mole fraction of a wet fluid that is drained at the saturation pressure; the
            rest is the feed. Water that condenses later counts in no volume.
    """

    T: float
    saturation_pressure: float
    is_bubble: bool
    mass_balance_error: float
    components: tuple[str, ...]
    P: FloatArray
    x: FloatArray
    y: FloatArray
    z: FloatArray
    oil_density: FloatArray
    gas_density: FloatArray
    oil_viscosity: FloatArray
    gas_viscosity: FloatArray
    free_water: float = 0.0
    _cell: Cell
    _steps: Steps

    _COLUMNS: ClassVar[tuple[str, ...]]
    _PLOT = "experiment_plot"

    @property
    def _provenance(self) -> Provenance:
        return self._cell.model._provenance

    def _view(self) -> View:
        kind = "bubble point" if self.is_bubble else "dew point"
        facts = [
            *result_columns.facts(self, "T"),
            Column(kind, self.saturation_pressure, "pressure"),
        ]
        return View(facts=facts, tables=[frame_grid(self.table(units=SHOWN))])

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each pressure."""
        names = ("P", *self._COLUMNS, "z", "oil_density", "oil_viscosity", "gas_viscosity")
        return result_columns.frame(result_columns.fields(self, names), units)

    def compositions(self, *, phase: str = "vapor", units: UnitSystem = "si") -> "pd.DataFrame":
        """Return the mole fractions of the "vapor" or the "liquid" at each pressure."""
        import pandas as pd

        check_choice("phase", phase, ("vapor", "liquid"))
        fractions = pd.DataFrame(self.y if phase == "vapor" else self.x, columns=self.components)
        return pd.concat([result_columns.frame({"P": self.P}, units), fractions], axis=1)

    def black_oil_table(
        self,
        *,
        stages: Sequence[Conditions] = (),
        standard: Conditions = STANDARD,
        salinity: Values = 0.0,
        vaporized_oil: bool | None = None,
    ) -> BlackOilTable:
        """Send each step's oil and gas through the separator `stages`, as Whitson and Torp do.

        With no stages they flash straight to the stock tank. `salinity` is for the deck's water.
        `vaporized_oil` says whether the gas keeps its oil, `rv`, and so gets PVTG in a deck. By
        default it does for a condensate, and for an oil whose gas carries 1 STB/MMscf or more.
        """
        return black_oil_table(self._cell, self._steps, stages, standard, salinity, vaporized_oil)


def shared_fields(cell: Cell, steps: Steps) -> dict[str, Any]:
    """Return the fields of `Experiment`."""
    return {
        "T": cell.T,
        "saturation_pressure": cell.saturation.P,
        "is_bubble": bool(cell.saturation.is_bubble),
        "mass_balance_error": steps.balance_error(cell.fluid.x),
        "components": cell.fluid.names,
        "P": np.array(steps.P),
        "x": steps.liquid.x,
        "y": steps.vapor.x,
        "z": cell.z(steps.P, steps.vapor.molar_volume),
        "oil_density": cell.density(steps.liquid),
        "gas_density": cell.density(steps.vapor),
        "oil_viscosity": cell.viscosity(steps.P, steps.liquid),
        "gas_viscosity": cell.viscosity(steps.P, steps.vapor),
        "free_water": cell.free_water,
        "_cell": cell,
        "_steps": steps,
    }
