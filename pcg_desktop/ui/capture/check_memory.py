"""The last check of each stethoscope, kept in the settings."""

import hashlib
import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from PySide6.QtCore import QSettings

from pcg_desktop.analysis.live.stethoscope_problems import TITLES
from pcg_desktop.audio.devices.device_link import InputDevice

_VERSION = 1
_DIGEST_LENGTH = 16


@dataclass(frozen=True)
class Remembered:
    day: date | None = None  # None if the check was declined
    problems: tuple[str, ...] = ()

    @property
    def found(self) -> str:
        """The problems in words, to go within a sentence. Empty if there were none."""
        return ", ".join(TITLES[each].lower() for each in self.problems)


class CheckMemory:
    def __init__(self, settings: QSettings) -> None:
        self._settings = settings

    def of(self, device: InputDevice) -> Remembered | None:
        """None for a new device, and for an entry that cannot be read: the check is then offered again."""
        with suppress(ValueError, KeyError, TypeError):
            stored = json.loads(str(self._settings.value(_key(device), "")))
            if stored["version"] == _VERSION:
                day = stored["day"] and date.fromisoformat(stored["day"])
                known = tuple(each for each in stored["problems"] if each in TITLES)
                return Remembered(day, known)
        return None

    def keep(self, device: InputDevice, check: Remembered) -> None:
        """It replaces the device's last check."""
        day = check.day and check.day.isoformat()
        stored = {"version": _VERSION, "device": device.name, "day": day, "problems": check.problems}
        self._settings.setValue(_key(device), json.dumps(stored))


def _key(device: InputDevice) -> str:
    """A device's key may hold slashes, which the settings would read as groups."""
    name = (device.key or device.name).encode(errors="replace")
    return f"stethoscopes/{hashlib.sha256(name).hexdigest()[:_DIGEST_LENGTH]}"
