"""Formation water, from the registered correlations."""

import numpy as np

from pvtkit._types import FloatArray, Values
from pvtkit.arrays import ranges
from pvtkit.blackoil.states import StateInUnits
from pvtkit.errors import InputError
from pvtkit.models.arguments import number
from pvtkit.models.correlation_set import CorrelationSet, announce

KINDS = ("water_fvf", "water_density", "water_compressibility", "water_viscosity")
_SATURATED_BRINE = 0.3
_STEP = 1e-3


class WaterState(StateInUnits):
    """Formation water, in the `units` of the call: SI, or as in brackets for metric and field.

    Attributes:
        bw: Its volume per standard volume, m³/m³ (m³/m³, bbl/STB).
        water_density: At P and T, kg/m³ (kg/m³, lb/ft³).
        water_compressibility: Isothermal, 1/Pa (1/bar, 1/psi).
        water_viscosity: Pa s (cP, cP).
    """

    bw: Values
    water_density: Values
    water_compressibility: Values
    water_viscosity: Values


def mass_fraction(salinity: Values) -> float:
    """Read a salinity."""
    fraction = number(salinity, "dimensionless", "salinity")
    if not 0 <= fraction <= _SATURATED_BRINE:
        raise InputError(
            f"salinity={salinity!r} must be a mass fraction from 0 to {_SATURATED_BRINE}; write "
            "0.035, '3.5 %' or '35000 ppm'."
        )
    return fraction


def water_at(correlations: CorrelationSet, P: FloatArray) -> dict[str, FloatArray]:
    """Return the fields of `WaterState` in SI."""
    outside: ranges.Reasons = {}
    bw, density, compressibility, viscosity = (correlations(k, outside, P=P) for k in KINDS)
    announce(outside, P.size)
    return {
        "bw": bw,
        "water_density": density / bw,
        "water_compressibility": compressibility,
        "water_viscosity": viscosity,
    }


def water_for_deck(correlations: CorrelationSet, P: float) -> tuple[tuple[float, ...], float]:
    """Return the record of PVTW, and the density at standard conditions."""
    bw, density, compressibility, viscosity = (
        float(values[0]) for values in water_at(correlations, np.array([P])).values()
    )
    low, high = correlations("water_viscosity", P=P * np.array([1 - _STEP, 1 + _STEP]))
    viscosibility = float(np.log(high / low)) / (2 * _STEP * P)
    return (P, bw, compressibility, viscosity, viscosibility), density * bw
