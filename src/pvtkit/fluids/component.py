"""A pure component or a pseudo-component."""

import dataclasses
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pvtkit._types import UnitSystem, Values
from pvtkit.display.columns import Column, frame, label_of
from pvtkit.display.result import Result
from pvtkit.display.view import View
from pvtkit.errors import InputError, UnsupportedError, check_choice, did_you_mean
from pvtkit.fluids.table import table_name
from pvtkit.units import GAS_CONSTANT, to_si

if TYPE_CHECKING:
    import pandas as pd

FAMILIES = ("paraffin", "olefin", "naphthene", "aromatic", "inorganic", "fraction", "other")

_QUANTITIES = {
    "tc": "temperature",
    "pc": "pressure",
    "omega": "dimensionless",
    "molar_mass": "molar_mass",
    "zc": "dimensionless",
    "tb": "temperature",
    "sg": "dimensionless",
    "volume_shift": "dimensionless",
    "formation_enthalpy": "molar_energy",
    "absolute_entropy": "molar_entropy",
    "omega_a": "dimensionless",
    "omega_b": "dimensionless",
    "viscosity_vc": "molar_volume",
    "parachor": "dimensionless",
}
# The constants that tables show.
_LABELS = {"molar_mass": "M", "tc": "Tc", "pc": "Pc", "omega": "omega"}
_MORE_LABELS = {"zc": "Zc", "tb": "Tb", "sg": "SG"}
# Wide enough for any real substance; outside them a unit or a column was mixed up.
_PLAUSIBLE = {
    "pc": (1e4, 1e9, " Pa (bare numbers are SI; write, say, '46 bar')"),
    "omega": (-1.0, 5.0, ""),
    "zc": (0.01, 1.0, ""),
    "sg": (0.01, 5.0, ""),
    "volume_shift": (-5.0, 0.999, ""),
    "omega_a": (0.01, 10.0, ""),
    "omega_b": (0.001, 1.0, ""),
    "viscosity_vc": (1e-6, 0.1, " m3/mol (bare numbers are SI; write, say, '99 cm3/mol')"),
    "parachor": (1.0, 1e5, ""),
}


def _constant(component: str, key: str, value: Values) -> float:
    number = to_si(value, _QUANTITIES[key], name=f"{component}: {key}")
    if not isinstance(number, float) or math.isnan(number):
        raise InputError(f"{component}: {key}={value!r} must be one number.")
    low, high, unit = _PLAUSIBLE.get(key, (-math.inf, math.inf, ""))
    if not low <= number <= high:
        raise InputError(f"{component}: {key}={number:g} is outside {low:g} to {high:g}{unit}.")
    return number


def _numbers(label: str, values: Values, quantity: str) -> tuple[float, ...]:
    numbers = to_si(values, quantity, name=label)
    if (
        isinstance(numbers, float)
        or numbers.ndim != 1
        or (quantity == "temperature" and len(numbers) != 2)
    ):
        form = "(low, high)" if quantity == "temperature" else "the coefficients of Cp/R, as a list"
        raise InputError(f"{label}={values!r} must be {form}.")
    return tuple(numbers.tolist())


