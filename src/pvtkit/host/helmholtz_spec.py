"""The spec of an equation of state that is given by its residual Helmholtz energy."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

from pvtkit.errors import InputError
from pvtkit.host.specs import EosSpec
from pvtkit.units import GAS_CONSTANT

_OPTIONAL_FUNCTIONS = {
    "max_density": "x, fluid",
    "ideal_gas": "T, density, fluid",
    "molar_masses": "fluid",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class HelmholtzSpec(EosSpec):
    """Any equation of state; pvtkit derives Z, the properties and phase equilibrium.

    `residual` is traced into a program that Fortran evaluates, so it must not branch on `T`,
    `density` or `x`: use `np.where`, and `pvt.implicit` in place of a loop that tests convergence.
    One that cannot be traced runs on NumPy. There derivatives are taken by complex step, so the
    arrays may be complex: keep `abs`, `float` and `.real` out of the result.

    Every function also receives those `parameters` that its signature names. It has the fields of
    `pvtkit.host.specs.EosSpec` and `ModelSpec` as well.

    Attributes:
        residual: `residual(T, density, x, fluid)` returns the molar residual Helmholtz energy over
            RT. `T` (K) and `density` (mol/m³) have shape (points,), and `x` has (points,
            components). `fluid` gives the components and the user's kij. To refuse a component,
            raise `UnsupportedError`.
        max_density: `max_density(x, fluid)` (mol/m³) bounds the search for roots where the equation
            has a pole; the default is four and a half times the pseudo-critical density.
        ideal_gas: `ideal_gas(T, density, fluid)` replaces the components' heat capacities. It
            returns the Helmholtz energy over RT of each pure component as an ideal gas, shaped
            (points, components), and so also sets the zeros of enthalpy and entropy.
        molar_masses: `molar_masses(fluid)` (kg/mol) replaces pvtkit's own.
        gas_constant: Replaces pvtkit's own, J/(mol K).
        fixed_constants: If True, the equation reads neither kij nor the components' constants, so
            parameters such as "kij:C1:CO2" are refused rather than ignored.
        components: All that the equation has constants for. pvtkit then refuses any other at a
            fraction above zero, and lets a little C5+, C6+ or C7+ pass as its n-alkane. The
            functions still get the user's fluid, so they must give those a stand-in.
    """

    residual: Callable[..., Any]
    max_density: Callable[..., Any] | None = None
    ideal_gas: Callable[..., Any] | None = None
    molar_masses: Callable[..., Any] | None = None
    gas_constant: float = GAS_CONSTANT
    fixed_constants: bool = False
    components: Sequence[str] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.residual):
            raise InputError(f"{self.name}: residual must be a function (T, density, x, fluid).")
        for name, arguments in _OPTIONAL_FUNCTIONS.items():
            if not (getattr(self, name) is None or callable(getattr(self, name))):
                raise InputError(f"{self.name}: {name} must be a function ({arguments}).")
        if not isinstance(self.gas_constant, Real) or not 8.2 < self.gas_constant < 8.4:
            raise InputError(
                f"{self.name}: gas_constant={self.gas_constant!r} must be in J/(mol K), near 8.314."
            )
