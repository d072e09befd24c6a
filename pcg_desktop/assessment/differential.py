"""What a murmur is typical of, by the exam's model and by the textbook's table. It is no diagnosis."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import chain, zip_longest

from pcg_desktop.analysis.exam_result import PatientMurmur
from pcg_desktop.analysis.recording_wording import VALVE_NAMES
from pcg_desktop.analysis.result import ADULT_AGE, ValvePatterns
from pcg_desktop.analysis.terms import Site
from pcg_desktop.common.translation import tr

from .history import BLUE, FAINTING, FAMILY_HISTORY
from .murmurs import CONTINUOUS, DIASTOLE, SYSTOLE

FLOW, HUM, HCM, TETRALOGY = "flow murmur", "venous hum", "HCM", "tetralogy"
SYSTOLIC_VALVES, DIASTOLIC_VALVES = ("AS", "MR"), ("AR", "MS")
YOUNG_YEARS = 40
_LIKELY = 0.5
_FROM_AGE = {"MR": 3, "MS": 3, HUM: 2}  # rheumatic disease is rare before then, and a hum needs a child who sits up
_START_WITH_S1 = "VSD", "MR"  # so they give no mid-systolic murmur
NAMES = VALVE_NAMES | {
    "VSD": tr("ventricular septal defect"),
    "ASD": tr("atrial septal defect"),
    "PS": tr("pulmonary stenosis"),
    "PR": tr("pulmonary regurgitation"),
    "TR": tr("tricuspid regurgitation"),
    "PDA": tr("patent ductus arteriosus"),
    "coarctation": tr("coarctation of the aorta"),
    HCM: tr("hypertrophic cardiomyopathy"),
    TETRALOGY: tr("tetralogy of Fallot"),
    FLOW: tr("a flow murmur"),
    HUM: tr("a venous hum"),
}
_NEAREST: dict[Site | None, Site] = {
    Site.ERB: Site.TRICUSPID,
    Site.CAROTID: Site.AORTIC,
    Site.AXILLA: Site.MITRAL,
    Site.INFRACLAVICULAR: Site.PULMONIC,
}
# By kind of murmur and loudest site: in a child, and in an adult. None stands for any other site.
_TYPICAL: dict[str, dict[Site | None, tuple[str, str]]] = {
    "holosystolic": {
        Site.AORTIC: ("VSD AS", "AS MR"),
        Site.PULMONIC: ("VSD PS", "AS MR PS"),
        Site.TRICUSPID: ("VSD TR", "MR TR VSD"),
        Site.MITRAL: ("MR VSD", "MR AS"),
        None: ("VSD MR", "MR AS"),
    },
    "ejection": {
        Site.AORTIC: ("AS", "AS"),
        Site.PULMONIC: ("PS ASD", "AS ASD PS"),
        Site.TRICUSPID: ("VSD AS", "AS MR"),
        Site.MITRAL: ("MR VSD AS", "MR AS"),
        Site.BACK: ("coarctation PS", "coarctation MR"),
        None: ("PS VSD AS", "AS MR"),
    },
    "late systolic": {None: ("MR", "MR")},
    "early diastolic": {Site.PULMONIC: ("PR AR", "AR PR"), Site.MITRAL: ("AR MS", "AR MS"), None: ("AR PR", "AR")},
    "filling": {Site.MITRAL: ("MS VSD", "MS AR"), Site.TRICUSPID: ("ASD MS", "MS AR"), None: ("MS AR", "MS AR")},
    CONTINUOUS: {None: ("PDA", "PDA")},
}


def differential(
    murmurs: Sequence[PatientMurmur],
    valves: ValvePatterns | None,
    age_years: float | None,
    history: Sequence[str],
    is_worrying: bool,
) -> tuple[str, ...]:
    """The most typical first. With two murmurs, each one's first cause comes before either's second."""
    by_murmur = [_with_history(_causes(each, age_years), each, age_years, history) for each in murmurs]
    causes = _interleaved(by_murmur)
    if valves:
        causes = _led_by_the_model(causes, valves, len(murmurs))
    may_be_flow = any(_kind(each) == "ejection" and each.loudness != "loud" for each in murmurs)
    if not may_be_flow:
        return causes
    if is_worrying:
        return *causes, FLOW
    return FLOW, *causes


def _led_by_the_model(causes: tuple[str, ...], valves: ValvePatterns, murmur_count: int) -> tuple[str, ...]:
    """The likeliest valve for each murmur, then the other likely ones, and then the textbook's rarer causes."""
    scores = asdict(valves)
    groups: list[Sequence[str]] = [tuple(scores)]
    if murmur_count > 1:
        groups = [SYSTOLIC_VALVES, DIASTOLIC_VALVES]
    leaders = [max(group, key=lambda valve: scores[valve]) for group in groups]
    leaders.sort(key=lambda valve: -scores[valve])
    rarer = [each for each in causes if each not in VALVE_NAMES]
    return tuple(dict.fromkeys((*leaders, *likely_valves(valves), *rarer)))


