"""Every result has a table, a short repr and a notebook view."""

import html.parser
import inspect
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import public_api
import pytest
import saved_objects
import xarray as xr
from matplotlib.figure import Figure
from saved_objects import AT, GAS, made
from scipy.io import loadmat

import pvtkit as pvt
from pvtkit import errors
from pvtkit.display.result import Result

pytestmark = pytest.mark.filterwarnings("ignore::pvtkit.PvtWarning")

NAMES = list(saved_objects.OBJECTS)
RELEASED = sorted(Path(__file__).with_name("pickles").glob("*/*.pickle"))
OF_A_CUBIC = {
    False: "solution state flash flashes saturation envelope phase comparison fit regression",
    True: "cubic cubic_oil black_oil_table separator stage optimum expansion liberation depletion "
    "swelling diagram miscibility enrichment gradient tuned",
}
PLOTTED = (
    "envelope black_oil optimum expansion liberation depletion comparison fit swelling diagram "
    "miscibility enrichment gradient report tuned"
)
P = np.array([2e6, 5e6, 1e7, 1.5e7])


def tags_of(page):
    found, parser = set(), html.parser.HTMLParser()
    parser.handle_starttag = lambda tag, _: found.add(tag)
    parser.feed(page)
    return found


def shown(result):
    """Return the repr, once it and the notebook view are known to be sound."""
    with warnings.catch_warnings(action="error"):
        text, page = repr(result), result._repr_html_()
    assert text.startswith(type(result).__name__)
    assert "cannot be shown" not in text + page
    assert max(map(len, text.splitlines())) <= 80
    assert len(text.splitlines()) <= 45
    assert "array(" not in text
    assert tags_of(page) <= {"div", "p", "span", "table", "thead", "tbody", "tr", "th", "td"}
    return text


def assert_pattern(result):
    shown(result)
    tables = [result.table(units=units) for units in ("si", "metric", "field")]
    assert {type(table) for table in (*tables, result.table())} == {pd.DataFrame}
    assert len({table.shape for table in tables}) == 1
    with pytest.raises(pvt.InputError, match="units="):
        result.table(units="imperial")
    for (first, si), (second, field) in zip(tables[0].items(), tables[2].items(), strict=True):
        if first != second and len(si):
            source, target = (name.rpartition("[")[2][:-1] for name in (first, second))
            np.testing.assert_allclose(
                pvt.convert(si.to_numpy(), source, target), field, 1e-9, 1e-9
            )


@pytest.mark.parametrize("name", NAMES)
def test_a_result_follows_the_pattern(name):
    result = made(name)
    assert isinstance(result, getattr(pvt, type(result).__name__))
    assert_pattern(result)
    assert hasattr(result, "plot") == (name.removeprefix("hydrate_") in PLOTTED.split())
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@pytest.mark.parametrize("file", RELEASED, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_a_released_pickle_follows_the_pattern(file):
    assert_pattern(pickle.loads(file.read_bytes()))


def test_every_returned_type_is_exported_and_walked():
    returned = public_api.result_types()
    assert {"Flash", "Stage", "Comparison"} <= returned.keys()
    assert [name for name, kind in returned.items() if getattr(pvt, name, None) is not kind] == []
    # What is left describes a model, or is one row of a result's table.
    plain = (pvt.Finding, pvt.TunedParameter, pvt.ModelSpec, pvt.ModelInfo, pvt.CheckResult)
    plain += (pvt.Denominator, pvt.ReferenceValue, pvt.Variable)
    walked = {kind for name in NAMES for kind in type(made(name)).__mro__}
    exported = [kind for kind in public_api.exported("pvtkit").values() if inspect.isclass(kind)]
    results = {kind for kind in returned.values() if not issubclass(kind, plain)}
    results |= {k for k in exported if issubclass(k, Result) and not issubclass(k, plain)}
    assert results <= walked


def test_every_spec_shows_itself():
    for info in pvt.list_models():
        text = shown(info.spec)
        assert repr(info.name) in text
        assert "0x" not in text
        assert repr(pickle.loads(pickle.dumps(info)).spec) == text


def test_every_error_and_warning_is_exported():
    assert {n for n, c in vars(errors).items() if n.endswith(("Error", "Warning"))} <= {
        *pvt.__all__
    }


@pytest.mark.parametrize("name", PLOTTED.split())
def test_plot(name):
    figure = made(name).plot(units="field")
    assert isinstance(figure, Figure)
    assert any(axes.has_data() for axes in figure.axes)


def test_a_notebook_draws_a_plot_without_pyplot():
    assert made("envelope").plot()._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("name", "shift"), [(name, on) for on, names in OF_A_CUBIC.items() for name in names.split()]
)
def test_the_volume_shift_is_shown(name, shift):
    assert made(name).volume_shift is shift
    assert f"volume shift {'on' if shift else 'off'})" in repr(made(name))


