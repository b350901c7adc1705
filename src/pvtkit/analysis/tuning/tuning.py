"""`tune`: from laboratory reports to one equation of state that describes them."""

import dataclasses
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pvtkit._types import FloatArray
from pvtkit.analysis.measurements import ignoring
from pvtkit.analysis.progress import Progress, showing_progress
from pvtkit.analysis.tuning import starting
from pvtkit.analysis.tuning.equilibrium_fit import EquilibriumFit
from pvtkit.analysis.tuning.multipliers import MASS_KNOB, Knob, heavy_end
from pvtkit.analysis.tuning.objective import FARTHEST, Objective
from pvtkit.analysis.tuning.result import Tuned, TunedParameter, TunedSeries
from pvtkit.analysis.tuning.series import SHARES, VISCOSITIES, Series, all_series
from pvtkit.analysis.tuning.starting import Lumping, Setup
from pvtkit.analysis.tuning.viscosity_fit import ViscosityFit
from pvtkit.characterization import schemes
from pvtkit.errors import FitWarning, InputError, PvtWarning, warn
from pvtkit.fluids.fluid import Fluid
from pvtkit.io.reports.reading import read_report
from pvtkit.lab.report import Report
from pvtkit.models import arguments
from pvtkit.models.arguments import HasModel
from pvtkit.models.base import Model
from pvtkit.models.correlation_set import CorrelationSource, chosen_correlation

ReportSource = Report | str | os.PathLike[str]

_CHECK = "Check the composition, the plus fraction and the findings, or try another scheme."
_STEEP = "Lohrenz-Bray-Clark cannot follow every oil, and a heavy one least of all."
# A measured molar mass is changed only if the sum that is made least falls to this share.
_WORTH_A_MOLAR_MASS = 0.8


class _Part(NamedTuple):
    """One objective and where it ended."""

    knobs: list[Knob]
    objective: Objective
    values: FloatArray

    def by_series(self, values: FloatArray) -> dict[int, FloatArray]:
        calculated = self.objective.evaluate(values).calculated
        return dict(zip(map(id, self.objective.series), calculated, strict=True))


