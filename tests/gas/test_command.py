"""`pvtkit gas`."""

import io

import numpy as np
import pandas as pd
import pytest
from gerg import gerg_z

import pvtkit as pvt
from pvtkit.cli.commands import gas

NAMES = ["C1", "C2", "C3", "nC4", "N2", "CO2"]
HISTORY = """time,P [bara],T [degC],C1,C2,C3,nC4,N2,CO2,moisture [lb/MMscf]
00:00,50,15,90,5,2,0.5,1.5,1,3
01:00,40,20,85,5,2,0.5,1.5,6,9
02:00,oops,20,90,5,2,0.5,1.5,1,3
03:00,150,20,90,5,2,0.5,1.5,1,
04:00,45,-20,78,10,6,4,1,1,3
"""
GAS = ("-c", "C1=90,C2=6,C3=2,N2=2")


@pytest.fixture
def history(tmp_path):
    (path := tmp_path / "history.csv").write_text(HISTORY)
    return path


def result(cli, *arguments):
    run = cli("gas", *arguments, "--format", "csv")
    assert run.out, run.err
    return run, pd.read_csv(io.StringIO(run.out))


def test_every_property_of_every_good_row(cli, history):
    arguments = ("--property", "all", "--water", "moisture", "--inhibitor", "MEG=20 %")
    run, table = result(cli, history, *arguments)
    assert (run.status, "row 4, column 'P [bara]'" in run.err) == (2, True)
    assert table.iloc[2, 10:].isna().all()
    for _, row in table.drop(index=2).iterrows():
        fluid = pvt.Fluid(row[NAMES].to_dict())
        P, T, quality = (
            1e5 * float(row["P [bara]"]),
            row["T [degC]"] + 273.15,
            pvt.gas_quality(fluid),
        )
        water = pvt.Q(row["moisture [lb/MMscf]"], "lb/MMscf")
        hydrate = pvt.hydrate_temperature(fluid, P=P, inhibitors={"MEG": 0.2})
        onsets = {
            "hydrocarbon dew point": pvt.eos("pr", fluid).dew_temperature(P=P, errors="nan"),
            "water dew point": pvt.water_dew_temperature(fluid, P=P, water=water, errors="nan"),
            "hydrate temperature": hydrate,
        }
        expected = {f"{name} [degC]": value - 273.15 for name, value in onsets.items()} | {
            "Z gerg-2008": float(gerg_z(fluid, P, T)),
            "density gerg-2008 [kg/m3]": P
            * fluid.molar_mass
            / (gerg_z(fluid, P, T) * 8.314472 * T),
            "net calorific value [MJ/m3]": quality.net_calorific_value / 1e6,
            "Wobbe index [MJ/m3]": quality.wobbe_index / 1e6,
        }
        assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-6, nan_ok=True)
    assert table["phases"].dropna().tolist() == [1, 1, 1, 2]
    assert "1 of 5 rows have no hydrocarbon dew point" in run.err


def test_limits_are_named_on_each_row(cli, history):
    limits = [
        "wobbe=50..54 MJ/m3",
        "CO2<=2.5 %",
        "hydrocarbon dew point < -2 degC",
        "water_dew_point<-8 degC",
        "T>0 degC",
    ]
    run, table = result(
        cli, history, "--water", "moisture", *(f"--limit={text}" for text in limits)
    )
    assert table["outside limits"].fillna("").tolist() == [
        "",
        "wobbe_index low; CO2 high; water_dew_point high",
        "bad row",
        "water_dew_point unknown",
        "wobbe_index high; hydrocarbon_dew_point high; T low",
    ]
    assert "3 of 5 rows are outside the limits (CO2 high: 1;" in run.err


def test_the_exit_status_tells_whether_limits_were_met(cli):
    assert cli("gas", *GAS, "--limit", "N2<2 %").status == 0
    assert cli("gas", *GAS, "--limit", "N2<19999 ppm").status == 1


def test_the_standards_third_example_with_its_neopentane(cli):
    analysis = (
        "C1=92.2393,C2=2.5358,C3=1.519,nC4=0.0523,iC4=0.1512,nC5=0.2846,iC5=0.2832,neoC5=0.1015,"
        "nC6=0.2865,N2=1.023,CO2=1.5236"
    )
    state, reference = (
        ("-P", "1 atm", "-T", "0 degC"),
        ("--combustion=25 degC", "--metering=0 degC"),
    )
    run, table = result(cli, "-c", analysis, *state, *reference)
    assert (run.status, "takes neoC5 as nC5" in run.err) == (0, True)
    assert table["Wobbe index [MJ/m3]"].item() == pytest.approx(53.0293, abs=5e-6)
    assert table["density gerg-2008 [kg/m3]"].item() == pytest.approx(0.80701, rel=1e-4)


def test_a_row_that_gerg_cannot_take_loses_only_its_z(cli, tmp_path):
    (path := tmp_path / "in.csv").write_text("C1,benzene\n99.9,0.1\n95,5\n")
    run, table = result(cli, path, "-P", "2 bara", "-T", "60 degC")
    assert (run.status, "row 3: 'gerg-2008' lacks too much" in run.err) == (1, True)
    assert table["Z gerg-2008"].isna().tolist() == [False, True]
    assert table["Wobbe index [MJ/m3]"].notna().all()


