"""A stored exam, with its advice and its open step."""

import hashlib
import json
from dataclasses import dataclass, field, replace
from functools import cached_property

from pcg_desktop.analysis.exam_result import Exam
from pcg_desktop.analysis.heart_rate import at_age
from pcg_desktop.analysis.result import ABNORMAL, ABSENT, INCONCLUSIVE, S3, S3_AGE, UNKNOWN, Analysis
from pcg_desktop.analysis.terms import as_site
from pcg_desktop.assessment.advice_wording import headline
from pcg_desktop.assessment.summary import summarize_record
from pcg_desktop.common.release import VERSION
from pcg_desktop.common.translation import tr
from pcg_desktop.records.care import LEFT_AFTER_ECHO, Closure, NextStep, Urgency, most_urgent, urgency_of

from .basics import local, now
from .conclusion import AssessedBy, Conclusion, Dispute, Echo, SignedAdvice, Superseded
from .patient import Patient
from .recording import ALL_SITES, Recording, stand_in


@dataclass(frozen=True)
class ExamRecord:
    """An exam, as the window, the report and every export present it. A quick recording is one without a patient."""

    id: str
    started: str
    patient: Patient | None = None
    conclusion: Conclusion = field(default_factory=Conclusion)
    finished: str = ""
    amended: str = ""  # when it was last changed after it was finished
    recordings: tuple[Recording, ...] = ()
    changed: str = field(default="", compare=False)
    history: tuple[str, ...] = ()  # the patient's, as items of `assessment.history`
    echo: Echo = field(default_factory=Echo)
    follow_up_closed: str = ""  # the follow-up date that was marked as done, up to release 0.4.0
    superseded: tuple[Superseded, ...] = field(default=(), compare=False)  # oldest first; the store adds to it
    given_age_years: float | None = None  # for an exam without a patient; it is not stored
    signed: SignedAdvice | None = None  # none if it is unfinished, or was finished before release 0.4.0
    unsettled: tuple[str, ...] = ()  # each a Dispute
    closures: tuple[Closure, ...] = ()  # every closing of its step, with those that were taken back
    echo_leaves_step_open: bool = False  # the echocardiogram is not the one that the step asks for
    struck_history: tuple[str, ...] = ()  # lasting items of earlier exams that the clinician unticked in this one

    @property
    def closure(self) -> Closure | None:
        """The closing that holds for the conclusion as it stands."""
        for closure in reversed(self.closures):
            if closure.plan == self.conclusion.plan and not closure.reopened:
                return closure
        return None

    @property
    def is_answered_by_echo(self) -> bool:
        """Whether it has an echocardiogram that counts as the one which its step asks for."""
        return bool(self.echo.result) and not self.echo_leaves_step_open

    @property
    def is_closed(self) -> bool:
        """Whether a person has closed the conclusion's step: with a reason, or by entering the echocardiogram."""
        own = self.conclusion
        is_marked_done = bool(own.follow_up) and own.follow_up == self.follow_up_closed
        is_scanned = own.next_step == NextStep.ECHO and self.is_answered_by_echo
        return self.closure is not None or is_marked_done or is_scanned

    @property
    def open_step(self) -> str | None:
        """The conclusion's next step, while nobody has closed it."""
        step = self.conclusion.next_step
        if step in ("", NextStep.NO_FOLLOW_UP) or self.is_closed:
            return None
        return step

    @property
    def remaining_step(self) -> str:
        """The conclusion's next step, less what has been done or closed."""
        step = self.conclusion.next_step
        if self.is_closed and step != NextStep.NO_FOLLOW_UP:
            return ""
        if self.is_answered_by_echo:
            return LEFT_AFTER_ECHO.get(step, step)
        return step

    @property
    def clinician_within(self) -> str | None:
        """The urgency that the clinician signed, unless it is routine."""
        if self.finished and self.conclusion.within in (Urgency.TODAY, Urgency.TWO_WEEKS):
            return str(self.conclusion.within)
        return None

    @property
    def urgency(self) -> Urgency:
        """The clinician's, or the app's where they stated none. A draft cannot lower the app's."""
        advised = self.summary().assessment.within
        own = urgency_of(self.conclusion.next_step, self.conclusion.within, advised)
        if self.finished:
            return own
        return most_urgent(own, urgency_of("", "", advised))

    def with_closures_taken_back(self) -> "ExamRecord":
        """The exam with every closing taken back, though still on record."""
        closures = tuple(replace(each, reopened=each.reopened or now()) for each in self.closures)
        return replace(self, closures=closures, follow_up_closed="")

    def with_step_reopened(self) -> "ExamRecord":
        """The exam with nothing left that closes its step, not even its echocardiogram."""
        return replace(self.with_closures_taken_back(), echo_leaves_step_open=bool(self.echo.result))

    @cached_property
    def basis(self) -> str:
        """A digest of the recordings and the history that the advice rests on. Every release must give the same."""
        takes = [_basis_of(each) for each in self.recordings if not each.discarded]
        text = json.dumps([sorted(takes), sorted(self.history)])
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    @property
    def standing_advice(self) -> SignedAdvice | None:
        """The signed advice, unless the exam has changed since: it must never hide a murmur that came later."""
        if self.signed and self.signed.basis == self.basis:
            return self.signed
        return None

    @property
    def assessed_by(self) -> AssessedBy:
        """Where the advice that shows comes from."""
        signed = self.standing_advice
        if signed:
            return AssessedBy(signed.release, signed.model, at_signing=True)
        models = {result.model for _, result in self.counted() if result.model}
        return AssessedBy(VERSION, ", ".join(sorted(models)), at_signing=False)

    @property
    def age_years(self) -> float | None:
        """The age on the day of the exam: as it was signed, or else by the patient's present details."""
        signed = self.standing_advice
        if signed:
            return signed.age_years
        if self.patient:
            return self.patient.age_years(local(self.started).date())
        return self.given_age_years

    @property
    def is_anonymous(self) -> bool:
        """Whether it is a copy from `without_identity`."""
        return False

    @property
    def earlier_conclusions(self) -> list[Superseded]:
        """The conclusions that an amendment or a restore replaced, oldest first."""
        return [each for each in self.superseded if each.conclusion]

    @property
    def former_identity(self) -> Patient | None:
        """The details under which it was finished, if a merge or an edit has changed them since."""
        if self.patient is None:
            return None
        then = self.patient.as_of(self.id)
        if then.details == self.patient.details:
            return None
        return then

    def result(self, recording: Recording) -> Analysis | None:
        """Its analysis as this exam shows it. None while it has none, or one whose S3 was judged for another age."""
        analysis = recording.analysis
        if analysis is None:
            return None
        has_s3 = any(each.kind == S3 for each in analysis.extra_sounds)
        if has_s3 and _is_s3_usual(analysis.age_years) != _is_s3_usual(self.age_years):
            return None
        if analysis.site not in (None, recording.site):  # a lesion is named for the site where it was heard
            analysis = replace(analysis, sounds_most_like=None, valve_patterns=None)
        return replace(at_age(analysis, self.age_years), site=as_site(recording.site), file=recording.name or None)

    def is_usable(self, recording: Recording) -> bool:
        """Whether it is kept and has a verdict."""
        result = self.result(recording)
        return not recording.discarded and result is not None and result.verdict != INCONCLUSIVE

    def is_superseded(self, recording: Recording) -> bool:
        """Whether it is inconclusive, and a usable recording of the same site and posture takes its place."""
        result = self.result(recording)
        if not (recording.site and result and result.verdict == INCONCLUSIVE):
            return False
        place = recording.site, recording.posture
        return any(self.is_usable(each) for each in self.recordings if (each.site, each.posture) == place)

    def counted(self) -> list[tuple[Recording, Analysis]]:
        """The recordings that count, in the order of the sites. One without an analysis is inconclusive."""
        counting = [each for each in self.recordings if not (each.discarded or self.is_superseded(each))]
        counting.sort(key=_order_of_site)
        return [(each, self.result(each) or stand_in(each)) for each in counting]

    def unjudged(self) -> list[Recording]:
        """The recordings that are kept, and still need an analysis."""
        return [each for each in self.recordings if not each.discarded and self.result(each) is None]

    def summary(self) -> Exam:
        """The exam's result: as it was signed, or else by this release's rules."""
        signed = self.standing_advice
        if signed:
            return replace(signed.summary, recordings=tuple(result for _, result in self.counted()))
        return self._worked_out

    @cached_property
    def newer_opinion(self) -> Exam | None:
        """By this release's rules and the patient's present details, if that advises otherwise than what was signed."""
        signed = self.standing_advice
        if signed is None:
            return None
        newer = replace(self, signed=None).summary()
        if _gist(newer) == _gist(signed.summary):
            return None
        return newer

    def advice_to_sign(self) -> SignedAdvice:
        """What a signature would store now: the advice that shows."""
        signed = self.standing_advice
        if signed:
            return signed
        summary = self.summary()
        return SignedAdvice(
            summary=replace(summary, recordings=()),
            headline=headline(summary),
            age_years=self.age_years,
            release=self.assessed_by.release,
            model=self.assessed_by.model,
            basis=self.basis,
        )

    def settled(self, *names: Dispute) -> "ExamRecord":
        """The exam with these no longer in dispute."""
        return replace(self, unsettled=tuple(each for each in self.unsettled if each not in names))

    def with_advice_set_aside(self) -> "ExamRecord":
        """The exam with its signed advice still on record, but no longer standing."""
        return replace(self, signed=self.signed and replace(self.signed, basis=""))

    @cached_property
    def _worked_out(self) -> Exam:
        """While a recording has no analysis, the exam is never normal and its advice never "none"."""
        results = [result for _, result in self.counted()]
        replaced = [self.result(each) for each in self.recordings if not each.discarded and self.is_superseded(each)]
        summary = summarize_record(results, self.history, list(filter(None, replaced)))
        unjudged = self.unjudged()
        if not unjudged:
            return summary
        places = ", ".join(dict.fromkeys(tr(each.site) or tr("no site given") for each in unjudged))
        warning = tr("Not analysed: {places}. A murmur there would be missed.", places=places)
        if summary.murmur.status == ABSENT:
            summary = replace(summary, murmur=replace(summary.murmur, status=UNKNOWN))
        if summary.verdict == ABNORMAL:
            return replace(summary, explanation=f"{summary.explanation} {warning}")
        return replace(summary, verdict=INCONCLUSIVE, explanation=warning)


def _is_s3_usual(age_years: float | None) -> bool | None:
    if age_years is None:
        return None
    return age_years < S3_AGE


def _basis_of(recording: Recording) -> list[object]:
    basis: list[object] = [recording.id, recording.site, recording.posture]
    heard = recording.analysis
    if heard:
        basis += [heard.model, heard.verdict, heard.probability_abnormal, heard.heart_rate_bpm, len(heard.corrections)]
    return basis


def _order_of_site(recording: Recording) -> int:
    """One without a site comes last."""
    if recording.site in ALL_SITES:
        return ALL_SITES.index(recording.site)
    return len(ALL_SITES)


def _gist(summary: Exam) -> tuple[object, ...]:
    """What is advised, without its wording."""
    assessment = summary.assessment
    return assessment.advice, assessment.within, assessment.tests, summary.outcome