class _Stage:
    """A tune of one set of components: phase behaviour first, and then viscosity."""

    def __init__(
        self, setup: Setup, series: Sequence[Series], bleed: bool, tick: Callable[[], None]
    ) -> None:
        self.setup, self._series, self._tick = setup, series, tick
        self._viscosities = [each for each in series if each.name in VISCOSITIES]
        others = [each for each in series if each.name not in VISCOSITIES]
        self.fit = EquilibriumFit(setup.multipliers, setup.samples, others, bleed=bleed, tick=tick)
        self.parts: list[_Part] = []

    def _viscosity_fit(self, fluid: Fluid) -> ViscosityFit:
        done = self.fit.simulate(fluid, self._viscosities)
        model = self.setup.multipliers.start.viscosity_model
        return ViscosityFit(fluid, model, self._viscosities, done)

    def solve(self, earlier: "_Stage | None" = None) -> "_Stage":
        """Fit the phase behaviour, from where an `earlier` stage left the same knobs."""
        knobs, known = self.setup.multipliers.knobs, {}
        if earlier:
            known = dict(
                zip((k.name for k in earlier.parts[0].knobs), earlier.parts[0].values, strict=True)
            )
        start = np.array([known.get(knob.name, 0.0) for knob in knobs])
        self.parts = [_Part(knobs, *self.fit.solve(start))]
        return self

    def cost(self) -> float:
        """Return the sum that the fit of the phase behaviour made least."""
        return self.parts[0].objective.cost(self.parts[0].values)

    def misses_surface(self) -> bool:
        """Tell whether an amount of gas or a shrinkage misses its aim."""
        found = self.tuned()
        return any(
            each.weight and each.miss(found[id(each)]) > each.aim
            for each in self.fit.series
            if each.name in ("rs", "gor", "bo")
        )

    def with_molar_mass(self) -> "_Stage":
        """Return this stage refitted with the fractions' molar masses free, if that helps much."""
        if not (multipliers := self.setup.multipliers.with_mass_knob()):
            return self
        setup = self.setup._replace(multipliers=multipliers)
        freed = _Stage(setup, self._series, self.fit.bleed, self._tick).solve(self)
        return freed if freed.cost() < _WORTH_A_MOLAR_MASS * self.cost() else self

    def misses_liberation(self) -> bool:
        """Tell whether a liberation's Rs or Bo, if there is no doubt of it, misses its aim."""
        found = self.tuned()
        return any(
            each.miss(found[id(each)]) > each.aim
            for each in self.fit.series
            if each.test.kind == "dl" and each.name in ("rs", "bo") and each.pull
        )

    def bleed_hints(self) -> list[str]:
        """Say where a bleed would explain a liberation's Rs better than all the tuning did."""
        found, hints = self.tuned(), []
        for each in self.fit.series:
            missed = each.miss(found[id(each)])
            if (each.test.kind, each.name) != ("dl", "rs") or not missed > each.aim / 2:
                continue
            fit = EquilibriumFit(*self.setup, [each], bleed=True, tick=lambda: None)
            if (bled := each.miss(fit.evaluate(0 * self.parts[0].values).calculated[0])) < missed:
                hints.append(
                    f"{each.test.source}: the tuned Rs is {100 * missed:.1f} % off, and with a "
                    f"bleed as the last step even the untuned is only {100 * bled:.1f} % off. If "
                    "the laboratory bled it, give --bleed (bleed=True)."
                )
        return hints

    def finish(self) -> tuple[Model, ...]:
        """Fit the viscosity, and return each sample's model."""
        multipliers = self.setup.multipliers
        fluid, options = multipliers.whole_fluid(self.parts[0].values), {}
        if self._viscosities:
            viscosity = self._viscosity_fit(fluid)
            self.parts.append(_Part(viscosity.knobs, *viscosity.solve()))
            fluid, options["viscosity_model"] = viscosity.changed(self.parts[1].values)
        return tuple(
            multipliers.bind(fluid.with_composition(sample.x), **options)
            for sample in self.setup.samples
        )

    def untuned(self) -> dict[int, FloatArray]:
        """Return the starting model's values, by the identity of each series."""
        found = self.parts[0].by_series(0 * self.parts[0].values)
        viscosity = self._viscosity_fit(self.setup.multipliers.fluid(0 * self.parts[0].values))
        calculated = viscosity.evaluate(np.zeros(len(viscosity.knobs))).calculated
        return found | dict(zip(map(id, self._viscosities), calculated, strict=True))

    def tuned(self) -> dict[int, FloatArray]:
        """Return the tuned model's values."""
        return {key: v for part in self.parts for key, v in part.by_series(part.values).items()}

    def left_out(self, progress: Progress) -> dict[int, FloatArray]:
        """Return each experiment's values under a fit to all the others."""
        found: dict[int, FloatArray] = {}
        for part in self.parts:
            series = part.objective.series
            for test in dict.fromkeys(each.test for each in series):
                progress.describe(f"Refitting without {test.name}")
                values = part.objective.without([s.test is test for s in series], part.values)
                refitted = part.by_series(values)
                found |= {id(s): refitted[id(s)] for s in series if s.test is test}
        return found

    def parameters(self) -> tuple[TunedParameter, ...]:
        """Return the knobs, as the changes that they make."""
        found = []
        for knobs, objective, values in self.parts:
            spreads = objective.standard_errors(values)
            for knob, value, spread in zip(knobs, values.tolist(), spreads.tolist(), strict=True):
                change = float(np.exp(value * knob.prior)) if knob.is_factor else value * knob.prior
                error = spread * knob.prior * (change if knob.is_factor else 1)
                found.append(
                    TunedParameter(knob.name, knob.is_factor, change, error, knob.prior, value)
                )
        return tuple(found)


def _reports(given: Any) -> list[Report]:
    sources = given if isinstance(given, list | tuple) else [given]
    if not sources:
        raise InputError("There is no report to tune to.")
    reports = [each if isinstance(each, Report) else read_report(each) for each in sources]
    names = [each.name for each in reports]
    # Each experiment is told from the others by its identity, and each sample by its name.
    return [
        dataclasses.replace(
            each,
            name=f"{each.name} {i + 1}",
            experiments=tuple(map(dataclasses.replace, each.experiments)),
        )
        if names.count(each.name) > 1
        else each
        for i, each in enumerate(reports)
    ]


def _announce(tuned: Tuned) -> None:
    pinned = [each.name for each in tuned.parameters if abs(each.priors_moved) > 0.98 * FARTHEST]
    if pinned:
        warn(f"At the limit of what is physical: {'; '.join(pinned)}. {_CHECK}", FitWarning)
    if any(each.name == MASS_KNOB for each in tuned.parameters):
        before, after = (
            1000 * np.average(f.molar_masses, weights=f.x * heavy_end(f))
            for f in (tuned.untuned[0].fluid, tuned.model.fluid)
        )
        warn(
            f"To meet Rs, GOR and Bo, the heavy end's molar mass was tuned from {before:.1f} to "
            f"{after:.1f} g/mol; --keep-molar-mass (keep_molar_mass=True) forbids that."
        )
    for each in tuned._series:
        where = f"{tuned.reports[each.series.sample].name}, {each.series.test.name}"
        if lost := np.count_nonzero(np.isnan(each.tuned)):
            warn(f"{where}: the tuned model has no {each.label} at {lost} rows.", FitWarning)
        test, series = each.series.test, each.series
        if series.pull and (error := each.error("tuned")) > 100 * series.aim:
            unit = "points" if series.name in SHARES else "%"
            cause = _STEEP if series.name == "oil_viscosity" else _CHECK
            warn(
                f"{where}: the tuned {each.label} is {error:.3g} {unit} off, where "
                f"{100 * series.aim:.2g} is the aim. {cause}",
                FitWarning,
            )
        if test.kind == "saturation" and test.is_bubble is not None:
            found = tuned.models[series.sample].saturation_point(T=test.T, errors="nan").is_bubble
            if (test.is_bubble == ~found).any():
                warn(
                    f"{where}: the tuned model takes a dew for a bubble point, or the reverse.",
                    FitWarning,
                )


