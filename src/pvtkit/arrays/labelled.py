"""Taking the labels off pandas, xarray and Dask arguments, and putting them on the result."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from pvtkit.arrays.container_kinds import any_container, library
from pvtkit.arrays.dask_call import ArrayCall, fields, rebuilt
from pvtkit.arrays.headers import parse_header, unit_spelling
from pvtkit.errors import InputError, warn
from pvtkit.fluids.component_names import component_order
from pvtkit.units import parse_unit, unit_of
from pvtkit.units.table import tabulated_unit
from pvtkit.units.unwrapping import (
    has_pint_dtype,
    is_pint,
    magnitude_and_unit,
    unit_attribute,
    unwrapped,
)

_COMPONENT_AXIS = "component"
# Arithmetic keeps a Series' name, so only values this low are taken to be still unconverted.
_LOW_IN_SI = {"P": ("pressure", 5e4), "T": ("temperature", 200.0)}


@dataclass(frozen=True)
class _Labels:
    """The names along the component axis. A model knows its own; a correlation takes the first."""

    names: Sequence[Any] | None
    from_model: bool

    def order(self, labels: Any) -> list[int]:
        return component_order(labels, [str(name) for name in self.names or ()])

    def last_axis(self, field: str | None, size: int) -> tuple[str, Sequence[Any]]:
        if field is None and self.from_model:
            return "root", range(size)
        fits = self.names is not None and len(self.names) == size
        return _COMPONENT_AXIS, self.names if fits and self.names else range(size)


def _component_labels(value: Any) -> Any:
    if library(value) == "xarray":
        index = value.indexes.get(_component_dimension(value))
        return None if index is None else list(index)
    if hasattr(value, "columns"):
        return list(value.columns)
    return list(value.index) if library(value) == "pandas" and hasattr(value, "index") else None


def _component_dimension(array: Any) -> Any:
    return _COMPONENT_AXIS if _COMPONENT_AXIS in array.dims else array.dims[-1]


def _numpy(value: Any, name: str) -> Any:
    """Drop the labels alone: units and text are left to the function, as if they came bare."""
    value = value if hasattr(value, "dask") else unwrapped(value, name)
    if hasattr(value, "dask") or is_pint(value):
        return value
    return np.asanyarray(value)


def _without_unit(value: Any, name: str, *, is_composition: bool) -> tuple[Any, str | None]:
    """Take the unit off an array that Dask or xarray must see bare."""
    if is_pint(value):
        return magnitude_and_unit(value, name)
    if library(value) == "xarray" and is_pint(value.data):
        magnitude, unit = magnitude_and_unit(value.data, name)
        return value.copy(data=magnitude), unit
    if isinstance(value, list | tuple):
        return _listed(value, name), None
    return value, None if is_composition else unit_attribute(value)


def _listed(items: Sequence[Any], name: str) -> Any:
    """Make an array of a list. NumPy would strip its items' units, or turn its numbers to text."""
    if all(issubclass(kind, Real) for kind in set(map(type, items))):
        return np.asarray(items)
    if all(isinstance(item, list | tuple | np.ndarray) for item in items):
        if len({len(item) for item in items}) > 1:
            raise InputError(f"{name} has rows of different lengths.")
        return np.stack([_listed(list(item), name) for item in items])
    array = np.empty(len(items), dtype=object)
    for position, item in enumerate(items):
        array[position] = item
    return array


def _check_name(argument: str, value: Any, system: str) -> None:
    """Warn of a column such as "P [bar]" that is passed as it stands, and so is misread."""
    label = getattr(value, "name", None)
    if argument not in _LOW_IN_SI or library(value) != "pandas" or not isinstance(label, str):
        return
    quantity, low = _LOW_IN_SI[argument]
    taken = parse_unit(unit_of(quantity, system))
    unit = tabulated_unit(unit_spelling(parse_header(label).unit or ""))
    is_bare = value.dtype.kind in "fiu" and not has_pint_dtype(value)
    if unit and (unit.scale, unit.offset) != (taken.scale, taken.offset) and is_bare:
        numbers = _numpy(value, argument)
        if system != "si" or ((numbers < low).any() and not (numbers >= low).any()):
            warn(
                f"{argument} is named {label!r}, but bare numbers are taken as {taken.name}. If "
                f"it is converted, rename it; if not, give pvt.Q(column.to_numpy(), {unit.name!r})."
            )