def test_a_partial_shift_and_none():
    partial = pvt.eos("pr", GAS, parameters={"volume_shift:nC10": 0.1}).state(**AT)
    assert "volume shift on for nC10 only" in shown(partial)
    assert made("helmholtz").state(**AT).volume_shift is None


def test_a_flash_table_holds_its_fields():
    flash = made("wet_flash")
    (row,) = flash.table(units="field").to_dict("records")
    assert (row["P [psia]"], row["T [degF]"]) == pytest.approx((725.1887, 116.33))
    assert row["density [lb/ft3]"] == pytest.approx(flash.density / 16.018463)
    assert (row["y C1"], row["x aqueous H2O"]) == (flash.y[0], flash.aqueous.x[2])
    assert row["vapor fraction"] + row["liquid fraction"] + row[
        "aqueous fraction"
    ] == pytest.approx(1)
    assert all(name in repr(flash) for name in ("aqueous", "nC10", "50 bar"))


def calls(**options):
    model = pvt.eos("pr", GAS)
    flash = model.flash(**options, T=320.0)
    return [flash, flash.vapor, model.state(**options, T=320.0), model.solve(**options, T=320.0)]


CONTAINERS = {
    "series": lambda: pd.Series(P, index=list("abcd")),
    "frame": lambda: pd.DataFrame(P.reshape(2, 2), columns=["east", "west"]),
    "grid": lambda: P.reshape(2, 2),
    "xarray": lambda: xr.DataArray(P.reshape(2, 2), {"well": ["a", "b"], "day": [1, 2]}),
    "dask": lambda: da.from_array(P, chunks=2),
    "dask series": lambda: dd.from_pandas(pd.Series(P), npartitions=1),
    "dask xarray": lambda: xr.DataArray(da.from_array(P, chunks=2), dims="time"),
}


@pytest.mark.parametrize("kind", CONTAINERS)
def test_containers_give_the_same_table_and_a_repr_computes_nothing(kind):
    def refuse(*_, **__):
        pytest.fail("The repr computed a lazy field.")

    for result, plain in zip(calls(P=CONTAINERS[kind]()), calls(P=P), strict=True):
        with dask.config.set(scheduler=refuse):
            assert ("not yet computed" if "dask" in kind else "of 4 points") in shown(result)
        table = result.table(units="metric")
        pd.testing.assert_frame_equal(table.reset_index(drop=True), plain.table(units="metric"))
    labels = {"series": "b", "frame": (0, "west"), "xarray": ("a", 2)}
    assert table.index[1] == labels.get(kind, 1)


@pytest.mark.parametrize("pressure", [np.nan, [], [np.nan, 1e6], xr.DataArray(1e6)], ids=repr)
def test_odd_points(pressure):
    for result in calls(P=pressure):
        shown(result)
        assert len(result.table()) == np.size(pressure)


def test_many_points_and_many_components_stay_short():
    million = np.broadcast_to(0.9, 1_000_000)
    assert "1,000,000 points" in shown(pvt.Solution({"z": million, "converged": million > 0}))
    cuts = {pvt.Component(f"cut {i}", tc=300 + i, pc=4e6, omega=0.1): 0.5 for i in range(200)}
    assert "cut 199" in shown(pvt.Fluid(cuts))


