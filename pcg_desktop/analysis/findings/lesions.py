"""The valve lesion that an abnormal sound is most like, by the model of the exam."""

from dataclasses import asdict, replace

from pcg_desktop.analysis.models.exam_model import ExamModel
from pcg_desktop.analysis.result import ABNORMAL, Analysis, ValvePatterns
from pcg_desktop.analysis.terms import Site

# Where each is heard. Elsewhere the same murmur has other causes, of which the model knows nothing.
HEARD_AT = {
    "AS": ("systole", (Site.AORTIC, Site.CAROTID)),
    "AR": ("diastole", (Site.AORTIC, Site.ERB, Site.TRICUSPID)),
    "MR": ("systole", (Site.MITRAL, Site.AXILLA)),
    "MS": ("diastole", (Site.MITRAL,)),
}
_LIKELY = 0.5


def with_lesion(result: Analysis, model: ExamModel) -> Analysis:
    """An abnormal result with its valve patterns, and the lesion that it sounds most like, if any.

    The recording is taken as an exam of one site.
    """
    if result.verdict != ABNORMAL or not result.evidence:
        return result
    patterns = model.valve_patterns([result])
    lesion = None
    if patterns:
        lesion = _named_lesion(patterns, result)
    return replace(result, valve_patterns=patterns, sounds_most_like=lesion)


def _named_lesion(patterns: ValvePatterns, result: Analysis) -> str | None:
    """The likeliest, if its murmur was located at one of its own sites."""
    probabilities = asdict(patterns)
    lesion = max(probabilities, key=lambda name: probabilities[name])
    if probabilities[lesion] >= _LIKELY and _holds_its_murmur(result, lesion):
        return lesion
    return None


def _holds_its_murmur(result: Analysis, lesion: str) -> bool:
    phase, sites = HEARD_AT[lesion]
    finding = next((each for each in result.murmur.findings if each.phase == phase), None)
    if finding is None or result.murmur.continuous:
        return False
    if result.site:
        return result.site in sites
    # With no site, a systolic murmur may be a septal defect's or a flow murmur, unless it is late or drowns S1 and S2.
    if lesion == "AS":
        return finding.level_db > 0
    if lesion == "MR":
        return finding.timing == "late"
    return True
