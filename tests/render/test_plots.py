import matplotlib.pyplot as plt
import numpy as np
import pytest

import fsle

FIT = [[1, 1], [1, 2], [1, 3]], [(4, 5, 6), (5, 7, 8), (6, 8, 11)]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def unlike():
    return fsle.hull(np.eye(2), [(1e-4, 2e-4, 3e-4), (-50, -40, -20)], unknowns=["u", "force"])


def test_panels_follow_only_and_go_into_given_axes():
    _, axes = plt.subplots(2)
    first, second = unlike().plot(axes, only=["force", 0], subplots=True)
    assert (first, second) == tuple(axes)
    assert (first.get_xlabel(), second.get_xlabel()) == ("force", "u")
    assert first.get_xlim()[1] < 0 < second.get_xlim()[0]
    assert unlike().plot(only="force").get_xlim()[1] < 0


@pytest.mark.parametrize("options", [{"only": []}, {"only": "v"}, {"ax": [], "subplots": True}])
def test_bad_choices_are_refused(options):
    with pytest.raises(fsle.InputError):
        unlike().plot(**options)


@pytest.mark.parametrize("layout", [None, "constrained"])
@pytest.mark.parametrize("n", [3, 12])
def test_the_legend_is_beside_the_axes_and_inside_the_figure(layout, n):
    figure, ax = plt.subplots(layout=layout)
    for label in ("one", "a second result"):
        fsle.hull(np.eye(n), [(k, k + 1, k + 3) for k in range(n)]).plot(ax, label=label)
    figure.draw_without_rendering()
    box = ax.get_legend().get_window_extent()
    assert ax.bbox.x1 <= box.x0 < box.x1 <= figure.bbox.x1


def test_a_fit_shows_its_equations_or_its_unknowns():
    fit = fsle.nearest(*FIT, unknowns=["base", "rate"])
    assert {"fitted", "observed"} <= set(fit.plot().get_legend_handles_labels()[1])
    assert [ax.get_xlabel() for ax in fit.plot(subplots=True)] == ["base", "rate"]


def test_a_slider_has_a_picture_for_viewers_without_a_kernel():
    for widget in (unlike().explore(subplots=True), fsle.triangular(0, 1, 3).explore()):
        before = widget._repr_mimebundle_()
        assert "VBox" not in before["text/plain"]
        assert "application/vnd.jupyter.widget-view+json" in before
        widget.children[0].value = 0.25
        assert widget._repr_mimebundle_()["image/png"] != before["image/png"]
    assert ">2.5<" in widget.children[2].value
