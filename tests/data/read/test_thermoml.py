"""ThermoML's assessments, phases and constraints, and the tables that a fluid's model takes from a file."""

import numpy as np
import pytest
from helpers import codes, message, refused, values

import fitkit

ARGON = {"epsilon_k": 119.8, "sigma": 3.405}
T, P, B = "Temperature, K", "Pressure, kPa", "2nd virial coefficient, m3/mol"
DENSITY, BOILING = "Amount density, mol/m3", "Vapor or sublimation pressure, kPa"
COLD, WARM = np.linspace(90, 150, 7), np.array([200.0, 300, 400, 500])


def tag(name, *content):
    return f"<{name}>{''.join(map(str, content))}</{name}>"


def compound(number):
    return tag("RegNum", tag("nOrgNum", number))


def kind(name):
    return tag({"T": "eTemperature", "P": "ePressure"}.get(name[0], "eComponentComposition"), name)


def block(name, found, variables, *, phases=("Gas",), errors=None, about="", extra="", of=(1,), variable_error=""):
    """The first of `phases` is the property's. `errors` has each point's assessments."""
    named = tag("Property-MethodID", tag("PropertyGroup", tag("VolumetricProp", tag("ePropName", name))))
    parts = [tag("Component", compound(number)) for number in of]
    parts.append(tag("Property", tag("nPropNumber", 1), named, tag("PropPhaseID", tag("ePropPhase", phases[0])), about))
    parts += [*(tag("PhaseID", tag("ePhase", each)) for each in phases), extra]
    for number, each in enumerate(variables, 1):
        parts.append(tag("Variable", tag("nVarNumber", number), tag("VariableID", tag("VariableType", kind(each)))))
    for row, value in enumerate(found):
        at = (
            tag("VariableValue", tag("nVarNumber", number), tag("nVarValue", cells[row]), variable_error)
            for number, cells in enumerate(variables.values(), 1)
        )
        own = tag("PropertyValue", tag("nPropNumber", 1), tag("nPropValue", value), errors[row] if errors else "")
        parts.append(tag("NumValues", *at, own))
    return tag("PureOrMixtureData", *parts)


def constraint(name, value, error=""):
    identity = tag("ConstraintID", tag("ConstraintType", kind(name)), compound(1) * (name[0] == "M"))
    return tag("Constraint", identity, tag("nConstraintValue", value), error and tag("ConstrUncertainty", error))


def report(*blocks, compounds=(("argon", "Ar"), ("water", "H2O"))):
    listed = (
        tag("Compound", compound(number), tag("sCommonName", name), tag("sFormulaMolec", formula))
        for number, (name, formula) in enumerate(compounds, 1)
    )
    return tag("DataReport", *listed, *blocks)


def assessed(number, *content, combined=False):
    holder, prefix = ("CombinedUncertainty", "nComb") if combined else ("PropUncertainty", "n")
    return tag(holder, tag(f"{prefix}UncertAssessNum", number), *content)


def sides(name, up, down):
    return tag(name, tag("nPositiveValue", up), tag("nNegativeValue", down))


def argon(quantity, noise=1e-3, **at):
    exact = 1000 * fitkit.evaluate("lj-fluid", at, predict=quantity, **ARGON).values
    return exact * np.random.default_rng(len(quantity)).normal(1, noise, exact.size)


def fit(name, path, **given):
    return fitkit.fit(name, path, mcmc=False, budget=False, **given)


FACTORS = assessed(1, tag("nCoverageFactor", 1)) + assessed(2, tag("nCoverageFactor", 3))
FACTORS += assessed(1, tag("nCombCoverageFactor", 4), combined=True)
FORMS = [
    (assessed(2, tag("nExpandUncertValue", 9e-6)), 3),
    (assessed(1, tag("nExpandUncertValue", 9e-6)), 9),
    (assessed(1, sides("AsymStdUncert", 1.6e-6, 1.4e-6)), 1.5),
    (assessed(2, sides("AsymExpandUncert", 5e-6, -1e-6)), 1),
    (assessed(1, sides("AsymCombExpandUncert", 9e-6, 7e-6), combined=True), 2),
    (assessed(1, tag("AsymCombStdUncert", tag("nPositiveValue", 2e-6)), combined=True), 2),
]


@pytest.mark.parametrize("chosen", [*([each] * 2 for each in FORMS), FORMS])
def test_each_point_has_the_factor_of_its_own_assessment(write, chosen):
    errors, expected = zip(*chosen, strict=True)
    rows = np.arange(1, len(errors) + 1)
    data = fitkit.load(write(report(block(B, -1e-6 * rows, {T: 100 * rows}, errors=errors, about=FACTORS))))
    assert data.uncertainty("second_virial") == pytest.approx(expected)
    assert ("asymmetric" in message(data, "unused-uncertainty")) == ("Asym" in "".join(errors))


