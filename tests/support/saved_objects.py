"""One of everything that a user can pickle, and a number or two read from each.

`python tests/support/saved_objects.py FOLDER`, run on an install of a release, writes its fixtures.
"""

import json
import pickle
import sys
import warnings
from contextlib import chdir
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import pvtkit as pvt
from pvtkit.kernels.backend import has_fortran

GAS = {"C1": 70, "C2": 12, "C3": 8, "nC5": 6, "nC10": 4}
AT = {"P": 1e7, "T": 323.15}
RESERVOIR = ("1708.7 psia", "131 degF")
STAGES = [("400 psia", "72 degF")]
OIL = {"C1": 30, "nC10": 70}
FLOOD = {"gas": {"CO2": 1}, "T": 350.0}


def feed():
    return pvt.read_fluid(pvt.datasets.path("separator/feed.csv"))


def oil():
    return pvt.Fluid({"C1": 40, "C3": 10, pvt.plus_fraction("C7+", molar_mass=0.2, sg=0.85): 50})


def liberation():
    return pvt.differential_liberation(feed(), T="131 degF", P=pvt.Q([1400, 600, 200], "psia"))


def black_oil():
    return pvt.BlackOil(api=35, gas_gravity=0.8, T=200, rs=600, units="field")


def condensate():
    return pvt.split_plus_fraction(pvt.read_fluid(pvt.datasets.path("lab/condensate.csv")))


def report(source="synthetic-oil"):
    # A report remembers its paths, and a fixture should hold none of a machine's.
    with chdir(pvt.datasets.path("reports/synthetic-oil").parent):
        return pvt.read_report(source)


def small_tune():
    tables = {name: f"synthetic-oil/{name}.csv" for name in ("composition", "saturation")}
    return pvt.tune(report(tables), split=2, leave_out=False)


def wet_flash():
    return pvt.eos("pr", {"C1": 50, "nC10": 20, "H2O": 30}).flash(P=5e6, T=320.0)


def last_row(result):
    return result.table().select_dtypes("number").iloc[-1]


def ideal_z(P, T, x, fluid, root):
    return np.ones_like(P)


def z_of(model):
    return model.z(P=5e6, T=400.0)


