"""Other people's files, as they were published."""

import numpy as np
import pytest

import fitkit

# For each file: the rows of each of its tables, and whether a model can fit the first.
EXPECTED = {
    "activity/acetates_side_by_side.csv": ([19, 18, 19], True),
    "activity/alkali_halides.csv": ([207], True),
    "activity/isopiestic_workbook.xlsx": ([3437], False),
    "gases/argon_pvt.csv": ([43], True),
    "gases/hard_sphere_simulation.csv": ([36, 36], True),
    "gases/webbook_hexane.tsv": ([103], True),
    "instruments/biologic_decimal_commas.mpt": ([223], True),
    "instruments/biologic_impedance.mpt": ([43], True),
    "instruments/biologic_potential_scan.mpt": ([41 * 41], True),
    "instruments/gamry_decimal_commas.dta": ([41, 55], False),
    "instruments/gamry_impedance.DTA": ([387, 72], False),
    "isotherms/ar_test_77k.aif": ([98, 52], True),
    "isotherms/isodb_co2_zsm5.json": ([48], True),
    "isotherms/surface_tension_published_fits.csv": ([11], False),
    "thermoml/s10765-006-0082-x.xml": ([142, 15, 15], False),
    "thermoml/s10765-009-0566-6.xml": ([76, 76, 76], True),
    "thermoml/s10765-011-1120-x.xml": ([77, 13], True),
}


# For each pattern: how many files are read, and how many rows they have in all. Any other file must be refused.
READ = {
    "activity/*.*": (3, 3700),
    "double-layer/*.csv": (15, 19290),
    "double-layer/*.mpt": (1, 32),
    "electrolytes/*.csv": (20, 1385),
    "fluids/*.csv": (14, 1127),
    "fluids/*.xml": (20, 2655),
    "gases/*.*": (5, 517),
    "instruments/*.*": (5, 2502),
    "isotherms/*.*": (6, 652),
    "nist_strd/*.dat": (27, 2176),
    "sorption/betsi/*.csv": (18, 1357),
    "sorption/isodb/*.json": (4, 57),
    "sorption/pygaps/*.csv": (3, 193),
    "sorption/pygaps/*.json": (4, 243),
    "sorption/speed/*.json": (20, 474),
    "sorption/vendors/*.*": (14, 1408),
    "thermoml/*.xml": (5, 922),
}


def assert_is_refused_in_one_line(outcome, path):
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1), path.name
    assert path.name in outcome.err


@pytest.mark.parametrize("pattern", READ)
def test_every_validation_file_is_read(cli, validation, pattern):
    totals = []
    for path in sorted(validation.glob(pattern)):
        outcome = cli("inspect --json", path)
        assert outcome.status == 0, outcome.err
        rows = [table["rows"] for table in outcome.json["tables"]]
        assert min(rows) > 0, path.name
        totals.append(sum(rows))
    assert (len(totals), sum(totals)) == READ[pattern]


def test_no_validation_file_is_left_untried(validation):
    read = {path for pattern in READ for path in validation.glob(pattern)}
    assert read == {path for path in validation.rglob("*") if path.is_file() and path.name != "SOURCES.md"}


@pytest.mark.parametrize("folder", ["double-layer", "electrolytes", "fluids", "sorption"])
def test_notes_on_sources_are_not_taken_for_measurements(cli, validation, folder):
    """A line of prose with two numbers may pass for a table when it is inspected, but nothing can be fitted to it."""
    path = validation / folder / "SOURCES.md"
    assert path.is_file()
    assert cli("inspect", path).status in (0, 2)
    assert_is_refused_in_one_line(cli("fit langmuir", path), path)


@pytest.mark.parametrize("name", EXPECTED)
def test_the_tables_of_a_validation_file(cli, validation, name):
    tables = cli("inspect --json", validation / name).json["tables"]
    assert ([table["rows"] for table in tables], bool(tables[0]["models"])) == EXPECTED[name]


def test_nists_reference_files_give_their_exact_numbers(validation):
    paths = sorted(validation.glob("nist_strd/*.dat"))
    assert len(paths) == 27
    for path in paths:
        frame = fitkit.load(path).to_frame()
        assert (frame.columns[0], frame.to_numpy().tolist()) == ("y", np.loadtxt(path, skiprows=60).tolist()), path.name


@pytest.mark.parametrize(("xml", "gas", "count"), [("011-1120-x", "nitrogen", 77), ("006-0114-6", "argon", 43)])
def test_thermoml_fits_as_its_csv(cli, validation, xml, gas, count):
    command = "fit lj-fluid --no-mcmc --no-budget --json"
    from_xml = cli(f"{command} --table 1", validation / f"thermoml/s10765-{xml}.xml").json
    from_csv = cli(f"{command} --set fluid={gas}", validation / f"gases/{gas}_pvt.csv").json
    assert (from_xml["n_points"], from_xml["parameters"]) == (count, from_csv["parameters"])
    assert "Int. J. Thermophys." in from_xml["source"]["citation"]


@pytest.mark.parametrize("circuit", ["series", "parallel"])
def test_capacity_from_the_impedance_is_ec_labs_own(validation, write, circuit):
    path = validation / "instruments/biologic_potential_scan.mpt"
    without = write(path.read_bytes().replace(b"\tCs/", b"\tXs/").replace(b"\tCp/", b"\tXp/"))
    own, ours = (fitkit.load(each, read={"frequency": 1000, "area": 1, "circuit": circuit}) for each in (path, without))
    assert len(own) == 41
    assert ours["capacity"] == pytest.approx(own["capacity"], rel=1e-5)
