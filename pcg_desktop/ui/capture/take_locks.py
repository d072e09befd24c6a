"""Lock files that tell another open app which unfiled takes are in use."""

from PySide6.QtCore import QLockFile

from pcg_desktop.records.incoming_takes import Take


class TakeLocks:
    def __init__(self) -> None:
        self._held: dict[str, QLockFile] = {}

    def claim(self, take: Take) -> bool:
        """Locks the take. False if a running app holds it already."""
        lock = QLockFile(str(take.path.with_suffix(".lock")))
        lock.setStaleLockTime(0)  # stale only once its owner has died
        if not lock.tryLock(0):
            return False
        self._held[take.id] = lock
        return True

    def release(self, take: Take) -> None:
        """Unlocks the take, if it was claimed here."""
        lock = self._held.pop(take.id, None)
        if lock:
            lock.unlock()

    def release_all(self) -> None:
        """Unlocks every take that was claimed here."""
        for lock in self._held.values():
            lock.unlock()
