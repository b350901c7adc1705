"""A MATLAB workspace as data: which variable is what, in which unit and which way up."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pvtkit._types import FloatArray
from pvtkit.analysis.columns import missing_column, spellings
from pvtkit.errors import InputError, did_you_mean, warn
from pvtkit.fluids.component import Component
from pvtkit.fluids.composition import impossible_rows
from pvtkit.fluids.fluid import Fluid
from pvtkit.fluids.lookup import builtin_component, component
from pvtkit.fluids.table import name_key
from pvtkit.io.fluids.sample_reader import with_interactions
from pvtkit.io.matlab.mat_file import read_mat
from pvtkit.units import QUANTITIES, Unit, parse_unit, to_si

# Programs use z for a count, t for time and xi for the last row, so letter case and order matter.
_USUAL_NAMES = {
    "z": ("Z", "z"),
    "P": ("P", "p"),
    "T": ("T",),
    "x": ("x", "yi", "zi", "y", "xi", "comp", "composition"),
    "tc": ("Tc", "Tci", "tc", "TC"),
    "pc": ("Pc", "Pci", "pc", "PC"),
    "omega": ("omega", "Wi", "w", "W", "wi", "acentric"),
    "zc": ("Zc", "Zci", "zc"),
    "molar_mass": ("M", "Mi", "MW", "Mw", "molar_mass"),
    "kij": ("Kij", "kij", "KIJ", "BIP"),
    "names": ("names", "components"),
}
_CONSTANTS = {"tc": "temperature", "pc": "pressure", "omega": "dimensionless"}
_CONSTANTS |= {"zc": "dimensionless", "molar_mass": "molar_mass"}
_PARTNERS = {"P": "pc", "pc": "P", "T": "tc", "tc": "T"}
_TYPICAL = {"pressure": 5e6, "temperature": 300.0}


class Workspace:
    """The variables of a MAT-file, flattened to a row for each element of the result `target`.

    With `reduced`, P and Pc need no unit, nor T and Tc: each pair is put on some common scale.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        rename: Mapping[str, str],
        unit: Mapping[str, str],
        constants: Mapping[str, Any],
    ) -> None:
        self.name, self._variables = str(path), read_mat(path)
        self._constants = {name: v for name, v in constants.items() if v is not None}
        self.notes: list[str] = []
        self.target, self.reduced, self.is_scaled = "z", False, False
        for name in sorted(rename.keys() - self._variables.keys()):
            raise InputError(
                f"{path} has no variable {name!r} to rename.{did_you_mean(name, self._variables)}"
            )
        self._renamed = {name_key(new): name for name, new in rename.items()}
        self._units = {
            name.replace("units.", ""): text[0]
            for name, text in self._variables.items()
            if "units." in name and isinstance(text, list) and text
        }
        for name, text in unit.items():
            meant = (self.find(role) for role in (name, name.lower()))
            if not (variable := name if name in self._variables else next(filter(None, meant), "")):
                raise InputError(f"{path} has no variable {name!r} to give the unit {text!r}.")
            self._units[variable] = text

    def labels(self) -> Sequence[str]:
        """List the variables."""
        return [name for name in self._variables if "units." not in name]

    def find(self, name: str) -> str | None:
        """Return the variable that holds `name`, or None."""
        if name in self._constants:
            return f"the {name} given"
        keys = spellings(name)
        if renamed := [self._renamed[key] for key in keys if key in self._renamed]:
            return renamed[0]
        free = [label for label in self.labels() if label not in self._renamed.values()]
        # A single letter counts only in its usual case.
        by_key = {name_key(label): label for label in free if len(label) > 1}
        usual = [label for label in _USUAL_NAMES.get(name, (name,)) if label in free]
        return next(iter(usual + [by_key[key] for key in keys if key in by_key]), None)

    def _numbers(self, name: str) -> FloatArray:
        if not (label := self.find(name)):
            raise missing_column(self, name)
        values = self._variables[label]
        if isinstance(values, list):
            raise InputError(f"{self.name}: {label} is text, but {name} must be numbers.")
        if count := np.count_nonzero(np.imag(values)):
            warn(
                f"{self.name}: {count} values of {label} are complex and count as NaN. "
                "MATLAB's max(roots(c)) picks by modulus, so it can return a complex root."
            )
        return np.where(np.imag(values), np.nan, np.real(values)).astype(np.float64)

    def _unit(self, name: str, quantity: str) -> Unit:
        label, partner = self.find(name) or name, self.find(_PARTNERS.get(name, "-"))
        if label in self._units or quantity in ("dimensionless", "liquid_fvf"):
            return parse_unit(self._units.get(label, ""), quantity)
        if partner in self._units:
            if not (unit := parse_unit(self._units[partner], quantity)).offset:
                self.notes.append(f"{label} taken to be in {unit.name}, like {partner}")
                return unit
        elif partner and self.reduced and not self._constants:
            if name in ("P", "T"):
                self.notes.append(f"{label} and {partner} taken to share one absolute unit")
            self.is_scaled = True
            critical = np.abs(self._numbers("pc" if quantity == "pressure" else "tc")).mean()
            return Unit("", quantity, _TYPICAL[quantity] / critical if critical > 0 else 1.0)
        raise InputError(
            f"{self.name}: {label} has no unit, and none is guessed. Give it with "
            f"--unit '{label}=UNIT', such as {QUANTITIES[quantity].si}."
        )

    def _converted(self, name: str, quantity: str) -> FloatArray:
        values, unit = self._numbers(name), self._unit(name, quantity)
        values, label = values * unit.scale + unit.offset, f"{self.name}: {self.find(name)}"
        return np.asarray(to_si(values, quantity, name=label))

    def si(self, name: str, quantity: str) -> FloatArray:
        """Return a variable in SI, with a value for each element of the result, by columns."""
        shape = self._numbers_shape(self.target) or self._numbers_shape("P") or (1, 1)
        if name in self._constants:
            return np.full(np.prod(shape), to_si(self._constants[name], quantity, name=name))
        values = self._converted(name, quantity)
        # A vector may lie either way; where both would fit, as in a square grid, it stays as it is.
        for candidate in (values, values.T):
            if candidate.ndim == len(shape) and all(
                mine in (1, size) for mine, size in zip(candidate.shape, shape, strict=True)
            ):
                self._check_grid(name, candidate.shape, shape)
                return np.broadcast_to(candidate, shape).ravel(order="F")
        raise InputError(
            f"{self.name}: {self.find(name)} has size {values.shape}, which does not go with the "
            f"result's {shape}."
        )

    def _numbers_shape(self, name: str) -> tuple[int, ...]:
        return tuple(getattr(self._variables.get(self.find(name) or ""), "shape", ()))

    def _check_grid(self, name: str, mine: tuple[int, ...], shape: tuple[int, ...]) -> None:
        other = {"P": "T", "ppr": "tpr"}.get(name, "-")
        is_square = len(shape) == 2 and shape[0] == shape[1] > 1
        if is_square and sorted(mine) == [1, shape[0]] and self._numbers_shape(other) == mine:
            raise InputError(
                f"{self.name}: the result is square, so it is unclear which way {name} runs; save "
                f"{name} and {other} as a row and a column, or as full matrices."
            )

    def _components(self, names: Sequence[str] | None) -> list[Component]:
        if names is None and (label := self.find("names")):
            names = self._variables[label] if isinstance(self._variables[label], list) else None
        given = {
            name: self._converted(name, quantity).ravel()
            for name, quantity in _CONSTANTS.items()
            # Z needs no molar mass, so one that has no unit is no obstacle.
            if self.find(name) and (name != "molar_mass" or self.find(name) in self._units)
        }
        if names is None:
            if not {"tc", "pc"} <= given.keys():
                raise InputError(
                    f"{self.name} has no Tc and Pc. Say which they are (--rename 'NAME=tc'), or "
                    "name the components (--names 'C1,C2')."
                )
            names = [f"component {number + 1}" for number in range(len(given["tc"]))]
            if "omega" not in given:
                warn(f"{self.name} has no acentric factors, so they are 0; see --rename.")
                given["omega"] = np.zeros(len(names))
        self.notes += [f"{name} from {self.find(name)!r}" for name in given]
        if self.find("molar_mass") and "molar_mass" not in given:
            self.notes.append(f"{self.find('molar_mass')!r} not used, since it has no unit")
        for name, values in given.items():
            if len(values) != len(names):
                raise InputError(
                    f"{self.name}: {self.find(name)} has {len(values)} values for {len(names)} "
                    "components."
                )
        own = [{name: float(v[i]) for name, v in given.items()} for i in range(len(names))]
        return [_component(name, each) for name, each in zip(names, own, strict=True)]

    def fluid(
        self, names: Sequence[str] | None, kij: Any, normalize: bool
    ) -> tuple[Fluid, FloatArray]:
        """Return the components with their kij, and one composition or one for each row."""
        components = self._components(names)
        x = self._numbers("x")
        if x.ndim != 2 or len(components) not in x.shape:
            raise InputError(
                f"{self.name}: {self.find('x')} has size {x.shape}, but there are "
                f"{len(components)} components."
            )
        if x.shape[1] != len(components) or (x.shape[0] == x.shape[1] and impossible_rows(x).all()):
            x = x.T
        self.notes.append(f"x from {self.find('x')!r}")
        if kij is None and self.find("kij"):
            kij = self._numbers("kij")
            self.notes.append(f"kij from {self.find('kij')!r}")
        elif kij is None and self.find("tc"):
            kij = 0
            self.notes.append("kij taken as 0")
        equal_parts = dict.fromkeys(components, 1 / len(components))
        return with_interactions(Fluid(equal_parts, normalize=normalize), kij), x


def _component(name: str, constants: dict[str, Any]) -> Component:
    if not builtin_component(name) and {"tc", "pc", "omega"} <= constants.keys():
        return Component(name, **constants)
    return component(name).replace(**constants)