def tune(
    report: ReportSource | Sequence[ReportSource],
    *,
    scheme: CorrelationSource | None = None,
    split: int = schemes.USUAL_SPLIT,
    lump: Lumping | None = None,
    weights: Mapping[str, float] | None = None,
    bleed: bool | None = None,
    keep_molar_mass: bool = False,
    start: Model | HasModel | None = None,
    leave_out: bool = True,
    progress: bool = False,
) -> Tuned:
    """Tune a cubic equation of state to a laboratory report, or one to a list of them.

    The heavy end is characterised by `scheme` in `split` pseudo-components, as `apply_scheme`
    does, unless `start` is a bound cubic to retune. A few multipliers on its constants are fitted
    under priors that keep them physical and in order, and viscosity is fitted last. `lump`
    then lumps the fluid, to that number or as `pvt.lump` does with a dict, and tunes it again.

    `weights` multiplies the weight of an experiment ("cce"), a property ("rs"), both ("dl:rs") or
    a sample; 0 only predicts it. `bleed` is as for `differential_liberation`; by default it is
    tried only if a single flash cannot meet the liberation. If Rs, GOR or Bo is still missed, the
    fractions' molar masses are tuned too, with a warning, unless `keep_molar_mass`.

    With `leave_out`, each experiment is also predicted by a fit to the others. What
    `report.check()` finds is given as warnings.

    >>> import pvtkit as pvt
    >>> tuned = tune(pvt.datasets.path("reports/synthetic-oil"), lump=7)
    >>> len(tuned.model.fluid), tuned.error("saturation", "saturation_pressure") < 0.5
    (7, True)
    """
    reports = _reports(report)
    findings = tuple(each.check() for each in reports)
    series = all_series(reports, findings, {} if weights is None else weights)
    if start is None:
        chosen = chosen_correlation(schemes.KIND, scheme)
        whole = starting.from_scheme(reports, chosen, split)
    elif (bound := arguments.already_bound(start)) is None or scheme is not None:
        raise InputError(
            "start must be a bound model, as read_eos gives, and then takes no scheme."
        )
    else:
        whole = starting.from_model(reports, bound)
    fewer = None if lump is None else starting.lumped(whole, lump)
    for each, found in zip(reports, findings, strict=True):
        for finding in found:
            warn(f"{each.name}, {finding}")

    with ignoring(PvtWarning), np.errstate(all="ignore"), showing_progress(progress) as shown:
        shown.describe("Phase behaviour")
        tried = [_Stage(whole, series, bool(bleed), shown.tick).solve()]
        if bleed is None and tried[0].misses_liberation():
            shown.describe("Phase behaviour, with a bleed")
            tried.append(_Stage(whole, series, True, shown.tick).solve())
        first = min(tried, key=_Stage.cost)
        if not keep_molar_mass and first.misses_surface():
            shown.describe("Phase behaviour, with the molar mass")
            first = min((each.with_molar_mass() for each in tried), key=_Stage.cost)
        hints = first.bleed_hints() if bleed is None and not first.fit.bleed else []
        last = first
        shown.describe("Viscosity")
        models = unlumped = first.finish()
        if fewer:
            shown.describe(f"Retuning {len(fewer.samples[0].x)} components")
            last = _Stage(fewer, series, first.fit.bleed, shown.tick).solve(first)
            if not keep_molar_mass and last.misses_surface():
                last = last.with_molar_mass()
            models = last.finish()
        parameters = last.parameters()
        has_others = len({each.test for each in series}) > 1
        left_out = last.left_out(shown) if leave_out and has_others else {}
        columns = first.untuned(), first.tuned(), last.tuned(), left_out
    tuned = Tuned(
        models=models,
        untuned=tuple(whole.multipliers.start.with_composition(s.x) for s in whole.samples),
        unlumped=unlumped,
        reports=tuple(reports),
        findings=findings,
        scheme=chosen.name if start is None else None,
        bleed=last.fit.bleed,
        parameters=parameters,
        _gases=tuple(sample.gas for sample in last.setup.samples),
        _series=tuple(
            TunedSeries(s, *(c.get(id(s), np.full(len(s.rows), np.nan)) for c in columns))
            for s in series
        ),
    )
    # What the experiments have to say of the final model, such as a third phase, is said once.
    last.fit.simulate(tuned.model.fluid, series)
    for hint in hints:
        warn(hint, FitWarning)
    _announce(tuned)
    return tuned
