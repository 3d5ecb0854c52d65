"""The behavioural analysis of Mahrach et al. 2024, for monkeys' saccades and for model trials.

Both become a behaviour table, a DataFrame with one row per trial:

- `subject`; `condition`, `off` or `on`; `task`, `first` or `second`
- `cue_deg`, the target; `distractor_deg`, the other stimulus or NaN; `response_deg` or NaN
- `miss_dva`, from the endpoint to the target in degrees of visual angle
- `valid`, whether the trial may enter the analysis of bias and spread
"""

from wmnest.analysis.saccades.cells import TableError
from wmnest.analysis.saccades.figures import draw_deviations, draw_distraction, draw_performance
from wmnest.analysis.saccades.paper import compare_with_paper
from wmnest.analysis.saccades.statistics import Summary, summarise
from wmnest.analysis.saccades.table import from_model, read_saccades

__all__ = [
    "Summary",
    "TableError",
    "compare_with_paper",
    "draw_deviations",
    "draw_distraction",
    "draw_performance",
    "from_model",
    "read_saccades",
    "summarise",
]
