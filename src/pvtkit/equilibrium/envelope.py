"""The phase envelope as users see it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from pvtkit._types import BoolArray, FloatArray, UnitSystem, Values
from pvtkit.display.columns import Column, frame
from pvtkit.display.named_tuples import TupleResult
from pvtkit.display.result import UNKNOWN, ModelResult, Plotted, Provenance
from pvtkit.display.view import View, counted, grid

if TYPE_CHECKING:
    import pandas as pd


class _Conditions(NamedTuple):
    P: "float | FloatArray"
    T: "float | FloatArray"


class Conditions(TupleResult, _Conditions):
    """A named tuple of a pressure and a temperature; arrays along a line.

    Attributes:
        P, T: Pa and K.
    """

    __slots__ = ()
    _QUANTITIES: ClassVar = {"P": "pressure", "T": "temperature"}


def _columns(P: Values, T: Values) -> list[Column]:
    return [Column("P", np.atleast_1d(P), "pressure"), Column("T", T, "temperature")]


@dataclass(frozen=True, eq=False, repr=False)
class Envelope(ModelResult, Plotted):
    """The phase boundary, from the low-pressure dew point round to the low-pressure bubble point.

    For a wet fluid it is that of the hydrocarbons. Its landmarks and lines are `Conditions`.

    Attributes:
        P, T: The points, Pa and K. A row of NaN separates pieces that do not join.
        is_bubble: True at a bubble point, False at a dew point.
        is_stable: False where a third phase would appear first.
        critical_point: None if the stable boundary has none.
        cricondenbar, cricondentherm: The turning points of highest P and of highest T; None if the
            stable boundary has none.
        quality_lines: Lines of constant molar vapour fraction, keyed by it.
        water_line: For a wet fluid, the line on whose cold side there is free water; else None.
        missing: A sentence for each branch that the envelope lacks.
        hydrate_line: Where hydrates form, if `pvt.hydrate_envelope` made the result; else None.
    """

    P: FloatArray
    T: FloatArray
    is_bubble: BoolArray
    is_stable: BoolArray
    critical_point: Conditions | None
    cricondenbar: Conditions | None
    cricondentherm: Conditions | None
    quality_lines: Mapping[float, Conditions]
    water_line: Conditions | None = None
    missing: tuple[str, ...] = ()
    hydrate_line: Conditions | None = None
    _provenance: Provenance = UNKNOWN

    _PLOT = "envelope_plot"

    def _view(self) -> View:
        marks = [point or Conditions(np.nan, np.nan) for point in self.landmarks.values()]
        table = grid([Column("landmark", list(self.landmarks)), *_columns(*np.array(marks).T)])
        others = ", ".join(self._other_lines())
        notes = [*([f"Other lines: {others}"] if others else []), *self.missing]
        size = counted(int(np.isfinite(self.P).sum()), "point")
        return View(f"of {size}", tables=[table], notes=notes)

    def _other_lines(self) -> dict[str, Conditions]:
        lines = {f"vapor fraction {share:g}": line for share, line in self.quality_lines.items()}
        optional = {"water": self.water_line, "hydrate": self.hydrate_line}
        return lines | {name: line for name, line in optional.items() if line}

    @property
    def landmarks(self) -> dict[str, Conditions | None]:
        """The critical point, the cricondenbar and the cricondentherm, by name."""
        return {
            "critical point": self.critical_point,
            "cricondenbar": self.cricondenbar,
            "cricondentherm": self.cricondentherm,
        }

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return every point, with the name of its line."""
        import pandas as pd

        kinds = np.where(self.is_bubble, "bubble", "dew")
        kinds = np.where(self.is_stable, kinds, np.char.add(kinds, " (metastable)"))
        lines = [
            *((name, point) for name, point in self.landmarks.items() if point),
            (kinds, Conditions(self.P, self.T)),
            *self._other_lines().items(),
        ]
        frames = [frame([Column("line", name), *_columns(*line)], units) for name, line in lines]
        return pd.concat(frames).dropna().reset_index(drop=True)
