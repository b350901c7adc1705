"""Saturation points and the envelope of a model, on either backend."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from pvtkit._types import FloatArray, IntArray, Values
from pvtkit.arrays.status import IMPOSSIBLE_INPUT
from pvtkit.arrays.sweep import Block, Task, sweep
from pvtkit.equilibrium.boundary import draw_envelope
from pvtkit.equilibrium.envelope import Envelope
from pvtkit.equilibrium.results import SaturationPoint
from pvtkit.equilibrium.system import System
from pvtkit.equilibrium.water_line import HasWater, water_line
from pvtkit.errors import (
    NAN_INSTEAD,
    ConvergenceError,
    InputError,
    NoSolutionError,
    check_choice,
    warn,
)
from pvtkit.kernels.equilibrium_data import LN_T
from pvtkit.kernels.fortran import saturation as fortran_saturation
from pvtkit.kernels.outline import Outline, default_floor
from pvtkit.kernels.phase_line import LineSolver
from pvtkit.kernels.saturation_data import (
    HIGHEST_PRESSURE,
    METASTABLE_POINT,
    NEVER_ONE_PHASE,
    SEARCH_FAILED,
    Feed,
    Found,
    Request,
)
from pvtkit.kernels.twin import saturation as twin_saturation
from pvtkit.kernels.twin.saturation_search import Search
from pvtkit.units import to_si

# A point that has to be searched for costs as much as this many flashes.
_DEAREST = 8


class Saturation:
    """See the methods of the same names on `Model`."""

    def __init__(self, system: System) -> None:
        self._system, self._model, self._z = system, system.model, system.feed
        self._is_fortran = system.backend == "fortran"
        self._kernel = fortran_saturation if self._is_fortran else twin_saturation
        self._search = fortran_saturation.search if self._is_fortran else Search()

    def _outline(self, z: FloatArray, sheds_water: bool, floor: float | None = None) -> Outline:
        feed = Feed(self._model, z, sheds_water)
        with np.errstate(all="ignore"):
            return Outline(self._kernel, feed, default_floor(feed) if floor is None else floor)

    @cached_property
    def _own_outline(self) -> Outline:
        return self._outline(self._z, True)

    def cricondentherm(self, z: FloatArray) -> float:
        """Return the highest temperature of two phases, or infinity if it is not certain."""
        outline = self._outline(z, False)
        if not outline.is_complete:
            return np.inf
        peaks = max((line.points[:, LN_T] for line in outline.lines), key=np.max)
        return np.inf if peaks.argmax() in (0, len(peaks) - 1) else float(np.exp(peaks.max()))

    def search(self, request: Request, values: FloatArray, z: FloatArray) -> Found:
        """Search at checked values and rows of fractions, leaving the outcomes to the caller."""
        return self._search(self._model, z, np.log(values), request)

    def envelope(self, quality: Values, min_pressure: Values, has_water: HasWater) -> Envelope:
        """Trace the phase boundary, the quality lines and any water line."""
        shares = np.atleast_1d(to_si(quality, "dimensionless", name="quality"))
        if shares.ndim > 1 or not ((shares > 0) & (shares < 1)).all():
            raise InputError(f"quality={quality!r} must list vapour fractions between 0 and 1.")
        if min_pressure is None:
            outline = self._own_outline
        else:
            floor = to_si(min_pressure, "pressure", name="min_pressure")
            if not isinstance(floor, float) or not floor < 0.5 * self._z @ self._model.pc:
                raise InputError(
                    f"min_pressure={min_pressure!r} must be one low pressure, like 1 bar."
                )
            outline = self._outline(self._z, True, np.log(floor))
        self._system.announce_limits()
        feed = outline.feed
        if feed.is_wet and not outline.has_start and np.count_nonzero(feed.z[feed.is_polar]) > 1:
            dry = self._outline(feed.dry_part, False, outline.floor)
            if dry.has_start:
                outline = dry
                warn(
                    "The hydrocarbons' lines could not be traced beside the water and alcohol, "
                    "which this model may split in two, so they are those of the dry fluid."
                )
        with np.errstate(all="ignore"):
            envelope = draw_envelope(outline, shares.tolist())
            if not feed.is_wet:
                return envelope
            solver = LineSolver(self._kernel, feed._replace(sheds_water=False), 1.0)
            return replace(envelope, water_line=water_line(solver, envelope, has_water))

    def saturation(
        self, request: Request, value: Values, x: Values, errors: str, *, with_phases: bool
    ) -> SaturationPoint:
        """Find the boundary point at each given temperature or pressure."""
        if request.branch is not None:
            check_choice("branch", request.branch, ("upper", "lower"))
        if not isinstance(request.sheds_water, bool | np.bool_):
            raise InputError(f"free_water={request.sheds_water!r} must be True or False.")
        metastable = []

        def work(block: Block) -> IntArray:
            status = block.status()
            metastable.append(self._search_block(request, block, status, errors))
            return status

        fields: dict[str, tuple[type, tuple[int, ...]]] = {
            "P": (float, ()),
            "T": (float, ()),
            "is_bubble": (bool, ()),
        }
        if with_phases:
            fields |= dict.fromkeys("xy", (float, self._z.shape))
        task = Task(work, fields, self._system.block_size // _DEAREST + 1, self._is_fortran)
        # Any valid number stands in for the one that is sought.
        P, T = (1.0, value) if request.given == "T" else (value, 1.0)
        results = sweep(self._system.subject, task, P, T, x, errors)
        self._system.announce_limits()
        if sum(metastable):
            warn(
                f"At {sum(metastable)} of {np.size(results['P'])} points another phase appears "
                "first and no stable point of this kind exists, so the one given is metastable."
            )
        return SaturationPoint(results)

    def _search_block(self, request: Request, block: Block, status: IntArray, errors: str) -> int:
        """Fill the block's results, and count those that are metastable."""
        for array in block.out.values():
            array[:] = np.nan if array.dtype.kind == "f" else False
        given, good = block.T if request.given == "T" else block.P, np.flatnonzero(status == 0)
        count = 0
        if good.size:
            z = block.fractions(good)
            found = self.search(request, given[good], z)
            if errors == "raise" and (missing := found.outcome > METASTABLE_POINT).any():
                row = int(missing.argmax())
                raise self._no_point(request, given[good[row]], z[row], found.outcome[row])
            values = dict(zip("TPxy", [*found.conditions, *found.x], strict=True))
            for name, array in block.out.items():
                array[good] = found.is_bubble if name == "is_bubble" else values[name]
            count = int(np.count_nonzero(found.outcome == METASTABLE_POINT))
        if not (status == IMPOSSIBLE_INPUT).any():
            # The model's range applies to the points found.
            block.P, block.T = block.out["P"].copy(), block.out["T"].copy()
        block.out[request.given][:] = given
        return count

    def _no_point(
        self, request: Request, value: float, z: FloatArray, outcome: int
    ) -> ConvergenceError:
        is_pure = np.count_nonzero(z) == 1
        what = f"{'' if is_pure else request.branch or ''} {request.kind or 'saturation'}".strip()
        where = f"{request.given}={value:g} {'K' if request.given == 'T' else 'Pa'}"
        if outcome == SEARCH_FAILED:
            return ConvergenceError(
                f"The search for the {what} point at {where} did not converge. {NAN_INSTEAD}"
            )
        if outcome == NEVER_ONE_PHASE:
            reasons = [f"it is two-phase throughout, up to {HIGHEST_PRESSURE / 1e6:,.0f} MPa"]
        else:
            reasons = self._landmarks(request, z)[: 1 if is_pure else 2]
        reason = f": {', and '.join(reasons)}" if reasons else ""
        return NoSolutionError(f"The fluid has no {what} point at {where}{reason}. {NAN_INSTEAD}")

    def _landmarks(self, request: Request, z: FloatArray) -> list[str]:
        is_own = request.sheds_water and np.allclose(z, self._z, rtol=1e-14, atol=0)
        outline = self._own_outline if is_own else self._outline(z, request.sheds_water)
        if not outline.lines:
            return []
        envelope = draw_envelope(outline, [], quiet=True)
        names = "critical point", "cricondentherm" if request.given == "T" else "cricondenbar"
        return [
            f"its {name} is at {point.T:.5g} K and {point.P / 1e6:.5g} MPa"
            for name in names
            if (point := envelope.landmarks[name])
        ]