def test_users_text_stays_text():
    name = "<script>$x$</script>\x1b[2J" + "y" * 100
    model = pvt.eos("pr", {"C1": 0.5, pvt.Component(name, tc=600, pc=2e6, omega=0.5): 0.5})
    for result in (model, model.fluid, model.flash(**AT), model.flash(P=P, T=300.0)):
        assert "\x1b" not in shown(result)
        assert "&lt;script&gt;" in result._repr_html_()


def test_a_repr_leaves_a_warning_to_the_field_that_earns_it():
    flash = pvt.eos("pr", GAS).flash(P=1e6, T=2500.0)
    shown(flash), shown(flash.vapor)
    with pytest.warns(pvt.RangeWarning, match="ideal-gas Cp"):
        assert flash.vapor.cp > 0


def test_a_damaged_result_still_prints():
    assert repr(object.__new__(pvt.Envelope)).startswith("Envelope\n  It cannot be shown")


@pytest.mark.parametrize("units", ["si", "metric", "field"])
@pytest.mark.parametrize("call", ["state", "water"])
def test_a_black_oil_state_knows_its_units_even_from_release_1(call, units):
    at = getattr(made("black_oil"), call)
    state, released = at(P="1000 psia", units=units), object.__new__(type(at(P=1000)))
    released.__setstate__(state.as_dict() | {"_missing": {}})
    in_si = at(P="1000 psia", units="si").table()
    assert released.table().iloc[0].dropna().tolist() == pytest.approx(
        [value for value in state.as_dict().values() if value == value]
    )
    pd.testing.assert_frame_equal(state.table(units="si"), in_si)
    pd.testing.assert_frame_equal(released.table(units="si"), in_si.drop(columns="P [Pa]"))


@pytest.mark.parametrize("kind", CONTAINERS)
def test_a_table_starts_with_the_pressure_which_as_dict_leaves_to_the_caller(kind):
    given, oil = CONTAINERS[kind](), made("black_oil")
    flash, _, state, solution = calls(P=given)
    for each in (
        flash,
        state,
        solution,
        *(at(P=given, units="si") for at in (oil.state, oil.water)),
    ):
        np.testing.assert_allclose(each.table(units="metric")["P [bar]"], P / 1e5)
        assert not {"P", "T", "stable"} & each.as_dict().keys()


def test_a_black_oil_state_keeps_its_own_pressures():
    given = P.copy()
    state = made("black_oil").state(P=given, units="si")
    given *= 2
    np.testing.assert_array_equal(state.P, P)


def test_a_saturation_table_names_the_kind_of_each_point():
    points = pvt.eos("pr", GAS).saturation_point(T=[250.0, 400.0, 900.0], errors="nan")
    assert points.table()["kind"].tolist() == ["bubble", "dew", "none"]


def test_a_report_lists_its_experiments_and_says_whose_conditions_it_shows():
    report = made("report")
    assert list(report) == report.table()["experiment"].tolist()
    assert ("dl" in report, "cvd" in report) == (True, False)
    assert list(report["separator"].table())[:2] == ["reservoir T [K]", "separator P [Pa]"]


@pytest.mark.parametrize("call", [pvt.correlation, pvt.register, pvt.find_spec, pvt.read_report])
def test_a_wrong_argument_is_named_on_one_line(call):
    with pytest.raises(pvt.InputError, match=r"\A.*CubicModel.*\Z"):
        call(made("cubic"))


def test_a_model_in_place_of_a_fluid_is_told_what_to_pass():
    with pytest.raises(pvt.InputError, match=r"not a CubicModel; pass its \.fluid"):
        pvt.lump(made("cubic_oil"), into=2)


@pytest.mark.parametrize("gravity", [0.7, np.array([0.7, 0.7]), pd.Series([0.7], index=["a"])])
@pytest.mark.parametrize("units", ["si", "metric", "field"])
def test_outputs_know_the_units_of_their_call(units, gravity):
    outputs = pvt.correlation("pseudo_critical", "sutton")(gas_gravity=gravity, units=units)
    # Sutton's own equations, in degrees Rankine and psia.
    expected = [169.2 + 349.5 * 0.7 - 74 * 0.49 - 459.67, 756.8 - 131 * 0.7 - 3.6 * 0.49]
    for each in (outputs, pickle.loads(pickle.dumps(outputs)), outputs._replace()):
        table = each.table(units="field")
        assert table[["tpc [degF]", "ppc [psia]"]].iloc[0].tolist() == pytest.approx(expected)
        assert table.index[0] == ("a" if isinstance(gravity, pd.Series) else 0)
        assert "ppc" in shown(each)


