"""A scalar call takes a short way, and must end where an array call does."""

import dataclasses
import warnings

import numpy as np
import pytest

import pvtkit as pvt

GAS = {"C1": 80, "C3": 15, "CO2": 5}


@pytest.mark.parametrize("normalize", [True, False])
@pytest.mark.parametrize("x", [[70, 20, 10], (0.7, 0.2, 0.1005), np.float32([0.5, 0.5, 0])])
def test_z_with_a_composition_and_units(x, normalize):
    model = pvt.eos("pr", pvt.Fluid(GAS, normalize=normalize))
    (expected,) = model.z(P=[5e6], T=[323.15], x=[x])
    assert model.z(P="50 bar", T="50 degC", x=x) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("x", [[70, 20], [90, 20, -10], [1, 1, 1], [True, False, False]])
def test_a_wrong_composition_is_still_refused(x):
    with pytest.raises(pvt.InputError, match="x"):
        pvt.eos("pr", GAS).z(P=5e6, T=300.0, x=x)


def outcome(call, inputs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return np.ravel(call(**inputs)), len(caught)
        except pvt.PvtError as error:
            return np.zeros(0), type(error)


def test_every_correlation_gives_one_point_what_it_gives_an_array():
    tried = 0
    for info in pvt.list_models():
        spec = info.spec
        if not isinstance(spec, pvt.CorrelationSpec):
            continue
        if any(variable.per_component for variable in spec.inputs.values()):
            continue
        call = pvt.correlation(spec.kind, spec)
        for reference in spec.reference_values[:1]:
            for factor in (1, 1, 1.07, 3, 0, -1):
                inputs = dict(reference.inputs)
                for name in inputs.keys() & spec.inputs.keys():
                    unit = spec.inputs[name].parsed_unit
                    inputs[name] = factor * (inputs[name] * unit.scale + unit.offset)
                arrays = {n: v if isinstance(v, str) else [v] for n, v in inputs.items()}
                (one, said), (many, expected) = outcome(call, inputs), outcome(call, arrays)
                assert said == expected, info
                np.testing.assert_allclose(one, many, rtol=1e-10, err_msg=spec.name)
                tried += 1
    assert tried > 600


@pytest.mark.parametrize("value", [10**400, 1e308, np.float64(1e308), np.inf, np.nan, True])
def test_an_absurd_number_fares_alike_alone_and_in_an_array(value):
    standing = pvt.correlation("bubble_point", "standing")
    oil = {"gas_gravity": 0.851, "api": 47.1, "T": 390.0}
    one, many = (outcome(standing, oil | {"rs": rs}) for rs in (value, [value]))
    np.testing.assert_equal(one, many)


def test_a_formula_that_needs_arrays_gets_them():
    def needs_arrays(ppr, tpr):
        z = np.ones(len(ppr))
        z[ppr > tpr] = 0.5
        return z

    spec = dataclasses.replace(pvt.find_spec("dak"), name="own", function=needs_arrays)
    assert [pvt.correlation("z", spec)(ppr=ppr, tpr=1.5) for ppr in (2, 1, 2)] == [0.5, 1, 0.5]


@pytest.mark.parametrize("name", ["dak", "papay"])
@pytest.mark.parametrize("method", ["kay", "stewart-burkhardt-voo", "sutton", (210.0, 4.6e6)])
def test_a_z_correlation_gives_one_row_what_it_gives_an_array(name, method):
    model = pvt.eos(name, GAS, pseudo_critical=method)
    rows = [[85, 5, 10], (0.7, 0.2, 0.1005), [30, 5, 65], [0, 100, 0], [95, 10, -5], [1, 1, 1]]
    for x in [*rows, [np.nan, 0.5, 0.5]]:
        for P, T in [(5e6, 330.0), (5e6, 215.0), (3e8, 330.0)]:
            one = outcome(model.z, {"P": P, "T": T, "x": x})
            many = outcome(model.z, {"P": [P], "T": [T], "x": [x]})
            assert one[0] == pytest.approx(many[0], rel=1e-12, nan_ok=True)
            assert one[1] == many[1]


def test_one_row_of_components():
    kay = pvt.correlation("pseudo_critical", "kay")
    constants = {"tc": np.array([190.0, 300.0]), "pc": np.array([4e6, 5e6])}
    for _ in range(2):
        assert kay(x=np.array([0.9, 0.1]), **constants) == pytest.approx((201.0, 4.1e6))
    for x in ([1.0], [1.1, -0.1], [0.5, 0.2]):
        with pytest.raises(pvt.InputError):
            kay(x=np.array(x), **constants)


def test_binding_again_follows_an_alpha_that_has_changed():
    setting = {}
    spec = dataclasses.replace(pvt.eos("rk", GAS).spec, alpha=lambda tr, _: tr ** setting["power"])
    for setting["power"], same in [(-0.5, True), (-0.6, False), (-0.5, True)]:
        z, of_rk = (pvt.eos(each, GAS).z(P=5e6, T=330.0) for each in (spec, "rk"))
        assert (z == pytest.approx(of_rk, rel=1e-10)) is same
