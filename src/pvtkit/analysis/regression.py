"""`regress`: a model against a result of MATLAB or Octave."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pvtkit._types import Backend, BoolArray, FloatArray, Root, UnitSystem, Values
from pvtkit.analysis.fluid_measurements import FluidMeasurements
from pvtkit.analysis.loading import Data, kinds_of
from pvtkit.analysis.measurements import Variable, ignoring
from pvtkit.analysis.workspace import Workspace
from pvtkit.display.result import UNKNOWN, ModelResult, Provenance
from pvtkit.display.view import SHOWN, View, frame_grid
from pvtkit.errors import InputError, check_choice
from pvtkit.fluids.samples import Samples
from pvtkit.host.cubic_spec import CubicSpec
from pvtkit.host.specs import EOS
from pvtkit.io.tables.column_values import Problems
from pvtkit.kernels.solver import ROOTS
from pvtkit.models.lookup import ModelSource, find_spec
from pvtkit.units import from_si, operand, unit_label

_WORST_SHOWN = 5


@dataclass(frozen=True, repr=False, eq=False)
class Regression(ModelResult):
    """A model's values against another program's. It is true if the check passed.

    Attributes:
        model, target: The names of the model and of the property checked.
        rtol, atol: The relative tolerance, and the absolute one in SI.
        expected, calculated: The data's and the model's value at each point, in SI.
        match: Whether each point is within the tolerance.
        notes: Which variable was taken for what.
    """

    model: str
    target: str
    rtol: float
    atol: float
    expected: FloatArray
    calculated: FloatArray
    match: BoolArray
    notes: tuple[str, ...]
    _quantity: str
    _conditions: Mapping[str, Variable]
    _bad: Problems
    _provenance: Provenance = UNKNOWN

    @property
    def problems(self) -> tuple[str, ...]:
        """What is wrong with the rows that `errors="nan"` left out; the first hundred."""
        return tuple(self._bad.messages())

    @property
    def passed(self) -> bool:
        """Whether every point is within the tolerance."""
        return bool(self.match.all())

    def __bool__(self) -> bool:
        return self.passed

    def _relative(self) -> FloatArray:
        with np.errstate(all="ignore"):
            difference = self.calculated - self.expected
            return np.where(difference == 0, 0.0, difference / np.abs(self.expected))

    @property
    def max_relative_difference(self) -> float:
        """The largest relative difference among the points that have both values."""
        return float(np.fmax.reduce(np.abs(self._relative())))

    @property
    def summary(self) -> str:
        """The verdict in a sentence."""
        total, wrong = len(self.match) - self._bad.count, np.count_nonzero(~self.match)
        verdict = f"differs at {wrong} of {total}" if wrong else f"matches at all {total}"
        lone = np.count_nonzero(np.isnan(self.expected) != np.isnan(self.calculated))
        return (
            f"{self.model} {verdict} points (rtol {self.rtol:g}, atol {self.atol:g}); the largest "
            f"relative difference in {self.target} is {self.max_relative_difference:.3g}."
        ) + (f" At {lone} of the points, only one side has a value." if lone else "")

    def _view(self) -> View:
        worst = frame_grid(self.table(units=SHOWN).head(_WORST_SHOWN), digits=10)
        return View(
            "passed" if self else "failed", tables=[worst], notes=[self.summary, *self.notes]
        )

    def table(self, *, units: UnitSystem = "si") -> pd.DataFrame:
        """Return the points, the worst first. `point` counts from 1, as MATLAB's index does."""
        variables = dict(self._conditions) | {
            "expected": Variable(self.expected, self._quantity),
            "calculated": Variable(self.calculated, self._quantity),
        }
        columns: dict[str, Any] = {"point": np.arange(1, len(self.match) + 1)}
        for name, (values, quantity) in variables.items():
            columns[unit_label(name, quantity, units)] = from_si(values, quantity, units)
        columns |= {"relative_difference": (relative := self._relative()), "match": self.match}
        size = np.where(np.isnan(relative), np.where(self.match, 0, np.inf), np.abs(relative))
        frame = pd.DataFrame(columns).iloc[np.lexsort((-size, self.match))]
        return frame.drop(np.flatnonzero(self._bad.mask)).reset_index(drop=True)


