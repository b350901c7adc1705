"""The header and the quantity of every tabulated result."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from pvtkit._types import UnitSystem, Values
from pvtkit.display import columns
from pvtkit.display.columns import Column
from pvtkit.units import from_si

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = {
    "P": ("P", "pressure"),
    "T": ("T", "temperature"),
    "rs": ("Rs", "gas_oil_ratio"),
    "rv": ("Rv", "oil_gas_ratio"),
    "gor": ("GOR", "gas_oil_ratio"),
    "api": ("API", "dimensionless"),
    "bo": ("Bo", "liquid_fvf"),
    "bt": ("Bt", "liquid_fvf"),
    "bg": ("Bg", "gas_fvf"),
    "bw": ("Bw", "liquid_fvf"),
    "z": ("gas Z", "dimensionless"),
    "two_phase_z": ("two-phase Z", "dimensionless"),
    "gas_gravity": ("gas gravity", "dimensionless"),
    "oil_density": ("oil density", "density"),
    "gas_density": ("gas density", "density"),
    "water_density": ("water density", "density"),
    "oil_viscosity": ("oil viscosity", "viscosity"),
    "gas_viscosity": ("gas viscosity", "viscosity"),
    "water_viscosity": ("water viscosity", "viscosity"),
    "compressibility": ("compressibility", "compressibility"),
    "water_compressibility": ("water compressibility", "compressibility"),
    "surface_tension": ("surface tension", "surface_tension"),
    "vapor_fraction": ("vapor fraction", "dimensionless"),
    "relative_volume": ("relative volume", "dimensionless"),
    "liquid_volume": ("liquid volume", "dimensionless"),
    "y_function": ("Y function", "dimensionless"),
    "produced": ("moles produced", "dimensionless"),
    "added": ("gas added", "dimensionless"),
    "gas_fraction": ("gas fraction", "dimensionless"),
    "saturation_pressure": ("saturation pressure", "pressure"),
    "lower_dew_pressure": ("lower dew pressure", "pressure"),
    "swelling_factor": ("swelling factor", "dimensionless"),
    "density": ("density", "density"),
    "viscosity": ("viscosity", "viscosity"),
    "mmp": ("MMP", "pressure"),
    "mmp_uncertainty": ("uncertainty", "pressure"),
    "first_contact_pressure": ("first-contact pressure", "pressure"),
    "depth": ("depth", "length"),
}


def _column(name: str, values: Values) -> Column:
    label, quantity = COLUMNS[name]
    return Column(label, values, quantity)


def in_units(values: Mapping[str, Values], units: UnitSystem) -> dict[str, Values]:
    """Convert SI fields to a unit system."""
    return {name: from_si(value, COLUMNS[name][1], units) for name, value in values.items()}


def frame(values: Mapping[str, Values], units: UnitSystem) -> "pd.DataFrame":
    """Return SI fields as a table in a unit system."""
    return columns.frame([_column(*field) for field in values.items()], units)


def fields(result: object, names: Iterable[str]) -> dict[str, Values]:
    """Return some of a result's fields by name."""
    return {name: getattr(result, name) for name in names}


def facts(result: object, *names: str) -> list[Column]:
    """Return some of a result's fields for its view."""
    return [_column(name, getattr(result, name)) for name in names]
