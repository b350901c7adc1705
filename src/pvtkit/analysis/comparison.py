"""`compare`: every applicable model on the user's measurements, ranked."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from pvtkit._types import Backend, FloatArray, UnitSystem
from pvtkit.analysis.columns import MissingInputError
from pvtkit.analysis.loading import Data, kinds_of
from pvtkit.analysis.measurements import Measurements, Variable, ignoring
from pvtkit.analysis.statistics import FORMULAS, Convention, errors_pct, summarise
from pvtkit.display.result import UNKNOWN, ModelResult, Plotted, Provenance
from pvtkit.display.view import View, frame_grid, listed
from pvtkit.errors import InputError, PvtError, UnsupportedError, check_choice, warn
from pvtkit.host.registry import REGISTRY
from pvtkit.host.specs import EOS, ModelSpec
from pvtkit.kernels.backend import choose_backend
from pvtkit.models.lookup import ModelSource, find_spec, is_model_file
from pvtkit.units import from_si, unit_label
from pvtkit.units.table import check_units

# For the ranking alone, so that a model cannot win by failing at the hard points.
_FAILURE_PCT = 100.0
_MODELS_SHOWN, _REASONS_SHOWN = 24, 3
_MAIN_COLUMNS = [
    "model",
    "points",
    "mean_abs_error_pct",
    "mean_error_pct",
    "max_abs_error_pct",
    "failed",
    "out_of_range",
]


class _LikeAnyFrame(type):
    """`assert_frame_equal` demands that its first frame be an instance of the second's class."""

    def __instancecheck__(cls, instance: object) -> bool:
        return isinstance(instance, pd.DataFrame)


class _Ranking(pd.DataFrame, metaclass=_LikeAnyFrame):
    """A DataFrame that can be called too, as the `table` of every other result is."""

    def __call__(self, caller: object = None, /, *, units: UnitSystem = "si") -> pd.DataFrame:
        """Return a plain copy. Errors are in percent, whatever the `units`."""
        # `where`, `mask` and `fillna` call any callable argument with their own frame.
        if not isinstance(caller, pd.DataFrame | pd.Series | None):
            raise TypeError("table() takes its units by keyword, as in table(units='field').")
        check_units(units)
        return pd.DataFrame(self, copy=True)

    def compare(self, other: Any, *arguments: Any, **options: Any) -> Any:
        """Compare with any frame; pandas itself demands two of exactly one class."""
        return self().compare(pd.DataFrame(other), *arguments, **options)

    def __reduce__(self) -> tuple[Any, ...]:
        return pd.DataFrame, (self(),)


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(ModelResult, Plotted):
    """The errors of several models in one property.

    Attributes:
        table: A DataFrame with a row for each model, the best first. `table()` gives one too.
        excluded: The reason for each model that could not run.
        target: The property compared, such as "z".
        convention: How an error is defined, "measured" or "mln"; see `compare`.
        reference: The model whose values stand in for measurements, or None.
        measured: A value for every row of the data, in SI; with a `reference`, that model's.
        calculated: Each model's values for the same rows, in SI.
    """

    table: _Ranking
    excluded: Mapping[str, str]
    target: str
    convention: Convention
    reference: str | None
    measured: FloatArray
    calculated: Mapping[str, FloatArray]
    _specs: Mapping[str, ModelSpec] = field(compare=False)
    _data: Measurements = field(compare=False)

    @property
    def best(self) -> str:
        """The model that ranks first."""
        return next(iter(self.calculated))

    @property
    def notes(self) -> tuple[str, ...]:
        """Which column or variable was taken for what, and which columns were not used."""
        return self._data.all_notes()

    @property
    def problems(self) -> tuple[str, ...]:
        """What is wrong with the rows that `errors="nan"` left out; the first hundred."""
        return tuple(self._data.problems.messages())

    _PLOT = "parity_plot"

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, table=_Ranking(state["table"]))

    def _cubics(self) -> dict[str, Provenance]:
        every = {name: self._data.provenance(self._specs[name]) for name in self.calculated}
        return {name: p._replace(model="") for name, p in every.items() if p.shifted is not None}

    @property
    def _provenance(self) -> Provenance:
        distinct = set(self._cubics().values())
        return distinct.pop() if len(distinct) == 1 else UNKNOWN

    def _mixed_shifts(self) -> list[str]:
        """Return a sentence if the cubics differ in their volume shift."""
        shifted = [name for name, origin in self._cubics().items() if origin.shifted]
        if self.volume_shift is not None or not shifted:
            return []
        return [f"The volume shift is on, in whole or part, only for {listed(shifted)}."]

    def _view(self) -> View:
        table = frame_grid(self.table.filter(_MAIN_COLUMNS), rows=_MODELS_SHOWN, digits=4)
        notes = [f"excluded {name}: {why}" for name, why in self.excluded.items()]
        if len(notes) > _REASONS_SHOWN:
            notes = [f"excluded, for the reasons in .excluded: {listed(list(self.excluded))}"]
        subject = f"of {self.target} with {self.reference or 'measurements'}"
        return View(subject, tables=[table], notes=[*notes, *self._mixed_shifts()])

    def errors_pct(self, model: str) -> FloatArray:
        """Return a model's error at every row, in percent."""
        check_choice("model", model, self.calculated)
        return errors_pct(self.measured, self.calculated[model], self.convention)

    def points(self, *, units: UnitSystem = "si") -> pd.DataFrame:
        """Return a row for each point: its inputs, the measured value and each model's."""
        quantity = self._data.quantity
        columns = list(self._data.conditions().items())
        for name, values in [
            (self.reference or "measured", self.measured),
            *self.calculated.items(),
        ]:
            columns.append((f"{self.target} {name}", Variable(values, quantity)))
        return pd.DataFrame(
            {
                unit_label(n, v.quantity, units): from_si(v.values, v.quantity, units)
                for n, v in columns
            }
        )


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _label(model: ModelSource, spec: ModelSpec) -> str:
    return str(model) if is_model_file(model) else spec.name


