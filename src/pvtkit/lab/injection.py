"""An oil and an injection gas under one model, and the saturation points of a family of fluids."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from pvtkit._types import FloatArray, Values
from pvtkit.errors import InputError, briefly, warn
from pvtkit.fluids.component import Component
from pvtkit.fluids.fluid import Fluid
from pvtkit.kernels.saturation_data import Found, Request
from pvtkit.models import arguments
from pvtkit.models.arguments import AnyModel, FluidOrModel
from pvtkit.models.base import Model

SATURATION = Request("T", None, "upper", sheds_water=False)
# Phases whose fractions differ by more than this have only swapped densities, and not merged.
_MERGED = 1e-3


def without_water(model: Model, x: FloatArray, what: str) -> FloatArray:
    """Return mole fractions that sum to one, on the water-free basis that laboratories use."""
    x = np.array(x)
    if (water := model.fluid.find("H2O")) is not None and x[water] > 0:
        if np.count_nonzero(x) == 1:
            raise InputError(f"The {what} is nothing but water.")
        warn(f"The water in the {what} is left out; all results are free of water.")
        x[water] = 0
    return np.asarray(x / x.sum())


def _as_fluid(gas: Any, oil: Fluid, name: str) -> Fluid:
    """Read a gas, in which a name that the oil has means the oil's component."""
    if bound := arguments.already_bound(gas):
        return bound.fluid
    if not isinstance(gas, Fluid | Mapping | str | Component) and not hasattr(gas, "items"):
        raise InputError(
            f"{name}={briefly(gas)} is not a fluid, such as {{'CO2': 0.9, 'C1': 0.1}}."
        )
    return gas if isinstance(gas, Fluid) else oil.extended(gas)


def _key(item: Component, oil: Fluid, name: str) -> str | Component:
    """Return the oil's name for a component, or the component if it is new."""
    if (position := oil.find(item.name)) is None:
        return item
    own = oil.components[position]
    if item.family == "fraction" and not math.isclose(
        own.molar_mass or 0, item.molar_mass or 0, rel_tol=0.02
    ):
        return dataclasses.replace(item, name=f"{item.name} of the {name}", aliases=())
    return own.name


def joined(model: Model, **gases: Any) -> tuple[Model, list[FloatArray]]:
    """Add the gases' components to the oil's model; return it, the oil and then each gas."""
    amounts: dict[Any, float] = dict(zip(model.fluid.names, model.fluid.x, strict=True))
    streams, kij = [], {}
    for name, given in gases.items():
        gas = _as_fluid(given, model.fluid, name)
        keys = [_key(item, model.fluid, name) for item in gas.components]
        names = [getattr(key, "name", key) for key in keys]
        known = {getattr(key, "name", key) for key in amounts}
        amounts |= {key: 0.0 for key, own in zip(keys, names, strict=True) if own not in known}
        streams.append((name, names, gas.x))
        for i, j in np.argwhere(np.triu(~np.isnan(gas.kij), 1)):
            if not {names[i], names[j]} <= known:
                kij[names[i], names[j]] = gas.kij[i, j]
    if len(amounts) > len(model.fluid):
        model = model.with_fluid(model._recipe.fluid.extended(amounts).with_kij(kij))
    fractions = [without_water(model, model.fluid.x, "oil")]
    for name, names, x in streams:
        row = np.zeros(len(amounts))
        row[[model.fluid.names.index(each) for each in names]] = x
        fractions.append(without_water(model, row, name))
    return model, fractions


class Injection(NamedTuple):
    """An oil and a gas at a temperature, as mole fractions of one model's components."""

    model: Model
    T: float
    oil: FloatArray
    gas: FloatArray

    @classmethod
    def of(cls, oil: FluidOrModel, gas: Any, T: Values, model: AnyModel) -> "Injection":
        """Read the arguments that the functions of gas injection share."""
        bound, fractions = joined(arguments.bound_model(oil, model), gas=gas)
        T = arguments.number(arguments.temperatures(T, "T"), "temperature", "T")
        return cls(bound, T, *fractions)

    def mixtures(self, gas_fraction: Values) -> FloatArray:
        """Return a row of mole fractions for each mole fraction of gas."""
        share = np.atleast_1d(gas_fraction)[:, None]
        return np.asarray((1 - share) * self.oil + share * self.gas)

    def saturation(self, gas_fraction: Values) -> Found:
        """Search for the saturation point of each mixture."""
        z = self.mixtures(gas_fraction)
        return self.model._boundaries.search(SATURATION, np.full(len(z), self.T), z)


def critical_between(
    saturation: Callable[[float], Found], first: float, second: float
) -> tuple[float, float] | None:
    """Find where a family of fluids turns from bubble points to dew points by being critical.

    Return that value of its parameter, and the pressure; None if the phases stay distinct.
    """
    from scipy.optimize import brentq

    def signed_difference(parameter: float) -> float:
        found = saturation(parameter)
        difference = float(np.linalg.norm(found.x[1] - found.x[0]))
        return float(np.nan_to_num(difference, nan=1.0)) * (1 if found.is_bubble[0] else -1)

    if signed_difference(first) * signed_difference(second) > 0:
        return None
    root = brentq(signed_difference, first, second, xtol=1e-7 * abs(second - first), disp=False)
    found = saturation(root)
    is_critical = np.abs(found.x[1] - found.x[0]).max() < _MERGED
    return (root, float(found.conditions[1, 0])) if is_critical else None
