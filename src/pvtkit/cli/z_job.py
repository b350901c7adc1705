"""The models, columns and plot of `pvtkit z`."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from pvtkit._types import FloatArray, Root
from pvtkit.cli import inputs, two_phase
from pvtkit.cli.streaming import Job, Results, States
from pvtkit.errors import InputError
from pvtkit.fluids.fluid import Fluid
from pvtkit.models.base import Model
from pvtkit.models.binding import eos, model_options
from pvtkit.models.lookup import find_spec, is_model_file

# Z is so quick that smaller parts would slow the command down.
PART_ROWS = 200_000

_MOST_PLOTTED = 200_000


def bind(
    names: list[str],
    fluid: Fluid,
    backend: Any,
    parameters: dict[str, float],
    options: dict[str, Any],
) -> dict[str, Model]:
    """Bind each model by its label, with those of the options and parameters that it takes."""
    options = {name: value for name, value in options.items() if value is not None}
    unused = {*options, *parameters}
    models = {}
    for name in dict.fromkeys(names):
        spec = find_spec(inputs.source(name))
        own = {key: value for key, value in options.items() if key in model_options(spec)}
        model = eos(spec, fluid, backend=backend, **own)
        # Names such as kij:C1:CO2 belong to every equation of state.
        takes = {
            key: value
            for key, value in parameters.items()
            if len(names) == 1
            or key in model.parameters
            or (":" in key and spec.registry_kind == "eos")
        }
        label = Path(name).stem if is_model_file(name) else spec.name
        label = name if label in models and is_model_file(name) else label
        models[label] = (
            eos(spec, fluid, backend=backend, parameters=takes, **own) if takes else model
        )
        unused -= {*own, *takes}
    for name in sorted(unused):
        flag = f"--{name.replace('_', '-')}" if name in options else f"--parameter {name}"
        raise InputError(f"{flag} does not apply to {', '.join(models)}; leave it out.")
    return models


@dataclass(frozen=True)
class ZColumns:
    """Z by each model, and the phases by `checker`. `is_plotted` keeps P, T and Z for a `Plot`."""

    models: dict[str, Model]
    checker: Model | None
    root: Root
    is_plotted: bool

    def __call__(self, states: States) -> Results:
        """Calculate one part."""
        where: dict[str, Any] = {**states.conditions, "x": states.x}
        by_model = {}
        for label, model in self.models.items():
            by_model[label] = model.z(**where, root=self.root, errors="nan")
            states.fail(np.isnan(by_model[label]), f"{label!r} has no solution")
        phases, counts = two_phase.counted(self.checker, **where)
        columns = {f"Z {label}": z for label, z in by_model.items()} | phases
        return Results(columns, counts, (states.conditions, by_model) if self.is_plotted else None)


@dataclass
class Plot:
    """Z against P, gathered from the parts."""

    conditions: list[dict[str, FloatArray]] = field(default_factory=list)
    z: list[dict[str, FloatArray]] = field(default_factory=list)

    def add(self, kept: tuple[dict[str, FloatArray], dict[str, FloatArray]]) -> None:
        """Take one part."""
        self.conditions.append(kept[0])
        self.z.append(kept[1])
        if sum(len(part["P"]) for part in self.conditions) > _MOST_PLOTTED:
            raise InputError(f"--plot takes at most {_MOST_PLOTTED:,} rows.")

    def save(self, job: Job, path: Path) -> None:
        """Draw it in the units that were asked for, or else typed."""
        from pvtkit.plots.figure import save
        from pvtkit.plots.z import z_plot

        in_psi = "P" in job.given and job.given["P"].unit.startswith("psi")
        figure = z_plot(
            {label: np.concatenate([part[label] for part in self.z]) for label in self.z[0]},
            P=np.concatenate([part["P"] for part in self.conditions]),
            T=np.concatenate([part["T"] for part in self.conditions]),
            units=job.units or ("field" if in_psi else "metric"),
            temperature_unit=job.given["T"].unit if "T" in job.given and not job.units else None,
        )
        save(figure, path)