@pytest.mark.parametrize(("method", "counts"), [("Propagation of evaluated standard uncertainties", False), ("", True)])
def test_a_variables_error_is_not_counted_twice(write, method, counts):
    about = assessed(1, tag("eCombUncertEvalMethod", method), combined=True)
    errors = [assessed(1, tag("nCombStdUncertValue", 1e-6), combined=True)] * 4
    own = tag("VarUncertainty", tag("nStdUncertValue", 0.1))
    data = fitkit.load(write(report(block(B, -WARM / 1e7, {T: WARM}, errors=errors, about=about, variable_error=own))))
    assert (data.uncertainty("temperature") is not None) == counts


def isotherm(stated, true, error):
    pressure = np.linspace(2, 30, 12)
    density = argon("density", 3e-4, temperature=true, pressure=pressure)
    errors = [assessed(1, tag("nStdUncertValue", 3e-4 * each)) for each in density]
    extra = constraint(T, stated, error)
    return block(DENSITY, density, {P: 1000 * pressure}, errors=errors, extra=extra), pressure, density


def test_a_constraints_uncertainty_is_that_of_an_uncertain_setting(write):
    text, pressure, density = isotherm(200, 200.5, tag("nCoverageFactor", 2) + tag("nExpandUncertValue", 1))
    result = fit("lj-fluid", write(report(text)))
    plain = {"p (MPa)": pressure, "rho (mol/m3)": density, "u_rho (mol/m3)": 3e-4 * density}
    expected = fit("lj-fluid", plain, temperature="200±0.5")
    for key in ("value", "stderr"):
        assert values(result, key) == pytest.approx(values(expected, key), rel=1e-5)
    assert values(result)["epsilon_k"] == pytest.approx(119.8, abs=0.15)
    assert result.to_dict()["unread_columns"] == []


def test_pooled_isotherms_each_have_their_own_error(write):
    error = tag("nStdUncertValue", 0.5)
    path = write(report(isotherm(200, 200.5, error)[0], isotherm(300, 299.4, error)[0]))
    found = values(fit("lj-fluid", path, table="1,2"))
    assert (found["temperature_1"], found["temperature_2"]) == pytest.approx((200.5, 299.4), abs=0.15)


def test_a_constraint_that_is_a_models_option(write):
    molality = np.array([0.001, 0.002, 0.005, 0.01, 0.02])
    gamma = fitkit.evaluate("msa", {"molality": molality}, salt="NaCl", diameter=4).values + 1e-4 * np.cos(
        1e4 * molality
    )
    extra = constraint(T, 298.15, tag("nStdUncertValue", 0.2))
    text = block("Mean ionic activity coefficient", gamma, {"Molality, mol/kg": molality}, extra=extra, of=(1, 2))
    text = text.replace(
        "mol/kg</eComponentComposition></VariableType>", "mol/kg</eComponentComposition></VariableType>" + compound(1)
    )
    result = fit("msa", write(report(text, compounds=[("salt", "ClNa"), ("water", "H2O")])))
    expected = fit("msa", {"m (mol/kg)": molality, "gamma": gamma}, salt="NaCl", temperature="298.15±0.2")
    assert values(result, "stderr") == pytest.approx(values(expected, "stderr"), rel=1e-4)


@pytest.fixture(scope="module")
def blocks():
    pressure = np.tile([5.0, 20.0], 4)
    liquid = argon("saturated_liquid_density", temperature=COLD)
    pvt = argon("density", temperature=WARM.repeat(2), pressure=pressure)
    viscosity = fitkit.evaluate("lj-viscosity", {"temperature": WARM}, fluid="Ar", **ARGON).values.round(2)
    return {
        "boiling": block(BOILING, argon("vapour_pressure", temperature=COLD), {T: COLD}, phases=("Liquid", "Gas")),
        "liquid": block(DENSITY, liquid, {T: COLD}, phases=("Liquid", "Gas")),
        "volume": block("Molar volume, m3/mol", 1 / liquid, {T: COLD}, phases=("Liquid", "Gas")),
        "vapour": block(
            DENSITY, argon("saturated_vapour_density", temperature=COLD), {T: COLD}, phases=("Gas", "Liquid")
        ),
        "pvt": block(DENSITY, pvt, {T: WARM.repeat(2), P: 1000 * pressure}, phases=("Liquid",)),
        "viscosity": block("Viscosity, Pa*s", 1e-6 * viscosity, {T: WARM}),
        "frost": block(BOILING, [1, 5, 30], {T: [60, 70, 80]}, phases=("Crystal 2", "Gas")),
        "steam": block(BOILING, [1, 5, 30], {T: [280, 306, 342]}, phases=("Liquid", "Gas"), of=(2,)),
    }


