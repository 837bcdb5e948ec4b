"""Capacities from voltammograms and impedance spectra, against the circuits that made them."""

import itertools

import numpy as np
import pandas as pd
import pytest
from helpers import codes, message, refused
from hypothesis import given
from hypothesis import strategies as st

import fitkit

AREA = {"area": 0.2}
QUICK = {"inner": "constant", "salt": "NaF", "mcmc": False, "budget": False}
FREQUENCIES = np.geomspace(2, 2000, 7)


def capacity_at(potential):
    """In F/m²."""
    return 0.25 + 0.1 * np.sin(4 * potential)


def sweep(corners=(-0.6, 0.4, -0.6, 0.4, -0.6), step=0.002, rate=0.05):
    """Times, potentials and currents for 0.2 cm², with a Faradaic part. The first 2 V have 20 % more capacity."""
    legs = [np.linspace(a, b, round(abs(b - a) / step), endpoint=False) for a, b in itertools.pairwise(corners)]
    potential = np.r_[*legs, corners[-1]]
    path = np.r_[0, np.cumsum(np.abs(np.diff(potential)))]
    charging = rate * np.sign(np.gradient(potential)) * capacity_at(potential) * np.where(path < 1.99, 1.2, 1)
    return path / rate, potential, 2e-5 * (charging - 0.04 * rate * np.exp(-4 * potential))


def frame(time, potential, current):
    return pd.DataFrame({"t (s)": time, "E (V)": potential, "I (A)": current})


def assert_is_the_capacity(data, factor=1.0, points=90):
    assert len(data) >= points
    np.testing.assert_allclose(data["capacity"], factor * capacity_at(data["potential"]), rtol=2e-3)


@given(
    st.floats(-0.6, 0.4),
    st.booleans(),
    st.sampled_from([0.002, 0.005, 0.013]),
    st.floats(0.005, 1),
    st.sampled_from([1, -1]),
)
def test_any_start_direction_step_rate_and_sign_give_the_capacity(start, upwards, step, rate, sign):
    limits = (0.4, -0.6) if upwards else (-0.6, 0.4)
    time, potential, current = sweep((start, *limits * 3, start), step, rate)
    data = fitkit.load(frame(time, potential, sign * current), read=AREA)
    assert_is_the_capacity(data, points=65)
    assert not data.warnings


def test_the_last_whole_cycle_is_taken_unless_another_is_named():
    record = frame(*sweep((-0.6, 0.4, -0.6, 0.4, -0.6, 0.4, 0.1)))
    assert_is_the_capacity(fitkit.load(record, read=AREA))
    assert_is_the_capacity(fitkit.load(record, read=AREA | {"cycle": 1}), 1.2)
    assert fitkit.load(record, read=AREA | {"cycle": 3})["potential"].min() > 0.1
    with refused("bad-value", "read", "last whole cycle .* is number 2"):
        fitkit.load(record, read=AREA | {"cycle": 4})["capacity"]
    found = fitkit.fit("grahame", record, read=AREA, concentration=0.1, **QUICK)
    assert "cycle 2 of 3" in found.to_dict()["notes"][0]
    assert "voltammogram" in found.figures()


def test_small_reversals_are_no_turns_and_a_range_does_not_cut_the_sweeps():
    time, potential, current = sweep()
    shaky = potential + 0.003 * np.random.default_rng(0).uniform(-1, 1, potential.size)
    data = fitkit.load(frame(time, shaky, current), read=AREA, ranges={"potential": (-0.205, 0.205)})
    assert len(data) == 41
    np.testing.assert_allclose(data["capacity"], capacity_at(data["potential"]), rtol=0.01)


def test_the_scan_rate_is_stated_or_timed_or_asked_for():
    record = frame(*sweep())
    untimed = record.drop(columns="t (s)")
    assert_is_the_capacity(fitkit.load(untimed, read=AREA | {"scan_rate": "50 mV/s"}))
    assert_is_the_capacity(fitkit.load(untimed.assign(**{"scan rate (mV/s)": 50}), read=AREA))
    with refused("missing-value", "read", "scan_rate"):
        fitkit.load(untimed, read=AREA)["capacity"]
    assert "0.05 V/s" in message(fitkit.load(record, read=AREA | {"scan_rate": 0.1}), "unusual-value")
    record.loc[1250:, "t (s)"] += 10
    with refused("bad-value", "read", "not linear in time"):
        fitkit.load(record, read=AREA)["capacity"]


