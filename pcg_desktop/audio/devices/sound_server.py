"""Lists the sources of PulseAudio or PipeWire, and checks which one feeds a stream. It runs in the device process.

When a source vanishes the server moves its streams to another, and PortAudio notices nothing.
"""

import os
import sys
from typing import Any

from .inputs import ServerSource


class SoundServer:
    """A connection to the sound server. If none is running, it lists no sources."""

    def __init__(self) -> None:
        self._pulse: Any = None
        self._bound: int | None = None
        self._errors: tuple[type[Exception], ...] = ()
        if sys.platform != "linux":
            return
        try:
            import pulsectl
        except (ImportError, OSError):  # no libpulse, so no server either
            return
        self._errors = (pulsectl.PulseError, pulsectl.PulseDisconnected)
        try:
            pulse = pulsectl.Pulse("PCG Desktop", connect=False)
            pulse.connect(autospawn=False)
        except self._errors:
            return
        self._pulse = pulse

    def sources(self) -> list[ServerSource]:
        """Those that are connected now, with the monitors of outputs."""
        if not self._pulse:
            return []
        default = os.environ.get("PULSE_SOURCE") or self._pulse.server_info().default_source_name
        return [_server_source(each, default) for each in self._pulse.source_list()]

    def bind(self, source: ServerSource) -> None:
        """Makes the next stream record from `source`. Call it before PortAudio is imported."""
        os.environ["PULSE_SOURCE"] = os.environ["PIPEWIRE_NODE"] = source.name
        self._bound = source.index

    def is_source_unchanged(self) -> bool:
        """Whether the stream is still fed by the source that it started on, and so holds no other's sound."""
        if not self._pulse:
            return True
        try:
            streams = self._pulse.source_output_list()
            ours = [each for each in streams if each.proplist.get("application.process.id") == str(os.getpid())]
            feeding = {each.source for each in ours}
            if self._bound is None:  # an ALSA plug-in may lead to the server too
                self._bound = next(iter(feeding), None)
            if feeding or self._bound is None:
                return feeding <= {self._bound}
            return any(each.index == self._bound for each in self._pulse.source_list())
        except self._errors:
            return self._bound is None


def _server_source(source: Any, default_name: str) -> ServerSource:
    is_monitor = bool(source.monitor_of_sink_name)
    return ServerSource(
        index=source.index,
        name=source.name,
        description=source.description,
        alsa_name="" if is_monitor else _alsa_name(source.proplist),
        is_default=source.name == default_name,
        is_monitor=is_monitor,
    )


def _alsa_name(properties: dict[str, str]) -> str:
    card_name = properties.get("alsa.card_name")
    card = properties.get("alsa.card")
    if not card_name or card is None:
        return ""
    device_name = properties.get("alsa.name", "").removeprefix(card_name).strip() or "-"
    device = properties.get("alsa.device") or 0
    return f"{card_name}: {device_name} (hw:{card},{device})"
