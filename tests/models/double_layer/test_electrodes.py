"""The models of the double layer, against check values, numerical derivatives and Poisson's equation."""

import numpy as np
import pytest
from helpers import codes, message
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy import constants, integrate

import fitkit

CHECK = {"radius": 1.81, "activity": 0.1, "ionic_strength": 1, "permittivity": 78.375, "salt": "KCl"}
IONS = {"ln_beta0": -1, "alpha": 30, "c_inner": 0.2}
SPLINE = {f"c_inner_{k}": 0.3 + 0.2 * np.sin(k) for k in range(1, 13)}
UNITS = {"potential": "V", "charge": "C/m2", "adsorbed_charge": "C/m2", "coverage": "1", "concentration": "mol/L"}


def at_charge(output, charges, model="ionic-adsorption", **settings):
    return fitkit.evaluate(model, {"charge": charges}, predict=output, **settings).values


def measured(model, output, control, values, noise, levels=(0.01, 0.1, 1.0), **settings):
    at = {control: np.tile(values, len(levels)), "concentration": np.repeat(levels, len(values))}
    exact = fitkit.evaluate(model, at, predict=output, **settings).values
    scatter = np.random.default_rng(2).normal(0, noise, exact.size) * (exact if "capacity" in output else 1)
    return {f"{name} ({UNITS.get(name, 'F/m2')})": column for name, column in (at | {output: exact + scatter}).items()}


def assert_recovered(result, truth):
    for name, value in truth.items():
        assert abs(result.parameters[name].value - value) < 3.5 * result.parameters[name].stderr, name
    assert not {"not-identified", "at-bound", "not-converged"} & codes(result)


@pytest.mark.parametrize(
    ("free_area", "expected"),
    [
        (
            "quadratic",
            [[0.020770, 0.126131, 0.279433], [-0.035315, 0.330678, 0.630196], [0.228251, 0.312866, 0.346190]],
        ),
        ("langmuir", [[0.021550, 0.139896, 0.351256], [-0.036630, 0.308884, 0.532711], [0.231753, 0.354188, 0.641018]]),
    ],
)
def test_check_values(free_area, expected):
    for output, values in zip(("coverage", "potential", "capacity"), expected, strict=True):
        found = at_charge(output, [0, 0.1, 0.2], free_area=free_area, **CHECK, **IONS)
        np.testing.assert_allclose(found, values, atol=1e-6, rtol=0)


def test_rice_for_mercury():
    settings = {"model": "grahame", "c_dielectric": 1e12, "concentration": 1e18}
    np.testing.assert_allclose(
        at_charge("capacity", [-0.2, -0.16, -0.12], **settings), [0.1636, 0.1627, 0.1618], atol=1e-4
    )
    linear = at_charge("capacity", [-0.2, 0.2], inner="rice-linear", **settings)
    np.testing.assert_allclose(linear, at_charge("capacity", [0], **settings)[0], rtol=1e-8)


def test_chloride_is_unstable_and_says_where():
    chloride = CHECK | {"free_area": "quadratic", "ln_beta0": -4, "alpha": 118.2, "c_inner": 0.08}
    found = fitkit.evaluate("ionic-adsorption", {"charge": [0.03, 0.034, 0.122, 0.126]}, **chloride)
    assert (found.values < 0).tolist() == [False, True, True, False]
    low, high = (float(word) for word in message(found, "unstable").split() if word[:2] == "0.")
    assert (low, high) == pytest.approx((0.032, 0.124), abs=0.0011)
    assert found.derived["inner_permittivity"] * constants.epsilon_0 == pytest.approx(5.9601e-11, abs=1e-15)
    assert found.derived["inner_permittivity"] == pytest.approx(6.73, abs=0.005)
    assert "unstable" in codes(fitkit.evaluate("ionic-adsorption", {"potential": [-1, 0]}, **chloride))


@given(
    st.sampled_from([{"c_inner": 0.15}, {"c_dielectric": 0.4}, SPLINE | {"inner": "spline"}]),
    st.sampled_from([("KCl", -1), ("KCl", 1), ("Na2SO4", -2), ("LaCl3", -1), ("MgSO4", 2)]),
    st.sampled_from(["langmuir", "cubic", "rsa"]),
    st.tuples(st.floats(-4, 3), st.floats(0, 25), st.floats(-5, 2), st.floats(0.8, 3), st.floats(-3.5, 0)),
)
@pytest.mark.thorough
def test_capacity_is_the_derivative_of_the_charge(inner, ions, free_area, numbers):
    ln_beta0, alpha, interaction, roughness, log_concentration = numbers
    plain = {"salt": ions[0], "concentration": 10**log_concentration, "roughness": roughness, "e_pzc": -0.3, **inner}
    adsorbing = {
        "valence": ions[1],
        "ln_beta0": ln_beta0,
        "alpha": -alpha * np.sign(ions[1]),
        "interaction": interaction,
    }
    potentials = np.linspace(-1.1, 0.5, 9)
    for model, settings in (("grahame", plain), ("ionic-adsorption", plain | adsorbing | {"free_area": free_area})):
        analytic = fitkit.evaluate(model, {"potential": potentials}, **settings)
        assume("unstable" not in codes(analytic))
        low, there, high = (
            fitkit.evaluate(model, {"potential": potentials + step}, predict="charge", **settings).values
            for step in (-1e-5, 0, 1e-5)
        )
        np.testing.assert_allclose((high - low) / 2e-5, analytic.values, rtol=2e-5)
        np.testing.assert_allclose(at_charge("potential", there, model, **settings), potentials, atol=1e-8)


