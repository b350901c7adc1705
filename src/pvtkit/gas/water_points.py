"""Running a water or hydrate calculation over the points of one call."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from pvtkit._types import FloatArray, Values
from pvtkit.arrays import containers, ranges
from pvtkit.arrays.status import IMPOSSIBLE_INPUT
from pvtkit.arrays.sweep import Block, impossible_point, points_of
from pvtkit.arrays.threads import for_blocks
from pvtkit.errors import NAN_INSTEAD, InputError, NoSolutionError, check_choice, warn
from pvtkit.gas.water_solution import ALCOHOLS, SALTS, check_solution
from pvtkit.gas.water_system import WetGas, WetSystem
from pvtkit.gas.water_units import water_operand
from pvtkit.host.specs import describe_limits, describe_state_limits
from pvtkit.units import Operand, operand

_QUANTITIES = {"P": "pressure", "T": "temperature", "margin": "temperature_difference"}
_IN_SOLUTION = ("salinity", *ALCOHOLS, *SALTS)
_BLOCK = 8192
# A value below these was surely meant in another unit.
_LEAST = {"P": 600.0, "T": 150.0}


@dataclass
class WetPoints:
    """The usable points of a block, in SI. `x` has the user's components."""

    gas: WetGas
    system: WetSystem
    values: dict[str, FloatArray]
    x: FloatArray
    reasons: ranges.Reasons = field(default_factory=dict)

    @property
    def solution(self) -> dict[str, FloatArray]:
        """The mass fraction of each salt and alcohol."""
        given = {name: self.values[name] for name in _IN_SOLUTION if name in self.values}
        return {"NaCl" if name == "salinity" else name: share for name, share in given.items()}

    def dry_part(self) -> FloatArray:
        """Return rows of the system's components, with the fractions of the dry ones as given."""
        rows = np.zeros((len(self.x), len(self.system.names)))
        rows[:, : self.system.water] = self.x[:, self.gas.dry]
        return rows

    def dry(self) -> FloatArray:
        """Return the fluid on a dry basis, as rows of the system's components."""
        rows = self.dry_part()
        total = np.einsum("pi->p", rows)
        if not total.all():
            raise InputError("The fluid holds nothing but water or alcohol; give a gas or an oil.")
        for name in self.gas.solvents.keys() & ALCOHOLS:
            if self.x[:, self.gas.solvents[name]].any():
                warn(
                    f"The fluid's {name} is left out, as the fluid is taken dry. Give what is in "
                    "the water as inhibitors=, or flash the whole stream with 'pr-water'."
                )
        return np.asarray(rows / total[:, None])

    def limit(self, name: str, values: FloatArray, limits: tuple[float, float]) -> None:
        """Note the points at which a value leaves the range that was checked."""
        if (mask := ranges.outside(values, limits)) is not None:
            describe = describe_state_limits if name in ("P", "T") else describe_limits
            self.reasons[describe(name, limits)] = mask


class Calculation(NamedTuple):
    """`work` returns a value, or with `per_component` a row, for each point; NaN if none exists."""

    name: str
    work: Callable[[WetPoints], FloatArray]
    # What a NaN means, for the error.
    why_none: str
    # Inhibitors that take part without being arguments.
    solutes: tuple[str, ...] = ()
    per_component: bool = False
    # The system that bare numbers are in.
    units: str = "si"


class _Result(NamedTuple):
    """With a field's name, containers label an extra axis by component."""

    value: Values


def _operand(name: str, value: Values, units: str) -> Operand:
    if name == "water":
        return water_operand(value)
    return operand(value, _QUANTITIES.get(name, "dimensionless"), name=name, units=units)


def _sweep(
    calculation: Calculation, gas: WetGas, errors: str, x: Values = None, **given: Values
) -> _Result:
    operands = {name: _operand(name, value, calculation.units) for name, value in given.items()}
    points = points_of(gas.fluid, operands, x)
    system = gas.system((*given, *calculation.solutes))
    tail = (len(gas.fluid),) if calculation.per_component else ()
    result = np.full((points.size, *tail), np.nan)

    def work(part: slice) -> tuple[int, list[str]]:
        values = {name: points.full(name, part) for name in given}
        ones, rows = np.ones(part.stop - part.start), None if x is None else points.full("x", part)
        block = Block(gas.fluid, values.get("P", ones), values.get("T", ones), rows, {})
        status = block.status()
        for position in np.flatnonzero(status == IMPOSSIBLE_INPUT)[:1].tolist():
            raise impossible_point(block, position, points.index(part.start + position))
        check_solution({name: values[name] for name in _IN_SOLUTION if name in values})
        good = np.flatnonzero((status == 0) & ~np.isnan(sum(values.values())))
        if not len(good):
            return 0, []
        usable = {name: column[good] for name, column in values.items()}
        wet = WetPoints(gas, system, usable, block.fractions(good))
        with np.errstate(all="ignore"):
            result[part][good] = found = calculation.work(wet)
        failed = np.isnan(found).reshape(len(good), -1).any(axis=1)
        if errors == "raise" and failed.any():
            position = int(failed.argmax())
            index = points.index(part.start + int(good[position]))
            raise _no_solution(calculation, usable, position, index)
        reasons = {text: mask & ~failed for text, mask in wet.reasons.items()}
        return ranges.tally({k: v for k, v in reasons.items() if v.any()}, slice(0, len(good)))

    tallies = for_blocks(points.size, _BLOCK, work)
    ranges.warn_outside(calculation.name, tallies, points.size)
    return _Result(points.shaped(result))


def _no_solution(
    calculation: Calculation, values: Mapping[str, FloatArray], position: int, index: object
) -> NoSolutionError:
    units = {"P": "Pa", "T": "K"}
    state = ", ".join(f"{n}={values[n][position]:g} {units[n]}" for n in units if n in values)
    where = "" if index is None else f" (index {index})"
    why = calculation.why_none
    is_low = any(values[name][position] < least for name, least in _LEAST.items() if name in values)
    if is_low and calculation.units == "si":
        why = "bare numbers are SI, so write a unit, as in '70 bar' or '4 degC'"
    return NoSolutionError(
        f"{calculation.name} has no value at {state}{where}: {why}. {NAN_INSTEAD}"
    )


def evaluate(
    calculation: Calculation, gas: WetGas, arguments: Mapping[str, Values], x: Values, errors: str
) -> Values:
    """Run a calculation on arguments in any container, and return a result of the same kind."""
    check_choice("errors", errors, ("raise", "nan"))
    arguments = dict(arguments) if x is None else {**arguments, "x": x}
    function = partial(_sweep, calculation, gas, errors)
    if not containers.any_container(arguments):
        return function(**arguments).value
    names = gas.fluid.names
    value: Any = containers.apply(
        function, arguments, per_component=("x",), components=names, system=calculation.units
    ).value
    if hasattr(value, "rename") and getattr(value, "name", None) == "value":
        value.name = calculation.name
    return value
