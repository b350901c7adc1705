"""What `tune` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from pvtkit._types import FloatArray, UnitSystem
from pvtkit.analysis.tuning.series import SHARES, Series
from pvtkit.display.columns import Column, frame
from pvtkit.display.result import ModelResult, Plotted, Provenance
from pvtkit.display.view import View, frame_grid
from pvtkit.errors import InputError, check_choice
from pvtkit.fluids.component import constant_columns
from pvtkit.fluids.fluid import Fluid
from pvtkit.lab.findings import Findings
from pvtkit.lab.measured import PROPERTIES, heading
from pvtkit.lab.report import Report
from pvtkit.models.base import Model
from pvtkit.models.transport import viscosity_volumes
from pvtkit.units import from_si, unit_of
from pvtkit.units.table import check_units

if TYPE_CHECKING:
    import pandas as pd

STAGES = ("untuned", "unlumped", "tuned", "left_out")


class TunedParameter(NamedTuple):
    """A fitted change to a group of constants. None has a unit.

    Attributes:
        name: The constants that it changes.
        is_factor: Whether `value` multiplies them, or else is added to them.
        value, standard_error: The change, and its standard error.
        prior: The standard deviation expected beforehand; for a factor, that of its logarithm.
        priors_moved: The change, counted in priors.
    """

    name: str
    is_factor: bool
    value: float
    standard_error: float
    prior: float
    priors_moved: float


class TunedSeries(NamedTuple):
    """A measured series, and its calculated values at each of the `STAGES`."""

    series: Series
    untuned: FloatArray
    unlumped: FloatArray
    tuned: FloatArray
    left_out: FloatArray

    @property
    def label(self) -> str:
        """The property, in words."""
        return PROPERTIES[self.series.name][0]

    def error(self, stage: str) -> float:
        """Return the mean absolute error, in percent or in points; NaN with no value at all."""
        return 100 * self.series.miss(getattr(self, stage))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Tuned(ModelResult, Plotted):
    """An equation of state tuned to laboratory reports.

    Pass it wherever a bound model is taken, and call a model's methods on its `model`.

    Attributes:
        reports: Each `Report` that it was tuned to.
        models: For each report, the tuned `Model` bound to its sample.
        untuned, unlumped: Those models before tuning, and tuned but not yet lumped.
        findings: The `Findings` of each report's checks.
        scheme: The characterisation scheme's name; None if the tuning began from a given model.
        bleed: How a liberation's last step was simulated; pass it on to `differential_liberation`.
        parameters: A `TunedParameter` for each fitted change.
    """

    models: tuple[Model, ...]
    untuned: tuple[Model, ...]
    unlumped: tuple[Model, ...]
    reports: tuple[Report, ...]
    findings: tuple[Findings, ...]
    scheme: str | None
    bleed: bool
    parameters: tuple[TunedParameter, ...]
    _gases: tuple[FloatArray | None, ...]
    _series: tuple[TunedSeries, ...]

    @property
    def model(self) -> Model:
        """The tuned model, bound to the first sample: its constants, kij, shifts and viscosity."""
        return self.models[0]

    @property
    def injection_gas(self) -> Fluid | None:
        """The gas of the first swelling test, in the model's components."""
        gas = next((x for x in self._gases if x is not None), None)
        return None if gas is None else self.model.fluid.with_composition(gas)

    @property
    def _stages(self) -> tuple[str, ...]:
        is_lumped = len(self.unlumped[0].fluid) > len(self.model.fluid)
        return tuple(stage for stage in STAGES if is_lumped or stage != "unlumped")

    _PLOT = "tuning_plot"

    @property
    def _provenance(self) -> Provenance:
        return self.model._provenance

    def _view(self) -> View:
        errors = self.table().drop(columns=["rows", "unlumped"], errors="ignore").round(2)
        return View(tables=[frame_grid(errors, rows=30)], notes=[self.summary])

    @property
    def summary(self) -> str:
        """What was tuned to what, and how well, in a line."""
        names = " and ".join(each.name for each in self.reports)
        fitted = [each for each in self._series if each.series.weight]
        met = sum(each.error("tuned") <= 100 * each.series.aim for each in fitted)
        return (
            f"{self.model.name!r} in {len(self.model.fluid)} components, tuned to {names}: "
            f"{met} of {len(fitted)} series within their aim"
        )

    def error(
        self, experiment: str, property: str, *, stage: str = "tuned", sample: int = 0
    ) -> float:
        """Return a series' mean absolute error, as in `table`: `error("dl", "bo")`."""
        check_choice("stage", stage, STAGES)
        own = {
            (s.series.test.name, s.series.name): s
            for s in self._series
            if s.series.sample == sample
        }
        if (experiment, property) not in own:
            listed = ", ".join(":".join(key) for key in own) or "none"
            raise InputError(
                f"Sample {sample} has no {property!r} in {experiment!r}; it has {listed}."
            )
        return own[experiment, property].error(stage)

    def _place(self, each: TunedSeries) -> dict[str, str]:
        place = {"experiment": each.series.test.name, "property": each.label}
        sample = {"sample": self.reports[each.series.sample].name}
        return sample | place if len(self.reports) > 1 else place

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return each series' mean absolute error: untuned, tuned, and when left out of the fit.

        Errors are in percent of the measured value, or in percentage points for a share of a
        whole, whatever the `units`. `aim` is what a cubic should reach on a sound report.
        """
        import pandas as pd

        check_units(units)
        return pd.DataFrame(
            {
                **self._place(each),
                "rows": len(each.series.rows),
                "error in": "points" if each.series.name in SHARES else "%",
                **{stage.replace("_", " "): each.error(stage) for stage in self._stages},
                "aim": 100 * each.series.aim,
            }
            for each in self._series
        )

    def points(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return every measured value beside the calculated ones."""
        import pandas as pd

        frames = []
        for each in self._series:
            series, quantity = each.series, PROPERTIES[each.series.name][1]
            axis, at = series.test.axis
            values = {"measured": series.measured} | {s: getattr(each, s) for s in self._stages}
            cells = self._place(each) | {
                "against": heading(axis, units),
                "at": from_si(at[series.rows], PROPERTIES[axis][1], units),
                "unit": unit_of(quantity, units),
            }
            cells |= {k.replace("_", " "): from_si(v, quantity, units) for k, v in values.items()}
            frames.append(pd.DataFrame(cells))
        return pd.concat(frames, ignore_index=True)

    def parameter_table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return each fitted change with its standard error and its prior. None has a unit."""
        import pandas as pd

        check_units(units)
        return pd.DataFrame(
            {
                "parameter": each.name,
                "change": "factor" if each.is_factor else "added",
                "value": each.value,
                "standard error": each.standard_error,
                "prior": each.prior,
                "priors moved": each.priors_moved,
            }
            for each in self.parameters
        )

    def constants(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return the tuned components, with each sample's mole fractions."""
        fluid, samples = self.model.fluid, zip(self.reports, self.models, strict=True)
        label = "mole fraction in {}" if len(self.reports) > 1 else "mole fraction"
        columns = [
            Column("component", fluid.names),
            *(Column(label.format(report.name), model.fluid.x) for report, model in samples),
            *constant_columns(
                fluid.components, ("molar_mass", "tc", "pc", "omega", "volume_shift")
            ),
            Column("Vc for viscosity", viscosity_volumes(fluid.components), "molar_volume"),
        ]
        return frame(columns, units)