def test_a_tuple_result_is_still_a_named_tuple():
    P, T = point = made("critical_point")
    assert point == (P, T) == (point.P, point.T)
    assert point._replace(T=300.0)._asdict() == {"P": P, "T": 300.0}
    assert point._replace(T=np.array([300.0, 310.0])).table()["P [Pa]"].tolist() == [P, P]
    assert "not yet computed" in shown(point._replace(P=np.ones(4), T=da.ones(4)))
    for each in (point, made("outputs"), made("mixture_point")):
        with pytest.raises(AttributeError):
            each.misspelt = 1
    assert shown(point) == f"Conditions(P={P / 1e5:.6g} bar, T={T - 273.15:.6g} degC)"


def test_an_output_may_be_called_table():
    outputs = {"table": pvt.Variable("K"), "count": pvt.Variable("")}
    spec = pvt.CorrelationSpec(
        kind="odd",
        name="odd",
        reference="-",
        inputs={"T": pvt.Variable("K")},
        output=outputs,
        function=lambda T: (T, T / 100),
    )
    result = pvt.Correlation(spec)(T=300.0)
    assert (result.table, result.count) == (300.0, 3.0)
    assert "26.85 degC" in shown(result)


def test_tie_lines_are_tabulated_against_a_pressure_or_an_enrichment():
    mmp, least = made("miscibility"), made("enrichment")
    assert mmp.tie_lines.table(units="metric")["at [bar]"].iloc[-1] == pytest.approx(mmp.P / 1e5)
    assert least.tie_lines.table(units="metric")["at"].iloc[-1] == pytest.approx(least.enrichment)


def test_a_ranking_is_a_table_both_ways():
    ranking = made("comparison")
    assert isinstance(ranking.table, pd.DataFrame)
    assert ranking.table().equals(ranking.table)
    assert type(pickle.loads(pickle.dumps(ranking.table))) is pd.DataFrame


def test_pandas_takes_a_ranking_for_a_plain_frame():
    table = made("comparison").table
    plain = pd.DataFrame(table, copy=True)
    blank = plain.mask(plain.notna())
    pd.testing.assert_frame_equal(plain, table)
    pd.testing.assert_frame_equal(table, plain)
    with pytest.raises(AssertionError, match="shape mismatch"):
        pd.testing.assert_frame_equal(plain.iloc[1:], table)
    for filled in (blank.fillna(table), blank.where(blank.notna(), table)):
        pd.testing.assert_frame_equal(filled, plain, check_dtype=False)
    assert table.compare(plain).empty
    assert table.compare(plain.assign(points=0)).shape == (2, 2)
    with pytest.raises(TypeError, match="by keyword"):
        table("field")


def test_a_long_ranking_stays_short_and_names_the_shifted_models():
    assert "only for pr-natural-gas" in shown(pvt.compare(pvt.datasets.mln())).replace("\n   ", "")


def test_a_mat_file_keeps_the_names_of_fields(tmp_path):
    pvt.save_mat(
        path := tmp_path / "out.mat", {n: made(n) for n in ("flash", "stage", "component")}
    )
    saved = loadmat(path, simplify_cells=True)
    np.testing.assert_array_equal(saved["flash"]["k"], made("flash").k)
    assert list(saved["flash"]) == list(made("flash").as_dict())
    assert list(saved["stage"])[:3] == ["P", "T", "vapor_fraction"]
    assert saved["component"]["tc"] == made("component").tc


def test_printing_a_flash_loads_no_heavy_library():
    script = """
import sys, pvtkit as pvt
model = pvt.eos("pr", {"C1": 0.5, "nC5": 0.5})
repr([model, model.fluid, model.flash(P=5e6, T=300), model.state(P=[1e5, 5e6], T=300)])
assert not {"pandas", "matplotlib", "scipy"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)
