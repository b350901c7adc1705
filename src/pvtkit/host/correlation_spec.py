"""The spec of a correlation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

from pvtkit.errors import InputError, check_choice
from pvtkit.host.specs import EOS, ModelSpec, check_limits, describe_limits
from pvtkit.units import QUANTITIES, Unit, parse_unit

_RESERVED_NAMES = frozenset({"units", "errors"})


@dataclass(frozen=True)
class Variable:
    """An input or output of a correlation.

    Attributes:
        unit: The unit that the formula was published in, such as "psia"; empty for none.
        range: The (low, high) that the formula holds for, in that unit.
        default: The value of an omitted input, in that unit.
        optional: If True, an input that the caller omits is not passed.
        sign: "positive", "non-negative" or "any": an input that breaks it is an error. It defaults
            to what the quantity demands.
        quantity: Such as "gas_oil_ratio"; needed only where the unit, as m3/m3, does not settle it.
        per_component: If True, the input has one more axis, the last, which the formula sums over.
        description: What it is, in a few words.
    """

    unit: str = ""
    _: KW_ONLY
    range: tuple[float, float] | None = None
    default: float | None = None
    optional: bool = False
    sign: str | None = None
    quantity: str | None = None
    per_component: bool = False
    description: str = ""

    def __post_init__(self) -> None:
        if self.range is not None:
            check_limits("range", self.range)
        if self.sign is not None:
            check_choice("sign", self.sign, ("positive", "non-negative", "any"))
        if self.quantity is not None:
            check_choice("quantity", self.quantity, QUANTITIES)

    @cached_property
    def parsed_unit(self) -> Unit:
        """The unit, with its quantity and its conversion to SI."""
        return parse_unit(self.unit, self.quantity)

    @cached_property
    def required_sign(self) -> str:
        """`sign`, or what the quantity demands."""
        quantity = self.parsed_unit.quantity
        if self.sign is None and quantity == "gas_oil_ratio":
            return "non-negative"
        return self.sign or ("positive" if QUANTITIES[quantity].positive else "any")


@dataclass(frozen=True, kw_only=True, repr=False)
class CorrelationSpec(ModelSpec):
    """A formula for one property, with the fields of `ModelSpec` as well.

    Attributes:
        kind: The property, such as "bubble_point".
        function: Takes the `inputs` by name as arrays that broadcast, in their declared units, and
            treats each point on its own. It also receives the `choices`, and those `parameters`
            that its signature names.
        inputs: A `Variable` for each numeric argument, by name.
        output: The `Variable` that `function` returns; if a mapping, it returns a tuple in that
            order.
        choices: Maps each text argument to its allowed values, the default first.
        cautions: States limits that ranges cannot: given the inputs and choices, it maps each
            reason to a mask of the points that it applies to.
        default: The first correlation of a kind that is so marked serves when none is named.
        options: For a Z correlation, defaults for the keyword arguments of `pvt.eos`.
    """

    kind: str
    function: Callable[..., Any]
    inputs: Mapping[str, Variable]
    output: Variable | Mapping[str, Variable]
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)
    cautions: Callable[..., Mapping[str, Any]] | None = None
    default: bool = False
    options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.kind, str) or not self.kind.isidentifier() or self.kind == EOS:
            raise InputError(f"{self.name}: kind={self.kind!r} must be a word like 'oil_fvf'.")
        if not callable(self.function):
            raise InputError(f"{self.name}: function must be callable.")
        for name, variable in [*self.inputs.items(), *self.outputs.items()]:
            if not isinstance(variable, Variable):
                raise InputError(f"{self.name}: {name} must be a pvt.Variable, not {variable!r}.")
        if reserved := _RESERVED_NAMES.intersection({*self.inputs, *self.choices}):
            raise InputError(f"{self.name}: the argument name {min(reserved)!r} is reserved.")

    @property
    def registry_kind(self) -> str:
        """The kind under which the registry files this spec."""
        return self.kind

    @property
    def outputs(self) -> Mapping[str, Variable]:
        """The outputs by name; a single output is named after the kind."""
        return self.output if isinstance(self.output, Mapping) else {self.kind: self.output}

    def describe_range(self) -> str:
        """Return the stated range as text."""
        parts = [
            describe_limits(name, variable.range, variable.unit)
            for name, variable in [*self.inputs.items(), *self.outputs.items()]
            if variable.range
        ]
        return "; ".join(parts) or "no stated limit"
