"""The speed of random sequential adsorption: against NumPy, against size, and on two cores."""

import sys

import numpy as np
from batched_rsa import adsorb
from harness import FITKIT, fastest, judge, measure

import fitkit
from fitkit.simulation.deposit import Deposit

DISKS = 100_000
SIDE = np.sqrt(DISKS * np.pi / 4 / 0.5)


def disks(particles, runs, jobs):
    return lambda: fitkit.simulate("rsa", particles=particles, runs=runs, jobs=jobs, progress=False)


def saturate(particles):
    return lambda: Deposit(np.full(2, np.sqrt(particles * np.pi / 4 / 0.547)), np.random.default_rng(0)).grow()


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    disks(1000, 1, 1)()
    batched = [lambda share=share: adsorb(DISKS, SIDE, rng, share) for share in (1, 2, 4, 8)]
    ours, *theirs = fastest(lambda: Deposit(np.full(2, SIDE), rng).grow(DISKS), *batched)
    small, large = fastest(saturate(10**5), saturate(10**6))
    small_table, large_table = fastest(disks(10**5, 1, 1), disks(10**6, 1, 1))
    one, two = fastest(disks(20_000, 32, 1), disks(20_000, 32, 2))
    megabytes = measure((FITKIT, "simulate", "rsa", "--particles", "1e6", "--runs", "1"))[1]
    misses = [
        judge("to 0.5, the best batched NumPy ÷ fitkit", min(theirs) / ours, least=20),
        judge("saturating a million disks ÷ 100,000", large / small, most=15),
        judge("the same, with the table of f", large_table / small_table, most=15),
        judge("MB for a million disks", megabytes, most=1000),
        judge("one core ÷ two", one / two, least=1.6),
    ]
    sys.exit(any(misses))
