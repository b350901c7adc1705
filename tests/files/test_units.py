"""A value means the same, and meets the same guards, however it is spelt and whatever holds it."""

import pickle
import subprocess
import sys

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pint
import pint_pandas  # noqa: F401 (registers the dtype)
import pyarrow as pa
import pytest
import xarray as xr
from scipy.io import loadmat

import pvtkit as pvt
from pvtkit.units import to_si

PR = pvt.eos("pr", {"C1": 90, "C2": 10})
FOREIGN = pint.get_application_registry().Quantity
# 42 US gallons of 231 cubic inches.
FT3_PER_BARREL = 42 * 231 / 1728


@pytest.mark.parametrize(
    ("unit", "scf_per_stb"),
    [
        *((u, 1) for u in ("scf/barrel", "scf/bbls", "SCF/Barrels", "cf/bbl", "scf / STBO")),
        *((u, 1) for u in ("cu ft/bbl", "cuft/stb", "ft³/barrel", "Mscf/MSTB", "MMcf/MMbbls")),
        *((u, 1e3) for u in ("mscf/bbl", "MMscf/MSTB", "Mcf/bbl", "MCF/STB", "kscf/stb")),
        *((u, 1e3) for u in ("mmscf/mbbl", "Bcf/MMSTB", "M scf/bbl", "Mscf per barrel")),
        *((u, 1e6) for u in ("mmscf/stb", "MMCF/BBL", "Tcf/MMbbl")),
        *((u, FT3_PER_BARREL) for u in ("Sm³/Sm³", "sm3/m3", "SM3/SM3", "scm/scm", "L/L")),
        ("kSm3/Sm3", 1e3 * FT3_PER_BARREL),
        ("scf/gallon", 42),
    ],
)
def test_gas_oil_ratios(unit, scf_per_stb):
    assert pvt.convert(1, unit, "scf/STB") == pytest.approx(scf_per_stb)
    for value in (f"1 {unit}", pvt.Q(1, unit), xr.DataArray(1, attrs={"units": unit})):
        si = to_si(value, "gas_oil_ratio", name="rs")
        assert si == pytest.approx(scf_per_stb / FT3_PER_BARREL)


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        ("Mbbl", "bbl", 1e3),
        ("mbbls", "barrels", 1e3),
        ("MMSTB", "kbbl", 1e3),
        ("barrel", "gallon", 42),
        ("kilobarrel", "gallon", 42e3),
        ("MMscf/day", "Mcf/hour", 1e3 / 24),
        ("bbl/MMscf", "m3/m3", FT3_PER_BARREL / 1e6),
        ("RB/MCF", "rcf/scf", FT3_PER_BARREL / 1e3),
        ("lb/mmscf", "lb/ft3", 1e-6),
        ("MMBtu/Mscf", "Btu/scf", 1e3),
        ("mm3", "m3", 1e-9),
    ],
)
def test_volumes(source, target, expected):
    assert pvt.convert(1, source, target) == pytest.approx(expected)
    assert pvt.Q(1, source).m_as(target) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("source", "target", "message"),
    [
        *((u, "m3", "ambiguous") for u in ("Mm3", "Mm³", "MSm3", "Mft3", "mcm", "Mgal")),
        ("MBtu/scf", "Btu/scf", "ambiguous"),
        ("Nm3/m3", "scf/STB", "0 or 20 °C"),
        *((u, "bbl", "Unknown unit") for u in ("Gbbl", "megabarrel", "uscf", "hSTB")),
        ("STB/MMscf", "scf/STB", "inverse"),
    ],
)
def test_doubtful_volumes_are_refused(source, target, message):
    with pytest.raises(pvt.InputError, match=message):
        pvt.convert(1, source, target)


@pytest.mark.parametrize(
    ("value", "quantity"),
    [
        ("50 STB/MMscf", "gas_oil_ratio"),
        (pvt.Q(50, "bbl/Mscf"), "gas_oil_ratio"),
        ("200 scf/rcf", "gas_fvf"),
        (FOREIGN(600, "ft**3/bbl"), "gas_oil_ratio"),
        (FOREIGN(600, "ft**3/kilobarrel"), "gas_oil_ratio"),
        (pd.Series([600.0], dtype="pint[ft**3/barrel]"), "gas_oil_ratio"),
    ],
)
def test_a_ratio_that_is_something_else(value, quantity):
    with pytest.raises(pvt.InputError, match=r"not a unit of|31\.5"):
        to_si(value, quantity, name="value")


def holders(number, unit):
    """Every container, each with one value in a unit that Pint's own registry knows."""
    column = pd.Series([number], dtype=f"pint[{unit}]")
    text = pd.Series([f"{number} {unit}"])
    return [
        [FOREIGN(number, unit)],
        FOREIGN(np.array([number]), unit),
        pvt.Q([number], unit),
        column,
        column.array,
        pd.Series([FOREIGN(number, unit)], dtype=object),
        text,
        text.astype("category"),
        text.tolist(),
        pa.array(text),
        xr.DataArray([number], attrs={"units": unit}),
        xr.DataArray(FOREIGN(np.array([number]), unit)),
        xr.DataArray([number], attrs={"units": unit}).chunk(),
        FOREIGN(da.from_array(np.array([number])), unit),
        dd.from_pandas(column, npartitions=1),
        dd.from_pandas(text, npartitions=1),
    ]


