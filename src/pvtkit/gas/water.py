"""Water in gas, and gas in water."""

from functools import partial

import numpy as np

from pvtkit._types import Errors, FloatArray, Values
from pvtkit.errors import InputError, check_choice
from pvtkit.gas.hydrate_range import guests_of
from pvtkit.gas.water_density import density
from pvtkit.gas.water_dew import COLDEST, HOTTEST, dew_temperatures
from pvtkit.gas.water_points import Calculation, WetPoints, evaluate
from pvtkit.gas.water_saturation import saturate
from pvtkit.gas.water_solution import WATER
from pvtkit.gas.water_system import WATER_MODEL, WetGas
from pvtkit.gas.water_units import (
    STANDARD_VOLUME,
    content_scale,
    molalities,
    solubility_scale,
    system_of,
)
from pvtkit.kernels.contact_data import Contact
from pvtkit.models.arguments import FluidOrModel
from pvtkit.models.lookup import ModelSource
from pvtkit.units import ATMOSPHERE, STANDARD_TEMPERATURE

_OVER = ("water", "liquid", "hydrate")
_CONTENT_RANGE, _LIQUID_RANGE = (233.15, 473.2), (273.0, 473.2)
_PRESSURES, _SALINITIES = (0.0, 1e8), (0.0, 0.26)
_BOILS = "the water boils there, or mixes wholly with the fluid"


def _contact(points: WetPoints, temperatures: tuple[float, float]) -> Contact:
    P, T = points.values["P"], points.values["T"]
    points.limit("T", T, temperatures)
    points.limit("P", P, _PRESSURES)
    points.limit("salinity", points.values["salinity"], _SALINITIES)
    vapor = points.system.split(P, T, points.dry())[0]
    return points.system.contact(P, T, vapor, points.solution)


def _content(points: WetPoints, over: str, scale: float) -> FloatArray:
    system, contact = points.system, _contact(points, _CONTENT_RANGE)
    if over == "liquid":
        wet = saturate(system.model, contact, for_content=True)
    else:
        wet = system.over_water_or_ice(contact, for_content=True)
    if over == "hydrate":
        guests = guests_of(points, points.dry())
        hydrate = guests.ln_activity(contact.P, contact.T, wet.fugacities(contact.P))
        system.lower_to_solid(contact, wet, hydrate, for_content=True)
    return wet.y[:, system.water] / scale


def _solubility(points: WetPoints, scale: float, basis: str) -> FloatArray:
    system = points.system
    x = saturate(system.model, _contact(points, _LIQUID_RANGE)).x
    if basis != "mol":
        x = molalities(x, x[:, system.water])
    if basis == "m3":
        salinity, ones = points.values["salinity"], np.ones(len(x))
        brine = density(ATMOSPHERE * ones, STANDARD_TEMPERATURE * ones, salinity, 0 * ones)
        x *= (STANDARD_VOLUME * brine * (1 - salinity))[:, None]
    # Water and alcohols are not dissolved gas, so their columns stay 0.
    result = np.zeros_like(points.x)
    result[:, points.gas.dry] = x[:, : system.water] / scale
    return result


def _dew(points: WetPoints, over: str) -> FloatArray:
    system, z = points.system, points.dry_part()
    for name, column in points.gas.solvents.items():
        z[:, system.names.index(name, system.water)] = points.x[:, column]
    if (water := points.values.get("water")) is not None:
        if (wrong := (water < 0) | (water >= 1)).any():
            raise InputError(
                f"water is {water[wrong][0]:g} as a mole fraction; it must be from 0 to below 1. "
                "Write a unit, as in '7 lb/MMscf' or '150 ppm'."
            )
        z[:, system.water] = 0.0
        z *= ((1 - water) / z.sum(axis=1))[:, None]
        z[:, system.water] = water
    guests = guests_of(points, z) if over == "hydrate" else None
    P, T = points.values["P"], np.full(len(z), np.nan)
    if (wet := z[:, system.water :].any(axis=1)).any():
        T[wet] = dew_temperatures(system, P[wet], z[wet], ice=over != "liquid", guests=guests)
    points.limit("T", T, _CONTENT_RANGE)
    points.limit("P", P, _PRESSURES)
    return T


def _state(gas: WetGas, P: Values, T: Values, salinity: Values) -> dict[str, Values]:
    is_default = salinity is _FRESH
    return {"P": P, "T": T, "salinity": gas.salinity if is_default else salinity}


class _Fresh(float):
    """Zero as a signature's default, which the salinity of a bound model overrules."""


_FRESH = _Fresh()


