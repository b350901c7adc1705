"""What a unit means, whether it is written as text or carried by a Pint quantity."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from pvtkit.errors import InputError, did_you_mean
from pvtkit.units.oilfield import is_pints_own_volume, refuse_ambiguous
from pvtkit.units.pint_registry import registry, scale_and_offset
from pvtkit.units.table import QUANTITIES, UNITS, Unit, tabulated_unit

_NUMBER_AND_UNIT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan)\s*(.*)", re.S)
# Pint evaluates arithmetic, so only plain unit expressions with small powers reach it.
_PLAIN_UNIT = re.compile(
    r"(?:1\s*/)?(?:[^\W\d]\w*+|°|[\s/()·]|(?:\*\*|\^)-?\d(?!\d|\W*[*^]\W*\d)|\*(?!\*))*+"
)
_LONGEST_UNIT = 60
# These ratios have no dimension, so only the place of the gas tells one from its inverse.
_POWERS_OF_GAS = {
    "gas_oil_ratio": (0, 1),
    "gas_expansion": (0, 1),
    "gas_fvf": (-1, 0),
    "oil_gas_ratio": (-1, 0),
    "liquid_fvf": (0,),
}

Parts = Iterable[tuple[str, float]]


def _dimension(quantity: str) -> str:
    return QUANTITIES[quantity].si.replace("m3/m3", "")


def _needs_unit(quantity: str) -> bool:
    # A gas-oil ratio is dimensionless, yet m3/m3 and scf/STB differ fivefold.
    return bool(_dimension(quantity)) or quantity in ("gas_oil_ratio", "oil_gas_ratio")


def pint_unit(text: str) -> Any:
    """Parse a unit that is not in the table."""
    refuse_ambiguous(text[:_LONGEST_UNIT])
    try:
        if len(text) <= _LONGEST_UNIT and _PLAIN_UNIT.fullmatch(text):
            one = registry().Quantity(1, registry().parse_units(text))
            if not any(is_pints_own_volume(name) for name, _ in one.unit_items()):
                return one.units
    except Exception:  # Pint's parser raises anything from AssertionError to TokenError
        pass
    text = text[:_LONGEST_UNIT]
    raise InputError(f"Unknown unit {text!r}.{did_you_mean(text, UNITS)}")


def is_difference(parts: Parts) -> bool:
    """Tell a unit such as Δ°C, which is a step along a scale and no point on it."""
    parts = list(parts)
    return len(parts) == 1 and "delta_" in parts[0][0] and parts[0][1] == 1


def _suits(parts: Parts, quantity: str) -> bool:
    """Catch what has the dimension of `quantity` and is something else."""
    parts = list(parts)
    if quantity in _POWERS_OF_GAS:
        gas = sum(power for name, power in parts if name.endswith("scf"))
        return gas in _POWERS_OF_GAS[quantity]
    return not (QUANTITIES[quantity].positive and is_difference(parts))


def _factors(one: Any, quantity: str) -> tuple[float, float] | None:
    """Return a Pint quantity's scale and offset to SI; None if it is no such quantity."""
    if not _suits(one.unit_items(), quantity):
        return None
    try:
        scale, offset = scale_and_offset(type(one), one.units, QUANTITIES[quantity].si)
    except TypeError:
        return None
    return scale, 0.0 if quantity == "temperature_difference" else offset


def _as_quantity(unit: Unit, quantity: str) -> Unit | None:
    if quantity == "temperature_difference" and unit.quantity == "temperature":
        return Unit(unit.name, quantity, unit.scale)
    fits = (
        _dimension(unit.quantity) == _dimension(quantity)
        and (unit.name or not _needs_unit(quantity))
        and _suits(zip(unit.name.split("/"), (1, -1), strict=False), quantity)
    )
    return unit._replace(quantity=quantity) if fits else None


@lru_cache(maxsize=1024)
def parse_unit(text: str, quantity: str | None = None) -> Unit:
    """Parse a unit, checking that it measures `quantity` if that is given."""
    if unit := tabulated_unit(text):
        if unit := unit if quantity is None else _as_quantity(unit, quantity):
            return unit
    else:
        parsed = pint_unit(text.strip())
        for candidate in [quantity] if quantity else QUANTITIES:
            if factors := _factors(registry().Quantity(1.0, parsed), candidate):
                return Unit(text, candidate, *factors)
    if quantity is None:
        raise InputError(f"{text!r} is not a unit of any quantity that pvtkit handles.")
    examples = " or ".join(map(repr, dict.fromkeys(QUANTITIES[quantity][:3])))
    raise InputError(f"{text!r} is not a unit of {quantity.replace('_', ' ')}; use {examples}.")


def _example(quantity: str) -> str:
    return repr(f"50 {QUANTITIES[quantity].metric}".strip())


def parse_text(text: str, quantity: str, name: str) -> tuple[float, Unit]:
    """Split a value such as "50 bar" into its number and its unit."""
    match = _NUMBER_AND_UNIT.fullmatch(text.replace("\N{MINUS SIGN}", "-").strip())
    if not match or match[2].startswith(","):
        raise InputError(
            f"{name}={text!r} is not a number with a decimal point and a unit, such as "
            f"{_example(quantity)}."
        )
    number, unit = match.groups()
    if not unit and number != "nan" and _needs_unit(quantity):
        raise InputError(f"{name}={text!r} has no unit; write it as in {_example(quantity)}.")
    try:
        return float(number), parse_unit(unit or QUANTITIES[quantity].si, quantity)
    except InputError as error:
        raise InputError(f"{name}={text!r}: {error}") from None


def check_volumes(value: Any, name: str) -> None:
    """Refuse a Pint quantity, of any registry, whose volumes are not what an engineer means."""
    for part, _ in value.unit_items():
        if part == "barrel" and type(value)(1, part).m_as("gallon") > 40:
            continue
        if is_pints_own_volume(part):
            raise InputError(
                f"{name} is in Pint's {part}: its barrel has 31.5 gallons, and its M is a million. "
                "Use oil_barrel, or pvt.Q."
            )


def pint_factors(value: Any, quantity: str, name: str) -> tuple[float, float]:
    """Return the scale and offset to SI of a Pint quantity, as its own registry defines them."""
    check_volumes(value, name)
    if factors := _factors(value, quantity):
        return factors
    raise InputError(
        f"{name} is in {value.units:D}, which is not a unit of {quantity.replace('_', ' ')}."
    )
