"""Named arrays as one result."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

from pvtkit._types import UnitSystem, Values
from pvtkit.display.columns import Column, label_of
from pvtkit.display.fields import Fields
from pvtkit.display.result import UNKNOWN, Provenance, Result
from pvtkit.display.view import View
from pvtkit.errors import PvtError, RangeWarning, UnsupportedError

if TYPE_CHECKING:
    import pandas as pd

# Computes a field from its name.
Source: TypeAlias = Callable[[str], Any]
_PER_COMPONENT = frozenset({"x", "y", "k", "ln_phi"})


class UnavailableError(UnsupportedError, AttributeError):
    """A field that could not be computed. Being an `AttributeError` too, it suits `hasattr`."""


class Record(Result):
    """Named results. Reading one that could not be computed raises an error that says why."""

    # The fields that the source computes, each when it is first read.
    _WHEN_READ: ClassVar[tuple[str, ...]] = ()
    # Fields that `as_dict` leaves out, since callers merge it with their own P and T.
    _APART: ClassVar[tuple[str, ...]] = ()
    # The quantity of each field that has a unit.
    _QUANTITIES: ClassVar[Mapping[str, str]] = {}

    _provenance: Provenance = UNKNOWN

    def __init__(
        self,
        values: Mapping[str, Values],
        missing: Mapping[str, str] | None = None,
        source: Source | None = None,
        provenance: Provenance = UNKNOWN,
    ) -> None:
        self.__dict__.update(values, _missing=missing or {}, _provenance=provenance)
        if source:
            self.__dict__["_source"] = source

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            if reason := self.__dict__.get("_missing", {}).get(name):
                raise UnavailableError(f"{name} is not available. {reason}")
            if name in self._WHEN_READ:
                return self._computed(name)
            raise AttributeError(f"{type(self).__name__} has no field {name!r}.")

    def _computed(self, name: str) -> Any:
        read = self.__dict__.setdefault("_read", {})
        if name not in read:
            if "_source" not in self.__dict__:
                raise UnavailableError(f"{name} is not available. The result has no model.")
            try:
                read[name] = self.__dict__["_source"](name)
            except UnavailableError:
                raise
            except UnsupportedError as error:
                raise UnavailableError(f"{name} is not available. {error}") from None
        return read[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._WHEN_READ]

    def __getstate__(self) -> dict[str, Any]:
        """Compute every field, so that the copy needs neither the model nor its plugin."""
        if "_source" not in self.__dict__:
            return self.__dict__
        missing = dict(self.__dict__["_missing"])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RangeWarning)
            before = dict(self.__dict__.get("_read", {}))
            for name in set(self._WHEN_READ) - set(missing):
                try:
                    self._computed(name)
                except PvtError as error:
                    missing[name] = str(error).removeprefix(f"{name} is not available. ")
        state = {name: value for name, value in self.__dict__.items() if name != "_source"}
        self.__dict__["_read"] = before
        return state | {"_missing": missing}

    def _column(self, name: str, values: Values) -> Column:
        quantities = self._provenance.quantities or self._QUANTITIES
        return Column(label_of(name), values, quantities.get(name, "dimensionless"))

    def _fields(self, names: Iterable[str]) -> Fields:
        """Return those of these fields that are available."""
        found = {n: v for n in names if (v := getattr(self, n, None)) is not None}
        return Fields(
            [self._column(n, v) for n, v in found.items() if n not in _PER_COMPONENT],
            [self._column(n, v) for n, v in found.items() if n in _PER_COMPONENT],
            self._provenance,
        )

    def _view(self) -> View:
        return self._fields(self._stored()).view()

    def table(self, *, units: UnitSystem = "si") -> "pd.DataFrame":
        """Return a row for each point, under the labels of pandas or xarray arguments."""
        return self._fields(self._stored()).table(units)

    def _stored(self) -> dict[str, Values]:
        return {name: value for name, value in self.__dict__.items() if not name.startswith("_")}

    def as_dict(self) -> dict[str, Values]:
        """Return the available fields by name."""
        return {name: value for name, value in self._stored().items() if name not in self._APART}

    def _replace(self, **changes: Values) -> Self:
        return type(self)(
            self._stored() | changes, self.__dict__["_missing"], None, self._provenance
        )

    def _with_source(self, source: Source) -> Self:
        return type(self)(self._stored(), self.__dict__["_missing"], source, self._provenance)
