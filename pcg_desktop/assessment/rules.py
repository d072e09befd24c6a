"""The rules of the advice, as one table. tests/support/advice_manual.py makes the manual's table from it."""

from dataclasses import dataclass
from math import inf, nextafter

from pcg_desktop.analysis.exam_result import (
    ECG,
    ECHOCARDIOGRAM,
    LISTEN_AGAIN,
    NO_ACTION,
    RECORD_AGAIN,
    REFER,
    REFER_URGENTLY,
    TODAY,
    TWO_WEEKS,
)
from pcg_desktop.analysis.result import (
    ABNORMAL,
    ADULT_AGE,
    BORDERLINE,
    CAUTION,
    CLICK,
    INCONCLUSIVE,
    IRREGULAR,
    NORMAL,
    S3,
    S3_AGE,
    S4,
    SNAP,
    UNUSUAL_RATE,
)
from pcg_desktop.analysis.terms import Advice, HeartTest, Outcome, Within
from pcg_desktop.common.translation import tr

from . import signs as s
from .history import (
    BLUE,
    BREATHLESS,
    CARDIAC_SYMPTOMS,
    CHEST_PAIN,
    FAINTING,
    FAMILY_HISTORY,
    FEVER,
    HEART_FAILURE,
    KNOWN_DISEASE,
    PALPITATIONS,
    POOR_GROWTH,
    PREGNANT,
    RHEUMATIC_FEVER,
    SWOLLEN_ANKLES,
    SYMPTOMS,
    VALVE_REPLACEMENT,
    WEAK_FEMORALS,
)


@dataclass(frozen=True)
class Ages:
    name: str
    first: float = 0  # in years
    below: float = inf
    unknown: bool = False  # whether it takes in a patient whose age was not given

    def __contains__(self, age_years: float | None) -> bool:
        if age_years is None:
            return self.unknown
        return self.first <= age_years < self.below


ALL, NO_AGE = Ages("All", unknown=True), Ages("No age given", below=0, unknown=True)
NEWBORN, YOUNG_INFANT = Ages("Under 28 days", below=28 / 365.25), Ages("Under 3 months", below=0.25)
INFANT, CHILD = Ages("Under 1 year", below=1), Ages(f"Under {ADULT_AGE}", below=ADULT_AGE)
ADULT = Ages(f"From {ADULT_AGE}, or no age", ADULT_AGE, unknown=True)
INFANT_OR_NO_AGE = Ages("Under 1 year, or no age", below=1, unknown=True)
MIDDLE_AGED, ELDERLY = Ages(f"From {S3_AGE}", S3_AGE), Ages("Over 75", nextafter(75, inf))

AnyOf = str | tuple[str, ...]


@dataclass(frozen=True)
class Rule:
    """No rule asks for a sign to be absent, so a further sign can only add to those that apply."""

    when: list[AnyOf]  # a sign of each entry must be present
    ages: Ages
    advice: Advice
    outcome: Outcome
    tests: tuple[HeartTest, ...]
    source: str  # its numbers in the manual
    step: str = ""  # what else to do
    words: str = ""  # the reason, if its signs' own words will not do; {sign} stands for the first
    within: Within | None = None

    @property
    def entries(self) -> list[tuple[str, ...]]:
        """`when`, with each entry as a tuple of the signs that satisfy it."""
        return [(each,) if isinstance(each, str) else each for each in self.when]


ECHO, BOTH = (ECHOCARDIOGRAM,), (ECHOCARDIOGRAM, ECG)
OURS = "Ours"
OXYGEN, NO_SPORT = tr("measure the oxygen saturation"), tr("no sport until seen")
AT_REST = tr("refer today if there is pain or breathlessness at rest")
LEFT_SIDE = tr("record the apex again, with the patient lying on the left side")
IF_CONFIRMED = tr("take an ECG if the repeat confirms it")
_LISTEN, _WHEN_WELL = tr("listen again yourself"), tr("listen again when the child is well")
FEEL_THE_PULSE = tr("feel the pulse, and take an ECG if it is abnormal")
_LISTEN_AT_THE_APEX = tr("listen at the apex yourself, with the patient lying on the left side")
_LISTEN_TO_INFANT = tr("listen again yourself, and measure the oxygen saturation")
_IF_INHERITED = tr("consider an ECG if a relative died suddenly or has an inherited heart disease")
_PRESSURES = tr("measure the blood pressure in an arm and a leg")
_URINE = tr("check the blood pressure and the urine")
_CULTURES = tr("take blood cultures before any antibiotic")
_FOLLOW_UP = tr("make sure that a cardiologist follows it up")
_AT_REST_AGAIN = tr("check the rate again at rest")
_UNWORRYING = tr("{sign} with no worrying feature")

