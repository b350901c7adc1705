"""Samples of one set of components, each with its composition, conditions and measurements."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pvtkit._types import FloatArray, UnitSystem, Values
from pvtkit.display.columns import Column, frame, label_of
from pvtkit.display.result import Result
from pvtkit.display.view import View, counted, grid, listed
from pvtkit.errors import InputError, did_you_mean
from pvtkit.fluids.component_names import component_order
from pvtkit.fluids.composition import describe_impossible, impossible_rows, scaled_rows
from pvtkit.fluids.fluid import Fluid
from pvtkit.units import to_si

if TYPE_CHECKING:
    import pandas as pd

# What can be measured, named as the fields of a state are, and the quantity of each.
MEASURED_QUANTITIES = {
    "z": "dimensionless",
    "density": "density",
    "molar_volume": "molar_volume",
    "viscosity": "viscosity",
    "speed_of_sound": "speed",
    "cp": "molar_entropy",
    "joule_thomson": "joule_thomson",
}


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Samples(Result):
    """Rows of composition, pressure, temperature and measured values.

    >>> data = Samples({"C1": 95, "N2": 5}, P=[2e6, 4e6], T="20 degC", measured={"z": [0.97, 0.93]})
    >>> data.x.shape
    (2, 2)

    Attributes:
        fluid: The `Fluid` that gives the components, their constants and kij.
        x: Each row's mole fractions; by default the fluid's.
        P, T: Pa and K.
        measured: Maps "z", "density", "molar_volume", "viscosity", "speed_of_sound", "cp" or
            "joule_thomson" to values in the units of `State`, NaN where there is none.
        other: A DataFrame of the remaining columns, such as dates.
        problems: Describes the bad rows of a file, which are NaN in `x`.
    """

    fluid: Fluid
    x: FloatArray
    P: FloatArray
    T: FloatArray
    measured: Mapping[str, FloatArray]
    other: "pd.DataFrame"
    problems: tuple[str, ...]

    def __init__(
        self,
        fluid: Fluid | Mapping[Any, Any] | str,
        *,
        P: Values,
        T: Values,
        x: Values = None,
        measured: Mapping[str, Values] | None = None,
        other: Any = None,
    ) -> None:
        import pandas as pd

        fluid = fluid if isinstance(fluid, Fluid) else Fluid(fluid)
        arrays = {"P": to_si(P, "pressure", name="P"), "T": to_si(T, "temperature", name="T")}
        for name, values in (measured or {}).items():
            if (key := name.lower()) not in MEASURED_QUANTITIES:
                raise InputError(
                    f"measured has the key {name!r}.{did_you_mean(name, MEASURED_QUANTITIES)} "
                    f"Use {', '.join(MEASURED_QUANTITIES)}."
                )
            arrays[key] = to_si(values, MEASURED_QUANTITIES[key], name=f"measured {name}")
        rows = _fractions(fluid, x)
        shapes = {name: np.shape(array) for name, array in arrays.items()} | {"x": rows.shape[:-1]}
        if other is not None:
            other = pd.DataFrame(other).reset_index(drop=True)
            shapes["other"] = (len(other),)
        lengths = set(shapes.values()) - {(), (1,)} or {(1,)}
        if len(lengths) > 1 or len(shape := lengths.pop()) > 1:
            listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
            raise InputError(f"Samples need one value, or one for each row; got {listed}.")
        arrays = {name: np.broadcast_to(array, shape).copy() for name, array in arrays.items()}
        if other is None:
            other = pd.DataFrame(index=pd.RangeIndex(shape[0]))
        elif len(other) != shape[0]:
            other = other.iloc[np.zeros(shape, dtype=int)].reset_index(drop=True)
        self.__dict__.update(
            fluid=fluid,
            x=np.broadcast_to(rows, (*shape, len(fluid))).copy(),
            P=arrays.pop("P"),
            T=arrays.pop("T"),
            measured=arrays,
            other=other,
            problems=(),
        )

    def __len__(self) -> int:
        return len(self.P)

    def _view(self) -> View:
        notes = [f"Components: {listed(self.fluid.names)}"]
        if len(self.other.columns):
            notes.append(f"Other columns: {listed(list(self.other.columns))}")
        if self.problems:
            notes.append(f"Bad rows are listed in .problems; the first: {self.problems[0]}")
        table = grid([*self._conditions(), *self._measured()], rows=6)
        return View(f"of {counted(len(self), 'row')}", tables=[table], notes=notes)

    def _conditions(self) -> list[Column]:
        return [Column("P", self.P, "pressure"), Column("T", self.T, "temperature")]

    def _measured(self) -> list[Column]:
        return [
            Column(f"{label_of(key)} measured", values, MEASURED_QUANTITIES[key])
            for key, values in self.measured.items()
        ]

    def __getitem__(self, rows: Any) -> "Samples":
        """Return some of the rows, by position, slice, positions or mask."""
        chosen = np.atleast_1d(np.arange(len(self))[rows])
        return self._with(
            x=self.x[chosen],
            P=self.P[chosen],
            T=self.T[chosen],
            measured={name: values[chosen] for name, values in self.measured.items()},
            other=self.other.iloc[chosen].reset_index(drop=True),
        )

    def _with(self, **changes: Any) -> "Samples":
        copy = object.__new__(Samples)
        copy.__dict__.update(self.__dict__, **changes)
        return copy

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return the other columns, P, T, the mole fractions and the measured values."""
        import pandas as pd

        columns = [*self._conditions(), *map(Column, self.fluid.names, self.x.T), *self._measured()]
        return pd.concat([self.other, frame(columns, units)], axis=1)


def _fractions(fluid: Fluid, x: Values) -> FloatArray:
    if x is None:
        return fluid.x
    if hasattr(x, "columns"):
        x = x.iloc[:, component_order(x.columns, fluid.names)]
    rows = np.asarray(to_si(x, "dimensionless", name="x"))
    if rows.ndim not in (1, 2) or rows.shape[-1] != len(fluid):
        raise InputError(
            f"x has shape {rows.shape}; each row needs a fraction for {', '.join(fluid.names)}."
        )
    for index in np.flatnonzero(impossible_rows(np.atleast_2d(rows))):
        fault = describe_impossible(np.atleast_2d(rows)[index], fluid.names)
        raise InputError(f"In x at index {index}, {fault}")
    return scaled_rows(rows, normalize=fluid.normalize)
