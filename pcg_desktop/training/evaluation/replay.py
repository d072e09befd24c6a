"""A stored recording, played to the rule that ends a live one."""

import numpy as np

from ...analysis.models import Models
from ...analysis.pipeline import analyze_samples
from ...analysis.result import Analysis
from ...dsp.sampling import RATE
from ...live.stopping import EARLIEST_LOOK_S, ENOUGH, LONGEST_S, StopRule

FIXED_S = 15


def self_ended(samples: np.ndarray, models: Models) -> Analysis:
    """The analysis of what would have been saved. A recording that runs out ends there."""
    rule = StopRule(float(models.verdict.threshold))
    for seconds in range(EARLIEST_LOOK_S, min(LONGEST_S, len(samples) // RATE)):
        analysis = analyze_samples(samples[: seconds * RATE], models)
        if rule.look(analysis) == ENOUGH:
            return analysis
    return analyze_samples(samples[: LONGEST_S * RATE], models)
