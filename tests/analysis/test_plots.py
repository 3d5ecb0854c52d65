import io

import numpy as np
import pytest

from wmnest import analysis
from wmnest.analysis import plots


def test_labels_stay_text_and_empty_data_still_draws():
    name = r"_dose $\bad{$"
    figure, axes = plots.new_figure(1, 4)
    plots.plot_endpoints(axes[0], {name: [np.nan], "one": [0.0]})
    plots.plot_tuning(axes[1], {name: analysis.population_tuning(np.zeros(64), 0)})
    plots.plot_raster(axes[2], [], [])
    plots.plot_activity(axes[3], [0, 1], np.zeros((1, 8)))
    figure.savefig(io.BytesIO(), dpi=30)
    for ax in axes[:2]:
        assert ax.get_legend().get_texts()[0].get_text() == r" _dose \$\bad{\$"


def test_trajectories_do_not_cross_the_plot_when_they_wrap():
    _, ax = plots.new_figure()
    plots.plot_trajectories(ax, range(5), [10, 355, 340, 330, 320])
    assert ax.lines[0].get_ydata() == pytest.approx([10, -5, -20, np.nan, 330, 320], nan_ok=True)


def test_a_thinned_raster_keeps_whole_neurons():
    _, ax = plots.new_figure()
    plots.plot_raster(ax, np.arange(1000) % 100, np.arange(1000.0), ring_size=100, max_spikes=250)
    angles, spikes = np.unique(ax.lines[0].get_ydata(), return_counts=True)
    assert angles == pytest.approx(np.arange(0, 360, 14.4))
    assert set(spikes) == {10}