def _candidates(
    data: Measurements,
    models: Sequence[ModelSource] | None,
    methods: Sequence[ModelSource | None],
    options: Mapping[str, Any],
) -> Iterator[tuple[str, ModelSpec]]:
    if models is None:
        kinds = [data.kind, "z"] if data.kind == EOS else [data.kind]
        models = [info.spec for kind in kinds for info in REGISTRY.of_kind(kind).values()]
    for model in models:
        for method in methods:
            spec = data.spec(model, pseudo_critical=method, **options)
            label = _label(model, spec)
            if method is not None and spec.registry_kind == "z":
                label += f" + {_label(method, find_spec(method, kind='pseudo_critical'))}"
            yield label, spec


def _reference_values(data: Measurements, spec: ModelSpec, backend: Backend) -> FloatArray:
    values = data.predict(spec, backend)
    if failed := np.count_nonzero(np.isnan(values) & data.complete):
        warn(f"The reference {spec.name!r} has no value at {failed} of {len(values)} points.")
    return values


def _run(
    data: Measurements, spec: ModelSpec, backend: Backend, usable: Any, convention: Convention
) -> tuple[FloatArray, dict[str, Any]]:
    with ignoring():
        calculated = data.predict(spec, backend)
        inside = data.in_range(spec, backend, calculated)
    solved = usable & np.isfinite(errors_pct(data.values, calculated, convention))
    if not solved.any():
        raise UnsupportedError("It has no value at any of the points.")
    return calculated, summarise(data.values[solved], calculated[solved], convention)._asdict() | {
        "out_of_range": int(np.count_nonzero(solved & ~inside)),
        "failed": int(np.count_nonzero(usable & ~solved)),
    }


def _score(row: Mapping[str, Any]) -> float:
    total = row["mean_abs_error_pct"] * row["points"] + _FAILURE_PCT * row["failed"]
    return float(total / (row["points"] + row["failed"]))


