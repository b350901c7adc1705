import pickle

import numpy as np
import pandas as pd
import pytest
import synthetic_reports
from helpers import SHARED, needs_fortran, needs_shared

import pvtkit as pvt

EXAMPLE = pvt.datasets.path("reports/synthetic-oil")
REPORTS = SHARED / "data" / "reports"
# The mean absolute errors that a tune must reach, in percent.
REACH = {
    "saturation pressure": 0.5,
    "relative volume": 1.0,
    "Bo": 1.5,
    "oil density": 1.5,
    "density": 1.5,
    "stock-tank density": 1.5,
    "Rs": 4.0,
    "GOR": 4.0,
    "oil viscosity": 3.0,
    "liquid volume": 3.0,
}


def misses(tuned, **own):
    reach = REACH | {name.replace("_", " "): limit for name, limit in own.items()}
    table = tuned.table()
    return table[~(table["tuned"] <= table["property"].map(reach).fillna(np.inf))].values.tolist()


def assert_physical(tuned):
    heavy = [item for item in tuned.model.fluid.components if item.molar_mass > 0.09]
    for key, sign in (("tc", 1), ("pc", -1), ("omega", 1), ("viscosity_vc", 1)):
        values = [getattr(item, key) for item in heavy]
        assert (sign * np.diff(values) > 0).all(), key
    assert max(abs(each.priors_moved) for each in tuned.parameters if "visc" not in each.name) < 4
    for model, report in zip(tuned.models, tuned.reports, strict=True):
        is_freed = any("molar mass" in each.name for each in tuned.parameters)
        measured = pytest.approx(report.fluid.molar_mass, rel=0.1 if is_freed else 1e-9)
        assert model.fluid.molar_mass == measured
        if "saturation" in [each.name for each in report.experiments]:
            point = report["saturation"]
            assert (model.saturation_point(T=point.T).is_bubble == point.is_bubble).all()


def point_report(composition, molar_mass, sg, T, P, kind):
    blank = [None] * (len(composition) - 1)
    table = {"name": list(composition), "mol %": list(composition.values())}
    return pvt.read_report(
        {
            "composition": pd.DataFrame(
                table | {"M [g/mol]": [*blank, molar_mass], "SG": [*blank, sg]}
            ),
            "saturation": pd.DataFrame({"T [K]": [T], "Psat [bara]": P, "type": kind}),
        }
    )


@pytest.fixture(scope="module")
def tuned():
    return pvt.tune(EXAMPLE, lump=7)


@needs_shared
@needs_fortran
@pytest.mark.filterwarnings("ignore::pvtkit.PvtWarning")
@pytest.mark.parametrize("components", [None, 7])
@pytest.mark.parametrize(
    ("name", "own"),
    [
        ("course_oil", {}),
        ("good_oil_7", {}),
        ("volatile_oil", {}),
        # Its experiments disagree, so no bound on Rs can hold.
        ("good_oil_4", {"Rs": np.inf}),
        ("swelling_oil", {"saturation_pressure": 3.0, "swelling_factor": 2.0}),
    ],
)
def test_public_reports(name, own, components):
    result = pvt.tune(REPORTS / name, lump=components, leave_out=False)
    assert misses(result, **own) == []
    assert_physical(result)


@needs_fortran
@pytest.mark.parametrize(
    ("kind", "truth", "dropped", "own"),
    [
        ("heavy oil", "pedersen", ["viscosity"], {}),
        ("black oil", "patel-teja", ["separator"], {}),
        ("oil with CO2", "pedersen", ["cce"], {}),
        ("volatile oil", "patel-teja", [], {}),
        ("rich condensate", "pedersen", [], {}),
        ("lean condensate", "twu", ["cce", "separator"], {"liquid_volume": 0.5}),
    ],
)
def test_reports_made_by_other_models(kind, truth, dropped, own):
    tables = synthetic_reports.tables(kind, truth, seed=101)
    report = pvt.read_report({name: t for name, t in tables.items() if name not in dropped})
    result = pvt.tune(report, leave_out=False)
    assert misses(result, **own) == []
    assert_physical(result)