def test_the_high_frequency_capacity_is_grahames_at_the_total_charge():
    charges = np.array([-0.1, 0.05, 0.2])
    total = charges + at_charge("adsorbed_charge", charges, **CHECK, **IONS)
    grahame = at_charge("capacity", total, "grahame", concentration=1, c_inner=0.2, permittivity=78.375)
    np.testing.assert_allclose(at_charge("high_frequency_capacity", charges, **CHECK, **IONS), grahame, rtol=1e-10)


@pytest.mark.parametrize(
    ("salt", "charges", "counts"), [("Na2SO4", (1, -2), (2, 1)), ("LaCl3", (3, -1), (1, 3)), ("2:2", (2, -2), (1, 1))]
)
@pytest.mark.parametrize("charge", [-0.2, -1e-4, 0.03])
def test_the_diffuse_layer_solves_poisson_and_boltzmanns_equation(salt, charges, counts, charge):
    """Integrated outwards from the model's potential, the field must die away with it."""
    potential = at_charge(
        "potential", [charge], "grahame", c_inner=1e15, concentration=0.02, salt=salt, permittivity=78
    )[0]
    faraday, thermal, permittivity = constants.e * constants.Avogadro, constants.R * 298.15, 78 * constants.epsilon_0

    def density(phi):
        return sum(
            20 * count * z * faraday * np.exp(-z * faraday * phi / thermal)
            for z, count in zip(charges, counts, strict=True)
        )

    field_squared = -2 / permittivity * integrate.quad(density, 0, potential, epsrel=1e-12)[0]
    assert np.sign(potential) * permittivity * np.sqrt(field_squared) == pytest.approx(charge, rel=1e-7)


def test_the_activity_based_layer_takes_gamma_from_a_setting_a_column_or_davies():
    plain = {"model": "grahame", "c_inner": 0.3, "salt": "NaF"}
    scaled = at_charge("capacity", [0.01], concentration=0.077, **plain)
    assert at_charge("capacity", [0.01], concentration=0.1, gamma="0.01:0.9,0.1:0.77", **plain) == pytest.approx(scaled)
    davies = at_charge("capacity", [0.01], concentration=0.1, diffuse="activity", **plain)
    assert davies == pytest.approx(at_charge("capacity", [0.01], concentration=0.1, gamma=0.78, **plain), rel=1e-3)
    truth = {"c_inner": 0.3, "roughness": 1.4}
    data = measured(
        "grahame", "capacity", "charge", np.linspace(-0.1, 0.1, 15), 1e-4, gamma="0.01:0.9,0.1:0.77,1:0.57", **truth
    )
    data["gamma"] = np.repeat([0.9, 0.77, 0.57], 15)
    assert_recovered(fitkit.fit("grahame", data, inner="constant", diffuse="activity", mcmc=False), truth)


@pytest.mark.thorough
def test_silver_in_fluoride(tmp_path):
    result = fitkit.run("silver_in_fluoride")
    assert result.converged
    assert result.to_dict()["relative_rms"] < 0.035
    assert 1.1 < result.parameters["roughness"].median < 1.25
    assert result.parameters["e_pzc"].value == pytest.approx(0.02, abs=0.005)
    assert result.parameters["roughness"].sd == pytest.approx(result.parameters["roughness"].stderr, rel=0.1)
    assert codes(result) == {"structured-residuals"}
    result.save(tmp_path / "silver")
    assert {"inner_layer", "parsons_zobel"} <= set(fitkit.open_result(tmp_path / "silver").figures())


def test_a_constant_inner_layer_cannot_describe_silver():
    # With errors in proportion to the data, the fit is the one of least relative rms.
    errors = {"capacity": fitkit.load("capacity_ag111_naf")["capacity"]}
    found = fitkit.fit("grahame", "capacity_ag111_naf", inner="constant", e_pzc=0, errors=errors, mcmc=False).to_dict()
    assert found["relative_rms"] == pytest.approx(0.39, abs=0.01)


def test_knots_beyond_the_data_are_restrained():
    found = fitkit.fit("grahame", "capacity_ag111_naf", charge_low=-0.5, charge_high=0.7, coefficients=20, mcmc=False)
    assert all(0.03 < found.parameters[f"c_inner_{k}"].value < 2 for k in range(1, 21))
    assert found.converged


