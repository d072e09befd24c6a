"""How long a recording runs: until enough has been heard, or for a fixed time."""

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QSpinBox

from pcg_desktop.analysis.live.stop_rule import LONGEST_S
from pcg_desktop.common.translation import tr

_KEY = "record/seconds"  # absent unless a fixed length was chosen
_AUTOMATIC = 2  # the value under the shortest length
_STEPS = (_AUTOMATIC, 5, 10, 15, 20, 30, 60, 120, 300, 600)


class LengthBox(QSpinBox):
    def __init__(self, settings: QSettings) -> None:
        super().__init__(minimum=_AUTOMATIC, maximum=_STEPS[-1], suffix=" s")
        self.setSpecialValueText(tr("Auto"))
        self.setAccessibleName(tr("Length of a recording"))
        self.setToolTip(
            tr(
                "Length of a recording. Auto ends once the exam has heard enough of this site, within {most} s.",
                most=LONGEST_S,
            )
        )
        self.setValue(int(str(settings.value(_KEY, _AUTOMATIC, int))))
        self.valueChanged.connect(
            lambda value: settings.remove(_KEY) if value == _AUTOMATIC else settings.setValue(_KEY, value)
        )

    @property
    def is_automatic(self) -> bool:
        return self.value() == _AUTOMATIC

    @property
    def longest_s(self) -> int:
        return LONGEST_S if self.is_automatic else self.value()

    def stepBy(self, steps: int) -> None:
        """The arrows go through the usual lengths; any other can be typed."""
        beyond = [each for each in _STEPS[:: 1 if steps > 0 else -1] if (each - self.value()) * steps > 0]
        if beyond:
            self.setValue(beyond[: abs(steps)][-1])
