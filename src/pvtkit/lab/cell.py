"""A PVT cell: one mole of fluid, held at a temperature while its pressure falls."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pvtkit._types import FloatArray, Root, Values
from pvtkit.arrays.ranges import Reasons
from pvtkit.errors import InputError, NoSolutionError, cause_of
from pvtkit.lab.three_phases import beside_water, drained, is_wet, oil_and_gas
from pvtkit.models import arguments
from pvtkit.models.arguments import AnyModel, FluidOrModel
from pvtkit.models.base import Model
from pvtkit.models.correlation_set import CorrelationSource, announce
from pvtkit.models.transport import Transport
from pvtkit.units import GAS_CONSTANT

_ABOVE = np.array([1.5, 1.25, 1.1])
_BELOW = np.array([0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1])
# A pressure this close to the saturation pressure is taken to be it.
_SAME = 1e-6


class Phase(NamedTuple):
    """The liquid or the vapour at each pressure. Where it is absent, all but `moles` are NaN."""

    moles: FloatArray
    x: FloatArray
    molar_volume: FloatArray

    @property
    def volume(self) -> FloatArray:
        """The volume that the phase fills."""
        return np.where(self.moles > 0, self.moles * self.molar_volume, 0.0)

    @property
    def amounts(self) -> FloatArray:
        """The moles of each component."""
        return np.where(self.moles[:, None] > 0, self.moles[:, None] * self.x, 0.0)


class Steps(NamedTuple):
    """The phases at each pressure, and the moles of vapour that are then let out.

    `water` has each component's moles that have left the oil and the gas in liquid water so far.
    """

    P: FloatArray
    liquid: Phase
    vapor: Phase
    removed: FloatArray
    water: FloatArray | None = None

    def balance_error(self, feed: FloatArray) -> float:
        """Return the most by which any component fails to add up, per mole of feed."""
        gone = self.vapor._replace(moles=self.removed).amounts
        gone_before = gone.cumsum(axis=0) - gone + (0 if self.water is None else self.water)
        return float(np.abs(self.liquid.amounts + self.vapor.amounts + gone_before - feed).max())


class Cell:
    """A fluid in a cell, with its saturation point.

    A wet fluid first loses its `free_water`, that mole fraction of it, as a laboratory's would.
    """

    free_water = 0.0

    def __init__(self, model: Model, T: float, viscosity: CorrelationSource | None = None) -> None:
        self.T, self._rt, self.masses = T, GAS_CONSTANT * T, model.fluid.molar_masses
        self._viscosity_model = viscosity
        try:
            self.saturation = model.saturation_point(T=T)
        except NoSolutionError as error:
            cause = cause_of(error)
            remedy = "For a gas that stays one phase, use `pvtkit z` or `eos(...).state`."
            if "two-phase throughout" in cause:
                remedy = "`pvtkit flash` or `eos(...).flash` gives its phases."
            raise NoSolutionError(
                f"The experiment starts from a saturation pressure, and there is none. {cause} "
                f"{remedy}"
            ) from None
        if is_wet(model.fluid):
            x, self.free_water = drained(model, (1 + _SAME) * self.saturation.P, T)
            model = model.with_composition(x)
        self.model, self.fluid = model, model.fluid
        self.saturation_volume = self._feed_z(self.saturation.P) * self._rt / self.saturation.P

    @classmethod
    def filled(
        cls, fluid: FluidOrModel, T: Values, model: AnyModel, viscosity: CorrelationSource | None
    ) -> "Cell":
        """Make the cell that an experiment's arguments ask for."""
        T = arguments.number(arguments.temperatures(T, "T"), "temperature", "T")
        return cls(arguments.balanced(arguments.bound_model(fluid, model)), T, viscosity)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_set" in state:  # as release 1 saved it
            state["_viscosity_model"] = state.pop("_set").correlations["compositional_viscosity"]
        self.__dict__.update(state)

    @cached_property
    def _transport(self) -> Transport:
        if self._viscosity_model is None:
            return self.model._transport
        return Transport(self.fluid, self._viscosity_model, None)

    def _feed_z(self, P: Values) -> Values:
        # At a pure fluid's vapour pressure both roots are stable, so the root is named.
        root: Root = "liquid" if self.saturation.is_bubble else "stable"
        return self.model.z(P=P, T=self.T, root=root)

    def molar_volume(self, P: Values, x: FloatArray) -> Values:
        """Return the volume of a mole of `x` as one phase."""
        return self.model.z(P=P, T=self.T, x=x) * self._rt / P

    def z(self, P: FloatArray, molar_volume: FloatArray) -> FloatArray:
        """Return the compressibility factor of a molar volume."""
        return P * molar_volume / self._rt

    def density(self, phase: Phase) -> FloatArray:
        """Return a phase's density."""
        return phase.x @ self.masses / phase.molar_volume

    def viscosity(self, P: FloatArray, phase: Phase) -> FloatArray:
        """Return a phase's viscosity."""
        outside: Reasons = {}
        T = np.full(len(P), self.T)
        values = self._transport.viscosity(P, T, phase.x, phase.molar_volume, outside)
        announce(outside, len(P))
        return values

    def pressures(self, P: Values, lowest: float = 0.0) -> FloatArray:
        """Return the pressures of an experiment, falling, with the saturation pressure in place."""
        saturation = self.saturation.P
        if P is None:
            given = saturation * np.concatenate([_ABOVE, _BELOW[_BELOW * saturation > 2 * lowest]])
        else:
            given = arguments.pressures(P, "P").ravel()
            if not given.size or np.isnan(given).any():
                raise InputError("P must list the pressures of the experiment, with no NaN.")
        return np.unique([*given[np.abs(given / saturation - 1) > _SAME], saturation])[::-1]

    def run(
        self, P: FloatArray, vent: Callable[[float, float, float], float] | None = None
    ) -> Steps:
        """Step down through `P`, letting out vapour below the saturation pressure.

        `vent` takes the moles of vapour, its molar volume and the liquid's volume, and returns
        the moles to let out. Without it, nothing leaves.
        """
        moles, z = np.zeros((2, 2, len(P)))
        fractions, removed = np.zeros((2, len(P), len(self.fluid))), np.zeros(len(P))
        water = np.zeros(fractions.shape[1:])
        read = beside_water if is_wet(self.fluid) else oil_and_gas
        amounts, first = self.fluid.x, int(np.count_nonzero(P >= self.saturation.P))
        moles[int(not self.saturation.is_bubble), :first] = 1.0
        fractions[:, :first], z[:, :first] = amounts, self._feed_z(P[:first])
        if vent is None and first < len(P):
            split = read(self.model.flash(P=P[first:], T=self.T))
            moles[:, first:] = split.liquid_fraction, split.vapor_fraction
            fractions[:, first:], z[:, first:] = (split.x, split.y), (split.z_liquid, split.z_vapor)
            water[first:], first = split.water, len(P)
        for i in range(first, len(P)):
            if not (total := amounts.sum()) > 0:
                raise NoSolutionError(
                    f"No liquid is left at {P[i - 1] / 1e5:.5g} bar, so there is no residual oil. "
                    "A fluid this light calls for constant-volume depletion."
                )
            split = read(self.model.flash(P=P[i], T=self.T, x=amounts / total))
            moles[:, i] = total * split.liquid_fraction, total * split.vapor_fraction
            fractions[:, i], z[:, i] = (split.x, split.y), (split.z_liquid, split.z_vapor)
            water[i:] += total * split.water
            liquid_volume, vapor_volume = z[:, i] * self._rt / P[i]
            removed[i] = vent(moles[1, i], vapor_volume, moles[0, i] * liquid_volume) if vent else 0
            amounts = (moles[:, i] - (0, removed[i])) @ fractions[:, i]
        volumes = z * self._rt / P
        fractions[moles == 0], volumes[moles == 0] = np.nan, np.nan
        liquid, vapor = map(Phase, moles, fractions, volumes)
        return Steps(P, liquid, vapor, removed, water)
