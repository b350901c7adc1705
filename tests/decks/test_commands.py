"""Every command that takes a fluid takes a deck, and uses its model."""

import io
from pathlib import Path

import pandas as pd
import pytest

import pvtkit as pvt

SAVED = Path(__file__).with_name("files") / "fluid-v1.toml"
AT = ("-P", "400 bara", "-T", "370 K")


@pytest.fixture(params=[".e300", ".gem", ".toml"])
def deck(request, tmp_path):
    saved = pvt.read_eos(SAVED)
    model = pvt.eos("srk", saved.fluid, viscosity_model=saved.viscosity_model, omega_b=0.087)
    pvt.write_eos(model, tmp_path / f"well{request.param}")
    return tmp_path / f"well{request.param}", model


def table(cli, *arguments):
    result = cli(*arguments, "--format", "csv")
    assert result.status == 0, result.err
    return pd.read_csv(io.StringIO(result.out))


def test_commands_use_the_decks_model(cli, deck):
    path, model = deck
    z = model.z(P=4e7, T=370.0)
    assert table(cli, "z", path, *AT)["Z srk@well"][0] == pytest.approx(z, rel=1e-9)
    assert table(cli, "props", path, *AT)["z"][0] == pytest.approx(z, rel=1e-9)
    assert len(table(cli, "flash", path, *AT)) >= 1
    lines = table(cli, "envelope", path).set_index("line")
    assert lines.loc["cricondenbar", "P [bar]"] == pytest.approx(
        model.envelope().cricondenbar.P / 1e5
    )
    steps = table(cli, "lab", "dl", path, "-T", "370 K", "--units", "si")
    expected = pvt.differential_liberation(model, T=370).table()
    pd.testing.assert_frame_equal(steps, expected, rtol=1e-8, check_dtype=False)
    assert len(table(cli, "separator", path, "-T", "370 K", "--stage", "10 bara, 300 K")) > 1
    assert "srk@well" not in [info.name for info in pvt.list_models("eos")]


def test_a_deck_with_another_composition_or_a_table_of_conditions(cli, deck, tmp_path):
    path, model = deck
    ours = table(cli, "z", path, "-c", "C1=90,C3=10", *AT)["Z srk@well"][0]
    assert ours == pytest.approx(model.with_composition({"C1": 90, "C3": 10}).z(P=4e7, T=370.0))
    (tmp_path / "rows.csv").write_text("P [bara],T [K]\n400,370\n")
    ours = table(cli, "z", tmp_path / "rows.csv", "-c", path)["Z srk@well"][0]
    assert ours == pytest.approx(model.z(P=4e7, T=370.0))


def test_another_model_is_announced_and_the_deck_is_protected(cli, deck):
    path, _ = deck
    assert "are for 'srk', and are used as they are with pr" in cli("z", path, *AT, "-m", "pr").err
    assert "would change the input" in cli("envelope", path, "-o", path, "--format", "csv").err


def test_compare_takes_a_deck_as_its_fluid(cli, deck, tmp_path):
    path, model = deck
    (tmp_path / "pb.csv").write_text(f"T [K],Pb [Pa]\n370,{model.bubble_pressure(T=370.0)}\n")
    ranking = table(
        cli, "compare", tmp_path / "pb.csv", "--fluid", path, "--pressure-basis", "absolute"
    )
    assert ranking["mean_abs_error_pct"].tolist() == pytest.approx([0], abs=1e-6)


def test_a_deck_with_no_composition_asks_for_one(cli, tmp_path):
    text = SAVED.with_name("fluid.e300").read_text().replace("ZI\n0.60\n0.15\n0.25 /", "")
    (tmp_path / "bare.e300").write_text(text)
    assert "give one of C1, C3, C7P with -c" in cli("envelope", tmp_path / "bare.e300").err
    assert "Z pr" in table(cli, "z", tmp_path / "bare.e300", "-c", "C1=60,C7P=40", *AT)


def test_a_deck_has_no_gas_gravity(cli):
    assert "either a deck or --gas-gravity" in cli("z", SAVED, "--gas-gravity", "0.7", *AT).err


def test_the_other_readers_point_to_read_eos():
    with pytest.warns(pvt.PvtWarning, match="read_eos"):
        assert len(pvt.read_fluid(SAVED)) == 9
    with pytest.raises(pvt.InputError, match="read_eos"):
        pvt.eos(SAVED, "C1")


def test_experiments_at_the_decks_own_temperature(cli, deck):
    path, model = deck
    pvt.write_eos(model, path, T=370)
    swollen = table(cli, "swelling", path, "--gas", "C1", "--added", "0.2", "--units", "si")
    expected = pvt.swelling_test(model, gas="C1", T=370, added=[0.2]).table()
    pd.testing.assert_frame_equal(swollen, expected, rtol=1e-7, check_dtype=False)
    assert table(cli, "lab", "cce", path).equals(table(cli, "lab", "cce", path, "-T", "370 K"))
