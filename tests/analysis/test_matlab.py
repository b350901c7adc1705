import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.io
from helpers import REFERENCE, SHARED, needs_shared

import pvtkit as pvt
from pvtkit.io.matlab.mat_file import read_mat

WORKSPACE = pvt.datasets.path("mln/pr_workspace.mat")
FIELD = {"P": "psia", "T": "degR"}
MLN = {name: pvt.datasets.path(f"mln/{name}.csv") for name in ("components", "kij")}
DRANCHUK = pd.read_csv(REFERENCE / "dranchuk/z_expected.csv")


@pytest.fixture
def variables():
    return {k: v for k, v in scipy.io.loadmat(WORKSPACE).items() if not k.startswith("__")}


@pytest.fixture
def write(tmp_path):
    def run(variables, **options):
        scipy.io.savemat(path := tmp_path / "work.mat", variables, **options)
        return path

    return run


def write_version_73(path, variables, names):
    """Lay a file out as MATLAB does: HDF5 after a 512-byte header, every array transposed."""
    h5py = pytest.importorskip("h5py")

    def add(group, name, values, matlab_class):
        dataset = group.create_dataset(name, data=values)
        dataset.attrs["MATLAB_class"] = np.bytes_(matlab_class)
        return dataset

    def text(group, name, value):
        return add(group, name, np.array([[ord(c)] for c in value], dtype=np.uint16), "char")

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in variables.items():
            add(file, name, values.T, "double")
        cells = [text(file.require_group("#refs#"), name, name).ref for name in names]
        add(file, "names", np.array([cells], dtype=h5py.ref_dtype), "cell")
        file.create_group("units").attrs["MATLAB_class"] = np.bytes_("struct")
        for name, unit in FIELD.items():
            text(file["units"], name, unit)
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


@pytest.mark.parametrize("options", [{}, {"unit": FIELD}, {"unit": {"Pc": "psia", "Tci": "R"}}])
def test_the_studys_workspace_matches_its_own_model(options, backend):
    result = pvt.regress("pr-mln", WORKSPACE, rtol=1e-11, backend=backend, **options)
    assert result.passed
    assert len(result.match) == 15
    assert "kij from 'Kij'" in result.notes


@needs_shared
def test_one_command_checks_the_shared_workspace(cli):
    run = cli("regress", SHARED / "reference/mln/pr_workspace.mat", "-m", "pr-mln")
    assert run.status == 0
    assert "matches at all 15" in run.err


def test_the_published_model_differs_and_tolerances_decide():
    assert not pvt.regress("pr", WORKSPACE)
    assert pvt.regress("pr", WORKSPACE, rtol=5e-4)
    assert pvt.regress("pr", WORKSPACE, rtol=0, atol=4e-4)
    program = {"omega_a": 0.45724, "omega_b": 0.0778, "m0": 0.3796, "m2": -0.2699}
    assert pvt.regress("pr", WORKSPACE, rtol=1e-11, parameters=program)


@pytest.mark.parametrize("name", ["Kij", "Wi", "Tci"])
def test_constants_come_from_the_workspace(variables, write, name):
    assert not pvt.regress("pr-mln", write(variables | {name: variables[name] * 1.01}))


def test_a_molar_mass_with_no_unit_is_set_aside_in_the_notes(variables, write):
    result = pvt.regress("pr-mln", write(variables | {"MW": variables["Tci"] / 10}))
    assert "'MW' not used, since it has no unit" in result.notes


def test_the_assertion_shows_the_worst_row_first(variables, write):
    pvt.testing.assert_matches_matlab("pr-mln", WORKSPACE)
    variables["Z"][0, [2, 6, 9]] += [1e-4, 1e-3, np.nan]
    path = write(variables)
    assert list(pvt.regress("pr-mln", path).table()["point"][:3]) == [10, 7, 3]
    with pytest.raises(AssertionError, match=r"(?s)differs at 3 of 15.*At 1 of the.*\n +7 "):
        pvt.testing.assert_matches_matlab("pr-mln", path)


@pytest.mark.parametrize("options", [{"format": "4"}, {}, {"do_compression": True}])
def test_a_programs_other_variables_and_orientations_do_no_harm(variables, write, options):
    clutter = {"z": 11, "t": np.arange(15), "xi": variables["yi"][-1], "R": 10.73, "mi": 0.4}
    turned = {name: values.T for name, values in variables.items()}
    assert pvt.regress("pr-mln", write(clutter | turned, **options))


