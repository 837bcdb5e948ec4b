"""A model cites its original source, and the works behind the options that a fit uses."""

import lmfit
import pytest

import fitkit
from fitkit.models.registry import declarations


def cited(model, **settings):
    return " | ".join(fitkit.get_model(model, **settings).func.declaration.citations)


@pytest.mark.parametrize(
    ("model", "settings", "work"),
    [
        ("frumkin", {}, "Frumkin, Z. Phys. Chem. 116, 466 (1925)"),
        ("grahame", {}, "Grahame, Chem. Rev. 41, 441 (1947)"),
        ("hard-sphere", {}, "Carnahan & Starling, J. Chem. Phys. 51, 635 (1969)"),
        ("pitzer", {"salt": "MgSO4"}, "Pitzer & Mayorga, J. Solution Chem. 3, 539 (1974)"),
        ("pitzer-temperature", {"salt": "ZnSO4"}, "Pitzer & Mayorga, J. Solution Chem. 3, 539 (1974)"),
        ("henry", {}, "Henry, Phil. Trans. R. Soc. 93, 29 (1803)"),
        ("freundlich", {}, "Freundlich, Z. Phys. Chem. 57, 385 (1907)"),
        ("toth", {}, "Tóth, Acta Chim. Acad. Sci. Hung. 69, 311 (1971)"),
    ],
)
def test_a_model_cites_its_original_source(model, settings, work):
    assert work in cited(model, **settings)


@pytest.mark.parametrize(
    ("model", "author", "using", "not_using"),
    [
        ("pitzer", "J. Solution Chem. 3", {"salt": "MgSO4"}, {"salt": "MgCl2"}),
        ("hard-sphere", "Carnahan", {}, {"eos": "kolafa"}),
        ("hard-sphere", "Boublík", {"polydispersity": 0.1}, {}),
        ("hard-disk", "Henderson", {}, {"free_area": "rsa"}),
        ("grahame", "Rice", {"inner": "rice-linear"}, {"inner": "constant"}),
    ],
)
def test_a_work_is_cited_only_where_it_is_used(model, author, using, not_using):
    assert author in cited(model, **using)
    assert author not in cited(model, **not_using)


@pytest.mark.parametrize("model", ["hard-sphere", "hard-disk"])
def test_every_equation_of_state_has_a_source(model):
    (equations,) = (option.choices for option in declarations()[model].options if option.name == "eos")
    assert all(cited(model, eos=name) for name in equations)


def test_lmfit_is_cited_for_a_model_that_is_made_with_it():
    data = {"x": [1, 2, 3, 4], "y": [2.1, 3.9, 6.2, 7.9]}
    result = fitkit.fit(lmfit.Model(lambda x, a: a * x), data, mcmc=False)
    assert result.to_dict()["citations"] == ["Newville et al., lmfit, doi:10.5281/zenodo.598352"]
