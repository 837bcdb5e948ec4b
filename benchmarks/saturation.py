"""Propane's saturation by pc-saft at 2,000 temperatures, against each way that FeOs has, on one core."""

import os
import sys

import numpy as np
from harness import fastest, judge

import fitkit

SEGMENTS, SIGMA, EPSILON_K = 2.002, 3.6184, 208.11
COUNT, COLDEST = 2000, 150.0

if __name__ == "__main__":
    os.environ["FEOS_MAX_THREADS"] = "1"
    import feos
    import si_units as si

    record = feos.PureRecord(feos.Identifier(name="propane"), 44.096, m=SEGMENTS, sigma=SIGMA, epsilon_k=EPSILON_K)
    peer = feos.EquationOfState.pcsaft(feos.Parameters.new_pure(record))
    critical = feos.State.critical_point(peer).temperature / si.KELVIN
    temperature = np.linspace(COLDEST, critical, COUNT, endpoint=False)
    model = fitkit.get_model("pc-saft", predict="vapour_pressure")

    def ours():
        return model.eval(temperature=temperature, segments=SEGMENTS, sigma=SIGMA, epsilon_k=EPSILON_K)

    def at_given_temperatures():
        return feos.Property.vapor_pressure(peer, temperature[:, None])[0] / 1e6

    np.testing.assert_allclose(ours(), at_given_temperatures(), rtol=1e-7)
    own, *theirs = fastest(
        ours,
        at_given_temperatures,
        lambda: [feos.PhaseEquilibrium.pure(peer, each * si.KELVIN) for each in temperature],
        lambda: feos.PhaseDiagram.pure(peer, COLDEST * si.KELVIN, COUNT),
        repeats=9,
    )
    sys.exit(judge("saturation of pc-saft ÷ FeOs's quickest way", own / min(theirs), most=0.5))
