"""Every command refuses a bad output before it starts work.

The inputs cannot be read, so a command that had started would fail with another message.
"""

import itertools
import os
from pathlib import Path

import pytest

FLUID = "in.csv --components constants.csv --kij kij.csv -m model.toml"
# Each command's arguments, and its outputs.
COMMANDS = {
    "blackoil": (
        "--api 30 --gas-gravity 1 -m model.toml --correlation bubble_point=other.toml",
        "-o a.csv --plot a.png --deck a.inc",
    ),
    "compare": (
        f"{FLUID} --fluid fluid.csv --reference other.toml",
        "-o a.csv --plot a.png --report a.html",
    ),
    "components": ("unknown", "-o a.csv"),
    "envelope": (FLUID, "-o a.csv --plot a.png"),
    "export": (FLUID, "-o a.toml"),
    "fit": (f"{FLUID} --fluid fluid.csv --tune m0", "-o a.csv --plot a.png --save a.toml"),
    "flash": (FLUID, "-o a.csv"),
    "fraction": ("in.csv", "-o a.csv"),
    "gas": (f"{FLUID} --dew-model other.toml", "-o a.csv"),
    "gradient": (FLUID, "-o a.csv --plot a.png --deck a.inc"),
    "lab": (f"cce {FLUID} --viscosity-model other.toml", "-o a.csv --plot a.png --deck a.inc"),
    "mmp": (f"{FLUID} --gas gas.csv --solvent solvent.csv", "-o a.csv --plot a.png"),
    "models": ("--kind unknown", "-o a.csv"),
    "nomogram": ("unknown", "-o a.png"),
    "props": (f"{FLUID} --reference other.toml", "-o a.csv"),
    "regress": (f"{FLUID} --fluid fluid.csv", "-o a.csv"),
    "report check": ("in.xlsx", "-o a.csv"),
    "separator": (FLUID, "-o a.csv --plot a.png"),
    "swelling": (f"{FLUID} --gas gas.csv", "-o a.csv --plot a.png"),
    "tune": ("in.xlsx --start start.e300", "-o a.csv --report a.html --save a.toml"),
    "z": (FLUID, "-o a.csv --plot a.png"),
}
STATE = ("z", "-c", "C1", "-P", "50 bara", "-T", "300 K")


def outputs_of(command):
    words = COMMANDS[command][1].split()
    return dict(zip(words[::2], words[1::2], strict=True))


def inputs_of(command):
    return [word.rpartition("=")[2] for word in COMMANDS[command][0].split() if "." in word]


OUTPUTS = [(command, *output) for command in COMMANDS for output in outputs_of(command).items()]


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def refusal(cli):
    def run(command, *flags):
        result = cli(*command.split(), *COMMANDS[command][0].split(), *flags)
        assert (result.status, result.out) == (2, "")
        return result.err

    return run


def test_every_output_is_listed():
    pinned = Path(__file__).with_name("surface.txt").read_text(encoding="utf-8").splitlines()
    endings = (" -o", " --plot", " --deck", " --save", " --report")
    flags = {line for line in pinned if line.startswith("$") and line.endswith(endings)}
    assert flags == {f"$ pvtkit {command} {flag}" for command, flag, _ in OUTPUTS}


@pytest.mark.parametrize(("command", "flag", "name"), OUTPUTS)
def test_a_missing_folder_and_a_folder(refusal, command, flag, name):
    assert "absent does not exist" in refusal(command, flag, f"absent/{name}")
    Path(name).mkdir()
    assert f"Cannot write {name}: it is a folder" in refusal(command, flag, name)


@pytest.mark.parametrize(("command", "flag", "name"), [o for o in OUTPUTS if o[1] != "--deck"])
def test_an_unknown_suffix(refusal, command, flag, name):
    assert Path(name).suffix in refusal(command, flag, "a.doc").partition("a.doc")[2]


@pytest.mark.parametrize(("command", "flag", "name"), [o for o in OUTPUTS if inputs_of(o[0])])
def test_each_input_is_protected(refusal, command, flag, name):
    for given in map(Path, inputs_of(command)):
        given.write_text("?")
        Path(name).symlink_to(given)
        assert f"Writing {name} would change the input" in refusal(command, flag, name)
        assert "would change the input" not in refusal(command, flag, name, "--overwrite")
        Path(name).unlink()


@pytest.mark.parametrize("command", [name for name in COMMANDS if len(outputs_of(name)) > 1])
def test_two_outputs_with_one_path(refusal, command):
    for name in outputs_of(command).values():
        Path(name).symlink_to("same")
    for first, second in itertools.combinations(outputs_of(command).items(), 2):
        assert "a file of their own" in refusal(command, *first, *second, "--overwrite")


def test_a_new_report(cli):
    assert "absent does not exist" in cli("report", "new", "absent/a.xlsx").err
    Path("a.xlsx").mkdir()
    assert "it is a folder" in cli("report", "new", "a.xlsx").err


def test_the_files_of_later_samples_are_checked(refusal):
    Path("a-2.e300").symlink_to("start.e300")
    Path("start.e300").write_text("?")
    assert "a-2.e300 would change the input" in refusal("tune", "second.xlsx", "--save", "a.e300")


def test_a_format_that_needs_a_file(refusal):
    assert "mat cannot be shown on screen" in refusal("tune", "--format", "mat")


def test_what_loses_nothing_is_allowed(cli):
    Path("old.csv").write_text("?")
    Path("pr").mkdir()
    for name in ("old.csv", "pr/z.parquet", os.devnull):
        assert cli(*STATE, "-m", "pr", "-o", name).status == 0
    assert "Z pr" in Path("old.csv").read_text(encoding="utf-8")
    assert "Z pr" in cli(*STATE, "-o", "-").out
