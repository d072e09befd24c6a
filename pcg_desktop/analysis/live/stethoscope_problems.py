"""What a check of the stethoscope can find, and the remedies on each system."""

import sys
from dataclasses import dataclass

from pcg_desktop.common.translation import tr

CHECK_S = 20
# These names are stored.
SUPPRESSION, OVERLOAD, GAPS, HUM, NO_LOWS, TOO_QUIET = "suppression", "overload", "gaps", "hum", "no lows", "too quiet"
SILENT, NO_HEARTBEAT = "silent", "no heartbeat"

TITLES = {
    SILENT: tr("No sound at all"),
    SUPPRESSION: tr("Noise suppression or a noise gate"),
    OVERLOAD: tr("Too loud"),
    GAPS: tr("Gaps in the sound"),
    HUM: tr("Mains hum"),
    NO_LOWS: tr("Low tones are missing"),
    TOO_QUIET: tr("Too quiet"),
    NO_HEARTBEAT: tr("No heartbeat found"),
}
PASSED = {
    SUPPRESSION: tr("No noise suppression"),
    OVERLOAD: tr("No overload"),
    GAPS: tr("No gaps"),
    HUM: tr("No mains hum"),
    NO_LOWS: tr("Low tones come through"),
    TOO_QUIET: tr("Loud enough"),
}
_PLACES = {
    "win32": {
        "volume": tr("Settings ▸ System ▸ Sound ▸ the stethoscope ▸ Input volume"),
        "processing": tr(
            "In Settings ▸ System ▸ Sound ▸ the stethoscope, set Audio enhancements to Off. On Windows 10, open its "
            "Additional device properties, and turn the enhancements off under Advanced."
        ),
        "access": tr("In Settings ▸ Privacy & security ▸ Microphone, let desktop apps use the microphone."),
    },
    "darwin": {
        "volume": tr("System Settings ▸ Sound ▸ Input"),
        "processing": tr("While recording, click the microphone in the menu bar, and set Mic Mode to Standard."),
        "access": tr("In System Settings ▸ Privacy & Security ▸ Microphone, allow PCG Desktop."),
    },
    "linux": {
        "volume": tr("the system’s Sound settings, under Input"),
        "processing": tr(
            "Choose the stethoscope itself, not an echo-cancelling or noise-filtering input, and close EasyEffects or "
            "NoiseTorch."
        ),
        "access": tr("Check in the system’s Sound settings that the input is not muted."),
    },
}
_REMEDIES = {
    SILENT: tr("Switch the stethoscope on. {access}"),
    SUPPRESSION: tr(
        "It can erase a murmur. {processing} Close conferencing programs, and turn off the stethoscope’s own noise "
        "reduction."
    ),
    OVERLOAD: tr("Distortion can hide a murmur. Lower the volume on the stethoscope, or in {volume}."),
    GAPS: tr("Close other programs. Use a cable rather than Bluetooth, and a USB port on the computer, not on a hub."),
    HUM: tr("Unplug the laptop’s charger, try another USB port, and keep the cable away from mains leads."),
    NO_LOWS: tr(
        "Gallops and rumbles could be missed. Set the stethoscope to its bell or wide mode, and use a cable rather "
        "than Bluetooth. {processing}"
    ),
    TOO_QUIET: tr("Press the chest piece firmly on bare skin. Raise the volume on the stethoscope, or in {volume}."),
    NO_HEARTBEAT: tr(
        "Make sure that the chosen input is the stethoscope, not the computer’s microphone. Hold it still on bare "
        "skin, and do not talk."
    ),
}


@dataclass(frozen=True)
class Check:
    problems: tuple[str, ...]
    heart_rate_bpm: float | None = None


def remedy(problem: str, system: str = sys.platform) -> str:
    """What to do about a problem, with the places of the settings on this `system`."""
    places = _PLACES.get(system, _PLACES["linux"])
    return _REMEDIES[problem].format(**places)
