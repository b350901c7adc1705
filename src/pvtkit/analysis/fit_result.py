"""What `fit` returns."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from pvtkit._types import FloatArray, IntArray, UnitSystem
from pvtkit.analysis.statistics import mean_abs
from pvtkit.display.columns import Column
from pvtkit.display.result import UNKNOWN, ModelResult, Plotted, Provenance
from pvtkit.display.view import View, grid
from pvtkit.errors import UnsupportedError
from pvtkit.host.model_file import save_spec
from pvtkit.host.specs import ModelSpec
from pvtkit.io.tables.column_values import Problems
from pvtkit.units import from_si, unit_of


class FittedPoints(NamedTuple):
    """The rows of one target that were used, counted from 0, and their errors in percent."""

    target: str
    quantity: str
    rows: IntArray
    measured: FloatArray
    initial: FloatArray
    fitted: FloatArray
    held_out: FloatArray


@dataclass(frozen=True, repr=False, eq=False)
class Fit(ModelResult, Plotted):
    """A model fitted to data.

    The errors are unweighted, relative to the measured values, and over all points of all targets.

    Attributes:
        spec: The fitted model. It serves wherever a model's name does.
        base: The name of the registered model behind the fit, or None.
        parameters, start, standard_errors: Each fitted parameter's value, first guess and standard
            error, in the parameter's own unit.
        unidentified: The parameters that the data does not determine.
        folds: The number of cross-validation folds.
        notes: Which column was taken for what, and which were not used.
    """

    spec: ModelSpec
    base: str | None
    parameters: Mapping[str, float]
    start: Mapping[str, float]
    standard_errors: Mapping[str, float]
    unidentified: tuple[str, ...]
    folds: int
    _parts: tuple[FittedPoints, ...]
    _bad: Problems
    notes: tuple[str, ...] = ()
    _provenance: Provenance = UNKNOWN

    _PLOT = "fit_plot"

    @property
    def problems(self) -> tuple[str, ...]:
        """What is wrong with the rows that `errors="nan"` left out; the first hundred."""
        return tuple(self._bad.messages())

    def _errors(self, name: str) -> FloatArray:
        return np.concatenate([getattr(part, name) for part in self._parts])

    @property
    def points(self) -> int:
        """The number of measurements used."""
        return len(self._errors("fitted"))

    @property
    def initial_mean_abs_error_pct(self) -> float:
        """The mean absolute error before fitting."""
        return mean_abs(self._errors("initial"))

    @property
    def mean_abs_error_pct(self) -> float:
        """The mean absolute error on the data that was fitted."""
        return mean_abs(self._errors("fitted"))

    @property
    def max_abs_error_pct(self) -> float:
        """The largest error on the data that was fitted."""
        return float(np.abs(self._errors("fitted")).max())

    @property
    def cv_mean_abs_error_pct(self) -> float:
        """The mean absolute error of points under fits that did not see them; NaN for one point."""
        return mean_abs(self._errors("held_out"))

    def _view(self) -> View:
        names = list(self.parameters)
        table = [
            Column("parameter", names),
            Column("value", list(self.parameters.values())),
            Column("standard error", [self.standard_errors[name] for name in names]),
            Column("start", [self.start[name] for name in names]),
        ]
        notes = [self.spec.description, self.spec.validation]
        if self.unidentified:
            notes.append(f"Not identified: {', '.join(self.unidentified)}")
        return View(tables=[grid(table)], notes=notes)

    def table(self, *, units: UnitSystem = "si") -> pd.DataFrame:
        """Return each point's measured value and its errors before, after and when held out."""
        frames = (
            pd.DataFrame(
                {
                    "target": part.target,
                    "point": part.rows + 1,
                    "measured": from_si(part.measured, part.quantity, units),
                    "unit": unit_of(part.quantity, units),
                    "initial_error_pct": part.initial,
                    "error_pct": part.fitted,
                    "cv_error_pct": part.held_out,
                }
            )
            for part in self._parts
        )
        return pd.concat(frames, ignore_index=True)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as a TOML file. The model takes the file's name."""
        if self.base is None:
            raise UnsupportedError(
                "A model file names a registered model, and this fit began from a spec that is "
                "not one. Fit a model by its name (see pvt.register) or from a saved file."
            )
        figures = ("initial_mean_abs", "mean_abs", "cv_mean_abs", "max_abs")
        record = {
            "targets": [part.target for part in self._parts],
            "points": self.points,
            "folds": self.folds,
            **{f"{n}_error_pct": _rounded(getattr(self, f"{n}_error_pct")) for n in figures},
            "unidentified": list(self.unidentified),
            "standard_errors": {name: _rounded(v) for name, v in self.standard_errors.items()},
        }
        save_spec(path, self.spec, self.base, record)


def _rounded(value: float) -> float:
    return float(f"{value:.4g}") if math.isfinite(value) else value