def _is_scale_free(model: ModelSource, kinds: set[str], target: str | None) -> bool:
    """Tell whether the result depends only on P/Pc and T/Tc."""
    if EOS not in kinds or target not in (None, "z", "Z"):
        return False
    spec = find_spec(model)
    return isinstance(spec, CubicSpec) and not any(":" in name for name in spec.parameters)


def regress(
    model: ModelSource,
    data: Any,
    *,
    target: str | None = None,
    rtol: float = 1e-6,
    atol: Values = 0.0,
    root: Root = "stable",
    parameters: Mapping[str, float] | None = None,
    pseudo_critical: ModelSource | None = None,
    sour_correction: bool | None = None,
    volume_shift: bool | None = None,
    backend: Backend = "auto",
    **reading: Any,
) -> Regression:
    """Check a model against the results in a MAT-file or a table.

    A point matches if `|calculated − expected| ≤ atol + rtol·|expected|`, or if both are NaN.
    `target` and `reading` are as for `compare`, but compositions are not normalised unless
    `normalize=True`. `rename` maps a variable to what it is ("z", "P", "T", "x", "tc", "pc",
    "omega", "kij" or a correlation's input), `unit` maps it to its unit, and `names` names the
    components. For a cubic's Z, a workspace that holds Tc and Pc needs no units.

    >>> import pvtkit as pvt
    >>> regress("pr-mln", pvt.datasets.path("mln/pr_workspace.mat"), rtol=1e-10).passed
    True
    """
    check_choice("root", root, ROOTS)
    if not isinstance(rtol, Real) or not 0 <= rtol < 1:
        raise InputError(f"rtol={rtol!r} must be a relative tolerance from 0 to below 1.")
    if isinstance(data, Samples):
        opened, kinds = Data.open(data, reading), kinds_of(model)
    else:
        opened, kinds = Data.open(data, {"normalize": False} | reading), kinds_of(model)
        if not kinds:
            find_spec(model)  # raises, with the nearest names
        if isinstance(opened.columns, Workspace):
            opened.columns.reduced = opened.fluid is None and _is_scale_free(model, kinds, target)
    found = opened.measurements(target, kinds)
    if isinstance(found, FluidMeasurements):
        found.root = root
    # A tolerance is a difference, so a unit's offset does not apply.
    number, scale, _ = operand(atol, found.quantity, name="atol")
    if number.ndim or not 0 <= (tolerance := float(number * scale)) < np.inf:
        raise InputError(f"atol={atol!r} must be one number from 0 up.")
    options = {"pseudo_critical": pseudo_critical, "sour_correction": sour_correction}
    spec = found.spec(model, **options, volume_shift=volume_shift)
    found.leave_out_bad_rows([spec])
    if not np.isfinite(expected := found.values).any():
        raise InputError(f"{found.source} has no value of {found.target} to check against.")
    # The question is whether the numbers agree, not whether the model is valid there.
    with ignoring():
        calculated = found.predict(spec, backend, parameters)
    if found.problems.count:
        calculated = np.where(found.problems.mask, np.nan, calculated)
    is_scaled = not isinstance(data, Samples) and getattr(opened.columns, "is_scaled", False)
    return Regression(
        model=spec.name,
        target=found.target,
        rtol=float(rtol),
        atol=tolerance,
        expected=expected,
        calculated=calculated,
        match=np.isclose(calculated, expected, rtol=float(rtol), atol=tolerance, equal_nan=True),
        notes=found.all_notes(),
        _quantity=found.quantity,
        _conditions={} if is_scaled else found.conditions(),
        _bad=found.problems,
        _provenance=found.provenance(spec),
    )