ANY_MURMUR = s.MURMUR, s.UNNAMED, s.TOGETHER
WORRYING = s.DIASTOLIC, s.LONG, s.LOUD, s.HARSH, s.RADIATING, s.PULMONIC, s.HIDDEN_DIASTOLIC, s.UNNAMED, s.TOGETHER
EXTRA = *(s.EXTRA_SOUNDS[kind] for kind in (S4, CLICK, SNAP)), s.REPEATED_APEX_SPLIT
FINDING = *ANY_MURMUR, *EXTRA, s.EXTRA_SOUNDS[S3], s.UNCLEAR, s.POSSIBLE
FAINT_SIGNS = s.DOUBTFUL, s.POSSIBLE, s.FAINT_DIASTOLE, s.APEX_SPLIT, s.STILL_DIASTOLIC
EXTREME = s.DANGEROUS_RATE, s.EXTREME_RATE
KNOWN = KNOWN_DISEASE, VALVE_REPLACEMENT
RISKS = RHEUMATIC_FEVER, FAMILY_HISTORY, *KNOWN
ARRHYTHMIA = *EXTREME, s.FIBRILLATION, s.LONG_PAUSE


def _today(
    when: list[AnyOf], ages: Ages, outcome: Outcome, tests: tuple[HeartTest, ...], source: str, **more: str
) -> Rule:
    return Rule(when, ages, REFER_URGENTLY, outcome, tests, source, within=TODAY, **more)


def _soon(
    when: list[AnyOf], ages: Ages, outcome: Outcome, tests: tuple[HeartTest, ...], source: str, **more: str
) -> Rule:
    return Rule(when, ages, REFER_URGENTLY, outcome, tests, source, within=TWO_WEEKS, **more)


