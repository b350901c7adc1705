"""Named tuples that show themselves as other results do."""

from collections import namedtuple
from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar

from pvtkit._types import UnitSystem
from pvtkit.display.columns import Column, label_of
from pvtkit.display.fields import Fields
from pvtkit.display.result import Provenance, Result
from pvtkit.display.view import View

if TYPE_CHECKING:
    import pandas as pd


class TupleResult(Result):
    """Mixed into a named tuple whose fields are numbers, or arrays of one shape."""

    __slots__ = ()
    # The quantity of each field that has a unit.
    _QUANTITIES: ClassVar[Mapping[str, str]] = {}

    def _columns(self: Any) -> Fields:
        columns = [
            Column(label_of(name), values, self._QUANTITIES.get(name, "dimensionless"))
            for name, values in self._asdict().items()
        ]
        return Fields(columns, (), self._provenance)

    def _view(self) -> View:
        return self._columns().view()

    def __repr__(self) -> str:
        from pvtkit.display.writing import as_line

        return self._written(as_line)

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each point."""
        return self._columns().table(units)


class Outputs(TupleResult, tuple[Any, ...]):
    """The several outputs of a correlation: a named tuple, in the `units` of the call."""

    __slots__ = ()
    _call: ClassVar[tuple[Any, ...]]

    def __reduce__(self) -> tuple[Any, ...]:
        return outputs, (tuple(self), *self._call)


@cache
def _outputs_type(names: tuple[str, ...], quantities: tuple[str, ...], units: UnitSystem) -> Any:
    """Keep the labels in the class, where `_replace` cannot lose them and a call pays nothing."""
    members = {
        "__slots__": (),
        "_QUANTITIES": dict(zip(names, quantities, strict=False)),
        "_provenance": Provenance(units=units),
        "_call": (names, quantities, units),
        "__repr__": Outputs.__repr__,
    }
    # The fields come first, so that a plugin may call an output "table".
    return type("Outputs", (namedtuple("Outputs", names), Outputs), members)


def outputs(
    values: Sequence[Any],
    names: tuple[str, ...],
    quantities: tuple[str, ...] = (),
    units: UnitSystem = "si",
) -> Any:
    """Return `values` as the `Outputs` of a call."""
    return _outputs_type(names, quantities, units)(*values)
