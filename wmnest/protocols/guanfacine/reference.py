"""What the results are compared with, at delays of 2, 4, 6 and 8 s.

The model's values were read from the published plots by pixel position (model-labelled), to about
0.005 in the decoded cue and 0.015 in accuracy.
"""

from typing import NamedTuple

# In the published runs, 82 of the 1,000 cues were missed.
MISPERCEIVED = 0.082

# Mao, Arnsten and Li 1999, Biol Psychiatry 46:1259, as in Fig. 5 of Duggins et al. 2017.
# The control is the mean of the two sets of trials before the drugs.
MONKEYS = {
    "control": (0.971, 0.9445, 0.8975, 0.782),
    "gfc": (0.966, 0.928, 0.906, 0.838),
    "phe": (0.972, 0.938, 0.847, 0.666),
}


class Curves(NamedTuple):
    """The mean absolute decoded cue, and the share of correct responses."""

    cue: tuple[float, ...]
    accuracy: tuple[float, ...]


class Simulation(NamedTuple):
    """One of the paper's drug simulations. `plotted` has the keys of `MONKEYS`."""

    name: str
    figure: str
    plotted: dict[str, Curves]
    firing_figure: str = ""


_CONTROL = Curves((0.718, 0.414, 0.227, 0.139), (0.96, 0.96, 0.88, 0.76))

FUNCTIONAL = Simulation(
    "functional",
    "Fig. 6",
    {
        "control": _CONTROL,
        "gfc": Curves((0.809, 0.505, 0.297, 0.189), (0.96, 0.96, 0.92, 0.82)),
        "phe": Curves((0.610, 0.344, 0.183, 0.108), (0.95, 0.95, 0.84, 0.72)),
    },
)
NEURAL = Simulation(
    "neural",
    "Fig. 8",
    {
        "control": _CONTROL,
        "gfc": Curves((0.826, 0.517, 0.311, 0.206), (0.96, 0.96, 0.92, 0.82)),
        "phe": Curves((0.592, 0.339, 0.180, 0.108), (0.95, 0.95, 0.84, 0.72)),
    },
    "Fig. 7",
)
BIOPHYSICAL = Simulation(
    "biophysical",
    "Fig. 12",
    {
        "control": _CONTROL,
        "gfc": Curves((0.827, 0.538, 0.336, 0.227), (0.96, 0.96, 0.93, 0.84)),
        "phe": Curves((0.535, 0.311, 0.164, 0.099), (0.95, 0.94, 0.82, 0.69)),
    },
    "Fig. 11",
)
BASAL_GANGLIA = Simulation(
    "basal_ganglia",
    "Fig. 13",
    {
        "control": Curves((0.716, 0.416, 0.231, 0.145), (0.95, 0.97, 0.92, 0.80)),
        "gfc": Curves((0.829, 0.540, 0.342, 0.242), (0.96, 0.96, 0.94, 0.86)),
        "phe": Curves((0.537, 0.313, 0.167, 0.102), (0.95, 0.95, 0.86, 0.73)),
    },
)
