"""A mixture."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pvtkit._types import FloatArray, UnitSystem, Values
from pvtkit.display.columns import Column, frame
from pvtkit.display.fields import by_component
from pvtkit.display.result import Result
from pvtkit.display.view import View, counted
from pvtkit.errors import InputError, did_you_mean, warn
from pvtkit.fluids.component import Component, constant_columns, require
from pvtkit.fluids.composition import describe_impossible, impossible_rows, scaled_rows
from pvtkit.fluids.gravity import GRAVITY_COMPONENTS, gravity_composition
from pvtkit.fluids.lookup import LARGEST_STAND_IN, STAND_INS, answers_to, component, is_stand_in
from pvtkit.units import AIR_MOLAR_MASS, operand

if TYPE_CHECKING:
    import pandas as pd

MAX_COMPONENTS = 500


class Fluid(Result):
    """Components, their mole fractions and, optionally, their interaction coefficients.

    `composition` maps each name or `Component` to a mole fraction or percentage; a lone name is a
    pure fluid. `kij` is a symmetric matrix, a dict of pairs (the other pairs keep the model's
    defaults), 0 for none, or omitted for the model's defaults.

    >>> Fluid({"methane": 90, "C2H6": 7, "N2": 3}).names
    ('C1', 'C2', 'N2')

    Attributes:
        components, x: Each `Component`, and its mole fraction.
        normalize: False leaves a sum such as 1.0002 as it is for Z, to reproduce programs that did.
        is_from_gravity: Whether `from_gravity` made up the composition.
        reservoir_temperature: In K, if the file that the fluid came from gives one; else None.
    """

    components: tuple[Component, ...]
    x: FloatArray
    normalize: bool
    is_from_gravity: bool = False
    reservoir_temperature: float | None = None

    def __init__(
        self,
        composition: Mapping[Any, Any] | str | Component,
        *,
        kij: Values = None,
        normalize: bool = True,
    ) -> None:
        if isinstance(composition, str | Component):
            composition = {composition: 1.0}
        if hasattr(composition, "fluid") and not hasattr(composition, "items"):
            kind = type(composition).__name__
            raise InputError(f"A fluid is needed here, not a {kind}; pass its .fluid.")
        if not hasattr(composition, "items") or not 0 < len(composition) <= MAX_COMPONENTS:
            raise InputError(
                f"A fluid needs a dict of 1 to {MAX_COMPONENTS} components and their fractions, "
                "such as {'C1': 0.9, 'C2': 0.1}."
            )
        keys, amounts = zip(*composition.items(), strict=True)
        self.components = tuple(k if isinstance(k, Component) else component(k) for k in keys)
        self.normalize = normalize
        self._refuse_repeats(self.components, keys)
        self._set_fractions(amounts)
        self._kij = self._interactions(kij)
        self._announce_stand_ins()

    @classmethod
    def from_gravity(
        cls, gas_gravity: float, *, h2s: Values = 0.0, co2: Values = 0.0, n2: Values = 0.0
    ) -> "Fluid":
        """Make a gas from its gravity (air is 1) and its mole fractions of impurities.

        The hydrocarbons become n-alkanes in geometric progression. That serves for Z and other
        single-phase properties, but says little about the real gas's dew point.

        >>> round(Fluid.from_gravity(0.7, co2=0.05).gas_gravity, 6)
        0.7
        """
        x = gravity_composition(gas_gravity, h2s=h2s, co2=co2, n2=n2)
        if x.ndim > 1:
            raise InputError("from_gravity takes one gas at a time; each argument is one number.")
        fluid = cls(dict(zip(GRAVITY_COMPONENTS, x, strict=True)))
        fluid.is_from_gravity = True
        return fluid

    @staticmethod
    def _refuse_repeats(components: Sequence[Component], keys: tuple[Any, ...]) -> None:
        seen: dict[str, Any] = {}
        for key, item in zip(keys, components, strict=True):
            if item.name in seen:
                raise InputError(
                    f"{seen[item.name]!r} and {key!r} are both {item.name}; give it once."
                )
            seen[item.name] = key

    def _set_fractions(self, amounts: Values) -> None:
        x = operand(amounts, "dimensionless", name="composition").converted()
        if x.shape != (len(self),):
            raise InputError(
                f"The composition has shape {x.shape}; it needs one number for each of "
                f"{', '.join(self.names)}. For a composition per point, pass x= to the model."
            )
        total = sum(listed := x.tolist())
        if self.normalize and min(listed) >= 0 and (abs(total - 1) < 0.01 or abs(total - 100) < 1):
            # The usual case, spared the checks that are written for many rows.
            self.x = x / np.einsum("i->", x)
            self.x.flags.writeable = False
            return
        if np.isnan(x).any():
            raise InputError(f"The fraction of {self.names[int(np.argmax(np.isnan(x)))]} is NaN.")
        if impossible_rows(x):
            raise InputError(f"In the composition, {describe_impossible(x, self.names)}")
        self.x = scaled_rows(x, normalize=self.normalize)
        self.x.flags.writeable = False

    def _announce_stand_ins(self) -> None:
        for lump, fraction in zip(self.components, self.x.tolist(), strict=True):
            if fraction == 0 or not is_stand_in(lump):
                continue
            remedy = (
                f"pvt.plus_fraction({lump.name!r}, molar_mass=..., sg=...) or a --components file "
                "gives it its own"
            )
            if fraction > LARGEST_STAND_IN:
                raise InputError(
                    f"{lump.name} is {fraction:.1%} of the fluid, too much to take the constants "
                    f"of {STAND_INS[lump.name]}; {remedy}."
                )
            warn(f"{lump.name} takes the constants of {STAND_INS[lump.name]}; {remedy}.")

    def _interactions(self, kij: Values) -> FloatArray:
        """Return the matrix, with NaN where the model's default applies."""
        size = len(self)
        matrix = np.full((size, size), np.nan)
        if kij is None:
            matrix.flat[:: size + 1] = 0.0
            matrix.flags.writeable = False
            return matrix
        if isinstance(kij, Mapping):
            for pair, value in kij.items():
                if not isinstance(pair, tuple) or len(pair) != 2:
                    raise InputError(f"The kij key {pair!r} must be a pair, like ('C1', 'CO2').")
                i, j = map(self.index, pair)
                number = _finite_kij(value)
                if number.ndim or not (np.isnan(matrix[i, j]) or matrix[i, j] == number):
                    raise InputError(f"kij gives more than one value for {pair!r}.")
                matrix[i, j] = matrix[j, i] = number
        else:
            if hasattr(kij, "columns"):
                rows, columns = (self._positions(labels) for labels in (kij.index, kij.columns))
                kij = kij.to_numpy()[np.ix_(rows, columns)]
            given = _finite_kij(kij)
            if given.shape != matrix.shape and (given.ndim or given != 0):
                raise InputError(
                    f"kij must be a {size} by {size} matrix, a dict of pairs or 0; "
                    f"it has shape {given.shape}."
                )
            matrix[...] = given
        for i, j in np.argwhere(np.abs(matrix - matrix.T) > 1e-12):
            raise InputError(
                f"kij must be symmetric, but {self.names[i]}-{self.names[j]} is "
                f"{matrix[i, j]:g} one way and {matrix[j, i]:g} the other."
            )
        for (i,) in np.argwhere(np.abs(np.diag(matrix)) > 0):
            raise InputError(f"The kij of {self.names[i]} with itself must be 0.")
        np.fill_diagonal(matrix, 0.0)
        matrix.flags.writeable = False
        return matrix

    def _positions(self, labels: Any) -> list[int]:
        """Return where each component stands among the labels of a kij table."""
        if all(isinstance(label, int | np.integer) for label in labels):
            return list(range(len(labels)))
        found = {self.find(str(label)): position for position, label in enumerate(labels)}
        if missing := [name for i, name in enumerate(self.names) if i not in found]:
            raise InputError(f"The kij table lacks {', '.join(missing)}.")
        return [found[i] for i in range(len(self))]

    def __len__(self) -> int:
        return len(self.components)

    def _component_columns(self) -> list[Column]:
        return [Column("mole fraction", self.x), *constant_columns(self.components)]

    def _view(self) -> View:
        facts = []
        if all(item.molar_mass for item in self.components):
            facts.append(Column("molar mass", self.molar_mass, "molar_mass"))
        if self.reservoir_temperature is not None:
            facts.append(Column("reservoir temperature", self.reservoir_temperature, "temperature"))
        if pairs := int(np.triu(~np.isnan(self._kij), 1).sum()):
            facts.append(Column("kij given for", counted(pairs, "pair")))
        table = by_component(self._component_columns(), self.names)
        return View(f"of {counted(len(self), 'component')}", facts, [table])

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each component, with its mole fraction and its main constants."""
        return frame([Column("component", self.names), *self._component_columns()], units)

    @property
    def names(self) -> tuple[str, ...]:
        """The components' names, in the order of `x`."""
        return tuple(item.name for item in self.components)

    @property
    def kij(self) -> FloatArray:
        """The interaction coefficients as given; NaN marks a pair left to the model."""
        return self._kij

    @property
    def molar_masses(self) -> FloatArray:
        """Each component's molar mass in kg/mol."""
        return np.array(require(self.components, "molar_mass", "A mass-based property"))

    @property
    def molar_mass(self) -> float:
        """The mixture's molar mass in kg/mol."""
        return float(self.x @ self.molar_masses)

    @property
    def gas_gravity(self) -> float:
        """The molar mass relative to air's."""
        return self.molar_mass / AIR_MOLAR_MASS

    def find(self, name: str | Component) -> int | None:
        """Return the position of a component, by any of its names, or None."""
        text = name.name if isinstance(name, Component) else str(name)
        if text in self.names:
            return self.names.index(text)
        return next((i for i, item in enumerate(self.components) if answers_to(item, text)), None)

    def index(self, name: str | Component) -> int:
        """Return the position of a component, by any of its names."""
        position = self.find(name)
        if position is None:
            raise InputError(
                f"{name!r} is not in this fluid, which holds {', '.join(self.names)}."
                f"{did_you_mean(str(name), self.names)}"
            )
        return position

    def _copy(self) -> "Fluid":
        copy = object.__new__(Fluid)
        copy.__dict__.update(self.__dict__)
        return copy

    def with_composition(self, x: Values) -> "Fluid":
        """Return the same components and kij in other proportions.

        A dict or a Series is matched by name, and a component that it omits is 0.
        """
        if hasattr(x, "items") and not all(isinstance(key, int) for key, _ in x.items()):
            amounts = {self.index(key): amount for key, amount in x.items()}
            if len(amounts) < len(x):
                raise InputError("x names one component twice.")
            x = [amounts.get(position, 0.0) for position in range(len(self))]
        copy = self._copy()
        copy._set_fractions(x)
        return copy

    def with_constants(self, name: str | Component, /, **constants: Any) -> "Fluid":
        """Return the fluid with some constants of one component changed."""
        copy, position = self._copy(), self.index(name)
        copy.components = tuple(
            item.replace(**constants) if i == position else item
            for i, item in enumerate(self.components)
        )
        return copy

    def extended(self, other: "Fluid | Mapping[Any, Any] | str | Component") -> "Fluid":
        """Return `other`, with this fluid's components and kij wherever it leaves them open.

        A name that this fluid has means its component of that name, with the same constants.

        >>> gas = Fluid({"C1": 90, "C2": 10}, kij={("C1", "C2"): 0.01})
        >>> float(gas.extended({"CO2": 50, "C1": 40, "C2": 10}).kij[1, 2])
        0.01
        """
        if not isinstance(other, Fluid):
            other = {other: 1.0} if isinstance(other, str | Component) else other
            names, amounts = zip(*other.items(), strict=True)
            keys = [self._own(name) for name in names]
            self._refuse_repeats(keys, names)
            other = Fluid(dict(zip(keys, amounts, strict=True)), normalize=self.normalize)
        found = {i: self.find(name) for i, name in enumerate(other.names)}
        shared = {i: position for i, position in found.items() if position is not None}
        inherited = np.full(other.kij.shape, np.nan)
        there, here = list(shared), list(shared.values())
        inherited[np.ix_(there, there)] = self._kij[np.ix_(here, here)]
        copy = other._copy()
        copy._kij = np.where(np.isnan(other.kij), inherited, other.kij)
        copy._kij.flags.writeable = False
        return copy

    def _own(self, key: str | Component) -> Component:
        if isinstance(key, Component):
            return key
        position = self.find(key)
        return component(key) if position is None else self.components[position]

    def with_kij(self, kij: Values) -> "Fluid":
        """Return the fluid with `kij` laid over its present interaction coefficients."""
        copy, given = self._copy(), self._interactions(kij)
        copy._kij = np.where(np.isnan(given), self._kij, given)
        copy._kij.flags.writeable = False
        return copy


def _finite_kij(value: Values) -> FloatArray:
    array = operand(value, "dimensionless", name="kij").converted()
    if not (np.abs(array) <= 1).all():
        raise InputError(f"kij holds {array[~(np.abs(array) <= 1)][0]:g}; it must be within ±1.")
    return array
