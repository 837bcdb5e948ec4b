"""How far the least-squares values may be from the truth, once each term is allowed its discrepancy.

The coordinates are those of a LinearFit.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from fitkit.arrays import Array, Arrays
from fitkit.inference.discrepancy.regression import FEWEST_DOF, Regression, log_mean, orthonormal
from fitkit.inference.linear_term import LinearFit, LinearTerm
from fitkit.models.capabilities import judges_its_fit

# The Bayes factor above which the residuals are taken to have a smooth part.
_CONVINCING = 3.0
# Steps of the Gibbs sampler over the nodes, which is needed only if several terms have a discrepancy.
_STEPS, _STEPS_IN_DISPUTE = 120, 800
_FEWEST_SWEEPS = 4
_WARM_UP_SWEEPS = 2
_PLACES_AT_ONCE = 2000


class Knowledge(NamedTuple):
    """A normal likelihood of the way from the least-squares values to the true ones: exp(pull·u − u·precision·u/2)."""

    precision: Array
    pull: Array


def _together(parts: list[Knowledge]) -> Knowledge:
    return Knowledge(np.sum([each.precision for each in parts], axis=0), np.sum([each.pull for each in parts], axis=0))


class Nodes(NamedTuple):
    """For each node of a term's grid: its log likelihood, and the mean and covariance of the way to the truth."""

    log_likelihood: Array
    mean: Array
    covariance: Array

    @property
    def weights(self) -> Array:
        """They sum to 1, and node 0 has none."""
        return np.concatenate([[0], special.softmax(self.log_likelihood[1:])])

    @property
    def mean_square(self) -> Array:
        weights = self.weights
        return np.asarray(np.tensordot(weights, self.covariance, 1) + (self.mean.T * weights) @ self.mean)


class TermDiscrepancy:
    def __init__(self, linear: LinearTerm, column: str | None) -> None:
        laboratories = linear.term.data.laboratories(column)
        self.linear, self.column = linear, None if laboratories is None else column
        self.grid = linear.grid if laboratories is None else linear.grid_for(laboratories)
        self._basis = orthonormal(linear.design)
        self._onto_basis = self._basis.T @ linear.design
        self.own = Regression.of(self.grid, self._basis, linear.residuals)
        self._variance = self.own.cost / self.own.dof
        self.at_nodes = Knowledge(
            self._onto_basis.T @ self.own.information @ self._onto_basis / self._variance[:, None, None],
            self.own.pull @ self._onto_basis / self._variance[:, None],
        )
        self.log_evidence = 0.0
        self._sums = [np.zeros(())] * 3

    def knowledge_at(self, node: int) -> Knowledge:
        return Knowledge(self.at_nodes.precision[node], self.at_nodes.pull[node])

    def given(self, others: Knowledge) -> Nodes:
        """A node at which the term disagrees with the rest of the fit is less likely than the term alone makes it."""
        precision, pull = self.at_nodes.precision + others.precision, self.at_nodes.pull + others.pull
        covariance = np.asarray(np.linalg.inv(precision), dtype=float)
        mean = np.einsum("nij,nj->ni", covariance, pull)
        apart = np.sum(self.own.pull * self.own.shift, axis=1) / self._variance
        apart += others.pull @ np.linalg.pinv(others.precision, 1e-10, hermitian=True) @ others.pull
        disagreement = np.maximum(apart - np.sum(pull * mean, axis=1), 0)
        count, dof = self._basis.shape[1], self.own.dof
        tested = count - np.einsum("nij,nji->n", covariance, self.at_nodes.precision)
        narrowing = np.linalg.slogdet(precision)[1] - np.linalg.slogdet(self.own.information)[1]
        narrowing += count * np.log(self._variance)
        # The term's scale is itself uncertain, which gives the disagreement the tails of Student's distribution.
        agreement = -0.5 * (narrowing + (dof + tested) * np.log1p(disagreement / dof))
        return Nodes(self.own.log_likelihood + agreement - agreement[0], mean, covariance)

    def add_draw(self, nodes: Nodes) -> None:
        """`nodes` are given one draw of what the rest of the fit knows."""
        weights = nodes.weights + 1e-200
        squares = nodes.covariance + nodes.mean[:, :, None] * nodes.mean[:, None, :]
        drawn = (weights, weights[:, None] * nodes.mean, weights[:, None, None] * squares)
        self._sums = [total + each for total, each in zip(self._sums, drawn, strict=True)]

    @cached_property
    def _averaged(self) -> Nodes:
        """The draws as one: each node's mean weight, and the moments that it has over the draws."""
        weights, means, squares = self._sums
        mean = means / weights[:, None]
        return Nodes(np.log(weights), mean, squares / weights[:, None, None] - mean[:, :, None] * mean[:, None, :])

    @property
    def mean_square(self) -> Array:
        return self._averaged.mean_square

    @property
    def laboratory_share(self) -> float:
        """How much of the discrepancy's variance is each laboratory's own."""
        return float(self._averaged.weights @ self.grid.shares)

    @property
    def _columns(self) -> Array:
        return np.column_stack([self.linear.design, self.linear.residuals])

    def smooth_residuals(self) -> Array:
        """The part of each residual that is not independent noise, in the data's unit."""
        weights, mean = self._averaged.weights, self._averaged.mean
        combinations = weights[:, None] * np.column_stack([-mean, np.ones(weights.size)])
        smooth = self.linear.design @ (weights @ mean) + self.grid.smooth_part(self._columns, combinations)
        return self.linear.in_data_unit(smooth)

    def moments_of_new(self, x: Arrays, slopes: Array, errors: Array) -> tuple[Array, Array]:
        """As `Allowance.moments_of_new`."""
        nodes, sizes = self._averaged, errors / self.linear.shape_unit
        noise = (self.linear.level * errors) ** 2
        squares, products = np.zeros(errors.size), np.zeros(slopes.shape)
        for some, carried, unseen in self.grid.at_new_places(self._columns, x):
            weights, left = nodes.weights[some], slopes - sizes[:, None] * carried[..., :-1]
            mean = np.einsum("npi,ni->np", left, nodes.mean[some]) + sizes * carried[..., -1]
            covariances = left @ nodes.covariance[some]
            variance = np.sum(covariances * left, axis=2) + self._variance[some, None] * (noise + sizes**2 * unseen)
            squares += weights @ (mean**2 + variance)
            products += np.tensordot(weights, covariances + mean[..., None] * nodes.mean[some, None], 1)
        return squares, products