def _nothing_left(
    target: str, excluded: Mapping[str, str], lacking: Mapping[str, MissingInputError]
) -> InputError:
    """Give each reason once; of the models that lack a column, that which lacks fewest."""
    first_with = {why: n for n, why in reversed(list(excluded.items())) if n not in lacking}
    reasons = [f"\n{label}: {why}" for why, label in reversed(first_with.items())]
    if lacking:
        reasons.insert(0, f" {min(lacking.values(), key=lambda error: len(error.names))}")
    return InputError(f"No model is left to compare for {target}.{''.join(reasons)}")


def compare(
    data: Any,
    *,
    models: Sequence[ModelSource] | None = None,
    target: str | None = None,
    reference: ModelSource | None = None,
    convention: Convention = "measured",
    pseudo_critical: ModelSource | Sequence[ModelSource] | None = None,
    sour_correction: bool | None = None,
    volume_shift: bool | None = None,
    backend: Backend = "auto",
    **reading: Any,
) -> Comparison:
    """Rank `models`, by default all that apply, by their mean absolute error on measurements.

    `data` is `Samples`, a table (a file or a DataFrame), a MAT-file or a dict of arrays. `target`
    is needed if it measures several things: "z", "density", "molar_volume", "speed_of_sound", "cp",
    "joule_thomson", "saturation_pressure", "bubble_pressure", "dew_pressure" or any kind of
    correlation, such as "bubble_point".
    A `reference` model's values replace the measurements.

    An error is (calculated − measured)/measured; with `convention="mln"` it is (measured −
    calculated)/calculated, and R² is the squared correlation, as in that study. Each Z correlation
    is ranked once for every method in `pseudo_critical`. `reading` is as for `read_samples`; in
    addition, `fluid=` gives the composition for a table that has none. A bad row is an error, or
    with `errors="nan"` is left out for every model and described in `.problems`.

    >>> import pvtkit as pvt
    >>> compare(pvt.datasets.mln(), models=["pr", "srk", "vdw"]).best
    'srk'
    """
    check_choice("convention", convention, FORMULAS)
    choose_backend(backend)
    models = None if models is None else _listed(models)
    if models == []:
        raise InputError("models is empty; leave it out to run every model.")
    named = [*(models or ()), *([] if reference is None else [reference])]
    kinds = set.intersection(*map(kinds_of, named)) if named else set()
    measurements = Data.open(data, reading).measurements(target, kinds, required=reference is None)
    methods = [None] if pseudo_critical is None else _listed(pseudo_critical)
    options = {"sour_correction": sour_correction, "volume_shift": volume_shift}
    specs = dict(_candidates(measurements, models, methods, options))
    reference_name = None
    if reference is None:
        measurements.leave_out_bad_rows(specs.values())
    else:
        ((reference_name, spec), *_) = _candidates(measurements, [reference], methods, options)
        specs.pop(reference_name, None)
        measurements.leave_out_bad_rows([spec, *specs.values()])
        measurements.values = _reference_values(measurements, spec, backend)
    usable = measurements.usable()

    calculated, rows, excluded, lacking = {}, [], {}, {}
    for label, spec in specs.items():
        try:
            calculated[label], row = _run(measurements, spec, backend, usable, convention)
            rows.append({"model": label} | row)
        except MissingInputError as error:
            excluded[label] = f"{error.reason}."
            lacking[label] = error
        except PvtError as error:
            excluded[label] = str(error)
        except Exception as error:  # one broken plugin must not cost the whole ranking
            excluded[label] = f"It raised {type(error).__name__}: {error}"
    if not rows:
        raise _nothing_left(measurements.target, excluded, lacking)
    rows.sort(key=_score)
    return Comparison(
        table=_Ranking(rows),
        excluded=excluded,
        target=measurements.target,
        convention=convention,
        reference=reference_name,
        measured=np.where(usable, measurements.values, np.nan),
        calculated={row["model"]: calculated[row["model"]] for row in rows},
        _specs=specs,
        _data=measurements,
    )