@pytest.mark.parametrize(
    ("output", "control", "inner"),
    [
        ("capacity", "potential", "spline"),
        ("capacity", "charge", "spline"),
        ("charge", "potential", "rice"),
        ("potential", "charge", "constant"),
    ],
)
def test_grahame_needs_no_start_far_from_zero(output, control, inner):
    truth = {"roughness": 2.5} | ({"e_pzc": -0.7} if "potential" in (output, control) else {})
    layer = {"c_inner": 0.25} if inner == "constant" else {"c_dielectric": 0.6}
    values = np.linspace(-1.2, -0.3, 31) if control == "potential" else np.linspace(-0.15, 0.12, 31)
    data = measured(
        "grahame",
        output,
        control,
        values,
        0.005 if output == "capacity" else 2e-4,
        (0.003, 0.03, 0.3),
        **truth,
        **layer,
    )
    assert_recovered(fitkit.fit("grahame", data, inner=inner, predict=output, mcmc=False), truth)


@pytest.mark.parametrize(
    ("output", "control", "noise", "settings", "truth"),
    [
        ("capacity", "potential", 0.01, {}, IONS | {"e_pzc": -0.2, "roughness": 1.3, "interaction": 0}),
        ("capacity", "charge", 0.01, {"ionic_strength": 1}, IONS | {"alpha": 55, "c_inner": 0.12, "interaction": -3}),
        ("capacity", "potential", 0.005, {"valence": 1, "free_area": "langmuir"}, IONS | {"alpha": -25, "e_pzc": 0.1}),
        ("coverage", "charge", 0.002, {"ionic_strength": 1}, {"ln_beta0": 0.5, "alpha": 118.2, "interaction": 1}),
        ("adsorbed_charge", "charge", 0.002, {}, {"ln_beta0": 0.5, "alpha": 60}),
        ("potential", "charge", 0.001, {"roughness": 1}, IONS | {"e_pzc": -0.45}),
    ],
)
@pytest.mark.thorough
def test_ionic_parameters_are_recovered_and_the_slopes_are_one(output, control, noise, settings, truth):
    settings = settings | {"salt": "KCl", "radius": 1.81}
    values = np.linspace(-0.7, 0.7, 36) if control == "potential" else np.linspace(-0.12, 0.2, 33)
    data = measured("ionic-adsorption", output, control, values, noise, **settings, **truth)
    result = fitkit.fit("ionic-adsorption", data, predict=output, mcmc=False, **settings)
    assert_recovered(result, truth)
    labels = [text.get_text() for text in result.figures()["unit_slope"].axes[0].get_legend().get_texts()]
    slopes = [float(label.split()[-1]) for label in labels if "slope" in label]
    assert np.median(slopes) == pytest.approx(1, abs=0.05)


def test_a_fit_keeps_out_of_unstable_parameters():
    """These potentials come from an interface that turns back, and only its stable parts were 'measured'."""
    truth = {"ln_beta0": -4, "alpha": 118.2, "c_inner": 0.08, "ionic_strength": 1, "free_area": "quadratic"}
    data = measured(
        "ionic-adsorption", "potential", "charge", np.r_[np.linspace(-0.1, -0.02, 8), 0.2, 0.22, 0.24], 1e-3, **truth
    )
    fixed = {"ionic_strength": 1, "free_area": "quadratic", "roughness": 1, "interaction": 0}
    found = fitkit.fit("ionic-adsorption", data, predict="potential", mcmc=False, **fixed)
    values = {name: estimate.value for name, estimate in found.parameters.items()}
    for level in (0.01, 0.1, 1):
        potentials = at_charge("potential", np.linspace(-0.1, 0.24, 24), concentration=level, **(fixed | values))
        assert (np.diff(potentials) > 0).all()
    assert "at-bound" in codes(found)


@pytest.mark.parametrize(
    ("model", "data", "settings", "cause", "code", "field"),
    [
        (
            "grahame",
            {"E (V)": [0, 1, 2, 3], "C (F/m2)": [1, 1, 1, 1]},
            {},
            "concentration",
            "missing-value",
            "settings",
        ),
        (
            "grahame",
            {"E (V)": [0, 1, 2, 3], "C (uF/m2)": [20, 21, 22, 23]},
            {"concentration": 1},
            "unit",
            "unsuitable-data",
            "data",
        ),
        ("grahame", {"E (V)": [0, 1], "C (F/m2)": [1, 1], "c (M)": [0, 1]}, {}, "zero", "unsuitable-data", "data"),
        ("grahame", "capacity_ag111_naf", {"coefficients": 2.5}, "4 to 40", "bad-value", "settings"),
        ("grahame", "capacity_ag111_naf", {"inner": "rice", "metal": "brass"}, "symbol", "bad-value", "settings"),
        ("grahame", "capacity_ag111_naf", {"gamma": "0.1:0.7,0.9"}, "pairs", "bad-value", "settings"),
        ("ionic-adsorption", "capacity_ag111_naf", {"valence": -2}, "no ion of valence", "conflict", "settings"),
        ("ionic-adsorption", "capacity_ag111_naf", {"activity": 0.1}, "one of them", "conflict", "settings"),
    ],
)
def test_refusals(model, data, settings, cause, code, field):
    with pytest.raises(fitkit.InputError, match=cause) as refusal:
        fitkit.fit(model, data, **settings)
    assert (refusal.value.code, refusal.value.field) == (code, field)
