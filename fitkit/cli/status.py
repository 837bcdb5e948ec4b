"""The exit statuses, other than 0."""

REFUSED = 2
NOT_CONVERGED = 3
