"""The spec of an equation of state that another library solves."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pvtkit.errors import InputError, check_choice
from pvtkit.host.specs import EosSpec

# The other fields of a `State` follow from these.
ENGINE_PROPERTIES = (
    "z",
    "molar_volume",
    "density",
    "ln_phi",
    "h_residual",
    "s_residual",
    "enthalpy",
    "entropy",
    "cp",
    "cv",
    "speed_of_sound",
    "joule_thomson",
    "isothermal_compressibility",
)


@dataclass(frozen=True, kw_only=True, repr=False)
class EngineSpec(EosSpec):
    """A foreign engine, with its own Z and properties. It cannot do phase equilibrium.

    Both functions also receive those `parameters` that their signatures name. It has the fields of
    `pvtkit.host.specs.EosSpec` and `ModelSpec` as well.

    Attributes:
        z: `z(P, T, x, fluid, root)` returns Z. `P` (Pa) and `T` (K) have shape (points,) and `x`
            has (points, components), each row summing to 1; `root` is "stable", "vapor" or
            "liquid". The inputs are valid and free of NaN. Return NaN for a point that has no
            solution.
        state: With the same arguments, returns a dict of Z and of the `properties`, in SI. Its
            "enthalpy" and "entropy" are zero for each pure ideal gas at 298.15 K and 1 bar; pvtkit
            moves them to its own reference state.
        properties: The fields of `State` that `state` returns.
        components: Those that an engine with constants of its own knows. Then `fluid` holds just
            those, in that order, and pvtkit refuses any other.
    """

    z: Callable[..., Any]
    state: Callable[..., Mapping[str, Any]] | None = None
    properties: Sequence[str] = ()
    components: Sequence[str] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.z):
            raise InputError(f"{self.name}: z must be a function (P, T, x, fluid, root).")
        if callable(self.state) != bool(self.properties):
            raise InputError(
                f"{self.name}: give both state, a function, and properties, the names that it "
                "returns; or neither."
            )
        for name in self.properties:
            check_choice(f"{self.name}: property", name, ENGINE_PROPERTIES)
