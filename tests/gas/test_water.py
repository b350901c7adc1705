"""Water in gas, gas in water, dew points and brine."""

import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from CoolProp.CoolProp import HAPropsSI, PropsSI
from helpers import REFERENCE, SHARED, needs_fortran, needs_shared

import pvtkit as pvt

GAS = {"C1": 0.9, "C2": 0.05, "C3": 0.02, "CO2": 0.03}
STATE = {"P": 7e6, "T": 310.0}


@pytest.fixture(scope="module")
def misses():
    """The measured points, with the relative error of each."""
    rows = pd.read_csv(SHARED / "data" / "gas_water.csv")
    salt = rows.salt_mol_kg * 0.058443
    state = pd.DataFrame({"P": rows.P_bar * 1e5, "T": rows.T_K, "salinity": salt / (1 + salt)})
    for gas in rows.gas.unique():
        has_x = (rows.gas == gas) & rows.x_gas_molfrac.notna() & (rows.x_suspect == 0)
        has_y = (rows.gas == gas) & rows.y_H2O_molfrac.notna() & (rows.y_suspect == 0)
        rows.loc[has_x, "x"] = pvt.gas_solubility(gas, **state[has_x])[gas]
        rows.loc[has_y, "y"] = pvt.water_content(gas, **state[has_y])
    return rows.assign(
        x=abs(rows.x / rows.x_gas_molfrac - 1), y=abs(rows.y / rows.y_H2O_molfrac - 1)
    )


@needs_shared
@pytest.mark.parametrize(
    ("which", "column", "count", "limit"),
    [
        ("salt_mol_kg == 0", "x", 1247, 0.07),
        ("salt_mol_kg > 0", "x", 176, 0.09),
        ("salt_mol_kg >= 0", "y", 438, 0.075),
    ],
    ids=["gas in fresh water", "gas in brine", "water in gas"],
)
def test_mean_error_on_the_measurements(misses, which, column, count, limit):
    errors = misses.query(which)[column].dropna()
    assert len(errors) == count
    assert errors.mean() < limit


def test_methane_in_a_study_outside_the_fit():
    """Böttger, Pérez-Salado Kamps and Maurer (2016), in mol/kg, each ±0.004."""
    P = np.array([1.151, 3.342, 5.701, 3.2, 6.539, 10.36]) * 1e6
    found = pvt.gas_solubility("C1", P=P, T=np.repeat([283.14, 298.15], 3), units="mol/kg")
    assert found[:, 0] == pytest.approx([0.0214, 0.0576, 0.092, 0.0424, 0.0812, 0.1141], rel=0.11)


@pytest.mark.parametrize("T", [235.0, 253.15, 272.0, 280.0, 330.0])
@pytest.mark.parametrize("P", [1e5, 2e6])
def test_moist_air_over_ice_and_water(P, T):
    air = {"N2": 0.78, "O2": 0.21, "Ar": 0.01}
    expected = HAPropsSI("psi_w", "T", T, "P", P, "R", 1)
    assert pvt.water_content(air, P=P, T=T) == pytest.approx(
        expected, rel=0.005 if P == 1e5 else 0.04
    )


def test_cold_gases_and_liquids_agree_with_neqsim():
    rows = pd.read_csv(REFERENCE / "water" / "partition.csv").query("alcohol_in_solvent == 0")
    for gas, some in rows.groupby("gas"):
        found = pvt.water_content(gas, P=some.P_bar * 1e5, T=some.T_K, over="liquid")
        assert found.to_numpy() == pytest.approx(some.y_water, rel=0.2), gas


def test_salt_lowers_the_water_as_in_phreeqc():
    rows = pd.read_csv(REFERENCE / "water" / "brine.csv").query(
        "salt == 'NaCl' and 270 < T_K < 400"
    )
    salt, state = rows.mol_kg * 0.058443, {"P": 5e5, "T": rows.T_K, "over": "liquid"}
    ratio = pvt.water_content("He", salinity=salt / (1 + salt), **state) / pvt.water_content(
        "He", **state
    )
    assert np.log(ratio).to_numpy() == pytest.approx(rows.ln_a, abs=0.009)


def test_the_solids_hold_water_more_firmly():
    state = {"P": 5e6, "T": 258.0}
    liquid, ice, hydrate = (
        pvt.water_content(GAS, over=o, **state) for o in ("liquid", "water", "hydrate")
    )
    assert liquid > 1.1 * ice > 1.2 * hydrate
    on_the_line = {"P": 5e6, "T": pvt.hydrate_temperature(GAS, P=5e6)}
    assert pvt.water_content(GAS, over="hydrate", **on_the_line) == pytest.approx(
        pvt.water_content(GAS, **on_the_line), rel=1e-4
    )


@pytest.mark.parametrize("over", ["water", "liquid", "hydrate"])
@pytest.mark.parametrize(("gas", "P"), [(GAS, 7e6), (GAS, 4e5), ("CO2", 1.5e7), ("C3", 5e6)])
def test_the_dew_point_undoes_the_water_content(gas, P, over):
    T = np.array([250.0, 272.0, 281.0, 400.0])
    water = pvt.water_content(gas, P=P, T=T, over=over)
    assert pvt.water_dew_temperature(gas, P=P, water=water, over=over) == pytest.approx(T, abs=0.01)