def water_content(
    gas: FluidOrModel,
    *,
    P: Values,
    T: Values,
    salinity: Values = _FRESH,
    x: Values = None,
    units: str = "si",
    over: str = "water",
    model: ModelSource = WATER_MODEL,
    errors: Errors = "raise",
) -> Values:
    """Return the mole fraction of water in a gas, or a liquid, that is saturated with it.

    The fluid is taken dry. If it has two phases, this is the water in its vapour. `salinity` is
    NaCl's mass fraction of the brine. `units` may be "lb/MMscf", "mg/Sm3", "mg/Nm3" or "ppm";
    or "field" or "metric", for one of the first two with bare `P` and `T` in that system.

    `over="water"` means the liquid, or ice where that would freeze. "liquid" keeps it
    supercooled. "hydrate" allows hydrate too, and so gives the least that can deposit anything.

    >>> round(water_content({"C1": 1}, P="1000 psia", T="100 degF", units="lb/MMscf"), -1)
    60.0
    """
    check_choice("over", over, _OVER)
    wet_gas, work = WetGas(gas, model), partial(_content, over=over, scale=content_scale(units))
    calculation = Calculation("water_content", work, _BOILS, units=system_of(units))
    return evaluate(calculation, wet_gas, _state(wet_gas, P, T, salinity), x, errors)


def gas_solubility(
    gas: FluidOrModel,
    *,
    P: Values,
    T: Values,
    salinity: Values = _FRESH,
    x: Values = None,
    units: str = "si",
    model: ModelSource = WATER_MODEL,
    errors: Errors = "raise",
) -> Values:
    """Return each component's salt-free mole fraction in liquid water, on a last axis.

    The fluid is taken dry and in excess; `P` includes the water's vapour pressure. `units` may be
    "mol/kg" (of water), "ppm" (by moles), "Sm3/m3" or "scf/STB" (of brine at standard conditions);
    or "field" or "metric", for the last or the first with bare `P` and `T` in that system.

    >>> gas_solubility({"CO2": 1}, P="100 bar", T="50 degC", units="mol/kg").round(1)
    array([1.1])
    """
    wet_gas, (scale, basis) = WetGas(gas, model), solubility_scale(units)
    work = partial(_solubility, scale=scale, basis=basis)
    calculation = Calculation(
        "gas_solubility", work, _BOILS, per_component=True, units=system_of(units)
    )
    return evaluate(calculation, wet_gas, _state(wet_gas, P, T, salinity), x, errors)


def water_dew_temperature(
    gas: FluidOrModel,
    *,
    P: Values,
    water: Values = None,
    x: Values = None,
    over: str = "water",
    model: ModelSource = WATER_MODEL,
    errors: Errors = "raise",
) -> Values:
    """Return the temperature (K) at which a wet gas, as it cools, first drops water.

    The gas lists its H2O, or `water` gives it: a mole fraction, or an amount such as "7 lb/MMscf".
    Methanol or MEG in the gas condenses with it. `over` is as for `water_content`, so by default a
    result below the freezing point is the frost point.

    >>> round(water_dew_temperature({"C1": 1}, P="1 atm", water="2.31 %"))
    293
    """
    check_choice("over", over, _OVER)
    wet_gas = WetGas(gas, model)
    if water is None and WATER not in wet_gas.solvents:
        raise InputError("The gas has no H2O. List it, or give water=, such as '7 lb/MMscf'.")
    why = f"the gas drops no water between {COLDEST:g} and {HOTTEST:g} K"
    work = partial(_dew, over=over)
    calculation = Calculation("water_dew_temperature", work, why, tuple(wet_gas.solvents))
    return evaluate(
        calculation, wet_gas, {"P": P} if water is None else {"P": P, "water": water}, x, errors
    )


def _brine_density(points: WetPoints) -> FloatArray:
    P, T, salinity = (points.values[name] for name in ("P", "T", "salinity"))
    x = saturate(points.system.model, _contact(points, _LIQUID_RANGE)).x
    most = molalities(x, x[:, points.system.water])[:, 0]
    co2 = points.values.get("dissolved_co2", most)
    if (wrong := (co2 < 0) | np.isinf(co2)).any():
        raise InputError(
            f"dissolved_co2 is {co2[wrong][0]:g}; it must be in mol/kg of water, from 0."
        )
    points.limit("dissolved_co2 over its solubility", co2 / most, (0.0, 1.1))
    return np.where(np.isnan(most), np.nan, density(P, T, salinity, co2))


def brine_density(
    *,
    P: Values,
    T: Values,
    salinity: Values = 0.0,
    dissolved_co2: Values = 0.0,
    errors: Errors = "raise",
) -> Values:
    """Return the density (kg/m³) of NaCl brine, its salt and dissolved CO2 included.

    `dissolved_co2` is in mol/kg of water, or "saturated" for brine that has lain against CO2 at `P`
    and `T`. `salinity` is NaCl's mass fraction of the brine before it took up any gas.

    >>> round(brine_density(P="200 bar", T="50 degC", dissolved_co2="saturated"))
    1009
    """
    arguments = {"P": P, "T": T, "salinity": salinity}
    if not isinstance(dissolved_co2, str):
        arguments["dissolved_co2"] = dissolved_co2
    elif dissolved_co2 != "saturated":
        raise InputError(
            f"dissolved_co2={dissolved_co2!r} must be a number of mol/kg of water, or 'saturated'."
        )
    calculation = Calculation("brine_density", _brine_density, "the water boils there")
    return evaluate(calculation, WetGas("CO2"), arguments, None, errors)