SATURATION = ["vapour_pressure", "saturated_liquid_density", "saturated_vapour_density"]


@pytest.mark.parametrize(
    ("held", "given", "expected"),
    [
        ("boiling liquid vapour pvt frost viscosity", {}, SATURATION),
        ("boiling volume", {}, SATURATION[:2]),
        ("boiling liquid vapour", {"predict": ",".join(SATURATION[:2])}, SATURATION[:2]),
        ("boiling liquid pvt", {"table": "1,3"}, ["vapour_pressure", "density"]),
        ("boiling pvt", {"predict": "vapour_pressure,density"}, ["vapour_pressure", "density"]),
        ("boiling pvt", {"table": "1,2", "ranges": {"pressure": "10:"}}, ["vapour_pressure", "density"]),
        ("steam boiling liquid", {"fluid": "argon"}, SATURATION[:2]),
        # The only table that was known before these quantities were is still the one.
        ("boiling viscosity pvt", {}, ["density"]),
        ("frost boiling", {}, ["vapour_pressure"]),
    ],
)
def test_the_tables_of_one_fluid_are_fitted_together(write, blocks, held, given, expected):
    result = fit("lj-fluid", write(report(*map(blocks.get, held.split()))), **given)
    sets = result.to_dict()["sets"] or [result.to_dict()]
    assert [list(each["columns"])[-1] for each in sets] == expected
    assert values(result) == pytest.approx(ARGON, rel=0.005)
    assert codes(result) <= {"tables-passed-over"}


def test_such_a_fit_is_repeated_by_its_recipe(write, blocks, tmp_path):
    result = fit("lj-fluid", write(report(blocks["boiling"], blocks["liquid"])), ranges={"temperature": ":145"})
    result.save(tmp_path / "saved")
    assert result.to_dict()["n_points"] == 12
    assert values(fitkit.run(tmp_path / "saved" / "recipe.toml")) == values(result)


def test_a_model_of_viscosity_finds_its_table(write, blocks):
    result = fit("lj-viscosity", write(report(blocks["pvt"], blocks["viscosity"])))
    assert (result.to_dict()["selection"], values(result)) == (["table=2"], pytest.approx(ARGON, rel=0.01))


def test_several_fluids_are_never_fitted_as_one(write, blocks):
    path = write(report(blocks["liquid"], blocks["boiling"].replace(compound(1), compound(2))))
    with refused("ambiguous-table", "table", "several fluids: argon, water"):
        fit("lj-fluid", path)
    assert "different fluids" in message(fit("lj-fluid", path, table="1,2"), "outside-validity")


def test_boiling_points_are_vapour_pressures(write):
    pressure = argon("vapour_pressure", temperature=COLD)
    text = block("Boiling temperature at pressure P, K", COLD, {P: pressure}, phases=("Liquid", "Gas"))
    assert values(fit("lj-fluid", write(report(text)))) == pytest.approx(ARGON, rel=0.005)


@pytest.mark.parametrize(
    ("name", "phases", "solid"),
    [
        (BOILING, ("Crystal 2", "Gas"), "Crystal 2"),
        (BOILING, ("Gas", "Crystal"), "Crystal"),
        (DENSITY, ("Glass",), "Glass"),
    ],
)
def test_a_solid_is_refused_by_name(write, name, phases, solid):
    with refused("unsuitable-data", "data", f"solid, in the phase '{solid}'"):
        fit("peng-robinson", write(report(block(name, WARM, {T: WARM}, phases=phases, extra=constraint(P, 100)))))


def test_a_solution_or_a_blend_is_a_mixture(write, blocks):
    brine = blocks["pvt"].replace("<Variable>", constraint("Molality, mol/kg", 1) + "<Variable>", 1)
    brine = brine.replace("<Property>", tag("Component", compound(2)) + "<Property>")
    assert "mixture" in codes(fit("lj-fluid", write(report(brine, compounds=[("salt", "ClNa"), ("water", "H2O")]))))
    blend = report(blocks["pvt"]).replace("Ar</sFormulaMolec>", "Ar</sFormulaMolec><MulticomponentSubstance/>")
    assert "mixture" in codes(fit("lj-fluid", write(blend)))


def test_a_compound_may_be_named_by_its_index(write, blocks):
    text = report(blocks["pvt"].replace(tag("Component", compound(1)), tag("Component", tag("nCompIndex", 7))))
    text = text.replace("<Compound>", "<Compound>" + tag("nCompIndex", 7), 1)
    assert fitkit.load(write(text)).conditions == {"fluid": "Ar"}
