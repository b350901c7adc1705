"""What the command line shows on a screen: tables, help, lists, messages and completion."""

import io
import re
import sys

import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

import pvtkit as pvt
from pvtkit.cli import help_pages, screen
from pvtkit.io.tables.screen_numbers import rounded
from pvtkit.io.tables.screen_table import write_fitted
from pvtkit.io.tables.writing import write_stream

STATE = ("props", "-c", "C1=90,C2=10", "-P", "50 bara", "-T", "300 K")


def fitted(columns, width):
    stream = io.BytesIO()
    write_fitted([pa.table(columns)], stream, width)
    return stream.getvalue().decode()


@given(
    headers=st.lists(st.text("ab_- []井", max_size=40), min_size=1, max_size=14, unique=True),
    texts=st.lists(st.text("xy_ 井\N{COMBINING ACUTE ACCENT}", max_size=90), max_size=6),
    width=st.integers(20, 200),
)
def test_any_table_fits_and_loses_nothing(headers, texts, width):
    numbers = [[1000.5 + 10 * i + row for row in range(len(texts))] for i in range(len(headers))]
    columns = {h: texts if i % 3 == 1 else numbers[i] for i, h in enumerate(headers)}
    shown = fitted(columns, width)
    assert max(map(cell_len, shown.splitlines()), default=0) <= width
    for cells in columns.values():
        if cells is texts:
            assert shown.count("x") >= "".join(texts).count("x")
        else:
            assert set(map(str, cells)) <= set(shown.split())


def test_wide_characters_keep_the_columns_in_line():
    columns = {"井名": ["大庆一号", "A-1"], "Z": [0.91, 0.85]}
    piped = io.BytesIO()
    write_stream([pa.table(columns)], piped, "table")
    for text in (fitted(columns, 80), piped.getvalue().decode()):
        assert text == "井名         Z\n大庆一号  0.91\nA-1       0.85\n"


def test_every_page_says_which_row_is_which():
    keys = {"P [bar]": [10.0] * 8 + [20.0] * 8, "model": list("abcdefgh") * 2}
    values = {f"v{i}": [1234.5] * 16 for i in range(20)}
    for columns, start in ((keys | values, ["P", "[bar]", "model"]), (values, ["row"])):
        pages = fitted(columns, 80).split("\n\n")
        assert len(pages) > 1
        assert all(page.split()[: len(start)] == start for page in pages)


def test_each_batch_is_printed_before_the_next_is_asked_for():
    stream = io.BytesIO()

    def batches():
        for count, value in enumerate([100.5, 2.5, 3.5]):
            assert stream.getvalue().count(b".5") == count
            yield pa.table({"P": [value]})

    write_fitted(batches(), stream, 80)
    assert stream.getvalue() == b"    P\n100.5\n  2.5\n  3.5\n"


@pytest.mark.parametrize(
    ("header", "values", "expected"),
    [
        ("Z", [0.87277612, 0.9, None], ["0.87278", "0.90000", ""]),
        ("P [bar]", [1.01325, 70.0], ["1.01325", "70.00000"]),
        ("P [Pa]", [101325.04, 2.1234567e7], ["101325", "21234567"]),
        ("value", [1.2345678e-7, 123456.78, float("inf")], ["1.2346e-07", "123457", "inf"]),
        ("mean_error_pct", [12.345678, -0.4567891], ["12.35", "-0.46"]),
        ("standard_error", [0.03288741], ["0.0329"]),
    ],
)
def test_rounding(header, values, expected):
    assert rounded(header, values) == expected


def test_the_width_changes_the_screen_and_no_file(cli, monkeypatch, tmp_path):
    piped, csv = cli(*STATE).out, cli(*STATE, "--format", "csv").out
    assert len(piped.splitlines()) == 2
    for width in (80, 100, 200):
        monkeypatch.setenv("COLUMNS", str(width))
        lines = cli(*STATE).out.splitlines()
        assert [line.split("  ")[0] for line in lines] == csv.splitlines()[0].split(",")
    assert cli(*STATE, "--format", "csv").out == csv
    cli(*STATE, "-o", tmp_path / "state.txt")
    assert (tmp_path / "state.txt").read_text() == piped


def test_the_screen_says_which_volume_shift_is_in_force(cli, monkeypatch):
    assert cli(*STATE).err == ""
    with monkeypatch.context() as paged:
        paged.setenv("COLUMNS", "80")
        assert "volume shift off" in cli("compare", "example:mln/samples.csv", "-m", "pr").err
        mixed = cli("compare", "example:mln/samples.csv", "-m", "pr", "-m", "pr-natural-gas")
        assert "only for pr-natural-gas" in mixed.err
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert cli(*STATE).err == "note: pr, volume shift off.\n"
    assert (
        "note: pr, volume shift on." in cli("lab", "cce", "-c", "C1=60,nC10=40", "-T", "350 K").err
    )


