"""The process that draws a fit's figures gives what this one would, or leaves the drawing to it."""

import subprocess
import sys

import pytest

from fitkit.report import painter


@pytest.fixture(scope="module")
def drawn_here(argon):
    return painter.images_of(argon._record, painter.KINDS)


@pytest.fixture
def cold(monkeypatch, drawn_here):
    """As in a new command, on a machine with two cores."""
    monkeypatch.setattr(painter, "core_count", lambda: 2)
    monkeypatch.setattr(painter, "_has_matplotlib", lambda: False)


@pytest.mark.thorough
def test_it_draws_the_same_files_and_imports_nothing_of_the_users(argon, drawn_here, cold, monkeypatch, tmp_path):
    (tmp_path / "matplotlib.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [each for each in sys.path if each])
    monkeypatch.setattr(painter, "_drawn_here", None)
    with painter.painter_waiting():
        assert list(painter.images_of(argon._record, painter.KINDS).items()) == list(drawn_here.items())


@pytest.mark.thorough
@pytest.mark.parametrize("fault", ["cannot start", "dies"])
def test_without_it_the_figures_are_still_drawn(argon, drawn_here, cold, monkeypatch, tmp_path, fault):
    if fault == "cannot start":
        monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    else:
        monkeypatch.setenv("MPLBACKEND", "no such backend")
    with painter.painter_waiting():
        assert painter.images_of(argon._record, painter.KINDS) == drawn_here


@pytest.mark.thorough
def test_it_ends_by_itself_if_no_fit_comes(cold):
    with painter.painter_waiting():
        started = painter._waiting.get()
    assert started.wait(timeout=120) == 0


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
