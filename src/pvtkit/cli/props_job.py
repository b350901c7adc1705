"""The columns of `pvtkit props`, and the models' deviations from one of them."""

from collections import Counter
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pvtkit._types import FloatArray, Root, UnitSystem
from pvtkit.cli import two_phase
from pvtkit.cli.streaming import Results, States
from pvtkit.equilibrium.results import STATE_QUANTITIES
from pvtkit.errors import UnsupportedError, warn
from pvtkit.models.base import Model
from pvtkit.units import from_si, unit_label

if TYPE_CHECKING:
    import pandas as pd

QUANTITIES = STATE_QUANTITIES | {"viscosity": "viscosity"}


@dataclass(frozen=True)
class PropertyColumns:
    """A row for each state and model."""

    models: dict[str, Model]
    checker: Model | None
    fields: list[str]
    reference: str | None
    root: Root
    units: UnitSystem

    @property
    def _quantities(self) -> dict[str, str]:
        """The quantity of each heading."""
        names = next(iter(self.models.values())).fluid.names
        return {
            heading: QUANTITIES[field]
            for field in self.fields
            for heading in ([f"ln_phi {name}" for name in names] if field == "ln_phi" else [field])
        }

    def _values(self, name: str, states: States) -> FloatArray:
        """Return SI values by row and heading; NaN, with a warning, for what the model lacks."""
        model, where = self.models[name], states.conditions
        state = model.state(P=where["P"], T=where["T"], x=states.x, root=self.root, errors="nan")
        states.fail(np.isnan(state.z), f"{name!r} has no solution")
        columns = []
        for field in self.fields:
            try:
                columns.append(getattr(state, field))
            except UnsupportedError as error:
                warn(f"{name}: {error}")
                width = len(model.fluid) if field == "ln_phi" else 1
                columns.append(np.full((len(state.z), width), np.nan))
        return np.column_stack(columns)

    def __call__(self, states: States) -> Results:
        """Calculate one part."""
        by_model = {name: self._values(name, states) for name in self.models}
        phases, counts = two_phase.counted(self.checker, **states.conditions, x=states.x)
        repeat = len(by_model)
        columns = {"model": np.tile(list(by_model), len(states.table))}
        columns |= {label: cells.repeat(repeat) for label, cells in phases.items()}
        values = np.stack(list(by_model.values()), axis=1)
        for position, (heading, quantity) in enumerate(self._quantities.items()):
            converted = from_si(values[:, :, position].ravel(), quantity, self.units)
            columns[unit_label(heading, quantity, self.units)] = converted
        return Results(columns, counts | self._deviation_sums(by_model), repeat=repeat)

    def _deviation_sums(self, by_model: dict[str, FloatArray]) -> dict[Any, Any]:
        if self.reference is None:
            return {}
        sums = {}
        for name, values in by_model.items():
            with np.errstate(all="ignore"):
                deviations = 100 * np.abs(values / by_model[self.reference] - 1)
            sums["sum", name] = np.nansum(deviations, axis=0)
            sums["rows", name] = np.sum(~np.isnan(deviations), axis=0)
        return sums

    def deviations(self, counts: Counter[Any]) -> "pd.DataFrame":
        """Return the mean absolute deviations, from the sums over all the parts."""
        import pandas as pd

        with np.errstate(all="ignore"):
            means = {
                f"{name} [%]": counts["sum", name] / counts["rows", name]
                for name in self.models
                if name != self.reference
            }
        index = pd.Index(self._quantities, name=f"mean absolute deviation from {self.reference}")
        return pd.DataFrame(means, index=index)
