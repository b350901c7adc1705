"""One point of a correlation, on NumPy scalars: engineers call correlations in loops.

This path answers only where all is well. Any error or warning is left to the general one.
"""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from pvtkit._types import FloatArray
from pvtkit.arrays.ranges import widened
from pvtkit.errors import InputError
from pvtkit.host.correlation_spec import CorrelationSpec, Variable
from pvtkit.host.specs import bare
from pvtkit.models.formula_call import to_system
from pvtkit.units import operand, parse_unit, unit_of
from pvtkit.units.conversion import LARGEST_BARE_MOLAR_MASS, PLAIN_NUMBERS

_LARGEST = 1e300
# Multiplying by it makes a NumPy scalar sooner than the constructor does.
_ONE = np.float64(1)
# The scale and offset to or from the caller's units, and a variable's closed limits in its own.
# A named tuple would be slower to unpack.
_Scaling: TypeAlias = tuple[float, float, float, float]


def _scaling(variable: Variable, units: str) -> _Scaling:
    own = variable.parsed_unit
    callers = parse_unit(unit_of(own.quantity, units), own.quantity)
    low, high = widened(variable.range) if variable.range else (-_LARGEST, _LARGEST)
    if variable.required_sign != "any":
        zero = -own.offset / own.scale
        low = max(
            low, math.nextafter(zero, math.inf) if variable.required_sign == "positive" else zero
        )
    if own.quantity == "molar_mass":
        high = min(high, 0.999 * LARGEST_BARE_MOLAR_MASS / own.scale)
    scale, offset = callers.scale / own.scale, (callers.offset - own.offset) / own.scale
    return scale, offset, max(low, -_LARGEST), min(high, _LARGEST)


def _row(value: Any, scaling: _Scaling) -> FloatArray | None:
    """Return one value for each component, converted, if they are floats within their limits."""
    if type(value) is not np.ndarray or value.ndim != 1 or value.dtype != np.float64:
        return None
    scale, offset, low, high = scaling
    row = value * scale + offset
    # For a short row, Python is quicker than NumPy's reductions. The sum shows a NaN.
    items = row.tolist()
    is_inside = items and low <= min(items) and max(items) <= high
    return row if is_inside and not math.isnan(sum(items)) else None


@lru_cache(maxsize=4096)
def _text_value(text: str, name: str, variable_unit: Any) -> float:
    given = operand(text, variable_unit.quantity, name=name)
    return float(given.in_unit(variable_unit).converted())


class ScalarFormula:
    """A spec's conversions and limits in one unit system, worked out once.

    Formulas are promised arrays, so `is_trusted` waits until the general path has agreed.
    """

    def __init__(self, spec: CorrelationSpec, units: str) -> None:
        self.spec = spec
        self.is_trusted: bool | None = None
        if any(variable.per_component for variable in spec.outputs.values()):
            self.is_trusted = False
        inputs = {name: _scaling(variable, units) for name, variable in spec.inputs.items()}
        self._rows = {n: each for n, each in inputs.items() if spec.inputs[n].per_component}
        self._scalars = {n: each for n, each in inputs.items() if n not in self._rows}
        # The very factors of the general path, so that both round alike.
        self._outputs = [
            (*to_system(variable, units), *_scaling(variable, units)[2:])
            for variable in spec.outputs.values()
        ]
        self._has_several = isinstance(spec.output, Mapping)
        self._defaults: dict[str, Any] = {name: known[0] for name, known in spec.choices.items()}
        self._required = set()
        for name, variable in spec.inputs.items():
            _, _, low, high = inputs[name]
            if variable.default is not None and low <= variable.default <= high:
                self._defaults[name] = np.float64(variable.default)
            elif variable.default is not None or not variable.optional:
                self._required.add(name)

    def _arguments(self, inputs: Mapping[str, Any]) -> dict[str, Any] | None:
        arguments, scalings = self._defaults.copy(), self._scalars
        for name, value in inputs.items():
            if name in scalings:
                scale, offset, low, high = scalings[name]
                if type(value) in PLAIN_NUMBERS:
                    value = value * scale + offset
                elif type(value) is str:
                    value = _text_value(value, name, self.spec.inputs[name].parsed_unit)
                else:
                    return None
                if not low <= value <= high:
                    return None
                arguments[name] = _ONE * value
            elif name in self._rows and (row := _row(value, self._rows[name])) is not None:
                arguments[name] = row
            elif type(value) is str and value in self.spec.choices.get(name, ()):
                arguments[name] = value
            else:
                return None
        if self._rows and len({arguments[n].size for n in self._rows if n in inputs}) > 1:
            return None
        return arguments if inputs.keys() >= self._required else None

    @np.errstate(all="ignore")
    def outputs(
        self, function: Callable[..., Any], inputs: Mapping[str, Any]
    ) -> list[float] | None:
        """Return the outputs in the caller's units, or None."""
        try:
            if (arguments := self._arguments(inputs)) is None:
                return None
            if self.spec.cautions and any(self.spec.cautions(**arguments).values()):
                return None
            given = function(**arguments)
            pairs = (
                zip(given, self._outputs, strict=True)
                if self._has_several
                else [(given, self._outputs[0])]
            )
            results = []
            for value, (scale, offset, low, high) in pairs:
                if getattr(value, "ndim", 0):
                    self.is_trusted = False
                    return None
                if not low <= (number := float(value)) <= high:
                    return None
                results.append(number * scale + offset)
        except (InputError, OverflowError):
            return None
        except (AttributeError, IndexError, TypeError, ValueError):
            self.is_trusted = False
            return None
        return results


_FORMULAS: dict[tuple[int, str], ScalarFormula] = {}
_MOST_FORMULAS = 2048


def scalar_formula(spec: CorrelationSpec, units: str) -> ScalarFormula:
    """Return the one for this very spec, which it keeps alive, so that its id stays its own."""
    if (found := _FORMULAS.get((id(spec), units))) is None:
        if bare(spec) is not spec:
            return scalar_formula(bare(spec), units)
        if len(_FORMULAS) >= _MOST_FORMULAS:
            _FORMULAS.clear()
        found = _FORMULAS[id(spec), units] = ScalarFormula(spec, units)
    return found
