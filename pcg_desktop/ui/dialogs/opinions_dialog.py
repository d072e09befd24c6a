"""Each method's answer, beside how well it did on a stethoscope that it had never heard."""

from functools import partial

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QTreeWidget, QTreeWidgetItem, QVBoxLayout, QWidget

from ...analysis.phrases import result_headline
from ...analysis.result import ABNORMAL, INCONCLUSIVE, Analysis
from ...audio.files import read_samples
from ...language import titled, tr
from ...methods import DEFAULT, METHODS
from ...methods.track_record import TrackRecord, track_record
from ..bridge.model import Take
from ..theme import NEUTRAL_COLOUR, VERDICT_COLOURS, icon, label
from ..worker import Worker


class OpinionsDialog(QDialog):
    def __init__(self, take: Take, worker: Worker, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Second opinions"))
        self.resize(1040, 300)
        self.table = QTreeWidget()
        self.table.setAccessibleName(tr("Each method’s answer"))
        self.table.setRootIsDecorated(False)
        self.table.setStyleSheet("QTreeWidget::item { padding: 5px; }")
        self.table.setHeaderLabels([tr("Method"), tr("Answer"), tr("Right on an unseen stethoscope (50 % is chance)")])
        self.table.setColumnWidth(0, 220)
        self.table.setColumnWidth(1, 440)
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
            self._jobs.append(worker.submit(partial(_ask, take, method), partial(_show, row), partial(row.setText, 1)))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(
            label(tr("Weigh each answer by its accuracy. None changes the verdict, or knows of your corrections."))
        )
        layout.addWidget(self.table)
        layout.addWidget(buttons)

    def done(self, result: int) -> None:
        for job in self._jobs:
            job.cancelled = True
        super().done(result)


def _ask(take: Take, method: str) -> tuple[Analysis, TrackRecord | None]:
    from ...methods.opinion import analyze_by

    result = analyze_by(method, read_samples(take.path))
    return result, track_record(result.model)


def _show(row: QTreeWidgetItem, outcome: tuple[Analysis, TrackRecord | None]) -> None:
    result, record = outcome
    answer = titled(result.verdict)
    if result.method == DEFAULT or result.verdict == INCONCLUSIVE:
        answer = f"{answer}. {result_headline(result)}"
    elif result.verdict == ABNORMAL and result.closest_class != ABNORMAL:
        answer = tr("{answer}. Sounds most like {closest_class}", answer=answer, closest_class=result.closest_class)
    row.setText(1, answer)
    trusted = record is not None and record.beats_chance
    row.setIcon(1, icon(result.verdict, VERDICT_COLOURS[result.verdict] if trusted else NEUTRAL_COLOUR))
    if record is None:
        row.setText(2, tr("Not measured: trained on your own recordings"))
    else:
        figure = f"{100 * record.balanced_accuracy:.0f} % ({100 * record.low:.0f}–{100 * record.high:.0f} %)"
        row.setText(2, figure if trusted else tr("{figure}: no better than chance", figure=figure))
