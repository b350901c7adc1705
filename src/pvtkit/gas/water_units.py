"""Amounts of water in gas, and of gas in water, as multiples of a mole fraction.

A standard volume is ideal gas at 60 °F and 1 atm, water included; Nm3 is at 0 °C.
"""

import re
from typing import Any

import numpy as np

from pvtkit._types import FloatArray
from pvtkit.errors import InputError
from pvtkit.gas.water_solution import MOLAR_MASSES, WATER
from pvtkit.units import (
    ATMOSPHERE,
    GAS_CONSTANT,
    STANDARD_TEMPERATURE,
    Operand,
    operand,
    parse_unit,
)

STANDARD_VOLUME = GAS_CONSTANT * STANDARD_TEMPERATURE / ATMOSPHERE  # m3/mol
_STANDARD_DENSITY = MOLAR_MASSES[WATER] / STANDARD_VOLUME
_CONTENT_SYSTEMS = {"si": "", "metric": "mg/Sm3", "field": "lb/MMscf"}
_SOLUBILITY_SYSTEMS = {"si": "", "metric": "mol/kg", "field": "scf/STB"}
_MOLAR = {"mol/mol": "", "ppmv": "ppm", "ppm(v)": "ppm", "mol%": "%", "mol %": "%"}
# In kg/m3. Pint knows these too, but takes a second to load.
_USUAL_CONTENTS = {"lb/MMscf": 0.45359237e-6 / 0.3048**3, "mg/Sm3": 1e-6, "mg/m3": 1e-6}
_NORMAL = re.compile(r"Nm(?:\^?3|³)")


def _scale(text: str, quantity: str) -> float | None:
    try:
        return parse_unit(text, quantity).scale
    except InputError:
        return None


def _mole_fraction_scale(text: str) -> float | None:
    unit = _MOLAR.get(text.lower(), text)
    # A ratio of masses or volumes has no dimension either, and is not a mole fraction.
    return None if "/" in unit else _scale(unit, "dimensionless")


def system_of(units: str) -> str:
    """Return the system of a call's bare numbers: SI, unless `units` names another."""
    return units if units in _CONTENT_SYSTEMS else "si"


def content_scale(units: str) -> float:
    """Return the mole fraction of water that is one of `units`."""
    text = _CONTENT_SYSTEMS.get(units, str(units).strip())
    if (scale := _mole_fraction_scale(text)) is not None:
        return scale
    by_mass = _NORMAL.sub("m3", text)
    if (scale := _USUAL_CONTENTS.get(by_mass) or _scale(by_mass, "density")) is not None:
        colder = 273.15 / STANDARD_TEMPERATURE if _NORMAL.search(text) else 1.0
        return scale * colder / _STANDARD_DENSITY
    raise InputError(
        f"{units!r} is not a unit of water content; use 'lb/MMscf', 'mg/Sm3', 'mg/Nm3' or 'ppm' "
        "(by moles)."
    )


def water_operand(value: Any) -> Operand:
    """Read a water content: a mole fraction, or an amount with its unit."""
    if isinstance(value, str):
        if match := re.fullmatch(r"\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*([^\d,.\s].*)", value):
            return Operand(
                operand(match[1], "dimensionless", name="water").array, content_scale(match[2])
            )
    elif isinstance(value, list | tuple) and any(isinstance(item, str) for item in value):
        return Operand(np.array([water_operand(item).converted() for item in value]))
    try:
        return operand(value, "dimensionless", name="water")
    except InputError as error:
        try:
            by_mass = operand(value, "density", name="water")
        except InputError:
            raise error from None
    return by_mass._replace(scale=by_mass.scale / _STANDARD_DENSITY)


def solubility_scale(units: str) -> tuple[float, str]:
    """Return the size of `units` in SI, and its basis: "mol", "kg" of water or "m3" of brine."""
    text = _SOLUBILITY_SYSTEMS.get(units, str(units).strip())
    if (scale := _mole_fraction_scale(text)) is not None:
        return scale, "mol"
    if scale := {"mol/kg": 1.0, "mmol/kg": 1e-3}.get(text):
        return scale, "kg"
    if re.search("scf|m3|m³", text, re.I) and (scale := _scale(text, "gas_oil_ratio")):
        return scale, "m3"
    raise InputError(
        f"{units!r} is not a unit of solubility; use 'mol/kg', 'ppm' (by moles), 'Sm3/m3' or "
        "'scf/STB'."
    )


def molalities(x: FloatArray, water: FloatArray) -> FloatArray:
    """Return mol/kg of water from salt-free mole fractions, given water's."""
    return np.asarray(x / (water * MOLAR_MASSES[WATER])[:, None])
