"""Running a calculation over the points of one call: blocks, threads, errors and range warnings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pvtkit._types import BoolArray, FloatArray, IntArray, Values
from pvtkit.arrays import ranges
from pvtkit.arrays import status as codes
from pvtkit.arrays.points import Points
from pvtkit.arrays.span import column_spans
from pvtkit.arrays.threads import for_blocks
from pvtkit.display.result import UNKNOWN, Provenance
from pvtkit.errors import NAN_INSTEAD, ConvergenceError, InputError, PvtError, check_choice
from pvtkit.fluids.composition import describe_impossible, impossible_rows, scaled_rows
from pvtkit.fluids.fluid import Fluid
from pvtkit.units import Operand, operand
from pvtkit.units.conversion import impossible_value


@dataclass
class Block:
    """Some points of a call, in SI. `rows` is the user's `x`, unchecked, if there is one."""

    fluid: Fluid
    P: FloatArray
    T: FloatArray
    rows: FloatArray | None
    out: dict[str, NDArray[Any]]
    reasons: ranges.Reasons = field(default_factory=dict)

    def fractions(self, points: IntArray | None = None, *, normalize: bool = True) -> FloatArray:
        """Return mole fractions: a row for each of `points`, else for each point or one for all."""
        if self.rows is not None:
            return scaled_rows(
                self.rows if points is None else self.rows[points], normalize=normalize
            )
        row = scaled_rows(self.fluid.x[None], normalize=normalize)
        return row if points is None else row.repeat(len(points), axis=0)

    def fraction_of(self, position: int) -> FloatArray:
        """Return one component's mole fraction at each point, or one for all."""
        rows = self.fluid.x[None] if self.rows is None else self.rows
        return np.asarray(rows[:, position] / np.einsum("pi->p", rows))

    def fraction_limits(self, among: BoolArray) -> tuple[FloatArray, FloatArray]:
        """Return bounds on each component's mole fraction."""
        if self._plain_limits:
            return self._plain_limits
        x = self.fractions(None if self.rows is None else np.flatnonzero(among))
        return x.min(axis=0), x.max(axis=0)

    @cached_property
    def _plain_limits(self) -> tuple[FloatArray, FloatArray] | None:
        """Bounds on the mole fractions, if one pass shows every row to be a composition."""
        if self.rows is None:
            return None
        least, most = column_spans(self.rows)
        sums = np.array([[least[-1]], [most[-1]]])
        if not (least >= 0).all() or most[-1] > 2 * least[-1] or impossible_rows(sums).any():
            return None
        return least[:-1] / most[-1], most[:-1] / least[-1]

    def status(self) -> IntArray:
        """Return 0 for each usable point, otherwise the reason."""
        status = codes.state_status(self.P, self.T)
        if self.rows is not None and not self._plain_limits:
            status[np.isnan(self.rows).any(axis=-1) & (status == 0)] = codes.NAN_INPUT
            status[impossible_rows(self.rows)] = codes.IMPOSSIBLE_INPUT
        return status

    def usable(
        self, status: IntArray, *, normalize: bool = True
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return P, T and a row of mole fractions for each point whose status is 0."""
        good = np.flatnonzero(status == 0)
        return self.P[good], self.T[good], self.fractions(good, normalize=normalize)


class Task(NamedTuple):
    """A calculation. `work` fills a block's `out` and returns each point's status.

    `fields` gives each result's type and the shape that it has for one point.
    """

    work: Callable[[Block], IntArray]
    fields: Mapping[str, tuple[type, tuple[int, ...]]]
    block_size: int
    threaded: bool


class Subject(NamedTuple):
    """The model behind a call. `note_range` marks a block's points that are outside its range."""

    name: str
    fluid: Fluid
    note_range: Callable[[Block], None]
    provenance: Provenance = UNKNOWN


def points_of(fluid: Fluid, operands: dict[str, Operand], x: Values) -> Points:
    """Return the points of a call that takes these operands and, perhaps, compositions."""
    if x is not None:
        operands["x"] = operand(x, "dimensionless", name="x")
        if operands["x"].array.shape[-1:] != (len(fluid),):
            raise InputError(
                f"x has shape {operands['x'].array.shape}; its last axis needs one fraction for "
                f"each of {', '.join(fluid.names)}."
            )
    return Points(operands, per_component=("x",))


def impossible_point(block: Block, position: int, index: object) -> InputError:
    """Build the error for a point of a block; `index` is its place in the call."""
    for name, values, unit in (("P", block.P, "Pa"), ("T", block.T, "K")):
        if values[position] <= 0 or np.isinf(values[position]):
            return impossible_value(name, float(values[position]), unit, index)
    row = block.fluid.x if block.rows is None else block.rows[position]
    where = "In x," if index is None else f"In x at index {index},"
    return InputError(f"{where} {describe_impossible(row, block.fluid.names)}")


def _failure(
    model: Subject, block: Block, status: IntArray, errors: str, locate: Callable[[int], object]
) -> PvtError | None:
    if (impossible := status == codes.IMPOSSIBLE_INPUT).any():
        position = int(impossible.argmax())
        return impossible_point(block, position, locate(position))
    if errors == "nan" or not (failed := status <= codes.NOT_CONVERGED).any():
        return None
    position = int(failed.argmax())
    what = "has no solution" if status[position] == codes.MODEL_UNDEFINED else "did not converge"
    where = "" if locate(position) is None else f" (index {locate(position)})"
    return ConvergenceError(
        f"{model.name!r} {what} at P={block.P[position]:g} Pa, "
        f"T={block.T[position]:g} K{where}. {NAN_INSTEAD}"
    )


def sweep(
    model: Subject, task: Task, P: Values, T: Values, x: Values, errors: str, *, quiet: bool = False
) -> dict[str, Values]:
    """Run `task` at every point and return its results in the call's shape."""
    check_choice("errors", errors, ("raise", "nan"))
    operands = {"P": operand(P, "pressure", name="P"), "T": operand(T, "temperature", name="T")}
    points = points_of(model.fluid, operands, x)
    results: dict[str, NDArray[Any]] = {
        name: np.empty((points.size, *tail), dtype=dtype)
        for name, (dtype, tail) in task.fields.items()
    }

    def work(part: slice) -> tuple[int, list[str]]:
        rows = None if x is None else points.full("x", part)
        out = {name: result[part] for name, result in results.items()}
        block = Block(model.fluid, points.full("P", part), points.full("T", part), rows, out)
        with np.errstate(all="ignore"):
            status = task.work(block)
            if status.min() < codes.NAN_INPUT and (
                error := _failure(
                    model, block, status, errors, lambda i: points.index(part.start + i)
                )
            ):
                raise error
            model.note_range(block)
        return ranges.tally(block.reasons, part)

    tallies = for_blocks(points.size, task.block_size, work, threaded=task.threaded)
    if not quiet:
        ranges.warn_outside(repr(model.name), tallies, points.size)
    return {name: points.shaped(result) for name, result in results.items()}
