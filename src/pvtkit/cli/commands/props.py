"""`pvtkit props`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pvtkit._types import Backend
from pvtkit.cli import inputs, options, outputs, printing
from pvtkit.equilibrium.results import STATE_QUANTITIES
from pvtkit.errors import InputError, did_you_mean
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions
from pvtkit.io.tables.writing import output_format

if TYPE_CHECKING:
    from pvtkit.fluids.fluid import Fluid
    from pvtkit.models.base import Model


def _fields(asked: list[str] | None) -> list[str]:
    from pvtkit.cli.props_job import QUANTITIES

    names = [name.strip().lower() for text in asked or () for name in text.split(",")]
    for name in names:
        if name not in QUANTITIES:
            raise InputError(
                f"Unknown property {name!r}.{did_you_mean(name, QUANTITIES)} "
                f"There are: {', '.join(QUANTITIES)}."
            )
    return names or [name for name in STATE_QUANTITIES if name != "ln_phi"]


def _kij_by_model(texts: list[str] | None, models: list[str]) -> dict[str, str | None]:
    """Read each --kij, which is FILE for all the models or MODEL=FILE for one."""
    shared, own = None, {}
    for text in texts or ():
        name, _, file = text.partition("=")
        if not file or Path(text).exists():
            shared = text
        elif name in models:
            own[name] = file
        else:
            raise InputError(f"--kij {text!r} names {name!r}, which is not among the models.")
    return {name: own.get(name, shared) for name in models}


def _bind(
    name: str,
    fluid: "Fluid",
    kij: str | None,
    backend: Backend,
    volume_shift: bool | None,
    parameters: dict[str, float],
) -> "Model":
    from pvtkit.io.fluids.constant_tables import read_kij
    from pvtkit.models.binding import eos, model_options

    if kij:
        fluid = fluid.with_kij(0 if kij == "0" else read_kij(inputs.source(kij), fluid))
    shift = volume_shift if "volume_shift" in model_options(name) else None
    return eos(name, fluid, backend=backend, volume_shift=shift, parameters=parameters)


@options.with_reading
def command(
    file: options.OptionalFile = None,
    model: options.Models = None,
    P: options.Pressures = None,
    T: options.Temperatures = None,
    composition: options.Composition = None,
    property: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Such as density,cp; by default all but ln_phi and viscosity."
        ),
    ] = None,
    reference: Annotated[
        str | None, typer.Option(metavar="NAME", help="Also give deviations from this model.")
    ] = None,
    components: options.Components = None,
    kij: Annotated[
        list[str] | None,
        typer.Option(metavar="[MODEL=]FILE", help="Interaction coefficients, or 0; repeatable."),
    ] = None,
    root: options.Root = "stable",
    backend: options.Backend = "auto",
    volume_shift: options.VolumeShift = None,
    parameter: options.Parameters = None,
    units: options.Units = "metric",
    output: options.Output = None,
    format: options.Format = None,
    overwrite: options.Overwrite = False,
    phase_check: options.PhaseCheck = True,
    scheduler: options.Scheduler = None,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Calculate density, energies, heat capacities and more, as one phase.

    Gives a row for each state and model, and flags those in the two-phase region. Enthalpy counts
    from the elements at 298.15 K, and entropy is absolute. Long tables and bad rows are handled as
    by `pvtkit z`. The second example is the Hassi R'mel study.

    \b
    Example:
      pvtkit props -c "C1=90,C2=7,N2=3" -P "50,100 bara" -T "15 degC" --property density,cp,joule_thomson
      pvtkit props example:hassi_rmel/samples.csv --pressure-basis absolute --components example:hassi_rmel/components.csv --kij srk=example:hassi_rmel/kij_srk.csv --kij pr=example:hassi_rmel/kij_pr.csv -m vdw -m rk -m srk -m pr -m nb -m vpt -m hassi-rmel --reference pr -o hassi-rmel.csv
    """  # noqa: E501
    from pvtkit.cli import streaming, two_phase
    from pvtkit.cli.props_job import PropertyColumns
    from pvtkit.cli.rows import open_rows
    from pvtkit.models import phase_counting

    names = list(dict.fromkeys([*(model or ["pr"]), *filter(None, [reference])]))
    fields, matrices = _fields(property), _kij_by_model(kij, names)
    chosen_format = output_format(output, format)
    outputs.check(output, format, overwrite, [file, components, *matrices.values()], names)
    rows = open_rows(file, composition, inputs.fluid_keywords(components, None, True), reading)
    parameters = inputs.parameters(parameter)
    models = {
        name: _bind(name, rows.fluid, matrices[name], backend, volume_shift, parameters)
        for name in names
    }
    checker = phase_counting.checker(list(models.values())) if phase_check else None
    columns = PropertyColumns(models, checker, fields, reference, root, units)
    job = streaming.Job("Properties", columns, rows.conditions(P, T), units, echo=False)
    printing.notice_shift(*models.values())
    totals = streaming.run(job, rows, output, chosen_format, scheduler)
    if reference and len(names) > 1:
        deviations = columns.deviations(totals.counts)
        if chosen_format == "table" and not output:
            print()
        if output or chosen_format == "table":
            printing.emit(deviations)
        else:
            printing.notice_table(deviations)
    two_phase.announce(checker, list(models.values()), totals)
    totals.report_bad_rows()
