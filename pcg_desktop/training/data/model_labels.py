"""Model-labelled phases and murmurs for BMD-HS and Yaseen, whose own labels are the patient's.

The network that labels them has heard composed hearts only, so no fold's subjects reach another through it.
"""

import numpy as np
from scipy.special import expit

from pcg_desktop.analysis.beats.network import BLOW, HOLO, MID, RUMBLE, Weights
from pcg_desktop.analysis.beats.segmented_sound import BINS, segment_samples
from pcg_desktop.analysis.beats.segmenter import DIASTOLE, SYSTOLE

from .datasets import LabelledRecording, lesions
from .frame_labels import Annotated, Span

_KINDS = {SYSTOLE: {"AS": MID, "MR": HOLO}, DIASTOLE: {"AR": BLOW, "MS": RUMBLE}}
_SURE_PHASES = 0.6  # the network's mean probability over a beat
_LIKELY_MURMUR = 0.3  # enough, given that the patient has a lesion that causes one


def model_labelled(recording: LabelledRecording, network: Weights) -> Annotated | None:
    """The beats that the network is sure of. A murmur is marked only where the patient's lesions allow one."""
    segmented = segment_samples(recording.samples, network)
    if segmented is None:
        return None
    sure = segmented.beat_support.mean(axis=1) > _SURE_PHASES
    if sure.sum() < 2 or sure.mean() < 0.4:
        return None
    path = segmented.path[segmented.beat_rows[sure].ravel()]
    phases = np.column_stack([segmented.seconds(path[:, :2]), path[:, 2]])
    if not recording.abnormal:
        return Annotated(recording, phases, quiet=(0, 1, 2, 3))
    murmurs, quiet = [], []
    for phase, kinds in _KINDS.items():
        causes = [kind for valve, kind in kinds.items() if valve in lesions(recording)]
        heard = expit(segmented.beat_murmur[:, BINS[phase]]).mean(axis=0)
        if causes and heard.max() > _LIKELY_MURMUR:
            first, last = np.flatnonzero(heard > 0.6 * heard.max())[[0, -1]]
            is_known = len(causes) == 1 and recording.facts["valves"] != "MVP"
            murmurs.append(
                Span(phase, first / len(heard), (last + 1) / len(heard), kind=causes[0] if is_known else None)
            )
        elif not causes and heard.max() < _LIKELY_MURMUR:
            quiet.append(phase)
    return Annotated(recording, phases, tuple(murmurs), tuple(quiet))
