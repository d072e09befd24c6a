"""Each method's answer, beside how well it did on a stethoscope that it had never heard."""

from functools import partial

from PySide6.QtWidgets import QDialogButtonBox, QTreeWidgetItem, QVBoxLayout, QWidget

from ...analysis.phrases import result_headline
from ...analysis.result import ABNORMAL, INCONCLUSIVE, Analysis
from ...clinic.reading import sound_of
from ...dsp.sampling import resample
from ...language import titled, tr
from ...looks import NEUTRAL_COLOUR
from ...methods import DEFAULT, METHODS
from ...methods.track_record import TrackRecord, track_record
from ...provenance import as_read_from
from ...records.model import Recording, Visit
from ..common.dialogs import Dialog
from ..common.identity import IdentityStrip
from ..common.theme import icon, outcome_icon
from ..common.widgets import label, stretch_column, table
from ..common.worker import Worker


class OpinionsDialog(Dialog):
    def __init__(self, visit: Visit, recording: Recording, worker: Worker, parent: QWidget) -> None:
        super().__init__(parent, tr("Published methods’ opinions"), 1040, 350)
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
            self._jobs.append(
                worker.submit(partial(_ask, visit, recording, method), partial(_show, row), partial(row.setText, 1))
            )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(IdentityStrip(visit))
        layout.addWidget(
            label(tr("Weigh each answer by its accuracy. None changes the verdict, or knows of your corrections."))
        )
        layout.addWidget(self.table)
        layout.addWidget(buttons)

    def done(self, result: int) -> None:
        for job in self._jobs:
            job.cancelled = True
        super().done(result)


def _ask(visit: Visit, recording: Recording, method: str) -> tuple[Analysis, TrackRecord | None]:
    from ...methods.opinion import analyze_by

    audio = sound_of(recording)
    result = analyze_by(method, resample(audio.samples, audio.rate), recording.site, visit.age_years)
    result = as_read_from(audio, result)
    return result, track_record(result.model)


def _show(row: QTreeWidgetItem, outcome: tuple[Analysis, TrackRecord | None]) -> None:
    result, record = outcome
    answer = titled(result.outcome)
    if result.method == DEFAULT or result.verdict == INCONCLUSIVE:
        answer = f"{answer}. {result_headline(result)}"
    elif result.verdict == ABNORMAL and result.closest_class != ABNORMAL:
        answer = tr("{answer}. Sounds most like {closest_class}", answer=answer, closest_class=result.closest_class)
    row.setText(1, answer)
    trusted = record is not None and record.beats_chance
    row.setIcon(1, outcome_icon(result.outcome) if trusted else icon(result.outcome, NEUTRAL_COLOUR))
    if record is None:
        row.setText(2, tr("Not measured: trained on your own recordings"))
    else:
        figure = f"{100 * record.balanced_accuracy:.0f} % ({100 * record.low:.0f}–{100 * record.high:.0f} %)"
        row.setText(2, figure if trusted else tr("{figure}: no better than chance", figure=figure))
