"""Student's t, whose heavy tails let an outlier stay in the data without pulling the fit."""

from typing import Any

import numpy as np
from scipy import special

from fitkit.arrays import Array
from fitkit.inference.likelihood.base import Likelihood


class Student(Likelihood):
    name = "student"
    aliases = ("student-t",)
    usage = "student, or student(NU) with NU from 1 to 1000"
    title = "Student's likelihood"

    def __init__(self, dof: float = 4.0) -> None:
        if not 1 <= dof <= 1000:
            raise ValueError(dof)
        self.dof = dof
        self.log_peak = -special.betaln(0.5, dof / 2) - 0.5 * np.log(dof)
        self.scale_information = dof / (dof + 3)
        self.location_information = (dof + 1) / (dof + 3)

    def deviance(self, standard: Array) -> Array:
        return (self.dof + 1) * np.log1p(standard**2 / self.dof)

    def quantile(self, shares: Array) -> Array:
        return np.asarray(special.stdtrit(self.dof, shares))

    def __str__(self) -> str:
        return f"student({self.dof!r})".replace(".0)", ")")

    def recorded(self) -> dict[str, Any]:
        return super().recorded() | {"student": self.dof}
