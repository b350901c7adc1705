"""The spec of an equation of state that also describes brine."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pvtkit.errors import InputError
from pvtkit.host.helmholtz_spec import HelmholtzSpec


@dataclass(frozen=True, kw_only=True, repr=False)
class AqueousSpec(HelmholtzSpec):
    """A `HelmholtzSpec` whose water may hold salt, which `water_content` and its like can vary.

    Attributes:
        salt_effect: `salt_effect(T, molalities, fluid)` returns what salt adds to each ln φ in the
            aqueous phase, shaped (points, components). `molalities` maps "NaCl", "KCl" or "CaCl2"
            to mol/kg, shaped (points,). If the spec has a parameter `salinity`, NaCl's mass
            fraction, `residual` must agree.
        dry_model: Names a quicker equation that is the same as this one where there is no water.
    """

    salt_effect: Callable[..., Any]
    dry_model: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not callable(self.salt_effect):
            raise InputError(f"{self.name}: salt_effect must be a function (T, molalities, fluid).")