def likely_valves(valves: ValvePatterns | None) -> list[str]:
    """The lesions that are likelier than not, the likeliest first."""
    if valves is None:
        return []
    scores = asdict(valves)
    likely = [valve for valve, score in scores.items() if score >= _LIKELY]
    return sorted(likely, key=lambda valve: -scores[valve])


def _with_history(
    causes: tuple[str, ...], murmur: PatientMurmur, age_years: float | None, history: Sequence[str]
) -> tuple[str, ...]:
    """Adds the causes of a systolic murmur that only the history points to."""
    if murmur.phase != SYSTOLE:
        return causes
    is_young = age_years is not None and age_years < YOUNG_YEARS
    if FAINTING in history and is_young and _kind(murmur) == "ejection":
        causes = HCM, *causes
    elif FAINTING in history or FAMILY_HISTORY in history:
        causes = *causes, HCM
    if BLUE not in history:
        return causes
    if age_years is None:
        return *causes, TETRALOGY
    if age_years < ADULT_AGE:
        return TETRALOGY, *causes
    return causes


def _causes(murmur: PatientMurmur, age_years: float | None) -> tuple[str, ...]:
    by_site = _TYPICAL[_kind(murmur)]
    site = _NEAREST.get(murmur.loudest_site, murmur.loudest_site)
    child, adult = (causes.split() for causes in by_site.get(site, by_site[None]))
    if age_years is None:
        return _interleaved([adult, _in_a_child(child, murmur, ADULT_AGE)])
    if age_years < ADULT_AGE:
        return _in_a_child(child, murmur, age_years)
    return tuple(adult)


def _in_a_child(causes: list[str], murmur: PatientMurmur, age_years: float) -> tuple[str, ...]:
    """Those that fit the age and the timing too. A murmur that is too faint to describe is given no disease."""
    if murmur.phase == SYSTOLE and murmur.timing is None:
        return ()
    if murmur.phase == CONTINUOUS and murmur.loudness != "loud":
        causes = [*causes, HUM]
    # A leaking mitral valve's murmur spreads to the axilla, not along the sternum.
    if causes[:2] == ["MR", "VSD"] and {Site.TRICUSPID, Site.PULMONIC} <= set(murmur.sites):
        causes = ["VSD", "MR", *causes[2:]]
    fitting = [each for each in causes if age_years >= _FROM_AGE.get(each, 0)]
    if _kind(murmur) == "ejection" and murmur.timing == "mid":
        fitting = [each for each in fitting if each not in _START_WITH_S1]
    elif murmur.loudest_site in (Site.TRICUSPID, Site.MITRAL):
        fitting = [each for each in fitting if each != "AS"]
    return tuple(fitting or causes[:1])


def _kind(murmur: PatientMurmur) -> str:
    if murmur.phase == CONTINUOUS:
        return CONTINUOUS
    if murmur.phase == DIASTOLE and murmur.timing in ("early", "holo"):
        return "early diastolic"
    if murmur.phase == DIASTOLE:
        return "filling"
    return {"holo": "holosystolic", "late": "late systolic"}.get(murmur.timing or "", "ejection")


def _interleaved(lists: Sequence[Sequence[str]]) -> tuple[str, ...]:
    """Every list's first, then every list's second, and so on, each name once."""
    in_turn = chain.from_iterable(zip_longest(*lists))
    return tuple(dict.fromkeys(each for each in in_turn if each))
