"""The columns of `pvtkit flash`."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pvtkit._types import FloatArray, UnitSystem
from pvtkit.cli import two_phase
from pvtkit.cli.rows import CONDITIONS
from pvtkit.cli.streaming import Results, States
from pvtkit.display.columns import label_of
from pvtkit.equilibrium.results import STATE_QUANTITIES, Flash
from pvtkit.models.base import Model
from pvtkit.units import from_si, unit_label


def _two_phases(flash: Flash) -> tuple[dict[str, FloatArray], dict[str, FloatArray]]:
    """Return the numbers and the compositions, blank where `Flash` fills in for an absent phase."""
    liquid, vapor = (np.where(flash.vapor_fraction == end, np.nan, 1.0) for end in (1, 0))
    numbers = {
        "vapor fraction": flash.vapor_fraction,
        "Z liquid": flash.z_liquid * liquid,
        "Z vapor": flash.z_vapor * vapor,
    }
    x, y = flash.x * liquid[:, None], flash.y * vapor[:, None]
    return numbers, {"x": x, "y": y, "K": flash.k * (liquid * vapor)[:, None]}


@dataclass(frozen=True)
class FlashColumns:
    """The split of each row, and the properties of the whole that are named in `totals`.

    `is_for_screen` leaves the compositions out, and keeps those of a lone row as a table.
    """

    model: Model
    max_phases: int | None
    totals: list[str]
    units: UnitSystem
    is_for_screen: bool

    @property
    def _liquids(self) -> tuple[str, ...]:
        """The liquids that get columns of their own: all of them, if there can be several."""
        usual = 2 if self.model.fluid.find("H2O") is None else 3
        return ("liquid", "second_liquid", "aqueous") if (self.max_phases or usual) > 2 else ()

    def _converted(self, flash: Flash, quantities: dict[str, str]) -> dict[str, FloatArray]:
        return {
            unit_label(label_of(name), of, self.units): from_si(
                getattr(flash, name), of, self.units
            )
            for name, of in quantities.items()
        }

    def __call__(self, states: States) -> Results:
        """Calculate one part."""
        given, fluid = states.conditions, self.model.fluid
        flash = self.model.flash(**given, x=states.x, max_phases=self.max_phases, errors="nan")
        states.fail(~flash.converged, "the flash found no solution")
        numbers, compositions = _two_phases(flash)
        if "vapor_fraction" in given:
            del numbers["vapor fraction"]
        for name in self._liquids:
            phase, words = getattr(flash, name), label_of(name)
            numbers[f"{words} fraction"], compositions[f"x {words}"] = phase.fraction, phase.x
        columns: dict[str, Any] = {
            **self._converted(flash, {n: of for n, of in CONDITIONS.items() if n not in given}),
            two_phase.COLUMN: two_phase.as_column(flash.phases),
            **numbers,
            **self._converted(
                flash, {n: STATE_QUANTITIES[n] for n in self.totals if n not in given}
            ),
        }
        if not self.is_for_screen:
            for key, values in compositions.items():
                columns |= {f"{key} {name}": values[:, i] for i, name in enumerate(fluid.names)}
        elif len(states.table) == 1:
            feed = fluid.x if states.x is None else states.x[0] / states.x[0].sum()
            alone = {"component": fluid.names, "feed": feed}
            return Results(columns, kept=alone | {k: v[0] for k, v in compositions.items()})
        return Results(columns)