def labelled_beside(value, number):
    """A second argument that sends the call down the path for containers."""
    library = type(value).__module__.partition(".")[0]
    return number if library in ("xarray", "dask", "dask_expr") else pd.Series([number])


@pytest.mark.parametrize("P", holders(70.0, "bar"), ids=lambda value: type(value).__name__)
def test_every_container_keeps_its_unit(P):
    expected = PR.z(P=7e6, T=300.0)
    for T in (300.0, labelled_beside(P, 300.0)):
        assert np.asarray(PR.z(P=P, T=T)) == pytest.approx([expected], rel=1e-12)
    assert pytest.approx([7e6]) == pvt.Samples(PR.fluid, P=P, T=300.0).P


@pytest.mark.parametrize("T", holders(300.0, "delta_degC"), ids=lambda value: type(value).__name__)
def test_no_container_passes_a_difference_for_a_temperature(T):
    for P in (7e6, labelled_beside(T, 7e6)):
        with pytest.raises(pvt.InputError, match="not a unit of temperature"):
            np.asarray(PR.z(P=P, T=T))


@pytest.mark.parametrize("T", ["300 Δ°C", "500 Δ°F", "300 delta_celsius"])
def test_a_difference_in_text(T):
    with pytest.raises(pvt.InputError, match="not a unit of temperature"):
        PR.z(P=7e6, T=T)


@pytest.mark.parametrize(
    "P",
    [
        *(pd.Series(["70"], dtype=kind) for kind in (object, "string", "category")),
        pd.Series([b"70"]),
        pd.Series([True, None], dtype="boolean"),
        pd.DataFrame({"a": [7e6], "b": ["70"]}),
        pd.Index(["70"]),
        xr.DataArray(["70"]),
        pa.array(["70"]),
        np.ma.array(["70"]),
        dd.from_pandas(pd.Series(["70"]), npartitions=1),
    ],
    ids=lambda value: type(value).__name__,
)
def test_text_with_no_unit_is_refused(P):
    with pytest.raises(pvt.InputError, match=r"has no unit|not a real number"):
        np.asarray(PR.z(P=P, T=300.0))


def test_frames_with_units_and_gaps():
    grid = pd.DataFrame(
        {
            "a": pd.Series([70.0, None], dtype="pint[bar]"),
            "b": pd.Series([7.0, 7], dtype="pint[MPa]"),
        }
    )
    z = PR.z(P=7e6, T=300.0)
    np.testing.assert_allclose(PR.z(P=grid, T=300.0), [[z, z], [np.nan, z]])
    np.testing.assert_allclose(PR.z(P=pd.Series(["70 bar", None]), T=300.0), [z, np.nan])
    masked = np.ma.array([300.0, 310.0], mask=[False, True])
    np.testing.assert_allclose(PR.z(P=grid["b"], T=masked), [z, np.nan])
    with pytest.raises(pvt.InputError, match="must all have units"):
        PR.z(P=grid.assign(c=70.0), T=300.0)


def test_a_pint_column_of_a_table():
    frame = pd.DataFrame({"P": pd.Series([70.0], dtype="pint[bar]"), "T [K]": 300.0, "C1": 1.0})
    assert pytest.approx([7e6]) == pvt.read_samples(frame).P


def test_convert_does_not_leave_the_old_unit_behind():
    P = pvt.convert(xr.DataArray([70.0], attrs={"units": "bar"}), "bar", "Pa")
    assert to_si(P, "pressure", name="P") == pytest.approx([7e6])
    with pytest.raises(pvt.InputError, match="bare numbers"):
        pvt.convert(pd.Series([70.0], dtype="pint[bar]"), "bar", "Pa")


def test_quantities_pickle_into_another_process():
    units = ("psia", "barg", "kPa", "Mscf/STB", "degF", "Btu/(lbmol degF)", "%", "")
    values = [pvt.Q(np.array([1000.0]), unit) for unit in units]
    script = (
        "import pickle, sys; sys.stdout.buffer.write(pickle.dumps(pickle.load(sys.stdin.buffer)))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps(values), capture_output=True, check=True
    )
    for value, copy in zip(values, pickle.loads(done.stdout), strict=True):
        assert (copy.units, copy.magnitude) == (value.units, value.magnitude)


def test_nullable_columns_reach_matlab(tmp_path):
    frame = pd.DataFrame(
        {"well": ["A", None], "n": [1, None], "ok": [True, None], "Z": [0.9, None]}
    ).convert_dtypes()
    frame["day"] = pd.to_datetime(["2024-01-01", None])
    frame["P"] = pd.Series([70.0, None], dtype="pint[bar]")
    pvt.save_mat(tmp_path / "out.mat", frame)
    saved = loadmat(tmp_path / "out.mat", simplify_cells=True)
    assert [len(cell) for cell in saved["well"]] == [1, 0]
    assert len(saved["day"][1]) == 0
    for name, first in (("n", 1), ("ok", 1), ("Z", 0.9), ("P", 70)):
        np.testing.assert_array_equal(saved[name], [first, np.nan])
    assert saved["units"] == {"P": "bar"}
