"""Units: a table of the usual ones, with Pint behind it for the rest."""

from pvtkit.units.conversion import Operand, Q, convert, from_si, operand, to_si
from pvtkit.units.parsing import parse_unit
from pvtkit.units.table import (
    AIR_MOLAR_MASS,
    ATMOSPHERE,
    GAS_CONSTANT,
    QUANTITIES,
    STANDARD_TEMPERATURE,
    WATER_DENSITY,
    WATER_MOLAR_MASS,
    Quantity,
    Unit,
    unit_label,
    unit_of,
)

__all__ = [
    "AIR_MOLAR_MASS",
    "ATMOSPHERE",
    "GAS_CONSTANT",
    "QUANTITIES",
    "STANDARD_TEMPERATURE",
    "WATER_DENSITY",
    "WATER_MOLAR_MASS",
    "Operand",
    "Q",
    "Quantity",
    "Unit",
    "convert",
    "from_si",
    "operand",
    "parse_unit",
    "to_si",
    "unit_label",
    "unit_of",
]
