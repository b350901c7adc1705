"""The pressure-composition diagram of an oil and a gas."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from pvtkit._types import BoolArray, FloatArray, UnitSystem, Values
from pvtkit.blackoil import result_columns
from pvtkit.display.columns import Column
from pvtkit.display.named_tuples import TupleResult
from pvtkit.display.result import UNKNOWN, ModelResult, Plotted, Provenance
from pvtkit.display.view import View, counted, grid
from pvtkit.equilibrium.results import kinds
from pvtkit.errors import ConvergenceError
from pvtkit.kernels.saturation_data import NO_POINT, SEARCH_FAILED, STABLE_POINT, Request
from pvtkit.lab.injection import Injection, critical_between
from pvtkit.models.arguments import PENG_ROBINSON, AnyModel, FluidOrModel

if TYPE_CHECKING:
    import pandas as pd

# A trace of oil is enough to give the gas a dew point, so the steps shrink towards pure gas.
_FINE = np.concatenate([np.linspace(0, 0.9, 37), 1 - np.geomspace(0.08, 1e-6, 28), [1.0]])
_COARSE = np.array([0, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99, 1])


class _MixturePoint(NamedTuple):
    gas_fraction: float
    P: float


class MixturePoint(TupleResult, _MixturePoint):
    """A named tuple: one point of a `PressureComposition` diagram.

    Attributes:
        gas_fraction, P: The mole fraction of injected gas, and the pressure in Pa.
    """

    __slots__ = ()
    _QUANTITIES: ClassVar = {"P": "pressure"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PressureComposition(ModelResult, Plotted):
    """The two-phase region of every mixture of an oil and an injected gas.

    Attributes:
        T: The temperature, K.
        gas_fraction: Each mixture's mole fraction of injected gas.
        saturation_pressure: The region's top, Pa; NaN for a mixture that stays one phase, and
            infinite for one that stays two.
        is_bubble: Whether that is a bubble point.
        lower_dew_pressure: The region's bottom, Pa.
        critical_point: A `MixturePoint`, or None if there is none.
        cricondenbar: Likewise the highest point, above which oil and gas mix in any proportion.
    """

    T: float
    critical_point: MixturePoint | None
    cricondenbar: MixturePoint | None
    gas_fraction: FloatArray
    saturation_pressure: FloatArray
    is_bubble: BoolArray
    lower_dew_pressure: FloatArray
    _provenance: Provenance = UNKNOWN

    _PLOT = "pressure_composition_plot"

    def _view(self) -> View:
        marks = {"critical point": self.critical_point, "cricondenbar": self.cricondenbar}
        share, P = np.transpose([point or (np.nan, np.nan) for point in marks.values()])
        table = [
            Column("landmark", list(marks)),
            Column("gas fraction", share),
            Column("P", P, "pressure"),
        ]
        subject = f"of {counted(len(self.gas_fraction), 'mixture')}"
        return View(subject, result_columns.facts(self, "T"), [grid(table)])

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each mixture."""
        names = "gas_fraction", "saturation_pressure", "lower_dew_pressure"
        table = result_columns.frame(result_columns.fields(self, names), units)
        kind = kinds(np.isfinite(self.saturation_pressure), self.is_bubble)
        if self.critical_point:
            kind[self.gas_fraction == self.critical_point.gas_fraction] = "critical"
        table.insert(2, "kind", kind)
        return table


def _upper_line(injection: Injection, gas_fraction: Values) -> tuple[FloatArray, BoolArray]:
    found = injection.saturation(gas_fraction)
    if (failed := found.outcome == SEARCH_FAILED).any():
        share = np.atleast_1d(gas_fraction)[failed][0]
        raise ConvergenceError(f"Found no saturation pressure for {100 * share:g} mol % of gas.")
    # Where the only point is metastable, the mixture has two phases above it as well.
    others = np.where(found.outcome == NO_POINT, np.nan, np.inf)
    return np.where(found.outcome == STABLE_POINT, found.conditions[1], others), found.is_bubble


def _peak(injection: Injection, shares: FloatArray, P: FloatArray) -> MixturePoint | None:
    from scipy.optimize import minimize_scalar

    if np.isinf(P).any() or np.isnan(P).all():
        return None
    top = int(np.nanargmax(P))
    bounds = shares[max(top - 1, 0)], shares[min(top + 1, len(P) - 1)]
    peak = minimize_scalar(
        lambda share: -np.nan_to_num(_upper_line(injection, share)[0][0], posinf=1e10),
        bounds=bounds,
        options={"xatol": 1e-3 * (bounds[1] - bounds[0])},
    )
    if -peak.fun >= 1e10:
        return None
    best = (
        MixturePoint(float(peak.x), -float(peak.fun)),
        MixturePoint(float(shares[top]), float(P[top])),
    )
    return max(best, key=lambda mixture: mixture.P)


def first_contact_pressure(injection: Injection) -> float:
    """Return the pressure above which every mixture is one phase.

    It is infinite if there is none, and zero if no mixture has two phases at all.
    """
    P, _ = _upper_line(injection, _COARSE)
    if np.isnan(P).all():
        return 0.0
    peak = _peak(injection, _COARSE, P)
    return peak.P if peak else np.inf


def draw_diagram(injection: Injection) -> PressureComposition:
    """Solve for both lines, and put the landmarks among their points."""
    P, is_bubble = _upper_line(injection, _FINE)
    turns = np.flatnonzero((is_bubble[:-1] != is_bubble[1:]) & np.isfinite(P[:-1] + P[1:]))
    criticals = (critical_between(injection.saturation, *_FINE[i : i + 2]) for i in turns)
    critical = next((MixturePoint(*found) for found in criticals if found), None)
    peak = _peak(injection, _FINE, P)
    added = np.array([point for point in (critical, peak) if point]).reshape(-1, 2).T
    shares, order = np.unique([*added[0], *_FINE], return_index=True)
    z = injection.mixtures(shares)
    lower = injection.model._boundaries.search(
        Request("T", "dew", "lower", True), np.full(len(z), injection.T), z
    )
    return PressureComposition(
        T=injection.T,
        critical_point=critical,
        cricondenbar=peak,
        gas_fraction=shares,
        saturation_pressure=np.concatenate([added[1], P])[order],
        is_bubble=np.array([*(injection.saturation(s).is_bubble[0] for s in added[0]), *is_bubble])[
            order
        ],
        lower_dew_pressure=lower.conditions[1],
        _provenance=injection.model._provenance,
    )


def pressure_composition_diagram(
    oil: FluidOrModel, *, gas: FluidOrModel, T: Values, model: AnyModel = PENG_ROBINSON
) -> PressureComposition:
    """Find the two-phase region of all mixtures of `oil` and `gas` at `T`, and its critical point.

    The arguments are those of `swelling_test`.
    """
    return draw_diagram(Injection.of(oil, gas, T, model))