class Allowance:
    def __init__(self, linear: LinearFit, columns: Sequence[str | None]) -> None:
        """`columns` has for each term the header of its laboratories, if it is not the usual one."""
        objective, solution = linear.objective, linear.solution
        point, scale = solution.best.point, solution.noise.scale
        self.slopes, self.to_coordinates, self.linear_terms = linear.slopes, linear.to_coordinates, linear.terms
        plain = [
            Knowledge(self.slopes[rows].T @ self.slopes[rows], each.design.T @ each.residuals)
            for rows, each in zip(objective.rows, self.linear_terms, strict=True)
        ]
        restraints = self.slopes[objective.count :]
        pulls = -objective.residuals(point[None])[0, objective.count :] / scale
        plain.append(Knowledge(restraints.T @ restraints, restraints.T @ pulls))
        self.tested = {
            index: TermDiscrepancy(each, columns[index])
            for index, each in enumerate(self.linear_terms)
            if not solution.noise.terms[index].is_exact
            and not judges_its_fit(each.term.model)
            and each.residuals.size - orthonormal(each.design).shape[1] >= FEWEST_DOF
        }
        self.found: dict[int, TermDiscrepancy] = {}
        """The terms that show a discrepancy."""
        count, disputed = len(objective.terms), False
        if self._find(plain, count) and count > 1:
            # Of two sets that disagree, least squares may have sided with one, and given the other a large noise.
            alone = {index: each.knowledge_at(0) for index, each in self.tested.items()}
            disputed = self._find([alone.get(index, each) for index, each in enumerate(plain)], count)
        self._draw_surroundings(plain, _STEPS_IN_DISPUTE if disputed else _STEPS)

    def _find(self, state: list[Knowledge], count: int) -> bool:
        """Whether a further term shows a discrepancy, given what the others know."""
        before = len(self.found)
        for index, each in self.tested.items():
            if index not in self.found:
                each.log_evidence = log_mean(
                    each.given(_together(state[:index] + state[index + 1 :])).log_likelihood[1:]
                )
                # Among many terms, one would else pass by chance.
                if each.log_evidence > np.log(_CONVINCING * count):
                    self.found[index] = each
        return len(self.found) > before

    def _draw_surroundings(self, state: list[Knowledge], steps: int) -> None:
        rng, several = np.random.default_rng(0), len(self.found) > 1
        sweeps = range(-_WARM_UP_SWEEPS, max(steps // len(self.found), _FEWEST_SWEEPS)) if several else range(1)
        for sweep in sweeps:
            for index, each in self.found.items():
                nodes = each.given(_together(state[:index] + state[index + 1 :]))
                if sweep >= 0:
                    each.add_draw(nodes)
                if several:
                    node = rng.choice(each.grid.shares.size, p=nodes.weights)
                    state[index] = each.knowledge_at(node)

    @cached_property
    def mean_square(self) -> Array:
        """The mean square error of the least-squares values."""
        if not self.found:
            return np.eye(self.slopes.shape[1])
        return np.asarray(np.mean([each.mean_square for each in self.found.values()], axis=0))

    @property
    def dof(self) -> int | None:
        """The fewest degrees of freedom that a discrepancy rests on; None if there is none."""
        return min((each.own.dof for each in self.found.values()), default=None)

    def moments_of_new(self, index: int, x: Arrays, slopes: Array, errors: Array) -> tuple[Array, Array]:
        """The mean square of a new point's distance from the fit, and its mean product with the way to the truth.

        `slopes` are the model's, with a row for each new place. `errors` are on the scale of the term's own.
        """
        if index not in self.found:
            products = slopes @ self.mean_square
            return np.sum(products * slopes, axis=1) + (self.linear_terms[index].level * errors) ** 2, products
        pieces = [
            self.found[index].moments_of_new({name: each[some] for name, each in x.items()}, slopes[some], errors[some])
            for some in np.array_split(np.arange(errors.size), 1 + errors.size // _PLACES_AT_ONCE)
        ]
        return np.concatenate([each[0] for each in pieces]), np.concatenate([each[1] for each in pieces])
