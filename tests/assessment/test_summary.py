import json

import numpy as np
import pytest
from simulated import SIMULATED_RATE, simulate_heart

import pcg_desktop as pcg
from pcg_desktop.analysis.findings.murmur import timing_of
from pcg_desktop.assessment import advice_wording

NORMAL, MURMUR = (simulate_heart(8, murmur=murmur)[0] for murmur in (False, True))
SILENCE = np.zeros(20_000)


def exam(*recordings):
    return pcg.summarize_exam([pcg.analyze(samples, SIMULATED_RATE, site) for site, samples in recordings])


def test_one_murmur_makes_the_exam_abnormal_and_the_loudest_site_is_named():
    softer = 0.6 * NORMAL + 0.4 * MURMUR
    result = exam(("aortic", softer), ("pulmonic", NORMAL), ("tricuspid", SILENCE), ("mitral", MURMUR)).to_dict()
    assert json.loads(json.dumps(result)) == result
    assert (result["verdict"], result["murmur"]["status"]) == ("abnormal", "present")
    assert result["murmur"]["loudest_site"] == "mitral"


def test_a_site_that_could_not_be_judged_keeps_the_exam_from_normal_until_it_is_retaken():
    failed = exam(("aortic", NORMAL), ("mitral", SILENCE))
    assert (failed.verdict, failed.murmur.status) == ("inconclusive", "unknown")
    assert "mitral" in failed.explanation
    retaken = exam(("aortic", NORMAL), ("mitral", SILENCE), ("mitral", NORMAL[500:]))
    assert (retaken.verdict, retaken.murmur.status, retaken.murmur.loudest_site) == ("normal", "absent", None)


@pytest.mark.parametrize("samples", [NORMAL, MURMUR], ids=["normal", "murmur"])
def test_copies_of_one_sound_count_once(samples):
    alone, copied = exam(("aortic", samples)), exam(*((site, samples) for site in ("mitral", "carotid", "aortic")))
    assert (copied.assessment, copied.findings) == (alone.assessment, alone.findings)
    assert copied.missing_sites == ("pulmonic", "tricuspid", "mitral") and "Copies" in advice_wording.gaps(copied)
    assert copied.outcomes == ("not confirmed", "not confirmed", *alone.outcomes)


def test_an_empty_exam_is_inconclusive():
    assert exam().verdict == "inconclusive"


@pytest.mark.parametrize(
    ("start", "end", "timing"), [(0, 0.5, "early"), (0.3, 0.7, "mid"), (0.5, 1, "late"), (0.05, 0.95, "holo")]
)
def test_timing_words(start, end, timing):
    assert timing_of(start, end) == timing