@needs_fortran
def test_a_wrong_molar_mass_is_tuned_towards_the_true_one_and_that_is_said(tmp_path):
    tables = synthetic_reports.tables("volatile oil", "twu")
    del tables["viscosity"]
    true = pvt.read_report(tables).fluid.molar_mass
    tables["composition"]["M [g/mol]"] *= 0.88
    report = pvt.read_report(tables)
    with pytest.warns(pvt.PvtWarning, match="molar mass was tuned from 171.6"):
        result = pvt.tune(report, leave_out=False)
    assert misses(result) == []
    pvt.write_eos(result, tmp_path / "fluid.e300")
    saved = pvt.read_eos(tmp_path / "fluid.e300").fluid.molar_mass
    assert (true + report.fluid.molar_mass) / 2 < saved < true
    with pytest.warns(pvt.FitWarning, match="off"):
        kept = pvt.tune(report, keep_molar_mass=True, leave_out=False)
    assert kept.model.fluid.molar_mass == pytest.approx(report.fluid.molar_mass)


@needs_fortran
def test_a_heavy_oils_viscosity_is_missed_and_that_is_said():
    tables = synthetic_reports.tables("heavy oil", "twu")
    report = pvt.read_report(
        {name: tables[name] for name in ("composition", "saturation", "viscosity")}
    )
    with pytest.warns(pvt.FitWarning, match="Lohrenz-Bray-Clark cannot follow"):
        result = pvt.tune(report, leave_out=False)
    assert result.error("viscosity", "oil_viscosity") < 12


@needs_fortran
@pytest.mark.parametrize("suffix", ["e300", "gem", "toml"])
def test_the_saved_fluid_gives_the_reported_errors(tuned, tmp_path, suffix):
    pvt.write_eos(pickle.loads(pickle.dumps(tuned)), tmp_path / f"fluid.{suffix}")
    model, report = pvt.read_eos(tmp_path / f"fluid.{suffix}"), tuned.reports[0]
    assert len(model.fluid) == 7
    for test, name in ((report["dl"], "bo"), (report["viscosity"], "oil_viscosity")):
        P = test.P[~test.at(report["saturation"].P[0])]
        found = getattr(pvt.differential_liberation(model, T=test.T[0], P=P), name)
        error = 100 * np.abs(found / test[name] - 1).mean()
        assert error == pytest.approx(tuned.error(test.name, name), rel=1e-6)


@needs_fortran
def test_an_experiment_left_out_is_as_if_it_had_no_weight(tuned):
    without = pvt.tune(EXAMPLE, lump=7, weights={"dl": 0}, leave_out=False)
    for name in ("rs", "bo"):
        left_out = tuned.error("dl", name, stage="left_out")
        assert left_out > 1.5 * tuned.error("dl", name)
        assert left_out == pytest.approx(without.error("dl", name), rel=0.25)


@needs_fortran
def test_standard_errors_lie_between_nothing_and_the_prior(tuned):
    table = tuned.parameter_table()
    shares = table["standard error"] / table["prior"]
    shares /= np.where(table["change"] == "factor", table["value"], 1)
    assert ((shares > 0) & (shares <= 1)).all()
    assert shares.min() < 0.6
    assert len(tuned.points(units="field")) == tuned.table()["rows"].sum()


def test_several_samples_share_their_constants():
    samples = [
        point_report({"C1": 40, "C3": 10, "C7+": 50}, 220, 0.86, 370, 170, "bubble"),
        point_report({"C1": 30, "C3": 12, "C7+": 58}, 240, 0.87, 370, 120, "bubble"),
    ]
    result = pvt.tune(samples, split=3, lump=4, leave_out=False)
    first, second = result.models
    assert first.fluid.components == second.fluid.components
    np.testing.assert_array_equal(first.kij, second.kij)
    assert [m.bubble_pressure(T=370.0) for m in result.models] == pytest.approx([17e6, 12e6], 5e-3)
    assert_physical(result)


@needs_fortran
@pytest.mark.parametrize("kind", ["bubble", "dew"])
def test_a_near_critical_fluid_gets_the_kind_that_was_measured(kind):
    composition = {"C1": 59, "C2": 13.5, "C3": 7.6, "nC4": 4, "nC5": 2.4, "nC6": 1.9, "C7+": 11.6}
    result = pvt.tune(point_report(composition, 193, 0.813, 361, 307, kind))
    assert misses(result) == []
    assert_physical(result)


@needs_fortran
def test_a_lean_gas_is_given_the_dew_point_that_it_lacks_untuned():
    composition = {"C1": 93, "C2": 4.2, "C3": 1.5, "nC4": 0.6, "nC5": 0.3, "C7+": 0.4}
    result = pvt.tune(point_report(composition, 112, 0.75, 383, 150, "dew"))
    assert np.isnan(result.error("saturation", "saturation_pressure", stage="untuned"))
    assert misses(result) == []


