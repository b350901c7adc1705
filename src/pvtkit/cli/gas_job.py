"""The columns of `pvtkit gas`, and its closing report."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pvtkit._types import FloatArray, UnitSystem
from pvtkit.cli import gas_limits, two_phase
from pvtkit.cli.gas_limits import AT_LINE_CONDITIONS, BY_ISO_6976, ONSETS, PROPERTIES, Limit
from pvtkit.cli.printing import notice
from pvtkit.cli.streaming import Results, States, Totals
from pvtkit.fluids.fluid import Fluid
from pvtkit.fluids.lookup import LARGEST_STAND_IN
from pvtkit.gas.analysis import Reassigned, dried
from pvtkit.gas.hydrates import hydrate_temperature
from pvtkit.gas.quality import gas_quality, heading
from pvtkit.gas.water import water_dew_temperature
from pvtkit.gas.water_units import content_scale
from pvtkit.models.base import Model
from pvtkit.models.phase_counting import count_phases
from pvtkit.units import from_si, unit_label

_WHY_EMPTY = {
    "hydrocarbon_dew_point": "no hydrocarbon dew point at their pressure",
    "water_dew_point": "no water dew point, which needs some water",
    "hydrate_temperature": "no hydrate temperature",
}


@dataclass(frozen=True, kw_only=True)
class GasColumns:
    """The properties in `names`, and the verdict on `limits`.

    `model` gives Z and density, for the analysis as `reassigned` has it. `dew_model` is bound to
    the dry gas. `reference` holds the arguments of `gas_quality`. `water` is the water content of
    every row, and `water_column` the position of the column that gives each row's.
    """

    fluid: Fluid
    names: list[str]
    limits: list[Limit]
    units: UnitSystem
    model: Model | None
    reassigned: Reassigned | None
    dew_model: Model | None
    counts_phases: bool
    reference: dict[str, float]
    dew_pressure: float | None
    water: str | None
    water_column: int | None
    over: str
    inhibitors: dict[str, float]

    def __call__(self, states: States) -> Results:
        """Calculate one part."""
        size, bad = len(states.table), states.problems.mask
        values = self._onsets(states) | self._at_line_conditions(states)
        if BY_ISO_6976.keys() & self.names:
            quality = gas_quality(self.fluid, **self.reference, x=states.x, errors="nan")
            states.fail(np.broadcast_to(np.isnan(quality.z), size), "ISO 6976 gives no Z")
            values |= {name: getattr(quality, name) for name in BY_ISO_6976}
        values = {name: np.where(bad, np.nan, values[name]) for name in self.names}
        columns = {
            self._heading(name): from_si(values[name], PROPERTIES[name], self.units)
            for name in self.names
        }
        counts: dict[Any, int] = {
            name: int(np.sum(np.isnan(values[name]) & ~bad)) for name in ONSETS if name in values
        }
        if self.counts_phases:
            where = {"P": states.conditions["P"], "T": states.conditions["T"]}
            phases, split = two_phase.counted(self.dew_model, **where, x=self._dry(states))
            columns, counts = columns | phases, counts | split
        if self.limits:
            judged = self._judged(states, values)
            columns[gas_limits.COLUMN], broken = gas_limits.check_limits(self.limits, judged, bad)
            counts |= broken
        return Results(columns, counts)

    def _heading(self, name: str) -> str:
        if self.model and name in AT_LINE_CONDITIONS:
            title = f"{'Z' if name == 'z' else name} {self.model.name}"
            return unit_label(title, PROPERTIES[name], self.units)
        return heading(name, PROPERTIES[name], self.units, self.reference["metering"])

    def _dry(self, states: States) -> FloatArray | None:
        return None if states.x is None else dried(self.fluid, states.x)

    def _at_line_conditions(self, states: States) -> dict[str, Any]:
        if self.model is None:
            return {}
        where: dict[str, Any] = {**states.conditions, "x": states.x, "errors": "nan"}
        if self.reassigned:
            where["x"], refused = self.reassigned.fractions(states.x)
            states.fail(
                np.broadcast_to(refused, len(states.table)),
                f"{self.model.name!r} lacks too much of the gas (it takes {LARGEST_STAND_IN:.0%} "
                "of other hydrocarbons), so there is no Z",
            )
        if "density" in self.names:
            state = self.model.state(**where)
            values = {"z": state.z, "density": state.density}
        else:
            values = {"z": self.model.z(**where)}
        states.fail(np.isnan(values["z"]), f"{self.model.name!r} has no solution")
        return values

    def _water(self, states: States) -> Any:
        if self.water_column is None:
            return self.water
        column = states.table.columns[self.water_column]
        water = column.amounts(states.problems) * content_scale(column.header.unit or "")
        states.problems.add(
            (water < 0) | (water >= 1),
            lambda i: f"{column.origin.place(i, column.label)} is not a possible water content.",
        )
        return np.where(states.problems.mask, np.nan, water)

    def _onsets(self, states: States) -> dict[str, Any]:
        """Return the temperatures below which a liquid or a hydrate forms."""
        values = {}
        P = self.dew_pressure or states.conditions.get("P")
        if "water_dew_point" in self.names:
            values["water_dew_point"] = water_dew_temperature(
                self.fluid,
                P=P,
                water=self._water(states),
                x=states.x,
                over=self.over,
                errors="nan",
            )
        if "hydrocarbon_dew_point" in self.names and self.dew_model:
            values["hydrocarbon_dew_point"] = self.dew_model.dew_temperature(
                P=P, x=self._dry(states), errors="nan"
            )
        if "hydrate_temperature" in self.names:
            values["hydrate_temperature"] = hydrate_temperature(
                self.fluid,
                P=states.conditions["P"],
                inhibitors=self.inhibitors or None,
                x=states.x,
                errors="nan",
            )
        return values

    def _judged(self, states: States, values: dict[str, Any]) -> dict[str, Any]:
        """Return everything that a limit may name."""
        x = self.fluid.x[None] if states.x is None else states.x
        fractions = dict(zip(self.fluid.names, x.T / x.sum(axis=1), strict=True))
        judged = fractions | states.conditions | values
        name = "hydrocarbon_dew_point"
        highest = min((limit.high for limit in self.limits if limit.name == name), default=np.inf)
        if self.dew_model and highest < np.inf and (lacking := np.isnan(values[name])).any():
            # Above its cricondenbar a gas meets the limit, but a search that failed proves nothing.
            P = np.where(lacking, self.dew_pressure or states.conditions["P"], np.nan)
            phases = count_phases(self.dew_model, P=P, T=highest, x=self._dry(states))
            judged[name] = np.where(phases == 1, highest, values[name])
        return judged

    def report(self, totals: Totals) -> None:
        """Say which rows are two-phase, have an empty result, or break a limit."""
        counts, of_all = totals.counts, f"of {totals.rows:,} rows"
        if self.counts_phases and self.dew_model:
            two_phase.announce(self.dew_model, [self.dew_model], totals)
        for name, why in _WHY_EMPTY.items():
            if counts[name]:
                notice(f"note: {counts[name]:,} {of_all} have {why}; that cell is empty.")
        if counts[gas_limits.COLUMN]:
            each = [f"{key[1]}: {n:,}" for key, n in counts.items() if isinstance(key, tuple)]
            notice(
                f"warning: {counts[gas_limits.COLUMN]:,} {of_all} are outside the limits "
                f"({'; '.join(sorted(each))})."
            )