def test_help_is_grouped(cli):
    headings = re.findall(r"(?m)^(\w.*):$", cli("--help").out)
    assert headings == ["Options", *help_pages.JOBS]
    page = cli("z", "--help").out
    assert re.search(r"(?s)\nModel:.*--root.*\nOutput:.*--units.*\nReading a file:.*\[bara\]", page)
    assert "`pvtkit tune`" in " ".join(cli("regress", "--help").out.split())


def test_help_describes_arguments_and_defaults(cli):
    page = " ".join(cli("z", "--help").out.split())
    assert "CSV, TSV" in page
    assert " [default: stable]" in page


@pytest.mark.parametrize("width", [40, 60, 80])
@pytest.mark.parametrize("command", ["", "z", "report", "report check"])
def test_help_fits(cli, monkeypatch, command, width):
    monkeypatch.setenv("COLUMNS", str(width))
    # An example stays whole, to be pasted, and so does a flag with its choices.
    page = cli(*command.split(), "--help").out
    lines = re.sub(r"(?m)^ +(pvtkit .*|--\S+ (\S+\|\S+|/ --\S+))$", "", page)
    assert width - 10 < max(map(len, lines.splitlines())) <= width


def test_models_is_short_until_asked(cli):
    short, whole = cli("models").out, cli("models", "--format", "csv").out
    assert len(short.splitlines()) < 60
    assert "gerg-2008" in short
    assert all(kind in short for kind in re.findall(r"(?m)^[\w-]+,(\w+),", whole)[1:])
    assert "Kunz" in cli("models", "wagner kunz").out
    assert "dead_oil_viscosity" in cli("models", "oil viscosity").out
    assert "Did you mean 'standing'" in cli("models", "standng").err


@pytest.mark.parametrize(
    ("search", "kinds"),
    [
        ("gerg-20", {"eos"}),
        ("Z-factor", {"eos", "z"}),
        ("miscib", {"co2_mmp", "nitrogen_mmp"}),
        ("bubble point", {"bubble_point"}),
    ],
)
def test_a_search_goes_by_words(cli, search, kinds):
    found = pd.read_csv(io.StringIO(cli("models", search, "--format", "csv").out))
    assert set(found["kind"]) == kinds


def test_a_search_finds_any_part_of_a_name(cli):
    assert all("pr78" in cli("models", text).out for text in ("pr", "78"))
    assert cli("models", "*").status == 2


def test_props_gives_viscosity_when_asked(cli):
    table = pd.read_csv(io.StringIO(cli(*STATE, "--property", "viscosity", "--format", "csv").out))
    state = pvt.eos("pr", {"C1": 90, "C2": 10}).state(P=5e6, T=300.0)
    assert table["viscosity [cP]"].item() == pytest.approx(1e3 * state.viscosity)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("lab cce -c C1=60,nC10=40 -T 350K --split 3", "--split and --scheme need one plus"),
        ("lab cce example:separator/feed.csv -T 350K --split 0", "--split 0 must be a number"),
        ("flash -c C1=80,C7+=20 -P 50bara -T 300K", "; a --components file gives it"),
        ("flash -c C1 -P 50bara -T 300K --max-phases 7", "--max-phases 7 must be"),
        ("flash -c C1 -P 50bara -T 300K --property foo", "--property 'foo' is not"),
        ("blackoil --api 35 --gas-gravity 0.8 -T 350K", "needs --rs"),
        ("fraction --sg 8 --tb 300K", "--sg must lie"),
    ],
)
def test_messages_name_flags(cli, arguments, expected):
    run = cli(*arguments.split())
    assert run.status == 2
    assert expected in run.err
    assert not re.search(r"\w=|pvt\.", run.err)


def test_a_users_own_text_is_not_reworded():
    screen.FLAGS.set({"--model", "--kij", "-P"})
    message = "error: --parameter 'kij=x' at P=5e+06 Pa, omega=3"
    assert screen.in_flags(message) == message


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("fl", ["flash"]),
        ("z --pseudo", ["--pseudo-critical"]),
        ("z -m ger", ["gerg-2008"]),
        ("z --units f", ["field"]),
        ("models --kind bubb", ["bubble_point"]),
        ("report ch", ["check"]),
        ("nonsense --x", []),
    ],
)
def test_completion(cli, monkeypatch, typed, offered):
    monkeypatch.setenv("_PVTKIT_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"pvtkit {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    run = cli()
    assert (run.out.split(), run.err) == (offered, "")
