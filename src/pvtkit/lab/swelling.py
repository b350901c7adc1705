"""The swelling test: gas is dissolved in an oil in steps, each brought to its saturation point."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pvtkit._types import BoolArray, Errors, FloatArray, UnitSystem, Values
from pvtkit.arrays.ranges import Reasons
from pvtkit.blackoil import result_columns
from pvtkit.display.result import ModelResult, Plotted, Provenance
from pvtkit.display.view import SHOWN, View, frame_grid
from pvtkit.equilibrium.results import kinds
from pvtkit.errors import InputError, NoSolutionError, cause_of, check_choice
from pvtkit.lab.injection import Injection
from pvtkit.lab.pressure_composition import PressureComposition, draw_diagram
from pvtkit.models.arguments import PENG_ROBINSON, AnyModel, FluidOrModel
from pvtkit.models.correlation_set import announce
from pvtkit.units import GAS_CONSTANT, to_si

if TYPE_CHECKING:
    import pandas as pd

_USUAL_STEPS = (0.0, 0.1, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Swelling(ModelResult, Plotted):
    """A swelling test. Arrays have a row for each mixture, at its own saturation pressure.

    Attributes:
        T: The temperature, K.
        added: Moles of gas per mole of oil.
        gas_fraction: Moles of added gas per mole of mixture.
        saturation_pressure, is_bubble: In Pa, and whether it is a bubble point.
        swelling_factor: The mixture's volume over that of the oil in it at the oil's own saturation
            pressure.
        density, viscosity: kg/m³ and Pa s.
        x, components: The mole fractions, and the names of their columns.
    """

    T: float
    added: FloatArray
    saturation_pressure: FloatArray
    swelling_factor: FloatArray
    is_bubble: BoolArray
    gas_fraction: FloatArray
    density: FloatArray
    viscosity: FloatArray
    x: FloatArray
    components: tuple[str, ...]
    _injection: Injection

    _PLOT = "swelling_plot"

    @property
    def _provenance(self) -> Provenance:
        return self._injection.model._provenance

    def _view(self) -> View:
        table = frame_grid(self.table(units=SHOWN))
        return View(facts=result_columns.facts(self, "T"), tables=[table])

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each step."""
        names = "added gas_fraction saturation_pressure swelling_factor density viscosity"
        table = result_columns.frame(result_columns.fields(self, names.split()), units)
        table.insert(3, "kind", kinds(np.isfinite(self.saturation_pressure), self.is_bubble))
        return table

    def diagram(self) -> PressureComposition:
        """Return the pressure-composition diagram of the same oil and gas."""
        return draw_diagram(self._injection)


def _steps(added: Values) -> FloatArray:
    steps = np.atleast_1d(to_si(added, "dimensionless", name="added"))
    if steps.ndim > 1 or not steps.size or not ((steps >= 0) & (steps < np.inf)).all():
        raise InputError(
            f"added={added!r:.60} must list moles of gas per mole of oil, such as [0.2, 0.5]."
        )
    return np.array(steps)


def _saturate(injection: Injection, z: FloatArray, added: float) -> None:
    """Raise the error that says why a mixture has no saturation pressure."""
    try:
        injection.model.saturation_pressure(T=injection.T, x=z)
    except NoSolutionError as error:
        if added:
            raise NoSolutionError(f"With {added:g} mol of gas per mole of oil: {error}") from None
        cause = cause_of(error)
        raise NoSolutionError(f"A swelling test starts from a saturated oil. {cause}") from None


def swelling_test(
    oil: FluidOrModel,
    *,
    gas: FluidOrModel,
    T: Values,
    added: Values = _USUAL_STEPS,
    model: AnyModel = PENG_ROBINSON,
    errors: Errors = "raise",
) -> Swelling:
    """Add `gas` to `oil` at `T`; `added` lists the total moles of gas per mole of oil.

    The gas may bring components that the oil lacks. A `model` given by name runs with its volume
    shift; a bound model or a tuned result is used exactly as bound. With `errors="nan"` a mixture
    that has no saturation pressure gets NaN.

    >>> test = swelling_test({"C1": 30, "nC10": 70}, gas={"CO2": 1}, T="80 degC", added=[0, 1])
    >>> test.swelling_factor.round(2).tolist()
    [1.0, 1.41]
    """
    check_choice("errors", errors, ("raise", "nan"))
    injection, steps = Injection.of(oil, gas, T, model), np.append(0.0, _steps(added))
    bound, shares = injection.model, steps / (1 + steps)
    z = injection.mixtures(shares)
    point = bound.saturation_point(T=injection.T, x=z, errors="nan")
    for row in np.flatnonzero(np.isnan(point.P)):
        if errors == "raise" or row == 0:
            _saturate(injection, z[row], steps[row])
    # At a pure fluid's vapour pressure both roots are stable, so the root is named.
    volume = bound.z(P=point.P, T=injection.T, x=z, root="liquid") * GAS_CONSTANT
    volume *= injection.T / point.P
    outside: Reasons = {}
    temperatures = np.full(len(z), injection.T)
    viscosity = bound._transport.viscosity(point.P, temperatures, z, volume, outside)
    announce(outside, len(z))
    return Swelling(
        T=injection.T,
        added=steps[1:],
        saturation_pressure=point.P[1:],
        swelling_factor=((1 + steps) * volume / volume[0])[1:],
        is_bubble=point.is_bubble[1:],
        gas_fraction=shares[1:],
        density=(z @ bound.fluid.molar_masses / volume)[1:],
        viscosity=viscosity[1:],
        x=z[1:],
        components=bound.fluid.names,
        _injection=injection,
    )