def call_labelled(
    function: Callable[..., Any],
    arguments: Mapping[str, Any],
    per_component: Collection[str],
    components: Sequence[str] | None,
    system: str,
) -> Any:
    """Do the work of `containers.apply`."""
    fixed, arrays = {}, {}
    units: dict[str, str] = {}
    for name, given in arguments.items():
        if library(given) == "xarray" and hasattr(given, "data_vars"):
            if name not in per_component:
                raise InputError(f"{name} is a Dataset; pass one of its variables.")
            given = given.to_dataarray(_COMPONENT_AXIS)
        value, unit = _without_unit(given, name, is_composition=name in per_component)
        if components is not None and not unit:
            _check_name(name, value, system)
        if any_container({name: value}) or np.ndim(value) > (name in per_component):
            arrays[name] = value
            units |= {name: unit} if unit else {}
        else:
            fixed[name] = given
    found = (_component_labels(arrays[name]) for name in arrays if name in per_component)
    labels = _Labels(components or next(filter(None, found), None), components is not None)
    for name in [name for name in arrays if name in per_component]:
        if library(arrays[name]) == "pandas" and arrays[name].ndim == 1:
            # A Series in this place is one composition, indexed by component.
            one = arrays.pop(name)
            order = labels.order(one.index) if hasattr(one, "index") else slice(None)
            fixed[name] = _numpy(one, name)[order]
    call = ArrayCall(function, fixed, units, frozenset(per_component))
    kinds = {_kind(value) for value in arrays.values()} - {""}
    if len(kinds) > 1:
        raise InputError(
            f"The arguments mix {' and '.join(sorted(kinds))} objects, whose labels cannot be "
            "matched; convert them to one kind."
        )
    if not kinds:
        return call.evaluate({name: _numpy(value, name) for name, value in arrays.items()})
    return {"pandas": _pandas, "xarray": _xarray, "Dask DataFrame": _partitioned}[kinds.pop()](
        call, arrays, labels
    )


def _kind(value: Any) -> str:
    if library(value) == "xarray":
        return "xarray"
    if not any_container({"": value}) or not hasattr(value, "index"):
        return ""
    return "pandas" if library(value) == "pandas" else "Dask DataFrame"


def _check_shape(values: Any, shape: tuple[int, ...], tail: int) -> None:
    if np.shape(values)[: np.ndim(values) - tail] != shape:
        raise InputError(
            f"The labelled arguments have the shape {shape}, but the others make the result "
            f"{np.shape(values)}; give them all labels, or none."
        )


def _pandas(call: ArrayCall, arguments: Mapping[str, Any], labels: _Labels) -> Any:
    import pandas as pd

    labelled = {name: value for name, value in arguments.items() if _kind(value)}
    grids = [v for name, v in labelled.items() if v.ndim == 2 and name not in call.per_component]
    first, index = next((name, value.index) for name, value in labelled.items())
    arrays = {name: _numpy(value, name) for name, value in arguments.items()}
    for name, value in labelled.items():
        is_grid = any(value is grid for grid in grids)
        if not value.index.equals(index) or (
            is_grid and not value.columns.equals(grids[0].columns)
        ):
            raise InputError(
                f"{first} and {name} have different indexes; align them first, as with "
                f"{first}.align({name}, join='inner')."
            )
        if name in call.per_component:
            arrays[name] = arrays[name][:, labels.order(value.columns)]
        if grids and not is_grid:
            arrays[name] = arrays[name][:, None]
    result = call.evaluate(arrays)
    shape = grids[0].shape if grids else (len(index),)
    labelled_fields: dict[str | None, Any] = {}
    for field, values in fields(result).items():
        has_axis = np.ndim(values) > _points_ndim(call, arrays)
        _check_shape(values, shape, has_axis)
        if not has_axis and not grids:
            labelled_fields[field] = pd.Series(values, index=index, name=field)
            continue
        columns: Any = grids[0].columns if grids else None
        if has_axis:
            names = list(labels.last_axis(field, values.shape[-1])[1])
            columns = pd.MultiIndex.from_product([grids[0].columns, names]) if grids else names
        labelled_fields[field] = pd.DataFrame(
            np.reshape(values, (len(index), len(columns))), index=index, columns=columns
        )
    return rebuilt(result, labelled_fields)


