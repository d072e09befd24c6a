"""The one table of metrics. The manual's figures, the accuracy floors and a trial of an idea all read it."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from pcg_desktop.analysis.models.exam_model import ExamModel
from pcg_desktop.training.data.datasets import BMD_HS, CIRCOR, TEACHING
from pcg_desktop.training.data.examples import ORIGINAL
from pcg_desktop.training.evaluation.bench import Trial
from pcg_desktop.training.evaluation.trials import CUT
from pcg_desktop.training.evaluation.whole_exams import held_out_models, with_lesions

from . import altered_sound, diseases, patients, recordings, rhythm, visits
from .metric import Metric, labelled, under

WHOLE_VISITS, TEACHING_CLIPS = "Whole visits", "Teaching clips"
UNHEARD = "Verdict on a stethoscope left out of all training"


def all_metrics(trials: Sequence[Trial], shipped: ExamModel, refit: bool = True) -> dict[str, list[Metric]]:
    """By section. With `refit`, only the test sets meet the `shipped` model of the exam."""
    models = held_out_models(trials, shipped) if refit else lambda _: shipped
    trials = with_lesions(trials, models)
    examined = patients.examined(trials, models)
    own_turn = [each for each in under(trials, ORIGINAL) if each.new_subject]
    unheard = [each for each in under(trials, ORIGINAL) if each.new_source]
    teaching = [each for each in own_turn if each.recording.source == TEACHING]
    rhythms = chain(rhythm.rate_and_rhythm(trials), patients.fibrillation(examined))
    sections = {
        WHOLE_VISITS: visits.whole_visits(trials, models),
        "Whole visits under Auto, and by other rules": visits.other_visits(trials, models),
        "Whole recordings, before any repeat": patients.first_pass(examined),
        "Rate and rhythm (real hearts, re-timed)": rhythms,
        TEACHING_CLIPS: diseases.teaching_clips(teaching),
        "Healthy adults": diseases.healthy_adults(own_turn),
        "Segmentation": recordings.segmentation(own_turn),
        "Verdict on new subjects": recordings.new_subjects(own_turn),
        UNHEARD: recordings.new_sources(unheard),
        "CirCor by age and murmur grade": recordings.subgroups(labelled(own_turn, CIRCOR)),
        "Device changes and noise": recordings.robustness(trials),
        "Spoiled sound (real recordings, altered)": altered_sound.spoiled_metrics(trials),
        "Misleading sound (real recordings, altered)": altered_sound.misleading_metrics(trials),
        "Cuts of 3 s from CirCor": recordings.cuts(labelled(under(trials, CUT), CIRCOR)),
        "Single recordings under Auto": patients.under_auto(examined),
        "Quality gate": recordings.gate(own_turn),
        "Murmur description": recordings.description(own_turn),
        "Added murmurs (simulated sound on real normal recordings)": recordings.added_murmurs(trials),
        "Valve disease (BMD-HS)": diseases.valve_disease(labelled(own_turn, BMD_HS), models),
    }
    return {title: [each for each in found if np.isfinite(each.values[0])] for title, found in sections.items()}