@needs_fortran
def test_a_bleed_is_suggested_and_then_remembered():
    report = pvt.read_report(synthetic_reports.tables("black oil", "twu", bleed=True))
    with pytest.warns(pvt.FitWarning, match="bleed"):
        flashed = pvt.tune(report, leave_out=False)
    bled = pvt.tune(report, bleed=True, leave_out=False)
    assert bled.error("dl", "rs") < 1 < flashed.error("dl", "rs")
    again = pvt.differential_liberation(bled, T=report.reservoir_temperature, P=report["dl"].P)
    assert again.rs[0] == pytest.approx(np.nanmax(report["dl"]["rs"]), rel=0.02)


@needs_fortran
def test_a_bound_model_is_retuned_in_its_own_components():
    report = pvt.read_report(EXAMPLE)
    fluid = pvt.split_plus_fraction(report.fluid, into=3)
    start = pvt.eos("srk", fluid, parameters={"kij:C1:C2": 0.01, f"tc:{fluid.names[-1]}": 900.0})
    result = pvt.tune(report, start=start, leave_out=False)
    assert (result.model.name, result.model.fluid.names) == ("srk", fluid.names)
    assert result.model.kij[2, 3] == pytest.approx(0.01)
    assert misses(result) == []


@needs_fortran
def test_a_swollen_oil_is_tuned_with_its_gas():
    tables = synthetic_reports.tables("black oil")
    truth = pvt.apply_scheme(pvt.read_report(tables).fluid, "pedersen")
    gas, added = {"CO2": 80, "C1": 20}, [0.2, 0.5, 1.0]
    test = pvt.swelling_test(truth, gas=gas, T=368.0, added=added)
    swelling = {"T [K]": 368, "gas added [mol/mol]": added, "Psat [Pa]": test.saturation_pressure}
    report = pvt.read_report(
        {
            "composition": tables["composition"],
            "injection gas": pd.DataFrame({"name": list(gas), "mol %": list(gas.values())}),
            "swelling": pd.DataFrame(swelling | {"swelling factor": test.swelling_factor}),
        }
    )
    result = pvt.tune(report, lump=7)
    assert "CO2" in result.model.fluid.names
    again = pvt.swelling_test(result, gas=result.injection_gas, T=368.0, added=added)
    np.testing.assert_allclose(again.saturation_pressure, test.saturation_pressure, rtol=0.02)
    np.testing.assert_allclose(again.swelling_factor, test.swelling_factor, rtol=0.02)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": {"dll": 2}}, "Did you mean 'dl'"),
        ({"weights": {"dl": -1}}, "from 0 up"),
        ({"weights": {"synthetic-oil": 0}}, "no measurement"),
        ({"lump": 2}, "from 3 up"),
        ({"scheme": "pederson"}, "Did you mean 'pedersen'"),
        ({"split": 0}, "pseudo-components"),
        ({"start": "pr"}, "bound model"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(pvt.InputError, match=message):
        pvt.tune(EXAMPLE, **options)


@needs_fortran
def test_what_cannot_be_met_is_said():
    with pytest.warns(pvt.PvtWarning) as caught:
        pvt.tune(point_report({"C1": 30, "C7+": 70}, 220, 0.85, 366, 600, "dew"))
    assert any("% off" in str(each.message) for each in caught)


@needs_fortran
def test_the_command_saves_a_deck_and_a_page_that_keeps_names_as_text(cli, tmp_path):
    folder = tmp_path / "<b>well"
    folder.mkdir()
    for name in ("composition", "saturation", "cce"):
        (folder / f"{name}.csv").write_bytes((EXAMPLE / f"{name}.csv").read_bytes())
    deck, page = tmp_path / "fluid.e300", tmp_path / "fit.html"
    run = cli("tune", folder, "--lump", 6, "--save", deck, "--report", page, "--progress")
    assert run.status == 0, run.err
    assert "left out" in run.out
    assert "evaluations" in run.err
    model = pvt.read_eos(deck)
    measured = pvt.read_report(folder)["saturation"].P[0]
    found = model.bubble_pressure(T=model.fluid.reservoir_temperature)
    assert found == pytest.approx(measured, rel=5e-3)
    text = page.read_text(encoding="utf-8")
    assert ("&lt;b&gt;well" in text, "<b>well" in text, text.count("<img")) == (True, False, 3)
    for flags in (["--save", "fluid.txt"], ["--report", "a.csv"], ["-o", folder / "cce.csv"]):
        assert cli("tune", folder, *flags).status == 2