def _points_ndim(call: ArrayCall, arrays: Mapping[str, Any]) -> int:
    return max(int(array.ndim) - (name in call.per_component) for name, array in arrays.items())


def _xarray(call: ArrayCall, arguments: Mapping[str, Any], labels: _Labels) -> Any:
    import xarray as xr

    labelled, points = {}, {}
    for name, value in arguments.items():
        if not _kind(value):
            continue
        labelled[name] = points[name] = value
        if name in call.per_component:
            axis = _component_dimension(value)
            if (names := _component_labels(value)) is not None:
                labelled[name] = value.isel({axis: labels.order(names)})
            points[name] = value.isel({axis: 0}, drop=True)
    try:
        xr.align(*points.values(), join="exact", copy=False)
    except ValueError as error:
        raise InputError(
            f"{' and '.join(points)} have different coordinates; align them first ({error})"
        ) from None
    sizes = {dim: size for value in points.values() for dim, size in value.sizes.items()}
    coordinates = xr.merge(
        [value.coords.to_dataset() for value in points.values()], compat="minimal", join="exact"
    ).coords
    arrays = {n: _numpy(value, n) for n, value in arguments.items() if n not in labelled}
    for name, value in labelled.items():
        tail = [dim for dim in value.dims if dim not in points[name].dims]
        arrays[name] = value.variable.set_dims([*sizes, *tail]).data
    result = call.evaluate(arrays)
    labelled_fields = {}
    for field, values in fields(result).items():
        has_axis = np.ndim(values) > _points_ndim(call, arrays)
        _check_shape(values, tuple(sizes.values()), has_axis)
        axis, names = labels.last_axis(field, np.shape(values)[-1]) if has_axis else ("", ())
        array = xr.DataArray(values, coordinates, [*sizes, *[axis] * has_axis])
        array.name = field
        labelled_fields[field] = array.assign_coords({axis: list(names)}) if has_axis else array
    return rebuilt(result, labelled_fields)


@dataclass(frozen=True)
class _Partition:
    """Evaluates one partition to a single frame, since that is what a Dask task returns."""

    call: ArrayCall
    names: tuple[str, ...]
    labels: _Labels

    def result(self, *parts: Any) -> Any:
        return _pandas(self.call, dict(zip(self.names, parts, strict=True)), self.labels)

    def __call__(self, *parts: Any) -> Any:
        import pandas as pd

        values = list(fields(self.result(*parts)).values())
        frame = pd.concat([value.reset_index(drop=True) for value in values], axis=1)
        frame.index, frame.columns = parts[0].index, [f"c{i}" for i in range(frame.shape[1])]
        return frame


def _partitioned(call: ArrayCall, arguments: Mapping[str, Any], labels: _Labels) -> Any:
    import dask.dataframe as dd

    for name, value in arguments.items():
        if not _kind(value) or (value.ndim > 1) != (name in call.per_component):
            raise InputError(f"Beside a Dask Series, {name} must be one value or a like column.")
    first, *others = arguments.values()
    if any(o.npartitions != first.npartitions or o.divisions != first.divisions for o in others):
        raise InputError(
            f"{' and '.join(arguments)} are partitioned differently; take them from one DataFrame."
        )
    work = _Partition(call, tuple(arguments), labels)
    empty = [value._meta for value in arguments.values()]
    template = work.result(*empty)
    frame = dd.map_partitions(work, *arguments.values(), meta=work(*empty))
    unused = list(frame.columns)
    lazy = {}
    for field, value in fields(template).items():
        if value.ndim == 1:
            lazy[field] = frame[unused.pop(0)].rename(field)
        else:
            names = {unused.pop(0): name for name in value.columns}
            lazy[field] = frame[list(names)].rename(columns=names)
    return rebuilt(template, lazy)