@pytest.mark.parametrize(
    ("headers", "factors", "read", "units"),
    [
        (("t/min", "E/mV", "I/nA"), (1 / 60, 1e3, 1e9), AREA, {}),
        (("Time (s)", "WE(1).Potential (V)", "WE(1).Current (A)"), (1, 1, 1), AREA, {}),
        (("time_s", "E / V vs. SCE", "i (mA/cm2)"), (1, 1, 5e3), {}, {}),
        (("t", "E", "I"), (1, 1, 1), AREA, {"time": "s", "potential": "V", "current": "A"}),
    ],
)
def test_headers_and_units(headers, factors, read, units):
    columns = {header: factor * each for header, factor, each in zip(headers, factors, sweep(), strict=True)}
    assert_is_the_capacity(fitkit.load(pd.DataFrame(columns), read=read, units=units))


def test_each_concentration_has_its_own_cycles_and_a_dropped_line_drops_its_point():
    curves = [frame(*sweep(rate=rate)).assign(**{"c (mol/L)": c}) for c, rate in ((0.01, 0.05), (0.1, 0.2))]
    record = pd.concat(curves, ignore_index=True)
    data = fitkit.load(record, read=AREA)
    assert_is_the_capacity(data, points=190)
    assert set(data["concentration"]) == {0.01, 0.1}
    assert len(fitkit.load(record, read=AREA, drop=[1250])) == len(data) - 1


def test_a_wide_table_of_currents_and_an_empty_one(write):
    time, potential, current = sweep()
    wide = pd.DataFrame({"t (s)": time, "E (V)": potential, "I 0.01 M (A)": current, "I 0.1 M (A)": current})
    assert_is_the_capacity(fitkit.load(write(wide.to_csv(index=False)), read=AREA), points=190)
    with refused("no-rows", "data", "both a potential and a current"):
        fitkit.load(frame(time, potential, np.nan * current), read=AREA)["capacity"]


def test_one_sweep_is_refused_and_other_models_get_every_row_in_its_own_unit():
    time, potential, current = sweep()
    with refused("unsuitable-data", "data", "does not sweep both ways"):
        fitkit.fit("grahame", frame(time, potential, current)[:400], read=AREA, concentration=0.1)
    record = {"time (min)": time / 60, "E (V)": potential, "j (mA/cm2)": 5e3 * current}
    assert fitkit.fit("j = a + b*E", record, mcmc=False, budget=False).to_dict()["n_points"] == time.size
    decay = {"time (min)": np.arange(6.0), "y": np.exp(-0.5 * np.arange(6))}
    found = fitkit.fit("y = a*exp(-k*time)", decay, ranges={"time": (0, 4)}, mcmc=False)
    assert (found.parameters["k"].value, found.to_dict()["n_points"]) == (pytest.approx(0.5), 5)


def biologic_lines(headers, rows):
    top = ["EC-Lab ASCII FILE", "Nb header lines : 6", "", "Cyclic Voltammetry", "Electrode surface area : 20.000 mm²"]
    return [*top, "\t".join(headers), *("\t".join(map(str, row)) for row in rows)]


@pytest.mark.parametrize("by_clock", [False, True])
@pytest.mark.parametrize("mark", [".", ","])
def test_a_biologic_voltammogram(write, by_clock, mark):
    time, potential, current = sweep()
    if by_clock:
        time = (pd.Timestamp("2020-01-31 23:59:10") + pd.to_timedelta(time, "s")).strftime("%m/%d/%Y %H:%M:%S.%f")
    rows = zip(time, potential, potential, 1e3 * current, strict=True)
    lines = biologic_lines(["time/s", "control/V", "Ewe/V", "<I>/mA", "", "Ewe-Ece/V"], rows)
    assert_is_the_capacity(fitkit.load(write("\r\n".join(lines).replace(".", mark).encode("cp1252"))))
    with refused("unreadable-file", "data", "cut short"):
        fitkit.load(write("\r\n".join([*lines, "80.04\t-0.6"]).encode("cp1252")))


