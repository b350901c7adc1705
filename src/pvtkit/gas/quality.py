"""Calorific value, density and Wobbe index from a composition, by ISO 6976:2016."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pvtkit._types import Errors, FloatArray, IntArray, UnitSystem, Values
from pvtkit.arrays import containers, ranges
from pvtkit.arrays import status as codes
from pvtkit.arrays.record import Record
from pvtkit.arrays.sweep import Block, Subject, Task, sweep
from pvtkit.display.columns import label_of
from pvtkit.display.view import View
from pvtkit.errors import InputError
from pvtkit.fluids.fluid import Fluid
from pvtkit.fluids.lookup import LARGEST_STAND_IN
from pvtkit.gas.quality_table import COMBUSTION, METERING, QualityTable
from pvtkit.models.arguments import FluidOrModel, already_bound
from pvtkit.units import ATMOSPHERE, STANDARD_TEMPERATURE, to_si, unit_label

if TYPE_CHECKING:
    import pandas as pd

# The standard's own constants.
_GAS_CONSTANT = 8.3144621
_AIR_MOLAR_MASS = 0.02896546
_AIR_Z = np.array([0.999419, 0.999595, 0.999601, 0.999645])  # at 1 atm, by metering temperature
_PRESSURES, _LEAST_Z = (90e3, 110e3), 0.9

_KELVINS = np.array([273.15, 288.15, STANDARD_TEMPERATURE, 293.15, 298.15])
_SAME_TEMPERATURE = 0.01  # K
_BLOCK_SIZE = 8192
_OTHER_BASES = ("molar_calorific_value", "mass_calorific_value")

# The quantity of each field of `GasQuality`, for units.
QUALITY_QUANTITIES = {
    "combustion": "temperature",
    "metering": "temperature",
    "P": "pressure",
    "gross_calorific_value": "calorific_value",
    "net_calorific_value": "calorific_value",
    "wobbe_index": "calorific_value",
    "net_wobbe_index": "calorific_value",
    "relative_density": "dimensionless",
    "density": "density",
    "z": "dimensionless",
    "molar_mass": "molar_mass",
    "gross_molar_calorific_value": "molar_energy",
    "net_molar_calorific_value": "molar_energy",
    "gross_mass_calorific_value": "specific_energy",
    "net_mass_calorific_value": "specific_energy",
}


def heading(name: str, quantity: str, units: UnitSystem, metering: Values) -> str:
    """Return a column's header. A cubic foot is called standard only if it is metered at 60 °F."""
    label = unit_label(label_of(name), quantity, units)
    is_standard = not (np.abs(metering - STANDARD_TEMPERATURE) > _SAME_TEMPERATURE).any()
    return label if is_standard else label.replace("scf", "ft3")


class GasQuality(Record):
    """The result of `gas_quality`. Volumes are of the real gas at `metering` and `P`.

    Attributes:
        combustion, metering: The reference temperatures of the burning and of the volume, K.
        P: The reference pressure of the volume, Pa.
        gross_calorific_value, net_calorific_value: The heat of combustion, with the water formed as
            liquid (gross) or as vapour (net), J/m³.
        wobbe_index, net_wobbe_index: The gross and the net value over √(relative density), J/m³.
        relative_density: The density over that of dry air at the same conditions.
        density: kg/m³.
        z: The compression factor, by the standard's summation factors.
        molar_mass: kg/mol.
        gross_molar_calorific_value, net_molar_calorific_value: J/mol.
        gross_mass_calorific_value, net_mass_calorific_value: J/kg.
    """

    combustion: Values
    metering: Values
    P: Values
    gross_calorific_value: Values
    net_calorific_value: Values
    wobbe_index: Values
    net_wobbe_index: Values
    relative_density: Values
    density: Values
    z: Values
    molar_mass: Values
    gross_molar_calorific_value: Values
    net_molar_calorific_value: Values
    gross_mass_calorific_value: Values
    net_mass_calorific_value: Values

    _QUANTITIES = QUALITY_QUANTITIES

    def _view(self) -> View:
        main = [name for name in QUALITY_QUANTITIES if not name.endswith(_OTHER_BASES)]
        return self._fields(main).view()

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each point. "field" gives Btu/scf if the metering is at 60 °F."""
        table = super().table(units=units)
        metering = to_si(table.iloc[:, 1].to_numpy(), "temperature", name="metering", units=units)
        headers = [heading(name, of, units, metering) for name, of in QUALITY_QUANTITIES.items()]
        return table.set_axis(headers, axis="columns")


def _position(T: FloatArray) -> IntArray:
    """Return which of the reference temperatures each value is."""
    return np.asarray(np.abs(T[..., None] - _KELVINS).argmin(axis=-1))


def reference_temperature(value: Values, name: str) -> FloatArray:
    """Return the "combustion" or "metering" temperature exactly, if the standard has it."""
    T = np.asarray(to_si(value, "temperature", name=name))
    choices = METERING if name == "metering" else COMBUSTION
    exact = _KELVINS[np.minimum(_position(T), len(choices) - 1)]
    if (other := np.abs(T - exact) > _SAME_TEMPERATURE).any():
        raise InputError(
            f"{name} is {T[other][0]:g} K, and ISO 6976 has values only for "
            f"{', '.join(choices)} degC (15.55 degC is 60 degF). Write it as in '15 degC'."
        )
    return np.where(np.isnan(T), np.nan, exact)


def _mixed(block: Block, status: IntArray, constants: FloatArray) -> FloatArray:
    """Return Σ x·constant at each point's reference temperature; NaN for unusable points."""
    values = (block.fractions() * constants.T[_position(block.T)]).sum(axis=1)
    return np.where(status == 0, values, np.nan)


