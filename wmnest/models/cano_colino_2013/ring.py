"""The circuit of one trial."""

from functools import lru_cache
from math import gamma, lcm

import numpy as np
from scipy.special import gammainc

from wmnest.circuit import (
    Circuit,
    Circulant,
    Course,
    Current,
    InputError,
    PoissonInput,
    Population,
    Projection,
    ring_angles,
)
from wmnest.circuit.seeds import random_stream
from wmnest.models.cano_colino_2013.parameters import PAPER_SIZES, SerotoninRing

# The decay of the paper's x. With its alpha_s of 0.5/ms, a spike's alpha_s x integrates to 1.
_TRANSMITTER_MS = 2.0
_RUNAWAY_HZ = 100.0
_UM_PER_NM = 0.001


def ring_circuit(p: SerotoninRing, seed: int) -> Circuit:
    """`seed` draws the initial potentials."""
    rng = random_stream(seed, "potentials")
    cells = {
        "E": ("serotonin_pyramidal", _pyramidal(p)),
        "I": ("serotonin_interneuron", _interneuron(p)),
    }
    populations = [
        Population(
            name,
            model,
            p.sizes[name],
            parameters,
            {"V_m": rng.uniform(p.v_reset, p.v_threshold, p.sizes[name])},
            runaway_hz=_RUNAWAY_HZ if name == "E" else np.inf,
        )
        for name, (model, parameters) in cells.items()
    ]
    projections = [
        _projection(p, "E", "E", "ampa", p.g_ee_ampa),
        _projection(p, "E", "E", "nmda", p.g_ee_nmda),
        _projection(p, "E", "I", "ampa", p.g_ei_ampa),
        _projection(p, "E", "I", "nmda", p.g_ei_nmda),
        _projection(p, "I", "E", "gaba", p.g_ie),
        _projection(p, "I", "I", "gaba", p.g_ii),
    ]
    background = [
        PoissonInput("E", "ampa_spikes", p.external_e_hz, p.g_external_e),
        PoissonInput("I", "ampa_spikes", p.external_i_hz, p.g_external_i),
    ]
    stimuli = [_stimulus(p, p.fixation_ms, p.cue_deg)]
    if p.distractor_deg is not None:
        stimuli.append(_stimulus(p, p.cue_offset_ms + p.distractor_after_ms, p.distractor_deg))
    return Circuit(populations, projections, [*background, *stimuli], p.dt_ms, p.stop_ms)


def _either_cell(p: SerotoninRing) -> dict[str, float]:
    return {
        "E_L": p.v_leak,
        "V_th": p.v_threshold,
        "V_reset": p.v_reset,
        "tau_ampa": p.tau_ampa,
        "tau_nmda": p.tau_nmda,
        "tau_gaba": p.tau_gaba,
        "Mg": p.magnesium_mm,
        "serotonin_2A": p.serotonin_nm * p.ht2a_factor * _UM_PER_NM,
        "tau_2A": p.tau_2a,
    }


def _pyramidal(p: SerotoninRing) -> dict[str, float]:
    return _either_cell(p) | {
        "C_m": p.c_e,
        "g_L": p.g_leak_e,
        "t_ref": p.refractory_e_ms,
        "nmda_rested": _rested_nmda_payload(p.tau_nmda),
        "serotonin_1A": p.serotonin_nm * p.ht1a_factor * _UM_PER_NM,
        "alpha_1A": p.alpha_1a,
        "alpha_2A": p.alpha_2a_e,
        "tau_1A": p.tau_1a,
        "gbar_K1A": p.g_k1a,
        "gbar_KCa": p.g_kca,
        "gbar_Can": p.g_can,
        "Ca_spike": p.calcium_spike_um,
        "gamma_Ca": p.calcium_influx * _UM_PER_NM,
        "tau_Ca": p.tau_calcium,
    }


def _interneuron(p: SerotoninRing) -> dict[str, float]:
    return _either_cell(p) | {
        "C_m": p.c_i,
        "g_L_fixed": p.g_leak_i_fixed,
        "g_L_2A": p.g_leak_i_2a,
        "t_ref": p.refractory_i_ms,
        "alpha_2A": p.alpha_2a_i,
    }


def _rested_nmda_payload(tau_nmda: float) -> float:
    """The k for which the paper's s tends to k exp(-t / tau_nmda) after a single spike."""
    order = 1 - _TRANSMITTER_MS / tau_nmda
    return float(gammainc(order, 1.0) * gamma(order))


def _projection(
    p: SerotoninRing, source: str, target: str, receptor: str, mean_ns: float
) -> Projection:
    name = f"j_{source}{target}".lower()
    places = lcm(p.sizes[source], p.sizes[target])
    wiring = _footprint(getattr(p, name), p.sigma_deg, places)
    if wiring.profile.min() < 0:
        raise InputError(
            f"{name} = {getattr(p, name):g} is too large for sigma_deg = {p.sigma_deg:g}: "
            "far synapses would be negative."
        )
    # A ring of another size keeps each cell's total conductance.
    weight = mean_ns * PAPER_SIZES[source] / p.sizes[source]
    return Projection(
        source, target, f"{receptor}_spikes", wiring, p.dt_ms, weight, payload=receptor == "nmda"
    )


@lru_cache(maxsize=8)
def _footprint(peak: float, sigma_deg: float, places: int) -> Circulant:
    """A Gaussian on a constant, with a mean of 1. Cached, so that the engine keeps its tables."""
    angles = ring_angles(places)
    bell = np.exp(-0.5 * (np.minimum(angles, 360 - angles) / sigma_deg) ** 2)
    far = (1 - peak * bell.mean()) / (1 - bell.mean())
    return Circulant(far * (1 - bell) + peak * bell)


def _stimulus(p: SerotoninRing, onset_ms: float, place_deg: float) -> Current:
    shape = np.exp(p.stimulus_sharpness * (np.cos(np.radians(ring_angles(p.n_e) - place_deg)) - 1))
    pulse = Course.pulse(onset_ms, onset_ms + p.stimulus_ms, p.stimulus_pa)
    return Current("E", "I_stim", pulse, shape)
