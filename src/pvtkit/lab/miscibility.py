"""The minimum miscibility pressure, and the minimum enrichment at a given pressure."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pvtkit._types import FloatArray, UnitSystem, Values
from pvtkit.arrays.record import Record
from pvtkit.blackoil import result_columns
from pvtkit.display.columns import Column
from pvtkit.display.fields import by_component
from pvtkit.display.result import UNKNOWN, ModelResult, Plotted, Provenance
from pvtkit.display.view import View
from pvtkit.errors import InputError, NoSolutionError, warn
from pvtkit.lab.injection import Injection, joined
from pvtkit.lab.mixing_cells import LOWEST_PRESSURE, Displacement, Threshold
from pvtkit.lab.pressure_composition import first_contact_pressure
from pvtkit.models import arguments
from pvtkit.models.arguments import PENG_ROBINSON, AnyModel, FluidOrModel

if TYPE_CHECKING:
    import pandas as pd

_HIGHEST_PRESSURE = 2e8
_FEWEST_CONTACTS, _MOST_CONTACTS = 40, 4000
# The shares of the threshold at which the tie lines are recorded.
_APPROACH = np.array([0.5, 0.6, 0.7, 0.8, 0.87, 0.93, 0.97, 1.0])
_CELLS_TESTED = 30


class TieLineLengths(Record):
    """Tie lines on the way to miscibility. Lengths are distances in mole fractions.

    Attributes:
        at: The pressure, Pa, or the enrichment, a mole fraction.
        oil, gas: The lengths of the tie lines through the oil and through the gas.
        shortest: The length of the displacement's shortest.
    """

    at: FloatArray
    oil: FloatArray
    gas: FloatArray
    shortest: FloatArray


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Miscibility(ModelResult, Plotted):
    """A displacement at its minimum miscibility pressure.

    Attributes:
        P, T: That pressure, Pa, and the temperature, K.
        uncertainty: That of the calculation, not of the model, Pa.
        mechanism: "vaporizing", "condensing" or "combined".
        first_contact_pressure: Above it every mixture of the oil and the gas is one phase, Pa;
            infinite if some mixture never is.
        saturation_pressure: The oil's, Pa.
        doubts: The reasons to distrust the result.
        tie_lines: The `TieLineLengths` on the way to miscibility.
    """

    P: float
    uncertainty: float
    mechanism: str
    first_contact_pressure: float
    saturation_pressure: float
    T: float
    doubts: tuple[str, ...]
    tie_lines: TieLineLengths
    _provenance: Provenance = UNKNOWN

    _PLOT = "miscibility_plot"

    def _view(self) -> View:
        facts = [
            Column("MMP", self.P, "pressure"),
            Column("uncertainty", self.uncertainty, "pressure"),
            Column("mechanism", self.mechanism),
            *result_columns.facts(self, "first_contact_pressure", "saturation_pressure", "T"),
        ]
        return View(facts=facts, notes=self.doubts)

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return one row."""
        values = {"T": np.array([self.T]), "mmp": self.P, "mmp_uncertainty": self.uncertainty}
        values |= result_columns.fields(self, ("first_contact_pressure", "saturation_pressure"))
        table = result_columns.frame(values, units)
        table.insert(3, "mechanism", self.mechanism)
        return table


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Enrichment(ModelResult, Plotted):
    """The least enrichment that makes a gas miscible with an oil.

    Attributes:
        enrichment: The mole fraction of solvent in the blend.
        uncertainty: That of the calculation, not of the model, as a mole fraction.
        P, T: Of the displacement, Pa and K.
        gas: The blend's mole fractions by component.
        mechanism, doubts, tie_lines: As in `Miscibility`.
    """

    enrichment: float
    uncertainty: float
    mechanism: str
    P: float
    T: float
    gas: dict[str, float]
    doubts: tuple[str, ...]
    tie_lines: TieLineLengths
    _provenance: Provenance = UNKNOWN

    _PLOT = "miscibility_plot"

    def _view(self) -> View:
        facts = [Column(n, getattr(self, n)) for n in ("enrichment", "uncertainty", "mechanism")]
        facts += result_columns.facts(self, "P", "T")
        gas = by_component([Column("gas", list(self.gas.values()))], list(self.gas))
        return View(facts=facts, tables=[gas], notes=self.doubts)

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return one row."""
        table = result_columns.frame({"T": np.array([self.T]), "P": self.P}, units)
        return table.assign(
            enrichment=self.enrichment, uncertainty=self.uncertainty, mechanism=self.mechanism
        )


def _threshold(displacement: Displacement, contacts: int) -> Threshold | None:
    if not displacement.has_tie_lines:
        raise NoSolutionError(
            "The oil and the gas form two phases at no pressure, so they are always miscible."
        )
    return displacement.threshold(contacts)


def _check_contacts(contacts: int) -> None:
    if not isinstance(contacts, int | np.integer) or not (
        _FEWEST_CONTACTS <= contacts <= _MOST_CONTACTS
    ):
        raise InputError(
            f"contacts={contacts!r} must be a whole number from {_FEWEST_CONTACTS} to "
            f"{_MOST_CONTACTS}."
        )


def _lengths(
    displacement: Displacement, found: Threshold, at: Column, steps: FloatArray, contacts: int
) -> TieLineLengths:
    # It is the square of a length that falls evenly near a critical point.
    oil, gas = (
        np.sqrt(np.interp(steps, line.steps, line.lengths**2, np.nan, 0.0))
        if len(line.steps)
        else np.nan * steps
        for line in (displacement.oil_line, displacement.gas_line)
    )
    cells = [displacement.run(step, contacts // 4).limit for step in steps]
    cells[-1] = cells[-1] if found.doubt else 0.0
    shortest = np.fmin(cells, np.fmin(oil, gas))
    return TieLineLengths(
        {"at": at.values, "oil": oil, "gas": gas, "shortest": shortest},
        provenance=Provenance(quantities={"at": at.quantity}),
    )


def _doubts(
    injection: Injection, displacement: Displacement, found: Threshold, P: float, contacts: int
) -> tuple[str, ...]:
    """Warn of what makes a threshold at the pressure `P` doubtful, and return it."""
    model, T, doubts = injection.model, injection.T, []
    if model.phase_count(P=1.001 * P, T=T, x=injection.oil) > 1:
        saturation = injection.saturation(0.0).conditions[1, 0]
        doubts.append(
            f"At {P / 1e5:.5g} bar the oil itself has two phases (its saturation pressure is "
            f"{saturation / 1e5:.5g} bar), so the result is doubtful; a flood needs the higher."
        )
    for below in (0.005, 0.02, 0.05, 0.1, 0.15):
        cells = displacement.run(found.step - below, contacts // 4).cells
        feeds = cells.ends.mean(axis=0)[cells.found][:: 1 + len(cells.found) // _CELLS_TESTED]
        pressure = displacement.pressure(found.step - below)
        flash = model.flash(P=pressure, T=T, x=feeds, max_phases=3, errors="nan")
        if (flash.phases > 2).any():
            doubts.append(
                f"A third phase forms in the displacement at {pressure / 1e5:.5g} bar, but the "
                "calculation allows for two, so the result is doubtful."
            )
            break
    if found.doubt:
        doubts.append(found.doubt)
    if doubts:
        warn(" ".join(doubts))
    return tuple(doubts)


def minimum_miscibility_pressure(
    oil: FluidOrModel,
    *,
    gas: FluidOrModel,
    T: Values,
    model: AnyModel = PENG_ROBINSON,
    contacts: int = 300,
) -> Miscibility:
    """Find the least pressure at which `gas` displaces `oil` miscibly, by its key tie lines.

    The gas may bring components that the oil lacks. A bound model or a tuned result is used exactly
    as bound. Mixing cells, run for up to `contacts`, lead to the tie lines and stand in for them.
    """
    _check_contacts(contacts)
    injection = Injection.of(oil, gas, T, model)
    if np.allclose(injection.oil, injection.gas):
        raise InputError("The gas has the same composition as the oil.")
    displacement = Displacement(
        injection, lambda step: (np.exp(step), injection.gas), np.log(_HIGHEST_PRESSURE)
    )
    first_contact = first_contact_pressure(injection)
    found = _threshold(displacement, contacts) or displacement.closest_approach(contacts)
    if found is None:
        raise NoSolutionError(
            f"The gas is not miscible with the oil at {injection.T:.5g} K and any pressure up to "
            f"{_HIGHEST_PRESSURE / 1e5:,.0f} bar."
        )
    P = float(np.exp(found.step))
    P = min(P, first_contact or P)
    approach = Column("P", P * _APPROACH, "pressure")
    return Miscibility(
        P=P,
        uncertainty=P * found.uncertainty,
        mechanism=found.mechanism,
        first_contact_pressure=first_contact,
        saturation_pressure=float(injection.saturation(0.0).conditions[1, 0]),
        T=injection.T,
        _provenance=injection.model._provenance,
        doubts=_doubts(injection, displacement, found, P, contacts),
        tie_lines=_lengths(displacement, found, approach, np.log(approach.values), contacts),
    )


def minimum_miscibility_enrichment(
    oil: FluidOrModel,
    *,
    gas: FluidOrModel,
    solvent: FluidOrModel,
    P: Values,
    T: Values,
    model: AnyModel = PENG_ROBINSON,
    contacts: int = 300,
) -> Enrichment:
    """Find the least mole fraction of `solvent` in a blend with `gas` that is miscible at `P`.

    It is zero if the gas is miscible as it is. The rest is as in `minimum_miscibility_pressure`.
    """
    _check_contacts(contacts)
    P = arguments.number(arguments.pressures(P, "P"), "pressure", "P")
    T = arguments.number(arguments.temperatures(T, "T"), "temperature", "T")
    if not LOWEST_PRESSURE < P <= _HIGHEST_PRESSURE:
        raise InputError(f"P is {P / 1e5:g} bar; it must lie between 2 and 2,000 bar.")
    bound, (z, lean, rich) = joined(arguments.bound_model(oil, model), gas=gas, solvent=solvent)
    injection, start = Injection(bound, T, z, lean), float(np.log(P))

    def way(step: float) -> tuple[float, FloatArray]:
        """Raise the pressure to P, and only then enrich the gas."""
        return min(np.exp(step), P), lean + max(step - start, 0) * (rich - lean)

    displacement = Displacement(injection, way, start + 1)
    if (found := _threshold(displacement, contacts)) is None:
        raise NoSolutionError(
            f"Not even the solvent alone is miscible with the oil at {P / 1e5:.5g} bar."
        )
    enrichment = max(found.step - start, 0.0)
    shares = enrichment * np.append(0, 2 * _APPROACH[1:] - 1)
    blend = zip(bound.fluid.names, way(start + enrichment)[1].tolist(), strict=True)
    return Enrichment(
        enrichment=enrichment,
        uncertainty=found.uncertainty if found.step + found.uncertainty > start else 0.0,
        mechanism=found.mechanism,
        P=P,
        T=T,
        gas={name: fraction for name, fraction in blend if fraction},
        _provenance=injection.model._provenance,
        doubts=_doubts(injection, displacement, found, P, contacts),
        tie_lines=_lengths(displacement, found, Column("at", shares), start + shares, contacts),
    )
