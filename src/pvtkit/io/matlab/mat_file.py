"""MAT-files: reading the variables of a MATLAB or Octave workspace, and writing results."""

import dataclasses
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from pvtkit._types import UnitSystem
from pvtkit.arrays.record import Record
from pvtkit.atomic import atomic_path
from pvtkit.errors import InputError, PvtError, UnsupportedError
from pvtkit.fluids.component import Component
from pvtkit.fluids.fluid import Fluid
from pvtkit.fluids.samples import MEASURED_QUANTITIES, Samples
from pvtkit.io.matlab.tag_check import check_layout
from pvtkit.lab.separator import Stage
from pvtkit.units import from_si, unit_of
from pvtkit.units.table import check_units
from pvtkit.units.unwrapping import has_pint_dtype, is_pint, unwrapped

_HDF5 = b"\x89HDF"
_DEEPEST_STRUCT = 4
_LONGEST_NAME = 63
_NUMBERS = (Real, Decimal, np.bool_)
_LABEL = re.compile(r"(.*?)\s*\[(.*)\]")


def is_mat_file(source: object) -> bool:
    """Tell a MAT-file's path from any other source."""
    return isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".mat"


def _from_scipy(name: str, value: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    if hasattr(value, "toarray"):
        value = value.toarray()
    if not isinstance(value, np.ndarray) or not value.size:
        return
    if value.dtype.names:
        for field in value.dtype.names if value.size == 1 and depth < _DEEPEST_STRUCT else ():
            yield from _from_scipy(f"{name}.{field}", value.flat[0][field], depth + 1)
    elif value.dtype.kind in "fiucb":
        yield name, value
    elif value.dtype.kind == "U":
        yield name, [text.strip() for text in value.ravel().tolist()]
    elif all(isinstance(cell, np.ndarray) and cell.dtype.kind == "U" for cell in value.flat):
        yield name, ["".join(cell.ravel().tolist()) for cell in value.flat]


def _characters(dataset: Any) -> list[str]:
    return ["".join(map(chr, row)).strip("\0 ") for row in np.atleast_2d(dataset[()].T)]


def _from_hdf5(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    import h5py

    for name in group:
        # Anything but a hard link could lead out of the file.
        if name.startswith("#") or not isinstance(group.get(name, getlink=True), h5py.HardLink):
            continue
        item = group[name]
        matlab_class = item.attrs.get("MATLAB_class", b"")
        if isinstance(item, h5py.Group):
            if matlab_class == b"struct" and prefix.count(".") < _DEEPEST_STRUCT:
                yield from _from_hdf5(item, f"{prefix}{name}.")
        elif item.attrs.get("MATLAB_empty") or item.external or item.is_virtual:
            continue
        elif matlab_class == b"char":
            yield prefix + name, _characters(item)
        elif matlab_class == b"cell":
            cells = [group.file[reference] for reference in item[()].flat]
            if all(cell.attrs.get("MATLAB_class") == b"char" for cell in cells):
                yield prefix + name, ["".join(_characters(cell)) for cell in cells]
        elif item.dtype.names == ("real", "imag"):
            yield prefix + name, (item["real"] + 1j * item["imag"]).T
        elif item.dtype.kind in "fiu" and "MATLAB_object_decode" not in item.attrs:
            yield prefix + name, item[()].T


def _read_version_73(path: Path) -> dict[str, Any]:
    try:
        import h5py
    except ImportError:
        raise UnsupportedError(
            f"{path} is a v7.3 MAT-file, which needs h5py: install pvtkit's extra 'matlab', or "
            "save the workspace with save('name.mat', '-v7')."
        ) from None
    with h5py.File(path, "r") as file:
        return dict(_from_hdf5(file))


def _read_classic(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat

    check_layout(path.read_bytes())
    with warnings.catch_warnings():
        # SciPy warns of objects that it cannot read, which are of no use here either.
        warnings.simplefilter("ignore")
        content = loadmat(str(path), appendmat=False)
    named = (item for item in content.items() if not item[0].startswith("__"))
    return dict(found for name, value in named for found in _from_scipy(name, value))


def read_mat(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return a workspace's numeric arrays, and its text as lists. A struct's field is "s.P"."""
    file = Path(path).expanduser()
    try:
        with file.open("rb") as stream:
            start = stream.read(516)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None
    if start.startswith((b"# Created by Octave", b"# name:", b"Octave-1", _HDF5)):
        raise InputError(f"{path} is in Octave's own format; write it with save -v7.")
    try:
        return _read_version_73(file) if start[512:] == _HDF5 else _read_classic(file)
    except PvtError:
        raise
    except Exception as error:  # the parsers raise anything from zlib.error to IndexError
        raise InputError(f"{path} is damaged or is not a MAT-file: {error}") from None


def _identifier(label: object, taken: Mapping[str, Any]) -> str:
    name = re.sub(r"\W+", "_", str(label).replace("+", "plus"), flags=re.ASCII).strip("_")
    name = first = (name if name[:1].isalpha() else f"x{name}")[: _LONGEST_NAME - 4]
    count = 1
    while name in taken:
        count += 1
        name = f"{first}_{count}"
    return name


def _fluid_variables(subject: Fluid | Samples, units: UnitSystem) -> dict[str, Any]:
    """Return variables under the names that `regress` looks for."""
    fluid = subject if isinstance(subject, Fluid) else subject.fluid
    values = {
        "Tc": ([item.tc for item in fluid.components], "temperature"),
        "Pc": ([item.pc for item in fluid.components], "pressure"),
        "omega": ([item.omega for item in fluid.components], "dimensionless"),
        "x": (subject.x, "dimensionless"),
    }
    if all(item.molar_mass for item in fluid.components):
        values["M"] = fluid.molar_masses, "molar_mass"
    if np.isfinite(fluid.kij).all():
        values["Kij"] = fluid.kij, "dimensionless"
    if isinstance(subject, Samples):
        values |= {"P": (subject.P, "pressure"), "T": (subject.T, "temperature")}
        for name, measured in subject.measured.items():
            values["Z" if name == "z" else name] = measured, MEASURED_QUANTITIES[name]
    return {"names": list(fluid.names)} | {
        f"{name} [{unit_of(quantity, units)}]": from_si(np.asarray(value), quantity, units)
        for name, (value, quantity) in values.items()
    }


def _fields(value: Any, units: UnitSystem) -> list[tuple[Any, Any]] | None:
    """Return the named parts of a result, or None for a plain value."""
    if isinstance(value, Fluid | Samples):
        return list(_fluid_variables(value, units).items())
    if isinstance(value, Mapping):
        return list(value.items())
    if hasattr(value, "columns") and hasattr(value, "iloc"):
        return list((value.reset_index() if any(value.index.names) else value).items())
    # These keep the names and the shapes of their fields, unless units are asked for.
    is_by_field = isinstance(value, Record | Stage | Component) and units == "si"
    if hasattr(value, "table") and not (is_by_field or isinstance(value, tuple)):
        return _fields(value.table(units=units) if callable(value.table) else value.table, units)
    if hasattr(value, "as_dict") or hasattr(value, "_asdict"):
        parts = value.as_dict() if hasattr(value, "as_dict") else value._asdict()
    elif dataclasses.is_dataclass(value):
        names = (field.name for field in dataclasses.fields(value))
        parts = {name: getattr(value, name) for name in names if not name.startswith("_")}
    else:
        return None
    if units != "si":
        raise InputError(f"A {type(value).__name__} is saved in SI only; leave units out.")
    return list(parts.items())


def _array(label: object, value: Any) -> Any:
    if isinstance(value, str):
        return value
    try:
        array = np.asarray([] if value is None else value)
    except ValueError:
        raise InputError(f"{label} has rows of different lengths; MATLAB needs a matrix.") from None
    if array.dtype.kind in "fcb":
        return array
    if array.dtype.kind in "iu":
        # MATLAB's integers round every result that they touch.
        return array.astype(np.float64)
    import pandas as pd

    missing = pd.isna(array)
    present = array[~missing]
    if array.dtype.kind == "O" and present.size and all(isinstance(c, _NUMBERS) for c in present):
        return np.where(missing, np.nan, array).astype(np.float64)
    cells = ["" if gap else str(cell) for cell, gap in zip(array.flat, missing.flat, strict=True)]
    return np.array(cells, dtype=object).reshape(array.shape or (1,))


def _struct(fields: list[tuple[Any, Any]], units: UnitSystem) -> dict[str, Any]:
    struct: dict[str, Any] = {}
    unit_names = {}
    for label, value in fields:
        match = _LABEL.fullmatch(str(label))
        name = _identifier(match[1] if match else label, struct)
        unit = match[2] if match else ""
        if has_pint_dtype(value) and value.ndim == 1:
            value = unwrapped(value, name)
        if is_pint(value):
            value, unit = value.magnitude, str(value.units)
        inner = _fields(value, units)
        struct[name] = _array(label, value) if inner is None else _struct(inner, units)
        if unit:
            unit_names[name] = unit
    if unit_names:
        struct[_identifier("units", struct)] = unit_names
    return struct


def save_mat(path: str | os.PathLike[str], results: Any, *, units: UnitSystem = "si") -> None:
    """Write a result, a table, samples or a dict of any of these as a MATLAB v7 file.

    Each field or column becomes a variable, and a result inside a dict becomes a struct. A name
    such as "P [bar]" gives the variable `P`, and its unit goes into the struct `units`. `units`
    applies to fluids, samples and tabular results; arrays are written as they are.
    """
    from scipy.io import savemat

    check_units(units)
    if not isinstance(path, str | os.PathLike):
        raise InputError("save_mat takes the path first: save_mat('out.mat', results).")
    if (fields := _fields(results, units)) is None:
        raise InputError("A MAT-file holds named variables; pass a dict such as {'Z': z}.")
    content = _struct(fields, units)
    with atomic_path(path) as draft:
        savemat(
            str(draft),
            content,
            appendmat=False,
            long_field_names=True,
            do_compression=True,
            oned_as="column",
        )
