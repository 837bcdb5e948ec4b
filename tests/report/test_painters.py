"""The processes that draw a fit's figures give what this one would, or leave the drawing to it."""

import subprocess
import sys

import pytest

from fitkit.report import painters


@pytest.fixture(scope="module")
def drawn_here(argon):
    return painters.images_of(argon._record, painters.KINDS)


@pytest.fixture
def cold(monkeypatch, drawn_here):
    """As in a new command, on a machine with two cores."""
    monkeypatch.setattr(painters, "core_count", lambda: 2)
    monkeypatch.setattr(painters, "_has_matplotlib", lambda: False)


@pytest.mark.thorough
def test_they_draw_the_same_files_and_import_nothing_of_the_users(argon, drawn_here, cold, monkeypatch, tmp_path):
    (tmp_path / "matplotlib.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [each for each in sys.path if each])
    monkeypatch.setattr(painters, "_painted", None)
    with painters.painters_waiting():
        assert list(painters.images_of(argon._record, painters.KINDS).items()) == list(drawn_here.items())


@pytest.mark.thorough
@pytest.mark.parametrize("fault", ["cannot start", "dies"])
def test_without_them_the_figures_are_still_drawn(argon, drawn_here, cold, monkeypatch, tmp_path, fault):
    if fault == "cannot start":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    else:
        monkeypatch.setenv("MPLBACKEND", "no such backend")
    with painters.painters_waiting():
        assert painters.images_of(argon._record, painters.KINDS) == drawn_here


@pytest.mark.thorough
def test_they_end_by_themselves_if_no_fit_comes(cold):
    with painters.painters_waiting():
        started = painters._waiting.get()
    assert [painter.wait(timeout=120) for painter in started] == [0, 0]


@pytest.mark.thorough
def test_a_fit_imports_no_library_that_it_does_not_need():
    code = "import sys, fitkit; fitkit.fit('lj-virial', 'argon_second_virial'); print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"lmfit", "pandas", "pint", "numba", "matplotlib"}.intersection(imported) == set()


def test_the_contours_of_the_corner_plot_hold_their_shares(argon):
    (joint,) = (axes for axes in argon.figures()["corner"].axes if axes.get_ylabel())
    inside = [path.contains_points(argon.samples.to_numpy()).mean() for path in joint.collections[-1].get_paths()]
    # Smoothing widens a thin ridge a little.
    assert 0.95 <= inside[0] < 0.99
    assert 0.68 <= inside[1] < 0.8
