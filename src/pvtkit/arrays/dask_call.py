"""A function of plain arrays, called at once or, on Dask arrays, a chunk at a time."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pvtkit.arrays.record import Record
from pvtkit.errors import InputError, RangeWarning
from pvtkit.units import Q


def fields(result: Any) -> dict[str | None, Any]:
    """Return a result's arrays by name; a bare array's name is None."""
    if isinstance(result, Record):
        return dict(result._stored().items())
    return dict(result._asdict()) if isinstance(result, tuple) else {None: result}  # type: ignore[attr-defined]


def rebuilt(template: Any, values: Mapping[Any, Any]) -> Any:
    """Return a result like `template` that holds `values`."""
    return values[None] if None in values else template._replace(**values)


@dataclass(frozen=True)
class ArrayCall:
    """`function` with its `fixed` arguments. Arrays that were stripped of `units` get them back."""

    function: Callable[..., Any]
    fixed: Mapping[str, Any]
    units: Mapping[str, str]
    per_component: frozenset[str]

    def __call__(self, arrays: Mapping[str, Any]) -> Any:
        """Evaluate on NumPy arrays."""
        given = {n: Q(a, self.units[n]) if n in self.units else a for n, a in arrays.items()}
        return self.function(**self.fixed, **given)

    def template(self, arrays: Mapping[str, Any]) -> Any:
        """Evaluate on no points, which checks the arguments and shows the form of the result."""
        empty = {
            name: np.empty((0, array.shape[-1]) if name in self.per_component else 0)
            for name, array in arrays.items()
        }
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RangeWarning)
            return self(empty)

    def evaluate(self, arrays: Mapping[str, Any]) -> Any:
        """Evaluate on NumPy or Dask arrays; with any Dask array, nothing is computed yet."""
        if not any(hasattr(array, "dask") for array in arrays.values()):
            return self(arrays)
        import dask.array as da

        template = self.template(arrays)
        empty = fields(template)
        sizes = {f"k{a.shape[1]}": a.shape[1] for a in empty.values() if a.ndim > 1}
        inputs = ",".join("(c)" if name in self.per_component else "()" for name in arrays)
        outputs = ",".join(f"(k{a.shape[1]})" if a.ndim > 1 else "()" for a in empty.values())
        metas = tuple(empty.values())
        try:
            results = da.apply_gufunc(
                _Chunk(self, tuple(arrays)),
                f"{inputs}->{outputs}",
                *(
                    da.asarray(array).rechunk({-1: -1}) if name in self.per_component else array
                    for name, array in arrays.items()
                ),
                output_sizes=sizes,
                meta=metas if len(metas) > 1 else metas[0],
                allow_rechunk=True,
            )
        except ValueError as error:
            listed = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
            raise InputError(
                f"These shapes do not broadcast together: {listed} ({error})"
            ) from None
        return rebuilt(
            template, dict(zip(empty, results if len(metas) > 1 else [results], strict=True))
        )


@dataclass(frozen=True)
class _Chunk:
    call: ArrayCall
    names: tuple[str, ...]

    def __call__(self, *arrays: Any) -> Any:
        result = self.call(dict(zip(self.names, arrays, strict=True)))
        values = tuple(map(np.asarray, fields(result).values()))
        return values if len(values) > 1 else values[0]
