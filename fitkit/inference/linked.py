"""Terms whose errors are correlated with one another, because one covariance matrix covers them all.

Each term is fitted to what is left of its misses once those of the earlier terms are known. That is the Cholesky
factor of the whole matrix, taken a block at a time.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import linalg

from fitkit.inference.likelihood.correlated import CorrelatedNormal
from fitkit.inference.term import Link, Term


def linked(terms: Sequence[Term]) -> tuple[Term, ...]:
    found = list(terms)
    for index, term in enumerate(terms):
        if (shared := term.data.shared) is None:
            continue
        earlier = [number for number in range(index) if (own := terms[number].data.shared) and own.key == shared.key]
        members = [terms[number] for number in (*earlier, index)]
        rows = np.concatenate([each.data.shared.rows for each in members if each.data.shared])
        matrix, count = shared.matrix[np.ix_(rows, rows)], rows.size - shared.rows.size
        np.fill_diagonal(matrix, np.concatenate([each.held_variances for each in members]))
        link, left = None, matrix[count:, count:]
        if matrix[:count, count:].any():
            gain = linalg.cho_solve(linalg.cho_factor(matrix[:count, :count]), matrix[:count, count:])
            link = Link(tuple(earlier), tuple(replace(each, link=None) for each in members[:-1]), gain)
            left = left - matrix[count:, :count] @ gain
        found[index] = replace(term, link=link, likelihood=CorrelatedNormal(left, np.sqrt(term.held_variances)))
    return tuple(found)
