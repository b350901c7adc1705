"""The aqueous solution of a call: water with salts and alcohols, given as mass fractions."""

from collections.abc import Mapping

import numpy as np

from pvtkit._types import FloatArray, Values
from pvtkit.errors import InputError, did_you_mean
from pvtkit.fluids.table import table_name
from pvtkit.units import WATER_MOLAR_MASS

WATER = "H2O"
ALCOHOLS = ("methanol", "MEG")
SALTS = ("NaCl", "KCl", "CaCl2")
MOLAR_MASSES = {
    WATER: WATER_MOLAR_MASS,
    "methanol": 0.03204186,
    "MEG": 0.06206784,
    "NaCl": 0.058443,
    "KCl": 0.074551,
    "CaCl2": 0.110984,
}
# About what a cold solution can hold.
SATURATED = {"methanol": 0.85, "MEG": 0.85, "NaCl": 0.265, "KCl": 0.22, "CaCl2": 0.35}
_MOST_SALT, _LEAST_WATER = 0.35, 0.05


def inhibitor_name(name: object) -> str:
    """Return the one spelling of an inhibitor."""
    text = str(name).strip()
    known = {each.lower(): each for each in (*ALCOHOLS, *SALTS)}
    if found := known.get((table_name(text) or text).lower()):
        return found
    raise InputError(
        f"{name!r} is not an inhibitor that pvtkit knows: {', '.join(known.values())}."
        f"{did_you_mean(text, known.values())}"
    )


def named_inhibitors(inhibitors: Mapping[str, Values] | None) -> dict[str, Values]:
    """Return the `inhibitors` argument under the usual names."""
    if inhibitors is None:
        return {}
    if not hasattr(inhibitors, "items"):
        raise InputError(
            f"inhibitors={inhibitors!r:.60} must map names to mass fractions, as in {{'MEG': 0.3}}."
        )
    given = dict(inhibitors.items())
    named = {inhibitor_name(name): value for name, value in given.items()}
    if len(named) < len(given):
        raise InputError(f"inhibitors names one substance twice: {', '.join(given)}.")
    return named


def check_solution(fractions: Mapping[str, FloatArray]) -> None:
    """Refuse mass fractions that no solution has. "salinity" is NaCl."""
    for name, values in fractions.items():
        if (wrong := (values < 0) | (values >= 1)).any():
            raise InputError(
                f"{name} is {values[wrong][0]:g}; it must be a mass fraction of the aqueous "
                "solution, such as 0.035 or '3.5 %'."
            )
    salt = np.asarray(sum(values for name, values in fractions.items() if name not in ALCOHOLS))
    if (salt > _MOST_SALT).any():
        raise InputError(
            f"The salt is {np.nanmax(salt):.1%} of the solution's mass, more than water dissolves; "
            f"the limit is {_MOST_SALT:.0%}."
        )
    if ((total := np.asarray(sum(fractions.values()))) > 1 - _LEAST_WATER).any():
        raise InputError(
            f"The inhibitors are {np.nanmax(total):.1%} of the solution's mass; it must hold at "
            f"least {_LEAST_WATER:.0%} of water."
        )


def most_added(name: str, present: Mapping[str, FloatArray]) -> FloatArray:
    """Return the largest mass fraction of an inhibitor that fits beside those `present`."""
    return np.asarray(SATURATED[name] * (1 - sum(present.values())))


def moles(fractions: Mapping[str, FloatArray], size: int) -> dict[str, FloatArray]:
    """Return the moles of water and of each solute in a kilogram of the solution."""
    whole = {WATER: np.ones(size) - sum(fractions.values()), **fractions}
    return {name: share / MOLAR_MASSES[name] for name, share in whole.items()}
