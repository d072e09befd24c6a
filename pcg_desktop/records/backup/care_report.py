"""What a restore means for the patients' care: the open steps that it touches, and what nobody has seen."""

from collections import defaultdict
from collections.abc import Sequence

from pcg_desktop.analysis.result import ABNORMAL
from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import ExamRecord, Recording
from pcg_desktop.records.open_steps import OpenStep, in_order, step_of
from pcg_desktop.records.patient_records import Store
from pcg_desktop.records.store.conversion import as_exam, as_patient, as_recording
from pcg_desktop.records.store.rows import Rows

from .merging import Merge


def changed_steps(before: Sequence[OpenStep], after: Sequence[OpenStep]) -> list[str]:
    """A line for each open step that was added or changed, the most urgent first, and then for each that is gone."""
    earlier = {each.exam.id: each for each in before}
    lines = []
    for step in after:
        was = earlier.pop(step.exam.id, None)
        if was is None:
            lines.append(tr("Added: {step}.", step=step.line))
        elif (was.words, was.due) != (step.words, step.due):
            lines.append(tr("Changed: {step}. It was “{words}”.", step=step.line, words=was.words))
    for step in earlier.values():
        lines.append(tr("Closed or answered on the other computer: {step}.", step=step.line))
    return lines


def unseen_findings(store: Store, ours: Rows, theirs: Rows) -> list[str]:
    """For each exam that one computer signed without a referral, while the other recorded something abnormal in it."""
    lines = []
    for exam_id, recording_ids in _recordings_on_one_side(ours, theirs).items():
        exam = store.exam(exam_id)
        if exam is None or not exam.finished:
            continue
        if exam.standing_advice or exam.conclusion.is_referral:
            continue
        was_signed_here = ours.exams[exam_id].finished == exam.finished
        for recording, result in exam.counted():
            is_old_news = was_signed_here and recording.id in ours.recordings
            if recording.id in recording_ids and result.verdict == ABNORMAL and not is_old_news:
                lines.append(f"{ours.describe(ours.exams[exam_id])}: {_unseen(exam, recording)}")
    return lines


def steps_left_deleted(store: Store, ours: Rows, theirs: Rows, plan: Merge) -> list[str]:
    """For each open step in the backup that stays out, because its patient or its exam was deleted here."""
    left_out = [key for key in theirs.exams if key not in ours.exams and key not in plan.added.exams]
    steps = [step for step in map(step_of, _exams_from(theirs, left_out, store)) if step]
    text = tr("Deleted here, but still open in the backup: {step}. Bring the deleted back to keep this step.")
    return [text.format(step=step.line) for step in in_order(steps)]


def _recordings_on_one_side(ours: Rows, theirs: Rows) -> dict[str, set[str]]:
    """By the id of each exam that both hold, the ids of its recordings that only one holds."""
    found = defaultdict(set)
    for rows, others in ((ours, theirs), (theirs, ours)):
        for row in rows.recordings.values():
            is_shared_exam = row.exam_id in ours.exams and row.exam_id in theirs.exams
            if is_shared_exam and row.id not in others.recordings:
                found[row.exam_id].add(row.id)
    return found


def _unseen(exam: ExamRecord, recording: Recording) -> str:
    has_murmur = bool(recording.analysis and recording.analysis.murmur.findings)
    return tr(
        "it was signed as “{finding}” without a recording ({site}) in which the app heard {heard}. Look at it again.",
        finding=tr(exam.conclusion.finding),
        site=tr(recording.site) or tr("no site given"),
        heard=tr("a murmur") if has_murmur else tr("an abnormal sound"),
    )


def _exams_from(rows: Rows, exam_ids: Sequence[str], store: Store) -> list[ExamRecord]:
    """As the store would give them, if it held these rows."""
    if not exam_ids:
        return []
    in_turn = sorted(rows.analyses.values(), key=lambda each: (each.serial, each.made))
    latest = {analysis.recording_id: analysis for analysis in in_turn}
    recordings: dict[str, list[Recording]] = {key: [] for key in exam_ids}
    for row in sorted(rows.recordings.values(), key=lambda each: (each.serial, each.kept)):
        if row.exam_id in recordings:
            recordings[row.exam_id].append(as_recording(row, store.audio_path(row.audio), latest.get(row.id)))
    exams = []
    for key in exam_ids:
        exam = rows.exams[key]
        patient = as_patient(rows.patients[exam.patient_id]) if exam.patient_id else None
        exams.append(as_exam(exam, patient, tuple(recordings[key])))
    return exams