# The weightiest first. Among equals a symptom comes first, since the first rule that applies leads the headline.
RULES = (
    _today([SYMPTOMS, FINDING], INFANT, ABNORMAL, BOTH, "4, 5, widened", step=OXYGEN),
    _today([FAINTING, FINDING], ALL, ABNORMAL, BOTH, "10, widened"),
    _today([SYMPTOMS, ARRHYTHMIA], ALL, CAUTION, (ECG,), OURS),
    _today([BLUE], ALL, CAUTION, BOTH, "5, widened", step=OXYGEN),
    _today([SYMPTOMS], YOUNG_INFANT, CAUTION, (), "4, widened", step=OXYGEN),
    _today([(BREATHLESS, FAINTING, SWOLLEN_ANKLES)], INFANT, CAUTION, (), OURS, step=OXYGEN),
    _today([FAINTING], ALL, CAUTION, BOTH, "10, widened", step=NO_SPORT),
    _today([WEAK_FEMORALS], INFANT_OR_NO_AGE, CAUTION, ECHO, "11, widened", step=OXYGEN),
    _today([FEVER, s.MURMUR], ADULT, ABNORMAL, ECHO, "5, widened"),
    _today([FEVER, WORRYING], ALL, ABNORMAL, ECHO, "5"),
    _today([FEVER, s.MURMUR, (*CARDIAC_SYMPTOMS, RHEUMATIC_FEVER, *EXTRA)], CHILD, ABNORMAL, ECHO, "5"),
    _today([FEVER, KNOWN], ALL, CAUTION, ECHO, OURS, step=_CULTURES),
    _today([FEVER, RHEUMATIC_FEVER], ALL, CAUTION, BOTH, OURS),
    _today([FEVER, (CHEST_PAIN, BREATHLESS)], ALL, CAUTION, (ECG,), OURS),
    _today([(FEVER, CHEST_PAIN, BREATHLESS), s.VERY_FAST], ALL, CAUTION, (ECG,), OURS),
    _today([(CHEST_PAIN, BREATHLESS), WORRYING], CHILD, ABNORMAL, BOTH, "5, narrowed"),
    _today([CARDIAC_SYMPTOMS, KNOWN], INFANT, CAUTION, ECHO, OURS, step=OXYGEN),
    _today([CHEST_PAIN, (*KNOWN, PREGNANT)], ALL, CAUTION, (ECG,), OURS),
    _today([(BREATHLESS, PREGNANT), VALVE_REPLACEMENT], ALL, CAUTION, BOTH, OURS),
    _today([PREGNANT, BREATHLESS, (*WORRYING, SWOLLEN_ANKLES, KNOWN_DISEASE)], ALL, CAUTION, BOTH, OURS),
    _today([PREGNANT, ARRHYTHMIA], ALL, CAUTION, (ECG,), OURS),
    _today([WORRYING], NEWBORN, ABNORMAL, ECHO, "11, changed", step=OXYGEN),
    _today([EXTREME], INFANT, UNUSUAL_RATE, (ECG,), OURS, step=OXYGEN),
    _today([s.FIBRILLATION, EXTREME], ALL, IRREGULAR, (ECG,), OURS),
    _today([s.DANGEROUS_RATE], ALL, UNUSUAL_RATE, (ECG,), OURS),
    _today([s.DANGEROUS_PAUSE], ALL, IRREGULAR, (ECG,), OURS),
    _soon([(CHEST_PAIN, BREATHLESS), ANY_MURMUR], ALL, ABNORMAL, BOTH, "2, widened", step=AT_REST),
    _soon([SWOLLEN_ANKLES, (*WORRYING, s.ANY_S3)], ALL, ABNORMAL, BOTH, OURS),
    _soon([BREATHLESS, s.EXTRA_SOUNDS[S3]], ALL, ABNORMAL, BOTH, OURS, step=AT_REST),
    _soon([POOR_GROWTH, ANY_MURMUR], NO_AGE, ABNORMAL, ECHO, "4, widened", step=OXYGEN),
    _soon([CARDIAC_SYMPTOMS, KNOWN], ALL, CAUTION, BOTH, OURS),
    _soon([BREATHLESS, (SWOLLEN_ANKLES, PREGNANT)], ALL, CAUTION, BOTH, OURS, step=AT_REST),
    _soon([CHEST_PAIN, FAMILY_HISTORY], ALL, CAUTION, BOTH, OURS, step=NO_SPORT),
    _soon([SWOLLEN_ANKLES], CHILD, CAUTION, BOTH, OURS, step=_URINE),
    _soon([WEAK_FEMORALS], ALL, CAUTION, ECHO, OURS, step=_PRESSURES),
    _soon([(PREGNANT, VALVE_REPLACEMENT), WORRYING], ALL, ABNORMAL, ECHO, OURS),
    _soon([PREGNANT, KNOWN_DISEASE], ALL, CAUTION, BOTH, OURS),
    _soon([WORRYING], YOUNG_INFANT, ABNORMAL, ECHO, OURS, step=OXYGEN),
    _soon([s.DIASTOLIC], INFANT, ABNORMAL, ECHO, OURS, step=OXYGEN),
    Rule([(*CARDIAC_SYMPTOMS, *RISKS), FINDING], ALL, REFER, ABNORMAL, ECHO, "1, 2"),
    Rule([HEART_FAILURE, s.ANY_S3], ALL, REFER, ABNORMAL, BOTH, OURS),
    Rule([CARDIAC_SYMPTOMS, RISKS], ALL, REFER, CAUTION, BOTH, "7, widened"),
    Rule([CARDIAC_SYMPTOMS, s.IRREGULARITY], ALL, REFER, CAUTION, (ECG,), OURS),
    Rule([(CHEST_PAIN, BREATHLESS)], ALL, REFER, CAUTION, (ECG,), "7, widened", AT_REST),
    Rule([PALPITATIONS], ALL, REFER, CAUTION, (ECG,), OURS),
    Rule([SWOLLEN_ANKLES], ALL, REFER, CAUTION, (ECG,), OURS, _URINE),
    Rule([PREGNANT, RHEUMATIC_FEVER], ALL, REFER, CAUTION, ECHO, OURS),
    Rule([(s.DIASTOLIC, s.LONG, s.LOUD, s.HARSH, s.RADIATING)], ALL, REFER, ABNORMAL, ECHO, "1, 3"),
    Rule([s.PULMONIC], CHILD, REFER, ABNORMAL, ECHO, "1, changed"),
    Rule([s.MURMUR, s.EXTRA_SOUNDS[CLICK]], ALL, REFER, ABNORMAL, ECHO, "1, 3", words=tr("murmur with a click")),
    Rule([s.MURMUR], NEWBORN, REFER, ABNORMAL, ECHO, "1", OXYGEN, tr("murmur in a newborn")),
    Rule([WORRYING], INFANT, REFER, ABNORMAL, ECHO, "1", OXYGEN),
    Rule([s.MURMUR], ELDERLY, REFER, ABNORMAL, ECHO, "2", words=tr("murmur over the age of 75")),
    Rule([s.FIBRILLATION, s.MURMUR], ALL, REFER, ABNORMAL, BOTH, "2"),
    Rule([(s.HIDDEN_DIASTOLIC, s.UNNAMED, s.TOGETHER)], ALL, REFER, ABNORMAL, ECHO, OURS),
    Rule([EXTRA], ALL, REFER, ABNORMAL, ECHO, OURS),
    Rule([s.EXTRA_SOUNDS[S3]], MIDDLE_AGED, REFER, ABNORMAL, ECHO, OURS),
    Rule([s.FIBRILLATION, FAINT_SIGNS], ADULT, REFER, IRREGULAR, BOTH, OURS),
    Rule([(s.FIBRILLATION, s.LONG_PAUSE, s.FREQUENT)], ALL, REFER, IRREGULAR, (ECG,), OURS),
    # In a child, that is far more often the swing of the rate with breathing.
    Rule([s.PERSISTENT], ADULT, REFER, IRREGULAR, (ECG,), OURS),
    Rule([s.EXTREME_RATE], ALL, REFER, UNUSUAL_RATE, (ECG,), OURS),
    Rule([s.LONE_RATE], ALL, RECORD_AGAIN, UNUSUAL_RATE, (), OURS, IF_CONFIRMED),
    Rule([s.LONE_FIBRILLATION], ALL, RECORD_AGAIN, IRREGULAR, (), OURS, IF_CONFIRMED),
    Rule([(s.APEX_SPLIT, s.FAINT_DIASTOLE)], ALL, RECORD_AGAIN, BORDERLINE, (), OURS, LEFT_SIDE),
    Rule([s.DOUBTFUL], ALL, RECORD_AGAIN, BORDERLINE, (), OURS),
    Rule([(s.UNANALYSED, s.POOR, s.NO_RECORDING)], ALL, RECORD_AGAIN, INCONCLUSIVE, (), OURS),
    Rule([FEVER, (s.SYSTOLIC, s.UNSURE)], CHILD, LISTEN_AGAIN, BORDERLINE, (), "6", _WHEN_WELL),
    Rule([s.SYSTOLIC], INFANT, LISTEN_AGAIN, BORDERLINE, (), "1", _LISTEN_TO_INFANT, _UNWORRYING),
    Rule([s.SYSTOLIC], ALL, LISTEN_AGAIN, BORDERLINE, (), "1, 3", _LISTEN, _UNWORRYING),
    Rule([s.EXTRA_SOUNDS[S3]], NO_AGE, LISTEN_AGAIN, BORDERLINE, (), OURS, _LISTEN, tr("S3 at an unknown age")),
    Rule([s.UNSURE], INFANT, LISTEN_AGAIN, BORDERLINE, (), OURS, _LISTEN_TO_INFANT),
    Rule([(s.UNSURE, s.DISAGREEING, s.UNCLEAR)], ALL, LISTEN_AGAIN, BORDERLINE, (), OURS, _LISTEN),
    Rule([s.STILL_DIASTOLIC], ALL, LISTEN_AGAIN, BORDERLINE, (), OURS, _LISTEN_AT_THE_APEX),
    Rule([s.STILL_ODD], ALL, LISTEN_AGAIN, CAUTION, (), OURS, FEEL_THE_PULSE),
    Rule([s.STILL_POOR], ALL, LISTEN_AGAIN, INCONCLUSIVE, (), OURS, _LISTEN),
    Rule([(POOR_GROWTH, FEVER)], ALL, NO_ACTION, CAUTION, (), OURS, tr("look for the symptom’s cause")),
    Rule([KNOWN], ALL, NO_ACTION, CAUTION, (), OURS, _FOLLOW_UP),
    Rule([RHEUMATIC_FEVER], ALL, NO_ACTION, CAUTION, ECHO, "8", tr("consider an echocardiogram")),
    Rule([FAMILY_HISTORY], ALL, NO_ACTION, CAUTION, (), "7", _IF_INHERITED),
    Rule([s.IRREGULARITY], ALL, NO_ACTION, IRREGULAR, (ECG,), OURS, tr("consider an ECG")),
    Rule([s.UNUSUAL_RATE], ALL, NO_ACTION, UNUSUAL_RATE, (), "9", _AT_REST_AGAIN),
    Rule([SYMPTOMS, s.MILDLY_FAST], ALL, NO_ACTION, CAUTION, (), "9", _AT_REST_AGAIN),
    Rule([s.MILDLY_FAST], ALL, NO_ACTION, NORMAL, (), OURS),
    Rule([s.SETTLED], ALL, NO_ACTION, NORMAL, (), OURS),
)
