"""A black oil whose curves agree with each other, whichever correlations are mixed."""

import os
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from pvtkit._types import FloatArray, UnitSystem, Values
from pvtkit.arrays import containers
from pvtkit.arrays.record import Record
from pvtkit.blackoil import result_columns, water
from pvtkit.blackoil.oil_curves import KINDS, OilCurves
from pvtkit.blackoil.simulator_table import BlackOilTable
from pvtkit.blackoil.states import StateInUnits
from pvtkit.characterization.gravity import sg_from_api
from pvtkit.display.columns import Column
from pvtkit.display.result import Plotted, Provenance
from pvtkit.display.view import SHOWN, View
from pvtkit.errors import InputError
from pvtkit.host.correlation_spec import CorrelationSpec
from pvtkit.host.registry import REGISTRY
from pvtkit.host.specs import ModelSpec
from pvtkit.models import arguments
from pvtkit.models.arguments import Conditions
from pvtkit.models.correlation_set import CorrelationSet
from pvtkit.models.lookup import ModelSource
from pvtkit.units import (
    AIR_MOLAR_MASS,
    ATMOSPHERE,
    GAS_CONSTANT,
    STANDARD_TEMPERATURE,
    WATER_DENSITY,
    from_si,
)
from pvtkit.units.table import check_units

if TYPE_CHECKING:
    import pandas as pd

_AIR_DENSITY = ATMOSPHERE * AIR_MOLAR_MASS / (GAS_CONSTANT * STANDARD_TEMPERATURE)
_MAIN_KINDS = ("bubble_point", "solution_gor", "oil_fvf")
_SATURATED_ROWS, _UNDERSATURATED_ROWS = 16, 6
# Outside these a unit was mixed up: the quantity, the limits in SI, and the remedy.
_PLAUSIBLE = {
    "api": ("dimensionless", 1.5, 100, "it is in degrees API, not a specific gravity"),
    "gas_gravity": ("dimensionless", 0.5, 3, "air is 1"),
    "T": ("temperature", 273.15, 550, "check its unit, as in '200 degF'"),
    "rs": ("gas_oil_ratio", 0, 3000, "check its unit, as in '600 scf/STB'"),
    "pb": ("pressure", ATMOSPHERE * (1 - 1e-9), 2e8, "check its unit, as in '2500 psia'"),
    "bo": ("liquid_fvf", 0.9, 10, "it is reservoir volume over stock-tank volume"),
    "viscosity": ("viscosity", 1e-5, 1e3, "check its unit, as in '0.5 cP'"),
    **dict.fromkeys(("h2s", "co2", "n2"), ("dimensionless", 0, 1, "write 0.05 or '5 %'")),
}


class BlackOilState(StateInUnits):
    """An oil and its gas, in the `units` of the call: SI, or as in brackets for metric and field.

    Attributes:
        rs: Dissolved gas per stock-tank oil, m³/m³ (m³/m³, scf/STB).
        bo: The oil's volume per stock-tank volume, m³/m³ (m³/m³, bbl/STB).
        bt: As `bo`, with the gas that has come out of solution.
        oil_density, gas_density: At P and T, kg/m³ (kg/m³, lb/ft³).
        oil_viscosity, gas_viscosity: Pa s (cP, cP).
        compressibility: The oil's from its bubble point up, and NaN below, 1/Pa (1/bar, 1/psi).
        surface_tension: Of oil against gas, constant above the bubble point, N/m (mN/m, dyn/cm).
        z: The gas's compressibility factor.
        bg: The gas's volume per standard volume, m³/m³ (m³/m³, ft³/scf).
    """

    rs: Values
    bo: Values
    bt: Values
    oil_density: Values
    oil_viscosity: Values
    compressibility: Values
    surface_tension: Values
    z: Values
    bg: Values
    gas_density: Values
    gas_viscosity: Values


def _plausible(name: str, value: Values, units: str) -> float:
    quantity, low, high, remedy = _PLAUSIBLE[name]
    converted = arguments.number(value, quantity, name, units)
    if not low <= converted <= high:
        raise InputError(f"{name}={value!r} is not possible for a black oil; {remedy}.")
    return converted


def _default_from_gravity() -> str:
    """Name the default pseudo-critical method among those that need no composition."""
    models = REGISTRY.models("pseudo_critical")
    specs = (info.spec for info in models.values() if isinstance(info.spec, CorrelationSpec))
    return next(spec.name for spec in specs if spec.default and "gas_gravity" in spec.inputs)


