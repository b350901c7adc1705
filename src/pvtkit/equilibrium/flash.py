"""The flash of a model, from any pair of specifications, on either backend."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from pvtkit._types import BoolArray, FloatArray, IntArray, Values
from pvtkit.arrays import ranges
from pvtkit.arrays import status as codes
from pvtkit.arrays.points import Points
from pvtkit.arrays.sweep import Block, impossible_point, points_of
from pvtkit.arrays.threads import for_blocks
from pvtkit.equilibrium.flash_result import flash_result
from pvtkit.equilibrium.properties import Properties
from pvtkit.equilibrium.results import Flash
from pvtkit.equilibrium.system import System
from pvtkit.errors import (
    NAN_INSTEAD,
    ConvergenceError,
    InputError,
    NoSolutionError,
    PvtError,
    UnsupportedError,
    check_choice,
    warn,
)
from pvtkit.kernels.equilibrium_data import LABELS, PAIRS, Equilibria
from pvtkit.kernels.fortran import flash as fortran_flash
from pvtkit.kernels.twin import flash as twin_flash
from pvtkit.units import operand
from pvtkit.units.conversion import impossible_value
from pvtkit.units.table import QUANTITIES

# The quantity of each specification, for units.
SPECIFICATIONS = {
    "P": "pressure",
    "T": "temperature",
    "enthalpy": "molar_energy",
    "entropy": "molar_entropy",
    "internal_energy": "molar_energy",
    "molar_volume": "molar_volume",
    "vapor_fraction": "dimensionless",
}
_CALORIC = ("enthalpy", "entropy", "internal_energy")
_REFERENCE = "It counts from the elements at 298.15 K, as `state` and `flash` give it."
_WHY_NONE = {
    "enthalpy": f"No temperature gives that enthalpy. {_REFERENCE}",
    "entropy": "No temperature gives that entropy. It is absolute, as `state` and `flash` give it.",
    "internal_energy": f"No temperature gives that energy at that volume. {_REFERENCE}",
    "molar_volume": "No pressure gives that volume; bare numbers are in m3/mol.",
    "vapor_fraction": "The fluid does not reach that vapour fraction there; see its `envelope`.",
}
_MAY_NEED_MORE_PHASES = (codes.TOO_MANY_PHASES, codes.NO_SOLUTION)
# A search takes about this many flashes.
_SEARCH_COST = 8


class _Request(NamedTuple):
    """A call's place in `PAIRS`, its points and its options.

    A point whose pair no state of `max_phases` has may take up to `room` phases.
    """

    pair: int
    points: Points
    max_phases: int
    room: int
    errors: str


def pair_code(names: Mapping[str, object]) -> int:
    """Return the place in `PAIRS` of the two names given."""
    for code, pair in enumerate(PAIRS):
        if names.keys() == set(pair):
            return code
    pairs = "; ".join(" and ".join(pair) for pair in PAIRS)
    raise InputError(
        f"A flash takes one of these pairs: {pairs}. Given: {', '.join(names) or 'none'}."
    )


def _impossible(name: str, values: FloatArray) -> BoolArray:
    if name == "vapor_fraction":
        return (values < 0) | (values > 1)
    return np.isinf(values) | ((values <= 0) & (name not in _CALORIC))


def _checked_values(name: str, points: Points, part: slice) -> FloatArray:
    values = points.full(name, part)
    if (impossible := _impossible(name, values)).any():
        position = int(impossible.argmax())
        value, index = float(values[position]), points.index(part.start + position)
        if name != "vapor_fraction":
            raise impossible_value(name, value, QUANTITIES[SPECIFICATIONS[name]].si, index)
        where = "" if index is None else f" at index {index}"
        raise InputError(f"vapor_fraction is {value:g}{where}; it must be from 0 to 1.")
    return values


def _empty(size: int, components: int, max_phases: int) -> Equilibria:
    vectors = np.empty((3 + max_phases, size, components))
    return Equilibria(np.empty((13, size)), np.zeros((3, size), np.int32), vectors)


def _put(whole: Equilibria, where: slice | IntArray, part: Equilibria) -> None:
    for array, values in zip(whole, part, strict=True):
        array[:, where] = values


class Flasher:
    """See `Model.flash`."""

    def __init__(self, system: System, properties: Properties) -> None:
        self._system, self._model, self._properties = system, system.model, properties
        self._threaded = system.backend == "fortran"
        self._kernel = fortran_flash if self._threaded else twin_flash

    def limit(self, max_phases: int | None, x: Values) -> int:
        """Return the most phases that a call allows."""
        if max_phases is None:
            water = self._system.water
            return 2 if water is None or (x is None and self._system.feed[water] == 0) else 3
        if not isinstance(max_phases, int | np.integer) or not 2 <= max_phases <= 4:
            raise InputError(
                f"max_phases={max_phases!r} must be 2, 3 or 4; `state` gives one phase."
            )
        return int(max_phases)

    def flash_plain_point(
        self, P: FloatArray, T: FloatArray, z: FloatArray, limit: int
    ) -> Flash | None:
        """Flash one point that needs no check. None leaves it to `flash` to raise or to warn."""
        found = self._kernel.flash(self._model, 0, P, T, z, limit)
        if not found.counts[2, 0]:
            return None
        self._system.announce_limits()
        return flash_result(found, self._properties, ())

    def flash(
        self, given: Mapping[str, Values], x: Values, max_phases: int | None, errors: str
    ) -> Flash:
        """Flash to the two specifications in `given`."""
        check_choice("errors", errors, ("raise", "nan"))
        pair, limit = pair_code(given), self.limit(max_phases, x)
        for name in given:
            if reason := self._properties.missing.get(name):
                raise UnsupportedError(f"A flash cannot be given {name} for this fluid. {reason}")
        operands = {name: operand(given[name], SPECIFICATIONS[name], name=name) for name in given}
        points = points_of(self._system.fluid, operands, x)
        room = len(LABELS) if pair and max_phases is None else limit
        found = self._sweep(_Request(pair, points, limit, room, errors))
        self._system.announce_limits()
        status, _, stable = found.counts
        if max_phases is None and (short := np.count_nonzero((status >= 0) & (stable == 0))):
            warn(
                f"At {short} of {points.size} points more than {limit} phases coexist, and the "
                f"result is the lowest split into {limit}. Pass max_phases=4 to get them all."
            )
        return flash_result(found, self._properties, points.shape)

    def _sweep(self, request: _Request) -> Equilibria:
        size, subject = request.points.size, self._system.subject
        block_size = max(self._system.block_size // (_SEARCH_COST if request.pair else 1), 1)
        if 0 < size <= block_size:
            found, tally = self._block(request, slice(0, size))
            tallies = [tally]
        else:
            found = _empty(size, len(subject.fluid), request.room)

            def work(part: slice) -> tuple[int, list[str]]:
                piece, tally = self._block(request, part)
                _put(found, part, piece)
                return tally

            tallies = for_blocks(size, block_size, work, threaded=self._threaded)
        ranges.warn_outside(repr(subject.name), tallies, size)
        return found

    def _block(self, request: _Request, part: slice) -> tuple[Equilibria, tuple[int, list[str]]]:
        points, names, fluid = request.points, PAIRS[request.pair], self._system.fluid
        held, wanted = (_checked_values(name, points, part) for name in names)
        rows = points.full("x", part) if "x" in points.operands else None
        # Until P and T are known, the block stands only for the compositions.
        known = np.where(np.isnan(held + wanted), np.nan, 1.0)
        block = Block(fluid, known, known, rows, {})
        status = block.status()
        for (position,) in np.argwhere(status == codes.IMPOSSIBLE_INPUT)[:1].tolist():
            raise impossible_point(block, position, points.index(part.start + position))

        def solve(good: slice | IntArray, z: FloatArray) -> Equilibria:
            return self._solve(request, held[good], wanted[good], z)

        with np.errstate(all="ignore"):
            if status.min() == 0:
                found = solve(slice(None), block.fractions())
            else:
                found = _empty(len(status), len(fluid), request.room)
                found.counts[0], found.numbers[:], found.vectors[:] = status, np.nan, np.nan
                if len(good := np.flatnonzero(status == 0)):
                    _put(found, good, solve(good, block.fractions(good)))
            block.P, block.T = found.numbers[:2]
            self._system.subject.note_range(block)
            if names[1] in _CALORIC:
                self._model.ideal_gas.note_range(block.T, block.fractions(), block.reasons)
        if request.errors == "raise" and found.counts[0].min() <= codes.NOT_CONVERGED:
            position = int((found.counts[0] <= codes.NOT_CONVERGED).argmax())
            values, index = (held[position], wanted[position]), points.index(part.start + position)
            raise self._failure(request, found.counts[0, position], values, index)
        return found, ranges.tally(block.reasons, part)

    def _solve(
        self, request: _Request, held: FloatArray, wanted: FloatArray, z: FloatArray
    ) -> Equilibria:
        flash = partial(self._kernel.flash, self._model, request.pair)
        found: Equilibria = flash(held, wanted, z, request.max_phases)
        if request.room == request.max_phases:
            return found
        spare = np.full((request.room - request.max_phases, *found.vectors.shape[1:]), np.nan)
        found = found._replace(vectors=np.concatenate([found.vectors, spare]))
        again = np.flatnonzero(np.isin(found.counts[0], _MAY_NEED_MORE_PHASES))
        if again.size:
            rows = z if len(z) == 1 else z[again]
            _put(found, again, flash(held[again], wanted[again], rows, request.room))
        return found

    def _failure(
        self, request: _Request, status: int, values: tuple[float, float], index: object
    ) -> PvtError:
        names = PAIRS[request.pair]
        where = ", ".join(
            f"{name}={value:g} {QUANTITIES[SPECIFICATIONS[name]].si}".strip()
            for name, value in zip(names, values, strict=True)
        ) + ("" if index is None else f" (index {index})")
        kind: Callable[[str], PvtError] = NoSolutionError
        what, why = "has no solution", ""
        if status == codes.NO_SOLUTION:
            why = f" {_WHY_NONE[names[1]]}"
        elif status == codes.TOO_MANY_PHASES:
            why = f" That state has more than {request.room} phases; raise max_phases."
        else:
            kind = ConvergenceError
            what = what if status == codes.MODEL_UNDEFINED else "did not converge"
        return kind(f"{self._system.subject.name!r} {what} at {where}.{why} {NAN_INSTEAD}")
