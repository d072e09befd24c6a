"""Improving the verdict with the clinician's confirmed cases."""

import threading
from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QWidget

from pcg_desktop.audio.files.read_write import AudioError
from pcg_desktop.common.translation import tr
from pcg_desktop.records.patient_records import Store
from pcg_desktop.ui.common.widgets import column, label, styled
from pcg_desktop.ui.common.worker import Worker

_ECHO_WEIGHT = 2.0  # against a conclusion reached by ear
_ABOUT = tr(
    "The verdict is refitted on your exams. An echocardiogram’s result counts first; without one, your "
    "conclusion of normal or abnormal does. It is tested on patients that the refit did not see, "
    "and adopted only if it does no worse than the bundled model. Stored results do not change."
)


class LearningDialog(QDialog):
    """It has a worker of its own, so that recording and analysis carry on meanwhile."""

    def __init__(self, store: Store, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Improve with my cases"))
        self.resize(600, 260)
        self.worker = Worker(self)
        self._stopping = threading.Event()
        self.outcome = label(bold=True)
        self.in_use = label()
        self._busy = QProgressBar(maximum=0)
        self._busy.setFixedHeight(8)
        self._busy.setAccessibleName(tr("Working"))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self._start = buttons.addButton(tr("&Improve"), QDialogButtonBox.ButtonRole.ActionRole)
        self._undo = buttons.addButton(tr("&Undo the last improvement"), QDialogButtonBox.ButtonRole.ActionRole)
        self._start.clicked.connect(lambda: self._run(partial(_improve, store, self._stopping)))
        self._undo.clicked.connect(lambda: self._run(_undo))
        buttons.rejected.connect(self.reject)
        styled(self._start, "primary")
        layout = column(on=self)
        for widget in (label(_ABOUT), self.in_use, self._busy, self.outcome):
            layout.addWidget(widget)
        layout.addStretch()
        layout.addWidget(buttons)
        self._run(str)

    def shut_down(self) -> None:
        self._stopping.set()
        self.worker.close()

    def _run(self, work: Callable[[], str]) -> None:
        self._show_busy(True)
        self.outcome.clear()
        self.worker.submit(work, self.outcome.setText, self.outcome.setText)
        self.worker.submit(_model_in_use, self._show_model, lambda problem: self._show_model((problem, True)))

    def _show_model(self, model: tuple[str, bool]) -> None:
        name, can_undo = model
        self.in_use.setText(tr("Model in use: {model}", model=name))
        self._show_busy(False)
        self._undo.setEnabled(can_undo)

    def _show_busy(self, busy: bool) -> None:
        self._busy.setVisible(busy)
        for button in (self._start, self._undo):
            button.setEnabled(not busy)


def _model_in_use() -> tuple[str, bool]:
    from pcg_desktop.analysis.models.default_model import active_models, bundled_models

    return active_models().name, active_models().name != bundled_models().name


def _undo() -> str:
    from pcg_desktop.analysis.models.default_model import undo_adoption

    undo_adoption()
    return tr("The last improvement was undone.")


def _improve(store: Store, stopping: threading.Event) -> str:
    from pcg_desktop.analysis.models.default_model import adopt, bundled_models
    from pcg_desktop.clinic.recording_audio import sound_of
    from pcg_desktop.dsp.sampling import resample
    from pcg_desktop.training.local_learning import improve
    from pcg_desktop.training.train_own import case_of

    cases = []
    by_echo = {recording.id for recording, _, _ in store.confirmed(by_echo=True)}
    for recording, patient, abnormal in store.confirmed():
        if stopping.is_set():
            return ""
        try:
            audio = sound_of(recording)
            weight = _ECHO_WEIGHT if recording.id in by_echo else 1.0
            cases.append(case_of(resample(audio.samples, audio.rate), patient, abnormal, weight))
        except AudioError:
            continue  # the count of recordings that is shown leaves it out
    improvement = improve(bundled_models(), [each for each in cases if each])
    if improvement.is_no_worse:
        adopt(improvement.models)
    before = improvement.before
    after = improvement.after
    lines = [
        tr(
            "On {recordings} recordings of {patients} patients, before and after:",
            recordings=improvement.recordings,
            patients=improvement.patients,
        )
    ]
    for name, share_before, share_after in (
        (tr("Abnormal recognised"), before.sensitivity, after.sensitivity),
        (tr("Normal recognised"), before.specificity, after.specificity),
    ):
        lines.append(f"{name}: {100 * share_before:.0f} % → {100 * share_after:.0f} %")
    if improvement.is_no_worse:
        lines.append(tr("The new model is now in use."))
    else:
        lines.append(tr("That is worse, so nothing was changed."))
    return "\n".join(lines)