# By name: how to make the object, and how to read numbers from it.
OBJECTS = {
    "component": (lambda: pvt.component("CO2"), lambda c: [c.tc, c.pc, c.vc]),
    "fluid": (lambda: pvt.Fluid(GAS).with_kij({("C1", "C2"): 0.01}), lambda f: f.x),
    "oil": (oil, lambda f: pvt.eos("pr", f).bubble_pressure(T=350.0)),
    "gravity_gas": (lambda: pvt.Fluid.from_gravity(0.7), lambda f: z_of(pvt.eos("dak", f))),
    "samples": (pvt.datasets.mln, last_row),
    "cubic": (lambda: pvt.eos("pr", GAS, volume_shift=True, omega_a=0.46), z_of),
    "cubic_oil": (lambda: pvt.eos("srk", oil()), lambda m: m.state(P=3e7, T=350.0).density),
    "helmholtz": (lambda: pvt.eos("bwrs", {"C1": 90, "C2": 10}), z_of),
    "z_correlation": (lambda: pvt.eos("dak", GAS, pseudo_critical="kay"), z_of),
    "correlation": (lambda: pvt.correlation("z", "dak"), lambda c: c(ppr=2.0, tpr=1.5)),
    "outputs": (lambda: pvt.correlation("pseudo_critical", "sutton")(gas_gravity=0.7), list),
    "solution": (lambda: pvt.eos("pr", GAS).solve(**AT), lambda s: s.z),
    "state": (lambda: pvt.eos("pr", GAS).state(**AT), lambda s: [s.density, s.enthalpy]),
    "flash": (lambda: pvt.eos("pr", GAS).flash(**AT), lambda f: [f.vapor_fraction, *f.x, *f.k]),
    "flashes": (lambda: pvt.eos("pr", GAS).flash(P=[1e6, 1e7], T=300.0), lambda f: f.z_vapor),
    "k_flash": (lambda: pvt.rachford_rice([0.5, 0.5], k=[2.0, 0.5]), lambda f: f.y),
    "saturation": (lambda: pvt.eos("pr", GAS).saturation_point(T=320.0), lambda s: [s.P, *s.y]),
    "envelope": (lambda: pvt.eos("pr", GAS).envelope(quality=[0.5]), last_row),
    "cut": (lambda: pvt.Cut(tb=600.0, sg=0.85), lambda c: c.component("cut").tc),
    "black_oil": (black_oil, lambda o: [o.pb, o.bob, o.state(P=1000).rs]),
    "black_oil_state": (lambda: black_oil().state(P=1000), lambda s: [s.rs, s.bo]),
    "water_state": (lambda: black_oil().water(P=1000), lambda s: s.bw),
    "black_oil_table": (lambda: liberation().black_oil_table(stages=STAGES), last_row),
    "separator": (lambda: pvt.separator(feed(), reservoir=RESERVOIR, stages=STAGES), last_row),
    "optimum": (
        lambda: pvt.optimize_separator(feed(), reservoir=RESERVOIR, stages=[(None, "72 degF")]),
        lambda best: [*best.pressures, best.best.api],
    ),
    "expansion": (lambda: pvt.constant_composition_expansion(feed(), T="131 degF"), last_row),
    "liberation": (liberation, lambda dl: dl.black_oil_table(stages=STAGES).rs),
    "depletion": (lambda: pvt.constant_volume_depletion(condensate(), T="250 degF"), last_row),
    "comparison": (
        lambda: pvt.compare(pvt.datasets.mln(), models=["pr", "dak"]),
        lambda ranking: ranking.table["mean_abs_error_pct"],
    ),
    "fit": (
        lambda: pvt.fit("vdw", pvt.datasets.mln(), parameters=["omega_a"]),
        lambda fit: [fit.mean_abs_error_pct, z_of(pvt.eos(fit.spec, GAS))],
    ),
    "regression": (lambda: pvt.regress("pr", pvt.datasets.mln()), lambda r: r.calculated),
    "stage": (
        lambda: pvt.separator(feed(), reservoir=RESERVOIR, stages=STAGES).stages[0],
        last_row,
    ),
    "pna": (
        lambda: pvt.Cut(tb=646, sg=0.84, refractive_index=1.464, sulfur=0).pna("ndm"),
        last_row,
    ),
    "estimates": (
        lambda: pvt.Cut(distillation=[400, 420, 440, 460, 490]).estimate("average_boiling_point"),
        last_row,
    ),
    "engine": (lambda: pvt.eos(pvt.EngineSpec(name="ideal", reference="-", z=ideal_z), GAS), z_of),
    "explicit_correlation": (lambda: pvt.correlation("bubble_point", "standing"), last_row),
    "wet_flash": (wet_flash, last_row),
    "phase": (lambda: wet_flash().liquid, last_row),
    "quality": (lambda: pvt.gas_quality({"C1": 90, "C2": 10}), last_row),
    "hydrate_envelope": (lambda: pvt.hydrate_envelope({"C1": 90, "C3": 10}), last_row),
    "swelling": (lambda: pvt.swelling_test(OIL, **FLOOD, added=[0.2, 0.5]), last_row),
    "diagram": (lambda: pvt.pressure_composition_diagram(OIL, **FLOOD), last_row),
    "miscibility": (lambda: pvt.minimum_miscibility_pressure(OIL, **FLOOD, contacts=40), last_row),
    "enrichment": (
        lambda: pvt.minimum_miscibility_enrichment(
            OIL, gas="C1", solvent="C3", P=2e7, T=350.0, contacts=40
        ),
        last_row,
    ),
    "gradient": (
        lambda: pvt.compositional_gradient(OIL, P=2e7, T=350.0, depth=2e3, depths=[1900, 2100]),
        last_row,
    ),
    "critical_point": (lambda: made("envelope").critical_point, list),
    "quality_line": (lambda: made("envelope").quality_lines[0.5], last_row),
    "mixture_point": (lambda: made("diagram").cricondenbar, list),
    "tie_lines": (lambda: made("miscibility").tie_lines, last_row),
    "report": (report, last_row),
    "measured": (lambda: report()["dl"], last_row),
    "findings": (lambda: report().check(), lambda found: [len(found), len(found.checks)]),
    "tuned": (small_tune, last_row),
}


SLOW_ON_THE_TWIN = {"diagram", "miscibility", "enrichment", "gradient", "tuned"}


@cache
def made(name):
    if name in SLOW_ON_THE_TWIN and not has_fortran():
        pytest.skip("too slow without Fortran")
    return OBJECTS[name][0]()


def numbers(name, saved):
    return np.nan_to_num(np.ravel(np.asarray(OBJECTS[name][1](saved), dtype=float))).tolist()


def write(folder):
    warnings.simplefilter("ignore")
    expected = {}
    for name, (make, _) in OBJECTS.items():
        content = pickle.dumps(make())
        (folder / f"{name}.pickle").write_bytes(content)
        expected[name] = numbers(name, pickle.loads(content))
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(row)}" for name, row in expected.items())
    (folder / "expected.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    # By its name, so that no pickle refers to __main__.
    import saved_objects

    saved_objects.write(Path(sys.argv[1]).resolve())
