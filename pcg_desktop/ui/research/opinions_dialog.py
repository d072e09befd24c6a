"""Each method's answer, beside how well it did on a stethoscope that it had never heard."""

from functools import partial
from typing import NamedTuple

from PySide6.QtWidgets import QDialogButtonBox, QTreeWidgetItem, QVBoxLayout, QWidget

from pcg_desktop.analysis.findings.coarse_sound import with_file_findings
from pcg_desktop.analysis.recording_wording import result_headline
from pcg_desktop.analysis.result import ABNORMAL, INCONCLUSIVE, Analysis
from pcg_desktop.clinic.marks import site_mark
from pcg_desktop.clinic.recording_audio import sound_of
from pcg_desktop.common.translation import titled, tr
from pcg_desktop.dsp.sampling import resample
from pcg_desktop.exports.record_wording import finding_words
from pcg_desktop.methods import DEFAULT, METHODS
from pcg_desktop.methods.measured_accuracy import MeasuredAccuracy, measured_accuracy
from pcg_desktop.records.entities import ExamRecord, Recording
from pcg_desktop.ui.common.dialogs import Dialog
from pcg_desktop.ui.common.identity import IdentityStrip
from pcg_desktop.ui.common.theme import colours, icon, outcome_icon
from pcg_desktop.ui.common.widgets import label, stretch_column, table
from pcg_desktop.ui.common.worker import Worker


class _Opinion(NamedTuple):
    mark: str
    words: str
    accuracy: MeasuredAccuracy | None


class OpinionsDialog(Dialog):
    def __init__(self, exam: ExamRecord, recording: Recording, worker: Worker, parent: QWidget) -> None:
        super().__init__(parent, tr("Published methods’ opinions"), 1040, 390)
        headers = [tr("Method"), tr("Answer"), tr("Right on an unseen stethoscope (50 % is chance)")]
        self.table = table(tr("Each method’s answer"), headers)
        stretch_column(self.table, 1)
        names = (
            tr("PCG Desktop’s own"),
            tr("Sample entropy (Banerjee)"),
            tr("Rényi entropy (Kumar)"),
            tr("Multidomain (Tang)"),
            tr("MFCC (Srivastava)"),
            tr("Newborn (Amiri)"),
        )
        self._jobs = []
        for method, name in zip(METHODS, names, strict=True):
            row = QTreeWidgetItem(self.table, [name, tr("Working…")])
            ask = partial(_ask, exam, recording, method)
            failed = partial(row.setText, 1)
            self._jobs.append(worker.submit(ask, partial(_show, row), failed))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(IdentityStrip(exam))
        about = tr("Weigh each answer by its accuracy. No published method changes the verdict or sees corrections.")
        layout.addWidget(label(about))
        layout.addWidget(self.table)
        layout.addWidget(buttons)

    def done(self, result: int) -> None:
        for job in self._jobs:
            job.cancelled = True
        super().done(result)


def _ask(exam: ExamRecord, recording: Recording, method: str) -> _Opinion:
    """The app's own answer is the one that the window shows, which takes in the rest of the exam."""
    from pcg_desktop.methods.method_analysis import analyze_by

    shown = exam.result(recording)
    if method == DEFAULT and shown:
        summary = exam.summary()
        mark = site_mark(shown, summary)
        return _Opinion(mark, f"{titled(mark)}. {finding_words(shown, summary)}", measured_accuracy(shown.model))
    audio = sound_of(recording)
    result = analyze_by(method, resample(audio.samples, audio.rate), recording.site, exam.age_years)
    result = with_file_findings(audio, result)
    return _Opinion(result.outcome, _answer(result), measured_accuracy(result.model))


def _answer(result: Analysis) -> str:
    answer = titled(result.outcome)
    if result.verdict == INCONCLUSIVE:
        return f"{answer}. {result_headline(result)}"
    if result.verdict == ABNORMAL and result.closest_class != ABNORMAL:
        return tr("{answer}. Sounds most like {closest_class}", answer=answer, closest_class=result.closest_class)
    return answer


def _show(row: QTreeWidgetItem, opinion: _Opinion) -> None:
    mark, words, record = opinion
    row.setText(1, words)
    row.setIcon(1, icon(mark, colours().muted))
    if record is None:
        row.setText(2, tr("Not measured: trained on your own recordings"))
        return
    figure = f"{100 * record.balanced_accuracy:.0f} % ({100 * record.low:.0f}–{100 * record.high:.0f} %)"
    if record.beats_chance:
        row.setIcon(1, outcome_icon(mark))
        row.setText(2, figure)
    else:
        row.setText(2, tr("{figure}: no better than chance", figure=figure))
