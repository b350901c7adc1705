"""`pvtkit z`."""

from typing import Annotated

import typer

from pvtkit._types import UnitSystem
from pvtkit.cli import inputs, options, outputs, printing
from pvtkit.io.tables.read_options import DEFAULT_OPTIONS, ReadOptions
from pvtkit.io.tables.writing import output_format


@options.with_reading
def command(
    file: options.OptionalFile = None,
    model: options.Models = None,
    P: options.Pressures = None,
    T: options.Temperatures = None,
    composition: options.Composition = None,
    gas_gravity: Annotated[
        float | None,
        typer.Option(
            metavar="VALUE",
            help="A gas known by its gravity (air is 1). -c then gives H2S, CO2, N2 as fractions.",
        ),
    ] = None,
    components: options.Components = None,
    kij: options.Kij = None,
    normalize: options.Normalize = True,
    root: options.Root = "stable",
    backend: options.Backend = "auto",
    volume_shift: options.VolumeShift = None,
    pseudo_critical: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="For Z correlations: a method, or 'TPC,PPC' with units."),
    ] = None,
    sour_correction: options.SourCorrection = None,
    parameter: options.Parameters = None,
    phase_check: options.PhaseCheck = True,
    units: Annotated[
        UnitSystem | None, typer.Option(help="Convert P and T; by default they stay as given.")
    ] = None,
    output: options.Output = None,
    format: options.Format = None,
    overwrite: options.Overwrite = False,
    plot: options.Plot = None,
    scheduler: options.Scheduler = None,
    reading: ReadOptions = DEFAULT_OPTIONS,
) -> None:
    """Calculate Z for a table of gas analyses, or for one gas.

    Returns the input rows, a column 'Z MODEL' for each model (by default pr) and the number of
    phases. Lists and sweeps in -P and -T repeat each row. CSV and Parquet of any length are
    streamed. A bad row is reported and left empty, and the exit status is then 2. Rows with no
    composition may give their own Tpc and Ppc, for a Z correlation (by default dak).

    For natural gas give -m gerg-2008, the metering standard; pr typically misses by 1 to 3 %.

    \b
    Example:
      pvtkit z example:mln/samples.csv -m pr -m dak
      pvtkit z -c "C1=90,C2=7,N2=3" -P "20,50,100 bara" -T "15 degC" -m gerg-2008
      pvtkit z --gas-gravity 0.7 -c CO2=0.05 -m dak -P "2000 psia" -T "150 degF"
      pvtkit z example:dranchuk/gas.csv -m dak -m dpr --pseudo-critical kay -P "14.7..10000 psia" -T "400,700 degR" -o z.csv --plot z.png
    """  # noqa: E501
    from pvtkit.cli import streaming, two_phase, z_job, z_reduced
    from pvtkit.cli.rows import open_rows
    from pvtkit.models import phase_counting

    names, chosen_format = model or ["pr"], output_format(output, format)
    outputs.check(output, format, overwrite, [file, components, kij], names, plot=plot)
    keywords = inputs.fluid_keywords(components, kij, normalize)
    rows = open_rows(file, composition, keywords, reading, gas_gravity, takes_reduced=True)
    given = rows.conditions(P, T)
    if len(given) < 2:
        rows.require(["P", "T"])
    point = pseudo_critical and "," in pseudo_critical and tuple(pseudo_critical.split(","))
    settings = {
        "volume_shift": volume_shift,
        "pseudo_critical": point or pseudo_critical,
        "sour_correction": sour_correction,
    }
    parameters, curves = inputs.parameters(parameter), z_job.Plot()
    models, checker = {}, None
    if rows.is_reduced:
        binding = {"backend": backend, "parameters": parameters}
        job = z_reduced.job(rows, model or ["dak"], given, units, settings, bool(plot), **binding)
    else:
        z_reduced.announce_unused(rows)
        models = z_job.bind(names, rows.fluid, backend, parameters, settings)
        checker = phase_counting.checker(list(models.values())) if phase_check else None
        columns = z_job.ZColumns(models, checker, root, plot is not None)
        job = streaming.Job("Z", columns, given, units, part_rows=z_job.PART_ROWS)
    keep = curves.add if plot else None
    printing.notice_shift(*models.values())
    totals = streaming.run(job, rows, output, chosen_format, scheduler, keep)
    two_phase.announce(checker, list(models.values()), totals)
    if plot:
        curves.save(job, plot)
    totals.report_bad_rows()
