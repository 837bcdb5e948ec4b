"""The studies of the Percus–Yevick routes for hard spheres."""

import numpy as np

from fitkit.models.citations import CARNAHAN_STARLING, CLISBY_MCCOY, KOLAFA_LABIK_MALIJEVSKY, SANTOS
from fitkit.physics.fluids.hard_bodies import ROUTES, SPHERES, Moments, percus_yevick
from fitkit.schema.study import Findings, Series, StudyPlot, StudyTable
from fitkit.studies.study import Study

_INTERPOLATIONS = ("carnahan-starling", "mu-c-1", "mu-c-2")


class VirialCoefficients(Study):
    """The first ten virial coefficients of hard spheres, by each route.

    The table gives the b_n of Z = 1 + Σ b_n η^(n−1). The exact values are Clisby and McCoy's.
    """

    name = "hard-sphere-virials"
    citations = (SANTOS, CLISBY_MCCOY, CARNAHAN_STARLING)

    def without_data(self) -> Findings:
        names = ("py-virial", "py-compressibility", "py-mu", *_INTERPOLATIONS)
        equations = [SPHERES["virial"], *(percus_yevick(ROUTES[name], Moments()) for name in names)]
        rows = np.array([np.arange(2, 11), *(equation.virial_coefficients(10) for equation in equations)]).T
        return Findings(tables=[StudyTable("Virial coefficients", ["n", "exact", *names], rows.tolist())])


class Deviations(Study):
    """How far Carnahan–Starling and the two μ–c interpolations are from the true Z of hard spheres.

    The true Z is taken from Kolafa, Labík and Malijevský's equation, which is a fit to simulations.
    """

    name = "hard-sphere-deviations"
    citations = (SANTOS, CARNAHAN_STARLING, KOLAFA_LABIK_MALIJEVSKY)

    def without_data(self) -> Findings:
        eta = np.linspace(0, 0.5, 101)
        gaps = {
            name: percus_yevick(ROUTES[name], Moments()).z(eta) - SPHERES["kolafa"].z(eta) for name in _INTERPOLATIONS
        }
        table = StudyTable(
            "Z − Z(Kolafa)", ["packing_fraction", *gaps], np.array([eta, *gaps.values()]).T[10::10].tolist()
        )
        series = [Series(name, eta.tolist(), gap.tolist()) for name, gap in gaps.items()]
        return Findings(tables=[table], plot=StudyPlot("packing fraction", table.title, series))
