"""Cross-validated decoding of the cue, from simultaneous and from trial-shuffled populations."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wmnest.analysis.behaviour import _mean
from wmnest.analysis.circular import _direction, wrap
from wmnest.analysis.tuning import _by_cue

__all__ = ["Decoding", "decode", "shuffle_trials"]

Floats = NDArray[np.float64]


class Decoding(NamedTuple):
    """Each trial's decoded angle and signed error, from a decoder that did not see that trial.

    `correct` is 1 where the nearest cue is the true one, and 0 where it is not or the decoder gave
    no direction. All three are NaN for trials that could not be tested.
    """

    decoded_deg: Floats
    error_deg: Floats
    correct: Floats

    @property
    def accuracy(self) -> float:
        return _mean(self.correct)

    @property
    def rms_error_deg(self) -> float:
        return _mean(self.error_deg**2) ** 0.5


def shuffle_trials(counts: ArrayLike, cue_deg: ArrayLike, *, seed: int = 0) -> Floats:
    """A pseudo-population: each neuron's trials permuted on their own, within each cue.

    Tuning and variance stay as they were. Noise correlations go, as if no two neurons had been
    recorded together.
    """
    values, cues, cue_of_trial = _by_cue(counts, cue_deg)
    rng = np.random.default_rng(seed)
    shuffled = np.empty_like(values)
    for cue in range(cues.size):
        trials = cue_of_trial == cue
        shuffled[trials] = rng.permuted(values[trials], axis=0)
    return shuffled


def decode(
    counts: ArrayLike,
    cue_deg: ArrayLike,
    *,
    method: Literal["linear", "vector", "logistic"] = "linear",
    shuffled: bool = False,
    folds: int = 5,
    seed: int = 0,
) -> Decoding:
    """Decode each trial's cue from `counts[trial, neuron]`, in folds stratified by cue.

    - `linear`: ridge regression on the cue's cosine and sine, which can use correlations.
    - `vector`: the population vector, with preferred angles learnt from the training trials.
    - `logistic`: a classifier, which answers with one of the cues.

    `shuffled` applies `shuffle_trials` first. A cue with a single trial cannot be tested.
    """
    from sklearn.model_selection import StratifiedKFold

    if method not in _DECODERS:
        raise ValueError(f"Unknown decoder {method!r}. Choose from: {', '.join(_DECODERS)}.")
    values, cues, cue_of_trial = _by_cue(counts, cue_deg)
    if shuffled:
        values = shuffle_trials(values, cue_deg, seed=seed)
    truth = cues[cue_of_trial]
    repeats = np.bincount(cue_of_trial)
    tested = np.flatnonzero(repeats[cue_of_trial] > 1)
    decoded, correct = np.full((2, len(values)), np.nan)
    if np.count_nonzero(repeats > 1) > 1:
        splits = min(folds, int(repeats[repeats > 1].min()))
        # scikit-learn takes only 32-bit seeds.
        splitter = StratifiedKFold(splits, shuffle=True, random_state=seed % 2**32)
        for train, test in splitter.split(tested, cue_of_trial[tested]):
            train, test = tested[train], tested[test]
            decoded[test] = _DECODERS[method](values[train], truth[train], values[test])
        nearest = np.abs(wrap(decoded[tested, None] - cues)).argmin(axis=1)
        correct[tested] = (nearest == cue_of_trial[tested]) & ~np.isnan(decoded[tested])
    return Decoding(decoded, wrap(decoded - truth), correct)


def _linear(train: Floats, cue_deg: Floats, test: Floats) -> Floats:
    from sklearn.linear_model import RidgeCV

    train, test = _standardised(train, test)
    radians = np.radians(cue_deg)
    ridge = RidgeCV(alphas=train.shape[1] * np.logspace(-3, 2, 11))
    x, y = ridge.fit(train, np.column_stack([np.cos(radians), np.sin(radians)])).predict(test).T
    return _direction(x + 1j * y)


def _vector(train: Floats, cue_deg: Floats, test: Floats) -> Floats:
    mean = train.mean(axis=0)
    harmonic = np.exp(1j * np.radians(cue_deg)) @ (train - mean)
    preferred = harmonic / np.maximum(np.abs(harmonic), 1e-6)
    return _direction((test - mean) @ preferred)


def _logistic(train: Floats, cue_deg: Floats, test: Floats) -> Floats:
    from sklearn.linear_model import LogisticRegression

    train, test = _standardised(train, test)
    cues, labels = np.unique(cue_deg, return_inverse=True)
    return cues[LogisticRegression(max_iter=1000).fit(train, labels).predict(test)]


def _standardised(train: Floats, test: Floats) -> tuple[Floats, Floats]:
    from sklearn.preprocessing import StandardScaler

    scaler = StandardScaler().fit(train)
    return scaler.transform(train), scaler.transform(test)


_DECODERS: dict[str, Callable[[Floats, Floats, Floats], Floats]] = {
    "linear": _linear,
    "vector": _vector,
    "logistic": _logistic,
}
