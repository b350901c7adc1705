"""What a reservoir simulator needs to know of a fluid."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pvtkit._types import FloatArray, IntArray, UnitSystem
from pvtkit._version import __version__
from pvtkit.atomic import write_text
from pvtkit.blackoil import eclipse_keywords, result_columns
from pvtkit.blackoil.trends import Trend, longest_run
from pvtkit.blackoil.water import water_for_deck
from pvtkit.display.result import UNKNOWN, ModelResult, Provenance
from pvtkit.display.view import SHOWN, View, frame_grid
from pvtkit.errors import RangeWarning, warn
from pvtkit.models.correlation_set import CorrelationSet
from pvtkit.units import from_si, unit_of

if TYPE_CHECKING:
    import pandas as pd

_BRANCH_ROWS = 6


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BlackOilTable(ModelResult):
    """Oil and gas against pressure, for a simulator.

    Attributes:
        P: The rows' pressures, rising, Pa.
        saturation_pressure: The pressure above which Rs is constant, Pa.
        rs: Dissolved gas per stock-tank oil, m³/m³.
        rv: Vaporised stock-tank oil per surface gas, m³/m³; None if the gas is taken as dry.
        bo, bg: Reservoir volume of the oil and of the gas per surface volume, m³/m³.
        oil_viscosity, gas_viscosity: Pa s.
        surface_densities: The stock-tank oil's and the gas's, kg/m³.
    """

    P: FloatArray
    saturation_pressure: float
    rs: FloatArray
    bo: FloatArray
    oil_viscosity: FloatArray
    rv: FloatArray | None
    bg: FloatArray
    gas_viscosity: FloatArray
    surface_densities: tuple[float, float]
    # Bo and viscosity of the oil of the given rows, each taken to a higher pressure.
    _compressed: Callable[[IntArray, FloatArray], tuple[FloatArray, FloatArray]]
    _water: CorrelationSet
    _origin: str
    # Bg and viscosity of a wet gas with its oil removed.
    _dry_gas: tuple[FloatArray, FloatArray] | None = None
    # The oil at the saturation pressure is the fluid itself, which a deck must hold.
    _is_bubble: bool = True
    _provenance: Provenance = UNKNOWN

    def _view(self) -> View:
        facts = result_columns.facts(self, "saturation_pressure")
        return View(facts=facts, tables=[frame_grid(self.table(units=SHOWN))])

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each pressure."""
        names = ["P", "rs", "bo", "oil_viscosity", "rv", "bg", "gas_viscosity"]
        values = result_columns.fields(self, names)
        return result_columns.frame({n: v for n, v in values.items() if v is not None}, units)

    def _oil_rows(self) -> tuple[IntArray, IntArray]:
        """Return the saturated rows, and those of them that PVTO can hold."""
        saturated = np.flatnonzero(self.saturation_pressure >= self.P)
        # An oil that gives off no gas in the separators has Rs 0 at several pressures.
        saturated = saturated[np.append(self.rs[saturated[1:]] != 0, True)]
        # Only Rs must rise. A Bo or a viscosity that turns is kept, as it is the better guide.
        defined = saturated[np.isfinite(self.rs[saturated])]
        return saturated, longest_run(defined, [Trend(self.rs, +1)], keep_last=self._is_bubble)

    def _gas_rows(self) -> IntArray:
        """Return the rows that PVDG or PVTG can hold."""
        rows = np.flatnonzero(np.isfinite(self.bg))
        if self._dry_gas is None:
            return longest_run(rows, [Trend(self.bg, -1), Trend(self.gas_viscosity, +1, False)])
        # A saturated Bg may rightly rise with the oil in the gas; that of the dry gas may not.
        return longest_run(rows, [Trend(self._dry_gas[0], -1)])

    def _oils(self, rows: IntArray) -> list[eclipse_keywords.Oil]:
        """Return each row's oil, from its own saturation pressure to the top of the table."""
        own = []
        if self.P[rows[-1]] == self.saturation_pressure:
            above = (values[rows[-1] :] for values in (self.P, self.bo, self.oil_viscosity))
            own, rows = [eclipse_keywords.Oil(self.rs[rows[-1]], *above)], rows[:-1]
        if not rows.size:
            return own
        P = np.linspace(self.P[rows], self.P[-1], _BRANCH_ROWS + 1, axis=-1)
        bo, viscosity = (
            v.reshape(P.shape) for v in self._compressed(rows.repeat(P.shape[1]), P.ravel())
        )
        return [*map(eclipse_keywords.Oil, self.rs[rows], P, bo, viscosity), *own]

    def _gas(self, rows: IntArray) -> eclipse_keywords.Gas:
        gas = eclipse_keywords.Gas(self.P[rows], self.bg[rows], self.gas_viscosity[rows])
        if self.rv is None or self._dry_gas is None:
            return gas
        return gas._replace(rv=self.rv[rows], dry=(self._dry_gas[0][rows], self._dry_gas[1][rows]))

    def _omissions(self, phase: str, rows: IntArray, kept: IntArray, units: str) -> list[str]:
        """Describe, in a sentence or none, the rows that the deck lacks."""
        P = from_si(self.P[np.setdiff1d(rows, kept)], "pressure", units)
        if not P.size:
            return []
        span = f"{P[0]:.6g}" if P.size == 1 else f"{P.size} pressures, {P[0]:.6g} to {P[-1]:.6g}"
        return [
            f"The deck leaves out the {phase} at {span} {unit_of('pressure', units)}, where its "
            "table turns back or has no value; a simulator continues from the other rows."
        ]

    def write_eclipse(
        self, path: str | os.PathLike[str], *, units: UnitSystem, title: str = ""
    ) -> None:
        """Write PVTO, PVDG (with `rv`, PVTG), PVTW and DENSITY, as "field" or "metric".

        Rows that turn back, as a condensate's Rs may near its dew point, are left out with a
        `RangeWarning`, since a simulator cannot take them.
        """
        eclipse_keywords.check_units(units)
        (saturated, oil_rows), gas_rows = self._oil_rows(), self._gas_rows()
        omitted = self._omissions("oil", saturated, oil_rows, units)
        if live := self.rs.any():
            omitted += self._omissions("gas", np.arange(len(self.P)), gas_rows, units)
        reference = self.saturation_pressure if live else self.P[-1] / 2
        water, water_density = water_for_deck(self._water, reference)
        text = eclipse_keywords.deck(
            self._oils(oil_rows),
            self._gas(gas_rows),
            water,
            (self.surface_densities[0], water_density, self.surface_densities[1]),
            units=units,
            notes=[title, f"Written by pvtkit {__version__}. {self._origin}", *omitted],
        )
        if omitted:
            warn(" ".join(omitted), RangeWarning)
        write_text(path, text)