def test_variables_can_be_renamed_and_lie_in_structs(variables, write):
    state = {"pression": variables.pop("P"), "t": variables.pop("T") - 459.67}
    path = write(variables | {"run": state, "Zpr": variables["Z"], "Z": np.ones(15)})
    rename = {"run.pression": "P", "run.t": "T", "Zpr": "z"}
    assert pvt.regress("pr-mln", path, rename=rename, unit={"T": "degF", "Tci": "degR"})


def test_named_components_take_the_tables_constants(write):
    P, T = np.array([20.0, 60, 100]), np.array([10.0, 70])
    z = pvt.eos("srk", {"C1": 85, "CO2": 15}).z(P=P[:, None] * 1e5, T=T + 273.15)
    path = write({"x": [85, 15], "P": P, "T": T, "Z": z})
    result = pvt.regress("srk", path, names=["C1", "CO2"], unit={"P": "bar", "T": "degC"})
    assert result.passed
    assert result.expected == pytest.approx(z.ravel(order="F"))


def test_a_correlation_is_checked_on_a_grid(write):
    grid = DRANCHUK.pivot_table(index="tpr", columns="P [psia]", values=["ppr", "dak"])
    path = write({"Tpr": grid.index, "Ppr": grid["ppr"].iloc[0], "Z": grid["dak"].to_numpy()})
    assert pvt.regress("dak", path, rtol=1e-7)
    assert not pvt.regress("dpr", path, rtol=1e-4)


def test_a_black_oil_result_is_checked_in_its_units(write):
    """Dacher and Saidi print 2181 psia for their first oil."""
    path = write({"Rs": 751, "gas_gravity": 0.851, "API": 47.1, "T": 250, "Pb": 2181})
    options = {"target": "bubble_point", "unit": {"Rs": "scf/STB", "T": "degF", "Pb": "psia"}}
    assert pvt.regress("standing", path, atol="3 psig", **options)
    assert not pvt.regress("glaso", path, atol="3 psig", **options)


@pytest.mark.parametrize("name", ["vdw-mln", "srk-mln-tuned", "pn-mln"])
def test_a_table_of_octaves_results_matches(name):
    samples = pd.read_csv(pvt.datasets.path("mln/samples.csv"))
    table = samples.assign(octave=pd.read_csv(REFERENCE / "mln/z_octave.csv")[name])
    assert pvt.regress(name, table, rename={"octave": "z"}, rtol=1e-11, **MLN)


def test_a_result_without_its_input_is_a_mismatch(variables, write):
    variables["yi"][3, 0] = np.nan
    assert list(np.flatnonzero(~pvt.regress("pr-mln", write(variables)).match)) == [3]


def test_a_complex_root_is_a_mismatch(variables, write):
    variables["Z"] = variables["Z"] + 0.01j * (np.arange(15) == 4)
    with pytest.warns(pvt.PvtWarning, match="1 values of Z are complex"):
        result = pvt.regress("pr-mln", write(variables))
    assert list(np.flatnonzero(~result.match)) == [4]


def test_version_73_is_read_with_its_names_and_units(variables, tmp_path):
    names = pvt.datasets.mln().fluid.names
    path = write_version_73(tmp_path / "big.mat", variables, names)
    result = pvt.regress("pr-mln", path, rtol=1e-11)
    assert result.passed
    assert result.table(units="field")["P [psia]"][0] == pytest.approx(536.63)
    assert read_mat(path)["names"] == list(names)


@pytest.mark.parametrize("name", ["testhdf5_7.4_GLNX86.mat", "testdouble_7.4_GLNX86.mat"])
def test_files_that_matlab_itself_wrote_are_read(name):
    pytest.importorskip("h5py")
    if not (path := Path(scipy.io.__file__).parent / "matlab/tests/data" / name).exists():
        pytest.skip("SciPy was installed without its test data")
    assert read_mat(path)["testdouble"] == pytest.approx(np.arange(9)[None] * np.pi / 4)


