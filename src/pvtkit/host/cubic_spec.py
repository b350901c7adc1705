"""The spec of a cubic equation of state."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from pvtkit._types import FloatArray
from pvtkit.errors import InputError
from pvtkit.host.specs import EosSpec

if TYPE_CHECKING:
    from pvtkit.fluids.component import Component


@dataclass(frozen=True, kw_only=True)
class Denominator:
    """The attraction term's v² + U·v + W, from a cubic's b and c.

    Attributes:
        u_b, u_c: The pure numbers in U = u_b·b + u_c·c.
        w_bb, w_bc, w_cc: Those in W = w_bb·b² + w_bc·b·c + w_cc·c².
    """

    u_b: float = 0.0
    u_c: float = 0.0
    w_bb: float = 0.0
    w_bc: float = 0.0
    w_cc: float = 0.0


@dataclass(frozen=True, init=False)
class SoaveAlpha:
    """α = (1 + m·(1 − √Tr))².

    Attributes:
        coefficients: Of m = m0 + m1·ω + m2·ω² + …; they become the parameters `m0`, `m1` and so on.
        function: The argument `m`, a function of the component that replaces them; or None.
    """

    coefficients: tuple[float, ...]
    function: Callable[..., float] | None

    def __init__(self, *coefficients: float, m: Callable[..., float] | None = None) -> None:
        if bool(coefficients) == (m is not None):
            raise InputError("SoaveAlpha takes the coefficients of m(ω), or m=function; not both.")
        object.__setattr__(self, "coefficients", tuple(map(float, coefficients)))
        object.__setattr__(self, "function", m)

    def slope(self, component: "Component") -> float:
        """Return m for a component."""
        if self.function is not None:
            return float(self.function(component))
        return sum(c * component.omega**power for power, c in enumerate(self.coefficients))

    def __call__(self, tr: FloatArray, component: "Component") -> FloatArray:
        """Return α at the reduced temperatures `tr`."""
        return np.asarray((1 + self.slope(component) * (1 - np.sqrt(tr))) ** 2)


@dataclass(frozen=True, kw_only=True, repr=False)
class CubicSpec(EosSpec):
    """P = RT/(v − b) − a·α(T)/(v² + U·v + W), with van der Waals mixing.

    Each function also receives, as keyword arguments, those `parameters` that its signature names.
    It has the fields of `pvtkit.host.specs.EosSpec` and `ModelSpec` as well.

    Attributes:
        omega_a, omega_b: Ωa in a = Ωa·(R·Tc)²/Pc and Ωb in b = Ωb·R·Tc/Pc. Each is a pure number or
            a function of the component.
        omega_c: Likewise Ωc in c = Ωc·R·Tc/Pc, the third parameter, which only U and W use.
        denominator: The `Denominator` that gives U and W.
        alpha: A `SoaveAlpha`, or any function `alpha(tr, component)` on arrays.
        kij: The default interaction coefficients: a function of two components, the name of a cubic
            to borrow them from, or None for zeros.
    """

    omega_a: float | Callable[..., float]
    omega_b: float | Callable[..., float]
    omega_c: float | Callable[..., float] = 0.0
    denominator: Denominator
    alpha: Callable[..., FloatArray]
    kij: Callable[..., float] | str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("omega_a", "omega_b", "omega_c"):
            value = getattr(self, name)
            if not callable(value) and not isinstance(value, Real):
                raise InputError(f"{self.name}: {name}={value!r} must be a number or a function.")
        if not isinstance(self.denominator, Denominator):
            raise InputError(f"{self.name}: denominator must be a pvt.Denominator.")
        if not (self.kij is None or isinstance(self.kij, str) or callable(self.kij)):
            raise InputError(
                f"{self.name}: kij must be a function of two components, or a cubic's name."
            )
        if not callable(self.alpha):
            raise InputError(f"{self.name}: alpha must be a function alpha(tr, component).")
