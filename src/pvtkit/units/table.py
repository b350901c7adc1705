"""Physical constants, quantities and the units that engineers use for them.

Loading Pint takes longer than the rest of pvtkit, so the usual units are tabulated here.
A test holds every entry to Pint's value.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from pvtkit.errors import check_choice
from pvtkit.units.oilfield import BARREL as _BARREL
from pvtkit.units.oilfield import CUBIC_FOOT as _CUBIC_FOOT
from pvtkit.units.oilfield import VOLUMES, volume_spelling

GAS_CONSTANT = 8.31446261815324  # J/(mol K)
ATMOSPHERE = 101325.0  # Pa; the zero of gauge pressures
STANDARD_TEMPERATURE = 519.67 / 1.8  # K; 60 degF
WATER_DENSITY = 999.016  # kg/m3 at 60 degF; the base of specific gravity
WATER_MOLAR_MASS = 0.01801528  # kg/mol
AIR_MOLAR_MASS = 0.0289647  # kg/mol; the base of gas gravity

_POUND = 0.45359237
_PSI = _POUND * 9.80665 / 0.0254**2
_BTU = 1055.056
_CALORIE = 4.184


class Quantity(NamedTuple):
    """A kind of value, with its unit in each system."""

    si: str
    metric: str
    field: str
    positive: bool = False


class Unit(NamedTuple):
    """A unit of `quantity`: the SI value is `value * scale + offset`."""

    name: str
    quantity: str
    scale: float
    offset: float = 0.0


QUANTITIES = {
    "dimensionless": Quantity("", "", ""),
    "pressure": Quantity("Pa", "bar", "psia", positive=True),
    "temperature": Quantity("K", "degC", "degF", positive=True),
    "temperature_difference": Quantity("delta_degC", "delta_degC", "delta_degF"),
    "molar_mass": Quantity("kg/mol", "g/mol", "lb/lbmol", positive=True),
    "density": Quantity("kg/m3", "kg/m3", "lb/ft3", positive=True),
    "molar_volume": Quantity("m3/mol", "m3/kmol", "ft3/lbmol", positive=True),
    "specific_volume": Quantity("m3/kg", "m3/kg", "ft3/lb", positive=True),
    "viscosity": Quantity("Pa s", "cP", "cP", positive=True),
    "kinematic_viscosity": Quantity("m2/s", "cSt", "cSt", positive=True),
    "surface_tension": Quantity("N/m", "mN/m", "dyn/cm"),
    "gas_oil_ratio": Quantity("m3/m3", "m3/m3", "scf/STB"),
    "oil_gas_ratio": Quantity("m3/m3", "m3/m3", "STB/MMscf"),
    "liquid_fvf": Quantity("m3/m3", "m3/m3", "bbl/STB", positive=True),
    "gas_fvf": Quantity("m3/m3", "m3/m3", "ft3/scf", positive=True),
    "gas_expansion": Quantity("m3/m3", "m3/m3", "scf/ft3", positive=True),
    "compressibility": Quantity("1/Pa", "1/bar", "1/psi"),
    "pseudo_pressure": Quantity("Pa/s", "bar2/cP", "psi2/cP"),
    "molar_energy": Quantity("J/mol", "kJ/kmol", "Btu/lbmol"),
    "molar_entropy": Quantity("J/(mol K)", "kJ/(kmol K)", "Btu/(lbmol degR)"),
    "specific_energy": Quantity("J/kg", "kJ/kg", "Btu/lb"),
    "calorific_value": Quantity("J/m3", "MJ/m3", "Btu/scf"),
    "specific_heat": Quantity("J/(kg K)", "kJ/(kg K)", "Btu/(lb degR)"),
    "speed": Quantity("m/s", "m/s", "ft/s"),
    "joule_thomson": Quantity("K/Pa", "K/bar", "degR/psi"),
    "length": Quantity("m", "m", "ft"),
    "temperature_gradient": Quantity("K/m", "K/m", "degR/ft"),
}

# For each quantity: "name|other spellings" and the scale, or the scale and the offset.
_DEFINITIONS: dict[str, dict[str, float | tuple[float, float]]] = {
    "dimensionless": {"|-|1|dimensionless|fraction": 1.0, "%|percent|pct": 0.01, "ppm": 1e-6},
    "pressure": {
        "Pa|pascal": 1.0,
        "kPa|kPaa": 1e3,
        "MPa|MPaa": 1e6,
        "mPa": 1e-3,
        "GPa": 1e9,
        "bar|bars": 1e5,
        "bara|bar abs": 1e5,
        "mbar": 100.0,
        "atm": ATMOSPHERE,
        "psi": _PSI,
        "psia|psi abs": _PSI,
        "mmHg": 133.322387415,
        "kgf/cm2|kg/cm2|kgf/cm2a|kg/cm2a": 98066.5,
        "psig": (_PSI, ATMOSPHERE),
        "barg": (1e5, ATMOSPHERE),
        "mbarg": (100.0, ATMOSPHERE),
        "kPag": (1e3, ATMOSPHERE),
        "MPag": (1e6, ATMOSPHERE),
        "atg|kgf/cm2g|kg/cm2g": (98066.5, ATMOSPHERE),
    },
    "temperature": {
        "K|degK|kelvin": 1.0,
        "degC|C|celsius": (1.0, 273.15),
        "degF|F|fahrenheit": (1 / 1.8, 459.67 / 1.8),
        "degR|R|rankine": 1 / 1.8,
    },
    "temperature_difference": {"delta_degC": 1.0, "delta_degF": 1 / 1.8},
    "molar_mass": {
        "kg/mol": 1.0,
        "g/mol|g/gmol": 1e-3,
        "kg/kmol": 1e-3,
        "lb/lbmol|lbm/lbmol": 1e-3,
    },
    "density": {
        "kg/m3": 1.0,
        "g/cm3|g/cc|g/mL|kg/L|gm/cc|gm/cm3|gms/cc": 1e3,
        "lb/ft3|lbm/ft3": _POUND / _CUBIC_FOOT,
    },
    "molar_volume": {
        "m3/mol": 1.0,
        "m3/kmol": 1e-3,
        "L/mol": 1e-3,
        "cm3/mol|cc/mol": 1e-6,
        "ft3/lbmol": _CUBIC_FOOT / (1e3 * _POUND),
    },
    "length": {"m|metre|meter|metres|meters": 1.0, "km": 1e3, "ft|feet|foot": 0.3048},
    "temperature_gradient": {
        "K/m|degC/m": 1.0,
        "K/km|degC/km": 1e-3,
        "K/hm|K/100m|degC/100m": 1e-2,
        "degR/ft|degF/ft": 1 / 1.8 / 0.3048,
        "degR/hft|degF/100ft": 1 / 1.8 / 30.48,
    },
    "specific_volume": {"m3/kg": 1.0, "cm3/g": 1e-3, "ft3/lb": _CUBIC_FOOT / _POUND},
    "viscosity": {"Pa s": 1.0, "cP": 1e-3, "mPa s": 1e-3},
    "kinematic_viscosity": {"m2/s": 1.0, "cSt": 1e-6, "mm2/s": 1e-6},
    "surface_tension": {"N/m": 1.0, "mN/m": 1e-3, "dyn/cm|dyne/cm|dynes/cm": 1e-3},
    "gas_oil_ratio": {
        "m3/m3": 1.0,
        "scf/STB|scf/bbl|ft3/bbl": _CUBIC_FOOT / _BARREL,
        "Mscf/STB|Mscf/bbl": 1e3 * _CUBIC_FOOT / _BARREL,
    },
    "liquid_fvf": {"bbl/STB|bbl/bbl": 1.0},
    "gas_fvf": {
        "ft3/scf": 1.0,
        "bbl/scf": _BARREL / _CUBIC_FOOT,
        "bbl/Mscf": _BARREL / (1e3 * _CUBIC_FOOT),
    },
    "gas_expansion": {"scf/ft3": 1.0},
    "compressibility": {"1/Pa": 1.0, "1/MPa": 1e-6, "1/bar": 1e-5, "1/psi|1/psia": 1 / _PSI},
    "pseudo_pressure": {"Pa/s": 1.0, "bar2/cP": 1e13, "psi2/cP|psia2/cP": _PSI**2 * 1e3},
    "molar_energy": {
        "J/mol": 1.0,
        "kJ/kmol": 1.0,
        "kJ/mol": 1e3,
        "cal/mol": _CALORIE,
        "kcal/mol": 1e3 * _CALORIE,
        "Btu/lbmol": _BTU / (1e3 * _POUND),
    },
    "molar_entropy": {
        "J/(mol K)|J/mol/K": 1.0,
        "kJ/(kmol K)": 1.0,
        "cal/(mol K)": _CALORIE,
        "Btu/(lbmol degR)|Btu/(lbmol degF)": 1.8 * _BTU / (1e3 * _POUND),
    },
    "specific_energy": {
        "J/kg": 1.0,
        "kJ/kg": 1e3,
        "MJ/kg": 1e6,
        "cal/g": 1e3 * _CALORIE,
        "Btu/lb": _BTU / _POUND,
    },
    "calorific_value": {
        "J/m3": 1.0,
        "kJ/m3": 1e3,
        "MJ/m3": 1e6,
        "kWh/m3": 3.6e6,
        "Btu/scf|Btu/ft3": _BTU / _CUBIC_FOOT,
    },
    "specific_heat": {
        "J/(kg K)": 1.0,
        "kJ/(kg K)": 1e3,
        "cal/(g K)": 1e3 * _CALORIE,
        "Btu/(lb degR)|Btu/(lb degF)": 1.8 * _BTU / _POUND,
    },
    "speed": {"m/s": 1.0, "ft/s": 0.3048},
    "joule_thomson": {"K/Pa": 1.0, "K/bar": 1e-5, "degR/psi|degF/psi": 1 / (1.8 * _PSI)},
}


def _spelling(text: str) -> str:
    """Reduce a unit to one spelling: no spaces, brackets, dots or superscripts."""
    text = unicodedata.normalize("NFKC", re.sub("[°º˚]", "deg", text)).replace("°", "deg")
    return re.sub(
        r"[\s()*^.·⋅]", "", volume_spelling(text.replace("**", "^").replace(" per ", "/"))
    )


def _index() -> tuple[dict[str, Unit], dict[str, Unit]]:
    exact: dict[str, Unit] = {}
    any_case: dict[str, Unit] = {}
    for quantity, definitions in _DEFINITIONS.items():
        for names, factors in definitions.items():
            scale, offset = factors if isinstance(factors, tuple) else (factors, 0.0)
            unit = Unit(names.partition("|")[0], quantity, scale, offset)
            for name in map(_spelling, names.split("|")):
                exact[name] = unit
                any_case.setdefault(name.lower(), unit)
    return exact, any_case


UNITS, _UNITS_IN_ANY_CASE = _index()


@lru_cache(maxsize=4096)
def tabulated_unit(text: str) -> Unit | None:
    """Find a unit in the table, or a ratio of oilfield volumes, in any spelling and letter case."""
    spelling = _spelling(text)
    if unit := UNITS.get(spelling) or _UNITS_IN_ANY_CASE.get(spelling.lower()):
        return unit
    above, _, below = spelling.partition("/")
    if above in VOLUMES and below in VOLUMES:
        return Unit(spelling, "dimensionless", VOLUMES[above] / VOLUMES[below])
    return None


def check_units(units: str) -> None:
    """Refuse an unknown unit system."""
    check_choice("units", units, ("si", "metric", "field"))


def unit_of(quantity: str, system: str) -> str:
    """Return the unit of `quantity` in the system "si", "metric" or "field"."""
    check_units(system)
    return str(getattr(QUANTITIES[quantity], system))


def unit_label(name: str, quantity: str, units: str) -> str:
    """Return a header such as `P [bar]`."""
    unit = unit_of(quantity, units)
    return f"{name} [{unit}]" if unit else name
