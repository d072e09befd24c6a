"""Heart-sound analysis. The names below are the whole public interface; the submodules are internal."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import Analysis, AudioError, Exam, analyze, analyze_file, summarize_exam

__all__ = ["Analysis", "AudioError", "Exam", "analyze", "analyze_file", "summarize_exam"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that the window and the sound-device process start without scipy.
    if name in __all__:
        from . import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