@pytest.mark.parametrize(
    "wet",
    [
        {"C1": 0.999, "H2O": 0.001},
        {"C1": 0.998, "H2O": 0.001, "methanol": 0.001},
        {"C1": 0.6, "C3": 0.1, "nC10": 0.298, "H2O": 0.002},
        {"C1": 0.1, "H2O": 0.9},
    ],
    ids=["gas", "with methanol", "with condensate", "steam"],
)
def test_the_dew_point_is_where_the_flash_finds_water(wet):
    T = pvt.water_dew_temperature(wet, P=1.5e6)
    flash = pvt.eos("pr-water", wet).flash(P=1.5e6, T=T + np.array([-0.05, 0.05]))
    assert flash.phases[0] == flash.phases[1] + 1


def test_pure_steam_condenses_at_its_boiling_point():
    assert pvt.water_dew_temperature("H2O", P="1 atm") == pytest.approx(373.124, abs=0.1)


def test_units_of_water_content():
    y = pvt.water_content(GAS, **STATE)
    pounds = 1e6 / 379.48 * 18.015  # of water in a million standard cubic feet of its vapour
    factors = {"ppm": 1e6, "lb/MMscf": pounds, "mg/Sm³": 16.0185 * pounds}
    for units, factor in (factors | {"mg/Nm3": 18015.28 / 0.022414}).items():
        assert pvt.water_content(GAS, units=units, **STATE) == pytest.approx(y * factor, rel=1e-4)
    for water in (f"{y * pounds} lb/MMscf", f"{y * 1e6} ppm", pvt.Q([y * pounds], "lb/MMscf")):
        assert pvt.water_dew_temperature(GAS, P=7e6, water=water) == pytest.approx(310, abs=0.01)


@pytest.mark.parametrize(
    ("call", "system", "bare", "written"),
    [
        (pvt.water_content, "field", (3000, 250), ("3000 psia", "250 degF", "lb/MMscf")),
        (pvt.water_content, "metric", (70, 30), ("70 bar", "30 degC", "mg/Sm3")),
        (pvt.gas_solubility, "field", (5000, 280), ("5000 psia", "280 degF", "scf/STB")),
        (pvt.gas_solubility, "metric", (200, 60), ("200 bar", "60 degC", "mol/kg")),
    ],
)
def test_a_unit_system_governs_bare_arguments_as_in_a_correlation(call, system, bare, written):
    (P, T), (text_p, text_t, unit) = bare, written
    expected = np.ravel(call(GAS, P=text_p, T=text_t, units=unit))
    for given in (P, text_p, pd.Series([P], name=f"P [{text_p.split()[1]}]")):
        assert np.ravel(call(GAS, P=given, T=T, units=system)) == pytest.approx(expected)


def test_a_column_in_another_unit_than_the_system_is_pointed_out():
    with pytest.warns(pvt.PvtWarning, match="named 'P .bar.', but bare numbers are taken as psia"):
        pvt.water_content(GAS, P=pd.Series([70.0], name="P [bar]"), T=100, units="field")


def test_units_of_solubility():
    x = pvt.gas_solubility(GAS, **STATE)
    molal = x / (1 - x.sum()) / 0.01801528
    assert pvt.gas_solubility(GAS, units="mol/kg", **STATE) == pytest.approx(molal)
    volumes = pvt.gas_solubility(GAS, units="Sm3/m3", **STATE)
    assert volumes == pytest.approx(molal * 999.016 * 0.02369, rel=1e-3)
    assert pvt.gas_solubility(GAS, units="scf/STB", **STATE) == pytest.approx(5.614583 * volumes)


def test_arguments_broadcast_and_points_are_independent():
    P, salinity = np.array([[2e6], [9e6]]), np.array([0.0, 0.05, 0.2])
    x = np.array([[90, 5, 2, 3], [50, 0, 0, 50], [0, 0, 100, 0]])
    found = pvt.gas_solubility(GAS, P=P, T=300.0, salinity=salinity, x=x)
    assert found.shape == (2, 3, 4)
    for i, j in np.ndindex(2, 3):
        one = pvt.gas_solubility(GAS, P=P[i, 0], T=300.0, salinity=salinity[j], x=x[j])
        assert found[i, j] == pytest.approx(one, rel=1e-8)
    assert pvt.water_content(GAS, P=np.empty(0), T=300.0).shape == (0,)
    assert isinstance(pvt.water_content(GAS, **STATE), float)


