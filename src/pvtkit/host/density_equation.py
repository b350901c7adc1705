"""Z correlations that are implicit in a reduced density, as data that the kernels can solve."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from pvtkit.errors import UnsupportedError, check_choice

FORMS = ("dranchuk", "hall-yarborough")


@dataclass(frozen=True, kw_only=True)
class DensityEquation:
    """The `function` of a Z correlation that solves ρ·Z(ρ) = target, with t = 1/Tpr.

    "dranchuk": Z = 1 + c1·ρ + c2·ρ² + c3·ρ⁵ + c4·ρ²·(1 + k·ρ²)·exp(−k·ρ²), target = scale·Ppr·t.

    "hall-yarborough": Z = (1 + ρ + ρ² − ρ³)/(1 − ρ)³ − c1·ρ + c2·ρ^(c3 − 1),
    target = scale·Ppr·t·exp(−k·(1 − t)²).

    Attributes:
        form: "dranchuk" or "hall-yarborough".
        coefficients: Takes the spec's parameters and returns "scale", "k", and "c1" to "c4" as
            polynomials in t of up to six terms, the constant first.
    """

    form: str
    coefficients: Callable[..., Mapping[str, float | Sequence[float]]]

    def __post_init__(self) -> None:
        check_choice("form", self.form, FORMS)

    def __call__(self, **inputs: float) -> float:
        """Refuse: the kernels solve the equation."""
        raise UnsupportedError("Call a DensityEquation through pvt.correlation('z', spec).")