@dataclass(frozen=True, init=False, repr=False)
class Component(Result):
    """A component's constants, held in SI. Only `tc`, `pc` and `omega` are required.

    >>> Component("X", tc=190.6, pc="46 bar", omega=0.011).pc
    4600000.0

    Attributes:
        name, aliases: Its name in results, and the others that it is found by.
        tc, pc: The critical temperature and pressure, K and Pa.
        omega: The acentric factor.
        molar_mass: kg/mol.
        zc: The critical compressibility factor.
        tb: The normal boiling point, K.
        sg: The liquid's specific gravity at 60 °F.
        volume_shift: Péneloux's c/b.
        ideal_cp: The coefficients of the ideal gas's Cp/R = a0 + a1·T + a2·T² + …, with T in K.
        ideal_cp_range: The lowest and highest T for those, K.
        formation_enthalpy, absolute_entropy: The ideal gas's at 298.15 K and 1 bar, J/mol and
            J/(mol K).
        family: "paraffin", "olefin", "naphthene", "aromatic", "inorganic", "fraction" or "other".
        omega_a, omega_b: Replace a cubic's Ωa and Ωb for this component.
        viscosity_vc: The critical volume for viscosity alone, m³/mol; estimated if not given.
        parachor: In its usual (dyn/cm)^¼·cm³/mol, not SI; estimated if not given.
    """

    name: str
    tc: float
    pc: float
    omega: float
    molar_mass: float | None
    zc: float | None
    tb: float | None
    sg: float | None
    volume_shift: float | None
    ideal_cp: tuple[float, ...] | None
    ideal_cp_range: tuple[float, float] | None
    formation_enthalpy: float | None
    absolute_entropy: float | None
    family: str
    aliases: tuple[str, ...]
    # The defaults serve pickles that lack these.
    omega_a: float | None = None
    omega_b: float | None = None
    viscosity_vc: float | None = None
    parachor: float | None = None

    def __init__(
        self,
        name: str,
        *,
        tc: Values,
        pc: Values,
        omega: float,
        molar_mass: Values = None,
        zc: float | None = None,
        tb: Values = None,
        sg: float | None = None,
        volume_shift: float | None = None,
        ideal_cp: Sequence[float] | None = None,
        ideal_cp_range: Sequence[Values] | None = None,
        formation_enthalpy: Values = None,
        absolute_entropy: Values = None,
        family: str = "other",
        aliases: Iterable[str] = (),
        omega_a: float | None = None,
        omega_b: float | None = None,
        viscosity_vc: Values = None,
        parachor: float | None = None,
    ) -> None:
        given = locals()
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"A component's name must be text, not {name!r}.")
        check_choice("family", family, FAMILIES)
        fields: dict[str, object] = {
            "name": name.strip(),
            "family": family,
            "aliases": (aliases,) if isinstance(aliases, str) else tuple(aliases),
        }
        for key in _QUANTITIES:
            omitted = given[key] is None and key not in ("tc", "pc", "omega")
            fields[key] = None if omitted else _constant(name, key, given[key])
        for key, quantity in (("ideal_cp", "dimensionless"), ("ideal_cp_range", "temperature")):
            fields[key] = (
                None if given[key] is None else _numbers(f"{name}: {key}", given[key], quantity)
            )
        self.__dict__.update(fields)

    def __repr__(self) -> str:
        # One line, since components are mostly seen in lists and in messages.
        return f"Component({self.name!r}, tc={self.tc:g}, pc={self.pc:g}, omega={self.omega:g})"

    def _columns(self) -> list[Column]:
        given = [key for key in {**_LABELS, **_QUANTITIES} if getattr(self, key) is not None]
        return constant_columns([self], given)

    def _view(self) -> View:
        facts = [column._replace(values=column.values[0]) for column in self._columns()]
        return View(repr(self.name), [Column("family", self.family), *facts])

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return one row, with the constants that are given."""
        return frame([Column("component", [self.name]), *self._columns()], units)

    @cached_property
    def identity(self) -> str:
        """The table's name for this substance ("C1" for "methane"), or else its own name."""
        return table_name(self.name) or self.name

    @property
    def critical_z(self) -> float:
        """`zc`, or Pitzer's estimate 0.291 − 0.08·ω where it is not given."""
        return self.zc if self.zc is not None else 0.291 - 0.08 * self.omega

    @property
    def vc(self) -> float:
        """The critical volume in m³/mol, from `critical_z`."""
        return self.critical_z * GAS_CONSTANT * self.tc / self.pc

    def replace(self, **changes: Any) -> "Component":
        """Return a copy with some constants changed."""
        if changes.keys() <= _QUANTITIES.keys() and all(v is not None for v in changes.values()):
            # A fit does this at every step, so only what changes is checked.
            copy = object.__new__(type(self))
            numbers = {key: _constant(self.name, key, value) for key, value in changes.items()}
            copy.__dict__.update(self.__dict__, **numbers)
            return copy
        known = [field.name for field in dataclasses.fields(self)]
        for key in changes.keys() - known:
            raise InputError(f"A component has no constant {key!r}.{did_you_mean(key, known)}")
        return dataclasses.replace(self, **changes)


def constant_columns(
    components: Sequence[Component], keys: Iterable[str] = _LABELS
) -> list[Column]:
    """Return some constants of each component, NaN where one is not given."""
    return [
        Column(
            (_LABELS | _MORE_LABELS).get(key) or label_of(key),
            np.array([getattr(item, key) for item in components], dtype=float),
            _QUANTITIES[key],
        )
        for key in keys
    ]


def require(components: Iterable[Component], constant: str, purpose: str) -> list[Any]:
    """Return one optional constant of every component, or say which components lack it."""
    components = list(components)
    if missing := [c.name for c in components if getattr(c, constant) is None]:
        raise UnsupportedError(
            f"{purpose} needs {constant}, which is not given for {', '.join(missing)}. "
            f"Pass {constant}= to pvt.Component."
        )
    return [getattr(component, constant) for component in components]