def _family(model: ModelSource | None) -> dict[str, ModelSource]:
    """Return the main kinds that `model` supplies."""
    if model is None:
        return {}
    model = arguments.loaded(model)
    if isinstance(model, ModelSpec):
        return {model.registry_kind: model}
    names = {kind: REGISTRY.of_kind(kind) for kind in _MAIN_KINDS}
    if not (found := [kind for kind in names if str(model).lower() in names[kind]]):
        known = dict.fromkeys(name for kind in names for name in names[kind])
        raise InputError(f"model={model!r} is not a black-oil correlation: {', '.join(known)}.")
    return dict.fromkeys(found, model)


def _top(pb: float, max_pressure: Values, units: str) -> float:
    if max_pressure is None:
        return pb + max(pb / 2, 1e7)
    top = arguments.number(max_pressure, "pressure", "max_pressure", units)
    if not 1.001 * pb < top <= _PLAUSIBLE["pb"][2]:
        raise InputError(
            f"max_pressure={max_pressure!r} must lie between the bubble point, {pb / 1e5:.5g} bar, "
            "and 2000 bar."
        )
    return top


class BlackOil(Plotted):
    """An oil described by its gravities, its temperature, and `rs` or `pb` at the bubble point.

    Given both `rs` and `pb`, the curves pass through both. `bo` and `viscosity` are measurements
    at the bubble point to match as well.

    `model`, such as "standing", chooses the correlations for Pb, Rs and Bo together.
    `correlations` maps any kind, such as "dead_oil_viscosity", to a name or a saved file. The
    other kinds take their defaults. `separator` is the (P, T) at which the gas gravity was
    measured, for the correlations that correct it. `h2s`, `co2` and `n2` are mole fractions in the
    gas, and `salinity` is the mass fraction of salt in the water. Tables, plots and decks end
    at `max_pressure`: by default 1.5 times the bubble point, and at least 100 bar above it.

    >>> oil = BlackOil(api=35, gas_gravity=0.8, T=200, rs=600, pb=2500, units="field")
    >>> round(oil.state(P=4000).rs)
    600

    Attributes:
        units: The system of bare numbers, attributes and results, unless a call names another.
        api, gas_gravity: The stock-tank oil's gravity in °API, and the gas's (air is 1).
        T: The reservoir's temperature: K, °C (metric) or °F (field).
        pb: The bubble point: Pa, bar (metric) or psia (field).
        rsb, bob: Rs and Bo at the bubble point, in the units of `BlackOilState`.
    """

    _PLOT = "black_oil_plot"

    def __init__(
        self,
        *,
        api: float,
        gas_gravity: float,
        T: Values,
        rs: Values = None,
        pb: Values = None,
        bo: Values = None,
        viscosity: Values = None,
        model: ModelSource | None = None,
        correlations: Mapping[str, ModelSource] | None = None,
        separator: Conditions | None = None,
        h2s: Values = 0.0,
        co2: Values = 0.0,
        n2: Values = 0.0,
        salinity: Values = 0.0,
        max_pressure: Values = None,
        units: UnitSystem = "si",
    ) -> None:
        check_units(units)
        if rs is None and pb is None:
            raise InputError("A black oil needs rs, its solution gas-oil ratio, or pb, or both.")
        if not isinstance(correlations, Mapping | None):
            raise InputError("correlations maps kinds to names, as in {'oil_fvf': 'standing'}.")
        given = dict(api=api, gas_gravity=gas_gravity, T=T, h2s=h2s, co2=co2, n2=n2)  # noqa: C408
        known = {name: _plausible(name, value, units) for name, value in given.items()}
        if known["h2s"] + known["co2"] + known["n2"] >= 1:
            raise InputError("h2s, co2 and n2 add up to the whole gas; they are mole fractions.")
        if separator is not None:
            P_and_T = arguments.point(separator, "separator", units)
            known["separator_pressure"], known["separator_temperature"] = P_and_T
        chosen = {
            "pseudo_critical": _default_from_gravity(),
            **_family(model),
            **(correlations or {}),
        }
        self._set = CorrelationSet(
            (*KINDS, *water.KINDS), chosen, salinity=water.mass_fraction(salinity), **known
        )
        measured = {"rs": rs, "pb": pb, "bo": bo, "viscosity": viscosity}
        self._curves = OilCurves(
            self._set, **{n: _plausible(n, v, units) for n, v in measured.items() if v is not None}
        )
        self._top = _top(self._curves.pb, max_pressure, units)
        self.units: UnitSystem = units
        self.api, self.gas_gravity = known["api"], known["gas_gravity"]
        self.T: float = from_si(known["T"], "temperature", units)
        self.pb: float = from_si(self._curves.pb, "pressure", units)
        self.rsb: float = from_si(self._curves.rsb, "gas_oil_ratio", units)
        self.bob: float = from_si(self._curves.bob, "liquid_fvf", units)

    def _view(self) -> View:
        facts = [
            *result_columns.facts(self, "api", "gas_gravity"),
            Column("T", self._set.known["T"], "temperature"),
            Column("bubble point", self._curves.pb, "pressure"),
            Column("Rs there", self._curves.rsb, "gas_oil_ratio"),
            Column("Bo there", self._curves.bob, "liquid_fvf"),
        ]
        main = ", ".join(f"{kind} {self.correlations[kind]}" for kind in _MAIN_KINDS)
        units = SHOWN if self.units == "si" else self.units
        return View(f"in {self.units} units", facts, notes=[f"Correlations: {main}"], units=units)

    @property
    def correlations(self) -> dict[str, str]:
        """The name of the correlation in use for each kind."""
        return {kind: chosen.name for kind, chosen in self._set.correlations.items()}

    def state(self, *, P: Values, units: UnitSystem | None = None) -> BlackOilState:
        """Return the properties of the oil and its gas at one pressure or an array of them."""
        state: BlackOilState = self._at(BlackOilState, self._curves.at, units or self.units, P)
        return state

    def water(self, *, P: Values, units: UnitSystem | None = None) -> "water.WaterState":
        """Return the properties of the formation water."""
        compute = partial(water.water_at, self._set)
        state: water.WaterState = self._at(water.WaterState, compute, units or self.units, P)
        return state

    def table(self, *, P: Values = None, units: UnitSystem | None = None) -> "pd.DataFrame":
        """Return `state` as a table: by default from 1 atm to `max_pressure`."""
        units = units or self.units
        grid = self._grid() if P is None else arguments.pressures(P, "P", units).ravel()
        return result_columns.frame({"P": grid, **self._curves.at(grid)}, units)

    def write_eclipse(
        self,
        path: str | os.PathLike[str],
        *,
        units: UnitSystem | None = None,
        P: Values = None,
        title: str = "",
    ) -> None:
        """Write PVTO, PVDG, PVTW and DENSITY in "field" or "metric" units.

        A dead oil gets PVDO in place of the first two. The rows are as in `table`. To a given `P`
        are added 1 atm, the bubble point, and the usual rows on a side of it where `P` has none.
        """
        units = units or self.units
        self._tabulate(P, units).write_eclipse(path, units=units, title=title)

    def _at(self, result: type[Record], compute: Any, units: UnitSystem, P: Values) -> Any:
        if containers.any_container({"P": P}):
            return containers.apply(partial(self._at, result, compute, units), {"P": P})
        grid = arguments.pressures(P, "P", units)
        values = result_columns.in_units({"P": grid.flatten(), **compute(grid.ravel())}, units)
        return result(
            {n: v.reshape(grid.shape) if grid.ndim else v.item() for n, v in values.items()},
            provenance=Provenance(units=units),
        )

    def _grid(self) -> FloatArray:
        pb = self._curves.pb
        # Closer at low pressure, where a simulator's straight lines would miss the curves.
        steps = np.linspace(0, 1, _SATURATED_ROWS)[:-1] ** 1.5
        above = np.linspace(pb, self._top, _UNDERSATURATED_ROWS + 1)
        return np.unique(np.concatenate([ATMOSPHERE + (pb - ATMOSPHERE) * steps, above]))

    def _tabulate(self, P: Values, units: UnitSystem) -> BlackOilTable:
        pb, grid = self._curves.pb, self._grid()
        if P is not None:
            given = arguments.pressures(P, "P", units).ravel()
            given = given[(given > 1.01 * ATMOSPHERE) & (np.abs(given / pb - 1) > 1e-4)]
            below = given[given < pb] if (given < pb).any() else grid[grid < pb]
            above = given[given > pb] if (given > pb).any() else grid[grid > pb]
            grid = np.unique([ATMOSPHERE, pb, *below, *above])
        state = self._curves.at(grid)
        names = ", ".join(f"{kind} {name}" for kind, name in self.correlations.items())
        return BlackOilTable(
            P=grid,
            saturation_pressure=pb,
            rs=state["rs"],
            bo=state["bo"],
            oil_viscosity=state["oil_viscosity"],
            rv=None,
            bg=state["bg"],
            gas_viscosity=state["gas_viscosity"],
            surface_densities=(
                WATER_DENSITY * sg_from_api(self.api),
                _AIR_DENSITY * self.gas_gravity,
            ),
            _compressed=lambda rows, P: self._curves.compressed(P, grid[rows]),
            _water=self._set,
            _origin=f"From correlations: {names}.",
        )
