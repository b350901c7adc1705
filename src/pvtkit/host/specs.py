"""What every model states about itself."""

import inspect
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from numbers import Real
from types import FunctionType
from typing import Any, TypeVar

from pvtkit.display.columns import Column
from pvtkit.display.result import Result
from pvtkit.display.view import View, listed
from pvtkit.errors import InputError

EOS = "eos"

_Result = TypeVar("_Result")
_Spec = TypeVar("_Spec", bound="ModelSpec")
_NAME = re.compile(r"[^\s/\\]+")
_STATE_LIMITS = {"P": " Pa", "T": " K", "ppr": "", "tpr": ""}


@dataclass(frozen=True, kw_only=True)
class ReferenceValue:
    """A result that a model must reproduce; `pvtkit plugin check` tests it.

    Attributes:
        inputs: A correlation's, in the units that its spec declares. For an equation of state,
            `fluid` (a composition), `P`, `T` and optionally `kij` and `root`.
        expected: A correlation's output in its declared unit, or an equation of state's Z.
        source: Where the value comes from.
        rel_tolerance: The largest relative difference that passes.
        output: Picks another output or state property by name.
    """

    inputs: Mapping[str, Any]
    expected: float
    source: str
    rel_tolerance: float = 1e-6
    output: str | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class ModelSpec(Result):
    """The metadata of any model.

    Attributes:
        name: What the model is asked for by, such as "pr".
        reference: The publication that it comes from.
        description: What it is, in a line.
        parameters: The named numbers that `fit` can tune.
        reference_values: Each a `ReferenceValue`. A model is listed as checked only if it has some
            and reproduces them.
        validation: A note on any other comparison.
    """

    name: str
    reference: str
    description: str = ""
    validation: str = ""
    parameters: Mapping[str, float] = field(default_factory=dict)
    reference_values: Sequence[ReferenceValue] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not _NAME.fullmatch(self.name):
            raise InputError(f"name={self.name!r} must be one word, such as 'my-model'.")

    @property
    def registry_kind(self) -> str:
        """The kind under which the registry files this spec."""
        return EOS

    def describe_range(self) -> str:
        """Return the stated range as text."""
        raise NotImplementedError

    def _view(self) -> View:
        facts = {
            "kind": self.registry_kind,
            "description": self.description,
            "reference": self.reference,
            "range": self.describe_range(),
            "parameters": listed(list(self.parameters)),
        }
        return View(repr(self.name), [Column(*fact) for fact in facts.items() if fact[1]])


@dataclass(frozen=True, kw_only=True, repr=False)
class EosSpec(ModelSpec):
    """The metadata of an equation of state.

    Attributes:
        range: Maps "P" (Pa), "T" (K), "ppr" and "tpr" (reduced by Kay's rule) or "x:C1" (a mole
            fraction) to (low, high).
        options: Defaults for the keyword arguments of `pvt.eos`.
        gas_only: If True, the model refuses phase equilibrium.
        supersedes: A package that used to provide the same model under this name; if that is still
            installed, its copy is passed over in silence.
    """

    range: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    gas_only: bool = False
    supersedes: str = ""

    def __post_init__(self) -> None:
        super().__post_init__()
        for key, limits in self.range.items():
            if key not in _STATE_LIMITS and not key.startswith("x:"):
                raise InputError(
                    f"{self.name}: range has the key {key!r}; use P, T, ppr, tpr or x:COMPONENT."
                )
            check_limits(f"{self.name}: range[{key!r}]", limits)

    def describe_range(self) -> str:
        """Return the stated range as text."""
        parts = [describe_state_limits(key, limits) for key, limits in self.range.items()]
        return "; ".join(parts + ["gas only"] * self.gas_only) or "no stated limit"


def remembering(spec: _Spec, keywords: Mapping[str, Any]) -> _Spec:
    """Return an equal spec that knows the `keywords` it was bound with, for a model's `.spec`.

    Binding it again starts from its defaults, but an experiment uses it as it was bound.
    """
    twin = object.__new__(type(spec))
    vars(twin).update(vars(spec), _binding=(bare(spec), keywords))
    return twin


def bare(spec: _Spec) -> _Spec:
    """Return the very spec that a model's `.spec` was made from."""
    original: _Spec = getattr(spec, "_binding", (spec,))[0]
    return original


def remembered(source: object) -> Mapping[str, Any]:
    """Return the keywords that a model's `.spec` was bound with; nothing for any other source."""
    keywords: Mapping[str, Any] = getattr(source, "_binding", (None, {}))[1]
    return keywords


def check_limits(label: str, limits: Sequence[float]) -> None:
    """Raise `InputError` unless `limits` is an ordered pair."""
    if (
        len(limits) != 2
        or not all(isinstance(x, Real) for x in limits)
        or not limits[0] <= limits[1]
    ):
        raise InputError(f"{label} is {limits!r}; it must be two bare numbers, (low, high).")


def describe_limits(name: str, limits: tuple[float, float], unit: str = "") -> str:
    """Write a range as 'T 100 to 258 degF'."""
    low, high = limits
    if math.isinf(high):
        return f"{name} from {low:g} {unit}".strip()
    if math.isinf(low):
        return f"{name} up to {high:g} {unit}".strip()
    return f"{name} {low:g} to {high:g} {unit}".strip()


def describe_state_limits(key: str, limits: tuple[float, float]) -> str:
    """Write one entry of `EosSpec.range`."""
    if key == "P":
        return describe_limits(key, (limits[0] / 1e6, limits[1] / 1e6), "MPa")
    return describe_limits(key, limits, _STATE_LIMITS.get(key, "").strip())


def _names_of(function: Callable[..., Any]) -> frozenset[str] | None:
    """Return the names of a function's arguments, or None if it takes any."""
    signature = inspect.signature(function).parameters
    takes_any = any(item.kind is item.VAR_KEYWORD for item in signature.values())
    return None if takes_any else frozenset(signature)


_argument_names = lru_cache(maxsize=1024)(_names_of)


def with_parameters(
    function: Callable[..., _Result], parameters: Mapping[str, float]
) -> Callable[..., _Result]:
    """Bind the parameters that the function's signature names, or all if it takes `**`."""
    if not parameters:
        return function
    names = _argument_names(function) if isinstance(function, FunctionType) else _names_of(function)
    wanted = {name: value for name, value in parameters.items() if names is None or name in names}
    return partial(function, **wanted) if wanted else function
