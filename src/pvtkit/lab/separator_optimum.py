"""The separator pressures that leave the most oil in the stock tank."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from pvtkit._types import FloatArray, UnitSystem, Values
from pvtkit.blackoil import result_columns
from pvtkit.display.result import ModelResult, Plotted, Provenance
from pvtkit.display.view import View
from pvtkit.errors import ConvergenceError, InputError, check_choice, warn
from pvtkit.lab.separator import Plant, Separation
from pvtkit.lab.train import read_stages
from pvtkit.models import arguments
from pvtkit.models.arguments import PENG_ROBINSON, STANDARD, AnyModel, Conditions, FluidOrModel
from pvtkit.models.correlation import Correlation

if TYPE_CHECKING:
    import pandas as pd

_SIGNS = {"bo": 1, "gor": 1, "api": -1}
_STARTS, _SWEEP = 200, 41
_TOLERANCE = 1e-4


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SeparatorOptimum(ModelResult, Plotted):
    """The best separator train, and how it worsens as each free pressure moves alone.

    Attributes:
        best: The `Separation` at the best pressures.
        objective: "bo" or "gor", made least, or "api", made greatest.
        sweeps: Maps the number of each free stage, from 1, to a separation of arrays.
    """

    best: Separation
    objective: str
    sweeps: dict[int, Separation]

    _PLOT = "separator_plot"

    @property
    def _provenance(self) -> Provenance:
        return self.best._provenance

    def _view(self) -> View:
        return self.best._view()._replace(
            subject=f"for {result_columns.COLUMNS[self.objective][0]}"
        )

    @property
    def pressures(self) -> tuple[float, ...]:
        """The pressure of each separator before the stock tank, in Pa."""
        return tuple(stage.P for stage in self.best.stages[:-1])

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return GOR, Bo and API along the sweeps."""
        import pandas as pd

        parts = []
        for stage, sweep in self.sweeps.items():
            values = {
                "P": sweep.stages[stage - 1].P,
                **result_columns.fields(sweep, ("gor", "bo", "api")),
            }
            parts.append(result_columns.frame(values, units))
            parts[-1].insert(0, "stage", stage)
        return pd.concat(parts, ignore_index=True)


class _Search:
    """Each free pressure is a share, from 0 to 1, of the span in ln P that its neighbours leave."""

    def __init__(self, plant: Plant, stages: Sequence[Conditions], highest: float) -> None:
        self.plant, self.highest = plant, highest
        pairs = [arguments.pair(stage, f"Stage {i + 1}") for i, stage in enumerate(stages)]
        self.free = [i for i, (P, _) in enumerate(pairs) if P is None]
        # A free stage stands in at the pressure before it, which keeps the order that is checked.
        above = np.finfo(float).max
        for i, (P, T) in enumerate(pairs):
            pairs[i] = (above if P is None else P), T
            above = pairs[i][0]
        self.stages = read_stages(pairs, plant.standard)
        if self.stages.ndim > 2:
            raise InputError("To optimise, give each stage one pressure and one temperature.")
        tank = self.stages.shape[1] - 1
        self.free = self.free or list(range(tank))
        if not self.free or tank in self.free:
            raise InputError("There is no separator before the stock tank to optimise.")
        fixed = [i for i in range(tank + 1) if i not in self.free]
        self.floors = [self.stages[0, min(j for j in fixed if j > i)] for i in self.free]
        if self.floors[0] >= highest:
            raise InputError(
                f"Stage {self.free[0] + 1} has no room between {self.floors[0] / 1e5:g} bar and "
                f"max_pressure, {highest / 1e5:g} bar."
            )

    def ceiling(self, stages: FloatArray, i: int) -> Values:
        return np.minimum(stages[0, i - 1], self.highest) if i else self.highest

    def trains(self, shares: FloatArray) -> FloatArray:
        stages = np.repeat(self.stages[..., None], len(shares), axis=-1)
        for i, floor, share in zip(self.free, self.floors, shares.T, strict=True):
            stages[0, i] = floor * (self.ceiling(stages, i) / floor) ** share
        return stages

    def cost(self, shares: FloatArray, objective: str) -> FloatArray:
        values = getattr(self.plant.run(self.trains(shares), quiet=True), objective)
        return np.asarray(np.where(np.isfinite(values), _SIGNS[objective] * values, 1e300))

    def sweep(self, best: FloatArray, i: int) -> Separation:
        stages = np.repeat(best[..., None], _SWEEP, axis=-1)
        stages[0, i] = np.geomspace(best[0, i + 1], self.ceiling(best, i), _SWEEP)
        return self.plant.run(stages, quiet=True)


def optimize_separator(
    fluid: FluidOrModel,
    *,
    reservoir: Conditions,
    stages: Sequence[Conditions],
    model: AnyModel | Correlation = PENG_ROBINSON,
    standard: Conditions = STANDARD,
    objective: Literal["bo", "gor", "api"] = "bo",
    max_pressure: Values = None,
) -> SeparatorOptimum:
    """Find the separator pressures of least Bo, least GOR or highest API gravity.

    The arguments are those of `separator`. A stage whose pressure is None is free and the others
    are held; with no None, every stage before the stock tank is free. No free pressure exceeds
    `max_pressure`: by default the reservoir's, or the end of a K-value correlation's range.

    >>> oil = {"C1": 30, "C3": 10, "nC10": 60}
    >>> found = optimize_separator(oil, reservoir=(None, "80 degC"), stages=[(None, "25 degC")])
    >>> round(found.pressures[0] / 1e5)
    8
    """
    from scipy.optimize import minimize

    check_choice("objective", objective, _SIGNS)
    plant = Plant(fluid, reservoir, model, standard)
    highest = min(plant.reservoir[0], plant.method.highest_pressure)
    if max_pressure is not None:
        given = arguments.pressures(max_pressure, "max_pressure")
        highest = arguments.number(given, "pressure", "max_pressure")
    search = _Search(plant, stages, highest)
    # The cost is flat wherever a stage frees no gas, so a local search needs a good start.
    starts = np.random.default_rng(0).uniform(0.05, 0.95, (_STARTS, len(search.free)))

    def cost(shares: FloatArray) -> float:
        return float(search.cost(shares[None], objective)[0])

    # Only the pressures' tolerance counts, as the objectives differ in scale.
    stop: Any = {"xatol": _TOLERANCE, "fatol": np.inf, "maxfev": 1000 * len(search.free)}
    start: FloatArray = starts[search.cost(starts, objective).argmin()]
    found = minimize(
        cost,
        start,
        method="Nelder-Mead",
        bounds=[(0.0, 1.0)] * len(search.free),
        options=stop,
    )
    if not found.success:
        raise ConvergenceError("The search for the optimum did not settle; free fewer stages.")
    train = search.trains(found.x[None])[..., 0]
    best = plant.run(train)
    for i, share in zip(search.free, found.x, strict=True):
        if not 10 * _TOLERANCE < share < 1 - 10 * _TOLERANCE or not best.stages[i].gas_moles:
            warn(
                f"Stage {i + 1} has no optimum inside its range of pressure; "
                f"{train[0, i] / 1e5:.4g} bar is at a limit, or frees no gas."
            )
    sweeps = {i + 1: search.sweep(train, i) for i in search.free}
    return SeparatorOptimum(best=best, objective=objective, sweeps=sweeps)