def gamry_voltammogram(flags):
    lines = ["EXPLAIN", "TAG\tCV", "OCVCURVE\tTABLE\t1", "\tPt\tT\tVf", "\t#\ts\tV vs. Ref.", "\t0\t0.25\t0.1"]
    for point, row in enumerate(zip(*sweep(), strict=True)):
        if point % 1000 == 0:
            lines += [f"CURVE{point // 1000 + 1}\tTABLE", "\tPt\tT\tVf\tIm\tOver", "\t#\ts\tV vs. Ref.\tA\tbits"]
        lines.append("\t".join(["", *map(str, (point, *row)), flags.get(point, "..........a")]))
    return "\r\n".join(lines)


def test_a_gamry_voltammogram_has_a_table_for_each_cycle(write):
    path = write(gamry_voltammogram({100: "....ih....."}))
    data = fitkit.load(path, read=AREA)
    assert_is_the_capacity(data)
    assert not data.warnings
    assert_is_the_capacity(fitkit.load(path, read=AREA, table=2), 1.2)
    assert "overload at 1 point" in message(fitkit.load(path, read=AREA | {"cycle": 1}), "suspect-row")


def spectra(exponent=1.0, resistance=100.0, leak=0.0, frequencies=FREQUENCIES, noise=0.0):
    """For 0.2 cm², with a Q for which Brug's formula gives `capacity_at`."""
    potential, frequency = (each.ravel() for each in np.meshgrid(np.linspace(-0.5, 0.3, 9), frequencies, indexing="ij"))
    q = (2e-5 * capacity_at(potential)) ** exponent * (1 / resistance + leak) ** (1 - exponent)
    z = resistance + 1 / (q * (2j * np.pi * frequency) ** exponent + leak)
    z *= 1 + noise * np.random.default_rng(1).normal(size=(z.size, 2)) @ [1, 1j]
    return pd.DataFrame({"E (V)": potential, "f (Hz)": frequency, "Re(Z) (ohm)": z.real, "-Im(Z) (ohm)": -z.imag})


@given(st.floats(0.82, 1), st.floats(1, 3.5), st.sampled_from([0, 1e-5, 2e-4]))
@pytest.mark.thorough
def test_brugs_capacity_is_recovered(exponent, log_resistance, leak):
    data = fitkit.load(spectra(exponent, 10**log_resistance, leak)[:14], read=AREA | {"circuit": "cpe"})
    assert_is_the_capacity(data, points=2)
    assert not data.warnings


def test_spectra_in_any_order_or_form():
    record, read = spectra(0.9), AREA | {"circuit": "cpe"}
    z = record["Re(Z) (ohm)"] - 1j * record["-Im(Z) (ohm)"]
    polar = record[["E (V)", "f (Hz)"]].assign(**{"|Z| (kohm)": abs(z) / 1e3, "phase (°)": np.angle(z, deg=True)})
    wandering = record.assign(**{"E (V)": record["E (V)"] + 3e-4 * np.cos(np.arange(63))})
    for each in (polar, wandering, wandering.sort_values("f (Hz)"), record.sample(frac=1, random_state=0)):
        data = fitkit.load(each, read=read)
        assert len(data) == 9
        assert_is_the_capacity(data, points=9)
    found = fitkit.fit("grahame", record, read=read, concentration=0.1, **QUICK)
    assert found.to_dict()["settings"]["cpe_exponent"]["value"] == pytest.approx(0.9)
    assert {"spectrum", "cpe_exponent"} <= set(found.figures())


def test_spectra_that_give_no_capacity_are_named():
    read = AREA | {"circuit": "cpe"}
    with refused("conflict", "read", "takes no frequency"):
        fitkit.load(spectra(), read=read | {"frequency": 20})
    with refused("unsuitable-data", "read", "at least 3 frequencies"):
        fitkit.load(spectra(frequencies=[20]), read=read)["capacity"]
    assert "2 row(s)" in message(fitkit.load(spectra()[:-5], read=read), "rows-left-out")
    wrong_sign = spectra().rename(columns={"-Im(Z) (ohm)": "Im(Z) (ohm)"})
    assert "sign of Im(Z)" in message(fitkit.load(wrong_sign, read=read), "outside-validity")


