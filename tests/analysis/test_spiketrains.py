import neo
import numpy as np
import pytest

from wmnest import analysis
from wmnest.analysis import spiketrains


def train(time_ms, stop_ms=1000.0, unit="ms"):
    return neo.SpikeTrain(np.sort(time_ms), units="ms", t_stop=stop_ms).rescale(unit)


@pytest.mark.parametrize("unit", ["ms", "s"])
def test_rates_and_counts_follow_the_window_rule_in_any_unit(unit):
    trains = [train(times, unit=unit) for times in ([100.0, 200.0, 600.0], [], [1000.0])]
    assert spiketrains.firing_rates(trains) == pytest.approx([3, 0, 1])
    assert spiketrains.firing_rates(trains, 100, 600) == pytest.approx([4, 0, 0])
    assert spiketrains.trial_counts([trains, trains[::-1]], 100, 600).tolist() == [
        [2, 0, 0],
        [0, 0, 2],
    ]
    assert analysis.window_counts(*spiketrains.flatten(trains), 3, 0, 1000).tolist() == [3, 0, 1]


@pytest.mark.parametrize(("bin_ms", "start_ms"), [(0.1, 0), (0.7, 0.3), (50, 200), (300, 0)])
def test_the_psth_conserves_spikes_that_lie_on_its_edges(bin_ms, start_ms):
    every_step = train(np.arange(1, 10_001) * 0.1)
    edges, rate = spiketrains.psth([every_step, train([])], bin_ms, start_ms)
    assert rate == pytest.approx(np.full(edges.size - 1, 5000))


def test_cv_of_gamma_processes_and_of_short_trains():
    rng = np.random.default_rng(7)
    trains = [train(np.cumsum(rng.gamma(k, 1 / k, 5000)), 6000) for k in (1, 4)]
    trains += [train(times, 6000) for times in (np.arange(1.0, 9), [1.0, 2.0], [])]
    assert spiketrains.isi_cv(trains) == pytest.approx(
        [1, 0.5, 0, np.nan, np.nan], abs=0.05, nan_ok=True
    )


def test_fano_factors_of_poisson_doublets_and_silence():
    rng = np.random.default_rng(8)
    block = neo.Block()
    for _ in range(400):
        times = rng.uniform(0, 990, rng.poisson(8))
        block.segments.append(neo.Segment())
        block.segments[-1].spiketrains.extend(
            [train(times), train(np.r_[times, times + 1]), train([])]
        )
    # A variance over 400 trials has a relative error of 7 %.
    assert spiketrains.fano_factors(block) == pytest.approx([1, 2, np.nan], rel=0.22, nan_ok=True)
    assert np.isnan(spiketrains.fano_factors([block.segments[0].spiketrains])).all()


def test_the_correlogram_tells_a_connection_from_a_shared_stimulus():
    rng = np.random.default_rng(9)
    free = [rng.choice(np.arange(30.0, 900, 30), 10, replace=False) for _ in range(6)]
    leader = [train(np.r_[times, 950]) for times in free]
    follower = [train(np.r_[times + 3, 945]) for times in free]
    lag, pairs, predictor = spiketrains.cross_correlogram(leader, follower, 1, 10)
    assert dict(zip(lag[pairs > 0.01], pairs[pairs > 0.01], strict=True)) == pytest.approx(
        {-5: 1, 3: 10}
    )
    assert predictor[lag == -5] == pytest.approx(1)
    assert predictor[lag == 3] < 5


def test_the_correlogram_of_one_trial_with_a_silent_neuron():
    result = spiketrains.cross_correlogram(train([5.0]), train([]), 1, 10)
    assert not result.pairs.any()
    assert np.isnan(result.predictor).all()


def test_windows_beyond_the_recording_and_ragged_trials_are_refused():
    with pytest.raises(ValueError, match="cover 0 to 1000 ms, but not 0 to 2000"):
        spiketrains.firing_rates([train([1.0])], 0, 2000)
    with pytest.raises(ValueError, match="same neurons"):
        spiketrains.trial_counts([[train([])], [train([]), train([])]])
    with pytest.raises(ValueError, match="no spike trains"):
        spiketrains.psth([], 10)
