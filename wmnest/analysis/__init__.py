"""Analysis of simulated and recorded activity. Times are in ms, angles in degrees, rates in Hz.

The functions here take plain arrays and import quickly. The modules `plots`, `spiketrains`,
`correlations`, `decoding` and `saccades` are imported by name. None of them needs NEST or MPI.
"""

from wmnest.analysis.behaviour import (
    distractor_bias,
    distractor_shifts,
    response_bias,
    response_deviations,
    response_errors,
    response_spread,
    spread_interval,
)
from wmnest.analysis.bump import Moments, bump_trajectory, diffusivity, fourier_moments
from wmnest.analysis.circular import circular_mean, circular_sd, wrap, wrap_positive
from wmnest.analysis.counts import (
    bin_edges,
    binned_counts,
    sector_rates,
    window_counts,
    window_rates,
)
from wmnest.analysis.intervals import Interval, bootstrap_interval, wilson_interval
from wmnest.analysis.tuning import (
    GaussianFit,
    TuningCurve,
    VonMisesFit,
    align_to,
    fit_gaussian,
    fit_von_mises,
    neuron_tuning,
    population_tuning,
)

__all__ = [
    "GaussianFit",
    "Interval",
    "Moments",
    "TuningCurve",
    "VonMisesFit",
    "align_to",
    "bin_edges",
    "binned_counts",
    "bootstrap_interval",
    "bump_trajectory",
    "circular_mean",
    "circular_sd",
    "diffusivity",
    "distractor_bias",
    "distractor_shifts",
    "fit_gaussian",
    "fit_von_mises",
    "fourier_moments",
    "neuron_tuning",
    "population_tuning",
    "response_bias",
    "response_deviations",
    "response_errors",
    "response_spread",
    "sector_rates",
    "spread_interval",
    "wilson_interval",
    "window_counts",
    "window_rates",
    "wrap",
    "wrap_positive",
]