@pytest.mark.parametrize(
    "choice", [{"read": AREA | {"frequency": 20}}, {"where": {"frequency": 20}}, {"ranges": {"frequency": (19, 21)}}]
)
def test_dispersion_is_judged_by_the_capacity_however_the_frequency_is_chosen(choice):
    def loaded(**circuit):
        return fitkit.load(spectra(frequencies=[2, 6, 20, 60, 200], **circuit), **{"read": AREA} | choice)

    assert "13% a decade" in message(loaded(exponent=0.94), "outside-validity")
    assert "cpe" in message(loaded(leak=2e-4), "outside-validity")
    assert not loaded(exponent=0.99).warnings
    assert not loaded(resistance=5000, noise=0.01).warnings


def test_one_frequency_is_judged_by_its_phase():
    assert "phase" in message(fitkit.load(spectra(leak=2e-4, frequencies=[20]), read=AREA), "assumed-condition")
    assert not codes(fitkit.load(spectra(frequencies=[20]), read=AREA))


def two_scales():
    potential = np.linspace(-0.5, 0.3, 21)
    noise = 1 + 0.003 * np.random.default_rng(0).normal(size=(2, 21))
    capacities = [
        fitkit.evaluate("grahame", {"potential": potential}, concentration=c, c_inner=0.25, e_pzc=-0.1).values
        for c in (0.003, 0.03)
    ]
    return potential, capacities * noise


@pytest.mark.parametrize("wide", [True, False])
def test_potentials_against_two_references_are_not_pooled(write, wide):
    potential, (dilute, strong) = two_scales()
    if wide:
        columns = {"E / V vs. SCE": potential, "C 0.003 M (F/m2)": dilute}
        columns |= {"E / V vs. Ag/AgCl": potential + 0.044, "C 0.03 M (F/m2)": strong}
    else:
        columns = {"E (V)": np.r_[potential, potential + 0.044], "C (F/m2)": np.r_[dilute, strong]}
        columns |= {"c (M)": np.repeat([0.003, 0.03], 21), "reference": np.repeat(["SCE", "Ag|AgCl (3 M)"], 21)}
    path = write(pd.DataFrame(columns).to_csv(index=False))
    with refused("several-series", "by", r"\(SCE, Ag/AgCl\).*separate"):
        fitkit.fit("grahame", path, **QUICK)
    assert "share one e_pzc" in message(fitkit.fit("grahame", path, by="reference", **QUICK), "outside-validity")
    apart = fitkit.fit("grahame", path, by="reference", separate=["e_pzc"], **QUICK)
    zeros = [each.value for name, each in apart.parameters.items() if name.endswith("e_pzc")]
    assert zeros == pytest.approx([-0.1, -0.056], abs=0.004)
    assert not apart.warnings


@pytest.mark.parametrize("cells", [("SHE", "NHE"), ("Grahame 1954", "Valette 1989")])
def test_two_names_of_one_reference_and_citations_are_pooled(cells):
    potential, capacities = two_scales()
    columns = {"E (V)": np.tile(potential, 2), "C (F/m2)": capacities.ravel(), "c (M)": np.repeat([0.003, 0.03], 21)}
    found = fitkit.fit("grahame", columns | {"reference": np.repeat(cells, 21)}, **QUICK)
    assert found.parameters["e_pzc"].value == pytest.approx(-0.1, abs=0.003)


@pytest.mark.parametrize(
    ("name", "rate"), [("ag100_csbr_10mM", 0.05), ("ag100_kbr_100mM", 0.05), ("ag111_nabr_10mM", 0.1)]
)
def test_real_voltammograms_give_the_capacities_that_were_derived_from_them(validation, name, rate):
    ours = fitkit.load(validation / "double-layer" / f"{name}.csv", read={"scan_rate": rate})
    theirs = fitkit.load(validation / "double-layer" / f"{name}_capacity.csv")
    found = np.interp(theirs["potential"], ours["potential"], ours["capacity"])
    assert np.median(np.abs(found / theirs["capacity"] - 1)) < 0.004
    assert found.sum() == pytest.approx(theirs["capacity"].sum(), rel=0.005)