def test_containers_keep_their_labels():
    P = np.array([2e6, 9e6])
    plain = pvt.gas_solubility(GAS, P=P, T=300.0)
    table = pvt.gas_solubility(GAS, P=pd.Series(P, index=["a", "b"]), T=300.0)
    assert (list(table.index), list(table.columns)) == (["a", "b"], list(GAS))
    array = pvt.gas_solubility(GAS, P=xr.DataArray(P, dims="well"), T=300.0)
    assert array.sel(component="CO2").values == pytest.approx(plain[:, 3])
    lazy = pvt.gas_solubility(GAS, P=da.from_array(P, chunks=1), T=300.0)
    assert pickle.loads(pickle.dumps(lazy)).compute() == pytest.approx(plain)
    rows = pd.DataFrame([GAS, GAS])[["CO2", "C3", "C2", "C1"]]
    assert pvt.water_content(GAS, x=rows, **STATE)[1] == pytest.approx(
        pvt.water_content(GAS, **STATE)
    )


def test_a_bound_model_lends_its_fluid():
    expected = pvt.water_content(GAS, **STATE)
    wet = {name: 0.9 * share for name, share in GAS.items()} | {"H2O": 0.1}
    for gas in (pvt.eos("srk", GAS), pvt.eos("pr", pvt.Fluid(wet, kij={("C1", "H2O"): 0}))):
        assert pvt.water_content(gas, **STATE) == pytest.approx(expected)
    assert pvt.gas_solubility(wet, **STATE)[-1] == 0
    assert pvt.gas_solubility("C1", model="pr", **STATE) < 0.1 * pvt.gas_solubility("C1", **STATE)


@needs_fortran
@pytest.mark.parametrize("gas", [GAS, "CO2", "H2S"])
def test_fortran_agrees_with_the_twin(gas):
    state = {"P": [[3e5], [4e6], [6e7]], "T": [275.0, 330.0, 395.0], "salinity": 0.1}
    for function in (pvt.water_content, pvt.gas_solubility):
        fast, twin = (
            function(pvt.eos("pr-water", gas, backend=b), **state) for b in ("fortran", "numpy")
        )
        assert fast == pytest.approx(twin, rel=2e-4)


@pytest.mark.parametrize("gas", ["C1", "nC10"])
def test_boiling_water_saturates_nothing(gas):
    with pytest.raises(pvt.NoSolutionError, match=r"index 1.*boils"):
        pvt.water_content(gas, P=1e5, T=[300.0, 400.0])
    found = pvt.water_content(gas, P=[1e5, 1e5, np.nan], T=[300.0, 400.0, 300.0], errors="nan")
    assert list(np.isnan(found)) == [False, True, True]


def test_a_dry_gas_has_no_dew_point():
    with pytest.raises(pvt.InputError, match="no H2O"):
        pvt.water_dew_temperature(GAS, P=7e6)
    assert np.isnan(pvt.water_dew_temperature(GAS, P=7e6, water=[0, np.nan], errors="nan")).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"salinity": 3.5}, "mass fraction"),
        ({"salinity": 0.5}, "more than water dissolves"),
        ({"P": -1.0}, "above zero"),
        ({"x": [0.5, 0.1, 0.1, 0.1]}, "sum to"),
        ({"units": "bar"}, "unit of water content"),
        ({"units": "mg/kg"}, "unit of water content"),
        ({"over": "snow"}, "not one of"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(pvt.InputError, match=message):
        pvt.water_content(GAS, **STATE | change)


@pytest.mark.parametrize("change", [{"T": 500.0}, {"P": 1.5e8}, {"salinity": 0.3}])
def test_leaving_the_range_is_announced(change):
    with pytest.warns(pvt.RangeWarning, match="1 of 1 points"):
        pvt.gas_solubility(GAS, **STATE | change)


def test_fresh_water_has_the_density_of_iapws():
    P, T = np.array([[2e6], [3.3e7], [1e8]]), np.arange(277.0, 473, 15)
    expected = [PropsSI("D", "T", T, "P", p, "Water") for p in P[:, 0]]
    assert pvt.brine_density(P=P, T=T) == pytest.approx(np.array(expected), abs=0.3)


@pytest.mark.parametrize("salinity", [0.05, 0.2])
def test_brine_has_the_density_that_coolprop_gives(salinity):
    T = np.array([280.0, 310.0])
    expected = PropsSI("D", "T", T, "P", 1e5, f"INCOMP::MNA[{salinity}]")
    assert pvt.brine_density(P=1e5, T=T, salinity=salinity) == pytest.approx(expected, abs=2)


@pytest.mark.parametrize(
    ("bar", "celsius", "salinity", "gain"),
    [(1.1, 25, 0.0, 0.30), (200, 50, 0.1, 6.0), (400, 100, 0.2, 2.44), (600, 150, 0.25, -1.84)],
)
def test_co2_changes_the_density_as_in_pyrestoolbox(bar, celsius, salinity, gain):
    state = {"P": bar * 1e5, "T": celsius + 273.15, "salinity": salinity}
    saturated = pvt.brine_density(dissolved_co2="saturated", **state)
    assert saturated - pvt.brine_density(**state) == pytest.approx(gain, abs=1.2)
    co2 = pvt.gas_solubility("CO2", units="mol/kg", **state)[0]
    assert pvt.brine_density(dissolved_co2=co2, **state) == pytest.approx(saturated)