def test_version_73_without_the_extra_names_it(tmp_path, monkeypatch):
    (path := tmp_path / "big.mat").write_bytes(b"MATLAB 7.3".ljust(512) + b"\x89HDF")
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(pvt.UnsupportedError, match="extra 'matlab'"):
        pvt.regress("pr", path)


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"Z": None}, {}, "nothing named z.*--rename"),
        ({"Z": np.full(15, np.nan)}, {}, "no value of z"),
        ({"Z": np.ones(14)}, {}, "one for each row"),
        ({"Z": "0.9"}, {}, "is text"),
        ({"P": [1, 2, 3]}, {}, "does not go with"),
        ({"P": -5}, {}, "above zero"),
        ({"Wi": [0.1, 0.2]}, {}, "2 values for 11 components"),
        ({"yi": np.ones((15, 3)) / 3}, {}, "there are 11 components"),
        ({"Tci": None}, {"unit": FIELD}, "no Tc and Pc"),
        ({}, {"unit": {"P": "psig"}}, "Pci has no unit"),
        ({}, {"unit": {"Q": "psia"}}, "no variable 'Q'"),
        ({}, {"rename": {"Zz": "z"}}, "no variable 'Zz'"),
        ({}, {"model": "dak"}, "has no unit"),
        ({}, {"model": "prr"}, "Did you mean 'pr'"),
        ({}, {"rtol": -1}, "rtol=-1"),
        ({}, {"atol": -1}, "atol=-1"),
        ({"Z": np.ones((2, 2)), "P": [1, 2], "T": [500, 600]}, {}, "square"),
    ],
)
def test_a_faulty_workspace_is_explained(variables, write, changes, options, message):
    path = write({k: v for k, v in (variables | changes).items() if v is not None})
    with pytest.raises(pvt.InputError, match=message):
        pvt.regress(options.pop("model", "pr-mln"), path, **options)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "damaged"),
        (WORKSPACE.read_bytes()[:700], "damaged"),
        (b"P,T\n1,2\n" * 40, "not a MAT-file"),
        (b"# Created by Octave 7.3.0\n", "save -v7"),
    ],
    ids=["empty", "cut", "text", "octave"],
)
def test_a_file_that_is_no_workspace_is_refused(tmp_path, content, message):
    (path := tmp_path / "bad.mat").write_bytes(content)
    with pytest.raises(pvt.InputError, match=message):
        pvt.regress("pr", path)


def test_a_wrong_type_tag_is_refused_before_it_can_crash_scipy(write):
    path = write({"Z": [0.9, 0.8]})
    content = bytearray(path.read_bytes())
    assert content[-24] == 9
    content[-24] = 200
    path.write_bytes(content)
    with pytest.raises(pvt.InputError, match="damaged"):
        pvt.regress("pr", path)


def test_results_export_with_names_that_matlab_takes(tmp_path):
    state = pvt.eos("pr", "C1").state(P=[1e6, 5e6], T=300.0)
    table = pd.DataFrame({"P [bar]": [1, 2], "C7+": [0.1, 0.2], "2 well": ["é", None]})
    pvt.save_mat(path := tmp_path / "out.mat", {"s": state, "t": table, "T": pvt.Q(20, "degC")})
    saved = scipy.io.loadmat(path, simplify_cells=True)
    assert np.array_equal(saved["s"]["z"], state.z)
    assert list(saved["t"]) == ["P", "C7plus", "x2_well", "units"]
    assert saved["t"]["units"] == {"P": "bar"}
    assert saved["t"]["x2_well"][0] == "é"
    assert saved["t"]["P"].dtype == np.float64
    assert (saved["T"], saved["units"]["T"]) == (20, "degree_Celsius")


def test_exported_samples_read_back(tmp_path):
    data = pvt.datasets.mln()
    pvt.save_mat(path := tmp_path / "mln.mat", data, units="field")
    assert scipy.io.loadmat(path)["P"][0, 0] == pytest.approx(536.63)
    again, first = (pvt.compare(each, models=["pr"]) for each in (path, data))
    assert again.errors_pct("pr") == pytest.approx(first.errors_pct("pr"), abs=0.01)


def test_a_bare_array_cannot_be_exported(tmp_path):
    with pytest.raises(pvt.InputError, match="named variables"):
        pvt.save_mat(tmp_path / "out.mat", np.ones(3))
    assert not list(tmp_path.iterdir())
