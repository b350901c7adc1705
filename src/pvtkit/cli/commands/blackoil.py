"""`pvtkit blackoil`."""

from typing import Annotated, Any

import typer

from pvtkit.cli import inputs, lab_options, options, outputs, printing
from pvtkit.units import from_si

_ROWS = 21


def _value(flag: str, help: str, metavar: str = "VALUE") -> Any:
    return typer.Option(flag, metavar=metavar, help=help, show_default=False)


def command(
    api: Annotated[float, _value("--api", "Gravity of the stock-tank oil, in degrees API.")],
    gas_gravity: Annotated[float, _value("--gas-gravity", "Of all the surface gas; air is 1.")],
    T: options.Temperature = None,
    rs: Annotated[str | None, _value("--rs", "Rs at the bubble point, as '600 scf/STB'.")] = None,
    pb: Annotated[str | None, _value("--pb", "The bubble point, as '2500 psia'.")] = None,
    bo: Annotated[str | None, _value("--bo", "A measured Bo at the bubble point.")] = None,
    viscosity: Annotated[
        str | None, _value("--viscosity", "Measured at the bubble point, as '0.5 cP'.")
    ] = None,
    P: options.Pressures = None,
    max_pressure: Annotated[
        str | None, _value("--max-pressure", "Where the table and the deck end, without -P.")
    ] = None,
    model: Annotated[
        str | None,
        typer.Option(
            "--model", "-m", metavar="NAME", help="The correlations for Pb, Rs and Bo, as 'glaso'."
        ),
    ] = None,
    correlation: Annotated[
        list[str] | None,
        _value("--correlation", "One kind's, as dead_oil_viscosity=beal; repeatable.", "KIND=NAME"),
    ] = None,
    separator: Annotated[
        str | None, _value("--separator", "Where the gas gravity was measured.", "P,T")
    ] = None,
    h2s: Annotated[str, _value("--h2s", "Mole fraction in the gas, as 0.05 or '5 %'.")] = "0",
    co2: Annotated[str, _value("--co2", "Mole fraction in the gas.")] = "0",
    n2: Annotated[str, _value("--n2", "Mole fraction in the gas.")] = "0",
    salinity: lab_options.Salinity = "0",
    units: options.Units = "metric",
    output: options.Output = None,
    format: options.Format = None,
    overwrite: options.Overwrite = False,
    plot: options.Plot = None,
    deck: lab_options.Deck = None,
    title: lab_options.Title = "",
) -> None:
    """Tabulate a black oil from correlations, and write it for a simulator.

    Give --rs or --pb; with both, the curves pass through both. --deck writes PVTO, PVDG, PVTW and
    DENSITY; for a dead oil, --rs "0 m3/m3", it writes PVDO.

    \b
    Example:
      pvtkit blackoil --api 35 --gas-gravity 0.8 -T "95 degC" --rs "110 m3/m3" --plot oil.png
      pvtkit blackoil --api 35 --gas-gravity 0.8 -T "200 degF" --pb "2500 psia" --units field --deck pvt.inc
    """  # noqa: E501
    from pvtkit.blackoil.black_oil import BlackOil

    chosen = options.pairs(correlation, "--correlation")
    outputs.check(
        output, format, overwrite, models=[model, *chosen.values()], plot=plot, others=[deck]
    )
    inputs.value(T, "temperature", "-T")
    oil = BlackOil(
        api=api,
        gas_gravity=gas_gravity,
        T=T,
        rs=rs,
        pb=pb,
        bo=bo,
        viscosity=viscosity,
        model=model,
        correlations=chosen,
        separator=lab_options.conditions(separator, "--separator") if separator else None,
        h2s=h2s,
        co2=co2,
        n2=n2,
        salinity=salinity,
        max_pressure=max_pressure,
    )
    rows = (
        from_si(inputs.values(P, "pressure", "-P", points=_ROWS), "pressure", units) if P else None
    )
    table = oil.table(P=rows, units=units)
    if deck:
        oil.write_eclipse(deck, P=rows, units=units, title=title)
    if plot:
        from pvtkit.plots.black_oil import black_oil_plot
        from pvtkit.plots.figure import save

        save(black_oil_plot(oil, P=rows, units=units), plot)
    printing.emit(table, output, format)
