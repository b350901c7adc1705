"""`flash`, `props` and `gas` stream as `z` does; and the specifications of `flash`."""

import io

import numpy as np
import pandas as pd
import pytest
from distributed import LocalCluster

import pvtkit as pvt
from pvtkit.io.tables import decoding

GAS, GAS_TEXT = {"C1": 85, "C3": 15}, "C1=85,C3=15"
COMMANDS = [
    ("flash", "--property", "enthalpy"),
    ("props", "-m", "srk", "--reference", "pr", "--property", "z,cp,ln_phi"),
    ("gas", "-m", "pr", "--limit", "wobbe<55 MJ/m3"),
]


def frame(run):
    assert run.out, run.err
    return pd.read_csv(io.StringIO(run.out))


@pytest.fixture
def history(tmp_path):
    random = np.random.default_rng(17)
    rows = [
        f"w{i},{random.uniform(10, 90):.2f},{random.uniform(230, 330):.2f},{100 - c3},{c3}"
        for i, c3 in enumerate(random.integers(1, 20, 60))
    ]
    rows[41] = "w41,50,300,90,-10"
    (path := tmp_path / "in.csv").write_text("\n".join(["well,P [bara],T [K],C1,C3", *rows]))
    return path


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=True,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as local:
        yield local


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_parts_and_a_cluster_change_nothing(cli, history, monkeypatch, cluster, command):
    arguments = (*command, history, "--format", "csv")
    whole = cli(*arguments)
    table = frame(whole)
    assert (whole.status, "row 43" in whole.err, table["well"].nunique()) == (2, True, 60)
    assert table["phases"].isna().tolist() == (table["well"] == "w41").tolist()
    monkeypatch.setattr(decoding, "FIRST_BLOCK_BYTES", 600)
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 400)
    parts = cli(*arguments)
    assert (parts.status, parts.err) == (whole.status, whole.err)
    pd.testing.assert_frame_equal(frame(parts), table, rtol=1e-9)
    assert cli(*arguments, "--scheduler", cluster.scheduler_address) == parts


def test_flash_keeps_its_columns(cli, history):
    assert list(frame(cli("flash", history, "--format", "csv"))) == [
        *("well", "P [bar]", "T [degC]", "phases", "vapor fraction", "Z liquid", "Z vapor"),
        *("x C1", "x C3", "y C1", "y C3", "K C1", "K C3"),
    ]


@pytest.mark.parametrize(
    "pair",
    [
        ("P", "enthalpy"),
        ("P", "entropy"),
        ("P", "vapor_fraction"),
        ("T", "vapor_fraction"),
        ("T", "molar_volume"),
        ("internal_energy", "molar_volume"),
    ],
)
def test_every_pair_of_specifications_leads_back_to_the_state(cli, pair):
    known = pvt.eos("pr", GAS).flash(P=2e6, T=230.0)
    units = {"P": "Pa", "T": "K", "entropy": "J/(mol K)", "molar_volume": "m3/mol"}
    arguments = []
    for name in pair:
        unit = "" if name == "vapor_fraction" else units.get(name, "J/mol")
        flag = f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"
        arguments += [flag, f"{getattr(known, name)!r} {unit}"]
    run = cli("flash", "-c", GAS_TEXT, *arguments, "--units", "si", "--format", "csv")
    found = frame(run).loc[0, ["P [Pa]", "T [K]", "vapor fraction"]]
    assert found.tolist() == pytest.approx([2e6, 230.0, known.vapor_fraction], rel=1e-6)
    assert "_" not in "".join(frame(run).columns)


def test_a_column_completes_the_pair(cli, history):
    asked = ("flash", history, "--vapor-fraction", "1", "--format", "csv")
    assert "exactly one of these pairs" in cli(*asked).err
    run = cli(*asked, "--keep", "T")
    table = frame(run)
    row = pd.read_csv(history).loc[table["P [bar]"].idxmin()]
    dew = pvt.eos("pr", row[["C1", "C3"]].to_dict()).dew_temperature(P=1e5 * row["P [bara]"])
    assert table["T [degC]"][row.name] == pytest.approx(dew - 273.15, abs=1e-5)
    assert "the flash found no solution at P=" in run.err


def test_each_liquid_has_its_columns(cli):
    state = ("-P", "50 bara", "-T", "320 K")
    table = frame(cli("flash", "-c", "C1=50,nC10=20,H2O=30", *state, "--format", "csv"))
    expected = pvt.eos("pr", {"C1": 50, "nC10": 20, "H2O": 30}).flash(P=5e6, T=320.0)
    found = table.loc[0, ["phases", "aqueous fraction", "x liquid nC10", "second liquid fraction"]]
    assert found.tolist() == pytest.approx([3, expected.aqueous.fraction, expected.liquid.x[1], 0])