def test_field_units_refer_to_60_degf_and_need_no_line_conditions(cli):
    run, table = result(
        cli, "-c", "C1", "--units", "field", "--limit", "calorific_value>1e3 Btu/scf"
    )
    assert (run.status, "metering at 60 degF" in run.err) == (0, True)
    # GPA 2145 gives 1010.0 for the ideal gas, and Z is 0.998.
    assert table["gross calorific value [Btu/scf]"].item() == pytest.approx(1012.0, abs=0.1)


def test_water_in_the_analysis_has_its_own_dew_point(cli, tmp_path):
    (path := tmp_path / "in.csv").write_text("C1 [mol %],nC5 [mol %],H2O [ppm]\n99,1,800\n")
    asked = ("--property", "hydrocarbon_dew_point,water_dew_point", "--dew-pressure", "30 bara")
    _, table = result(cli, path, *asked)
    dry = pvt.eos("pr", {"C1": 99, "nC5": 1}).dew_temperature(P=3e6)
    wet = pvt.water_dew_temperature({"C1": 99, "nC5": 1, "H2O": 0.08}, P=3e6)
    assert table.iloc[0, 3:].tolist() == pytest.approx([dry - 273.15, wet - 273.15])


def test_the_dew_point_over_supercooled_water_and_a_z_correlation(cli):
    state = ("-P", "70 bara", "-T", "300 K")
    asked = (*GAS, *state, "--water", "30 mg/Nm3", "--property", "water_dew_point")
    frost, dew, hydrate = (
        result(cli, *asked, *over)[1].iloc[0, -1]
        for over in ((), ("--over", "liquid"), ("--over", "hydrate"))
    )
    assert frost - 4 < dew < frost < hydrate < 0
    assert "Z dak" in result(cli, *GAS, *state, "-m", "dak")[1]


def test_parts_add_up_to_the_whole(cli, history, monkeypatch):
    arguments = ("gas", history, "--limit", "CO2<2 %", "--format", "csv")
    whole = cli(*arguments)
    monkeypatch.setattr(gas, "_PART_ROWS", 2)
    parts = cli(*arguments)
    assert (parts.status, parts.err) == (whole.status, whole.err)
    pd.testing.assert_frame_equal(*(pd.read_csv(io.StringIO(run.out)) for run in (parts, whole)))


def test_a_fixed_gas_with_a_history_of_conditions(cli, tmp_path):
    (path := tmp_path / "in.csv").write_text("P [bara],T [K]\n50,300\n-1,300\n60,290\n")
    _, table = result(cli, path, *GAS, "-m", "aga8-detail")
    assert np.isnan(table.iloc[:, 2:]).all(axis=1).tolist() == [False, True, False]
    z = pvt.eos("aga8-detail", {"C1": 90, "C2": 6, "C3": 2, "N2": 2}).z(P=6e6, T=290)
    assert table["Z aga8-detail"][2] == pytest.approx(z)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--property", "wobe"), "Did you mean 'wobbe'"),
        (("--property", "z"), "Give -P and -T"),
        (("--property", "water_dew_point", "-P", "70 bara"), "needs the water"),
        (("--water", "7 lb/MMscf"), "no use without --property water_dew_point"),
        (("--limit", "wobbe"), "must be written as in"),
        (("--limit", "wobbe=50 MJ/m3"), "must be written as in"),
        (("--limit", "wobbe<50"), "no unit"),
        (("--limit", "wobbe<50 degC"), "not a unit of calorific value"),
        (("--limit", "wobbe=52..48 MJ/m3"), "lower limit first"),
        (("--limit", "wobbe<1400 Btu/scf"), "at 60 degF"),
        (("--limit", "N2<2"), "mol %, ppm or mole fraction"),
        (("--limit", "N2<2 wt%"), "mol %, ppm or mole fraction"),
        (("--limit", "H2S<4 ppm"), "neither a property nor one of C1"),
        (("--metering", "25 degC"), "only for 0, 15, 15.55, 20 degC"),
    ],
)
def test_bad_input(cli, arguments, message):
    run = cli("gas", *GAS, *arguments)
    assert (run.status, run.out) == (2, "")
    assert message in run.err


def test_rows_about_the_cricondenbar_have_the_dew_points_that_each_has_alone():
    random = np.random.default_rng(3)
    x = np.array([90, 5, 2, 0.5, 1.5, 1]) * random.uniform(0.8, 1.2, (12, 6))
    x /= x.sum(axis=1, keepdims=True)
    models = [pvt.eos("pr", dict(zip(NAMES, row, strict=True))) for row in x]
    ratios = np.resize([1.2, 0.999, 1.002, 0.98], len(x))
    P = ratios * [model.envelope().cricondenbar.P for model in models]
    together = models[0].dew_temperature(P=P, x=x, errors="nan")
    alone = [model.dew_temperature(P=p, errors="nan") for model, p in zip(models, P, strict=True)]
    assert list(np.isnan(together)) == list(ratios > 1)
    assert together == pytest.approx(alone, nan_ok=True)


@pytest.mark.parametrize("command", ["flash", "props"])
def test_flash_and_props_keep_a_bad_rows_place_as_z_does(cli, history, command):
    run = cli(command, history, "--keep", "moisture", "--format", "csv")
    phases = pd.read_csv(io.StringIO(run.out)).phases
    assert (run.status, list(phases.isna())) == (2, [False, False, True, False, False])
