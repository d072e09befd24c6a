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
        self._settings = settings
        self.valueChanged.connect(self._remember)

    @property
    def is_automatic(self) -> bool:
        """Whether the app decides when enough has been heard."""
        return self.value() == _AUTOMATIC

    @property
    def longest_s(self) -> int:
        """After so many seconds a recording ends in any case."""
        if self.is_automatic:
            return LONGEST_S
        return self.value()

    def stepBy(self, steps: int) -> None:
        """The arrows go through the usual lengths; any other can be typed."""
        if steps > 0:
            beyond = [each for each in _STEPS if each > self.value()]
        else:
            beyond = [each for each in reversed(_STEPS) if each < self.value()]
        passed = beyond[: abs(steps)]
        if passed:
            self.setValue(passed[-1])

    def _remember(self, value: int) -> None:
        if value == _AUTOMATIC:
            self._settings.remove(_KEY)
        else:
            self._settings.setValue(_KEY, value)