def _burn(table: QualityTable, block: Block) -> IntArray:
    status = block.status()
    block.out["gross"][:] = _mixed(block, status, table.gross)
    block.out["net"][:] = _mixed(block, status, table.net)
    return status


def _meter(table: QualityTable, block: Block) -> IntArray:
    status, x, compression = block.status(), block.fractions(), block.P / ATMOSPHERE
    table.refuse(x[status == 0] if len(x) == len(status) else x)
    z = 1 - compression * _mixed(block, status, table.summation) ** 2
    status[z <= 0] = codes.MODEL_UNDEFINED
    block.out["z"][:] = np.where(status == 0, z, np.nan)
    block.out["air_z"][:] = 1 - compression * (1 - _AIR_Z[_position(block.T)])
    block.out["molar_mass"][:] = np.where(status == 0, x @ table.molar_mass, np.nan)
    limits = {
        "P 90 to 110 kPa": (block.P, _PRESSURES),
        f"Z above {_LEAST_Z}": (z, (_LEAST_Z, 1.0)),
        f"components that it lacks, up to {LARGEST_STAND_IN:.0%}": (
            x @ table.estimated,
            (0.0, LARGEST_STAND_IN),
        ),
    }
    for reason, (values, pair) in limits.items():
        if (mask := ranges.outside(values, pair)) is not None:
            block.reasons[reason] = mask
    return status


def _quality(
    fluid: Fluid, errors: str, combustion: Values, metering: Values, P: Values, x: Values = None
) -> GasQuality:
    combustion = reference_temperature(combustion, "combustion")
    metering = reference_temperature(metering, "metering")
    P = to_si(P, "pressure", name="P")
    shapes = {"combustion": combustion.shape, "metering": metering.shape, "P": np.shape(P)}
    shapes["x"] = () if x is None else np.shape(x)[:-1]
    try:
        zeros = np.zeros(np.broadcast_shapes(*shapes.values()))
    except ValueError:
        raise InputError(f"These shapes do not broadcast together: {shapes}.") from None
    table, subject = QualityTable(fluid), Subject("ISO 6976", fluid, lambda block: None)
    values: dict[str, Values] = {}
    for work, T, names in (
        (_meter, metering, ("z", "air_z", "molar_mass")),
        (_burn, combustion, ("gross", "net")),
    ):
        task = Task(partial(work, table), dict.fromkeys(names, (float, ())), _BLOCK_SIZE, False)
        values |= sweep(subject, task, P, T + zeros, x, errors)

    z, mass, gross, net = (values[name] for name in ("z", "molar_mass", "gross", "net"))
    moles = P / (z * _GAS_CONSTANT * metering)
    relative_density = mass / _AIR_MOLAR_MASS * values["air_z"] / z
    fields = {
        "combustion": combustion + zeros,
        "metering": metering + zeros,
        "P": P + zeros,
        "gross_calorific_value": gross * moles,
        "net_calorific_value": net * moles,
        "wobbe_index": gross * moles / np.sqrt(relative_density),
        "net_wobbe_index": net * moles / np.sqrt(relative_density),
        "relative_density": relative_density,
        "density": mass * moles,
        "z": z,
        "molar_mass": mass,
        "gross_molar_calorific_value": gross,
        "net_molar_calorific_value": net,
        "gross_mass_calorific_value": gross / mass,
        "net_mass_calorific_value": net / mass,
    }
    return GasQuality({name: v if zeros.ndim else float(v) for name, v in fields.items()})


def gas_quality(
    gas: FluidOrModel,
    *,
    combustion: Values = "15 degC",
    metering: Values = "15 degC",
    P: Values = ATMOSPHERE,
    x: Values = None,
    errors: Errors = "raise",
) -> GasQuality:
    """Return a gas's calorific values, relative density and Wobbe indices by ISO 6976:2016.

    `combustion` is 0, 15, 20 or 25 °C or 60 °F, and `metering` any of those but 25 °C. `P` is the
    reference pressure of the metered volume, from 90 to 110 kPa. They broadcast with `x`, a
    composition for each point.

    A hydrocarbon or petroleum fraction that the standard lacks keeps its own molar mass, and takes
    the heat per kilogram and the summation factor of the standard's nearest in molar mass (of its
    family, or an n-alkane), with a warning. Any other component that it lacks is refused.

    >>> quality = gas_quality("methane", combustion="60 degF", metering="60 degF")
    >>> round(quality.gross_calorific_value / 1e6, 3)
    37.704
    """
    fluid = model.fluid if (model := already_bound(gas)) else gas
    fluid = fluid if isinstance(fluid, Fluid) else Fluid(fluid)  # type: ignore[arg-type]
    function = partial(_quality, fluid, errors)
    arguments = {"combustion": combustion, "metering": metering, "P": P}
    arguments |= {} if x is None else {"x": x}
    if not containers.any_container(arguments):
        return function(**arguments)
    quality: GasQuality = containers.apply(
        function, arguments, per_component=("x",), components=fluid.names
    )
    return quality
