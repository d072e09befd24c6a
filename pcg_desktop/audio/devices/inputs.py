"""PortAudio's entries, grouped into one input for each physical device. It runs in the device process."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

SOUND_SERVER = "PulseAudio"  # or PipeWire, which speaks the same protocol
# These two have no blocking read, so they give only names. DirectSound's read reports success and leaves zeros.
_DIRECTSOUND, _KERNEL_STREAMING = "Windows DirectSound", "Windows WDM-KS"
WASAPI = "Windows WASAPI"
_WINDOWS_APIS = (WASAPI, _DIRECTSOUND, "MME")  # best first
_MME_LENGTH = 31
_SERVER_ROUTES = ("pulse", "Default Source", "pipewire")
_ALSA_PLUG_INS = (
    r"sysdefault|front|rear|side|center_lfe|surround\d+|iec958|spdif|hdmi|modem|phoneline|dmix|dsnoop|oss|jack"
    r"|lavrate|samplerate|speexrate|speex|upmix|vdownmix"
)
Entry = dict[str, Any]  # as sounddevice gives it, with `host_api` and `is_default`


@dataclass(frozen=True)
class InputDevice:
    """One physical input. Remember it by `key`, which survives a replug; `name` is for people."""

    name: str
    host_api: str
    key: str = field(default="", compare=False)
    other_names: tuple[str, ...] = field(default=(), compare=False)  # PortAudio's names, found in old settings


@dataclass(frozen=True)
class ServerSource:
    """A source (an input) of PulseAudio or PipeWire."""

    index: int
    name: str
    description: str
    alsa_name: str  # as PortAudio would list the hardware behind it, if there is any
    is_default: bool
    is_monitor: bool


@dataclass
class Input:
    """One physical input, with the PortAudio entries that lead to it."""

    name: str
    host_api: str
    routes: list[Entry]  # the entries that open it, best first
    other_names: list[str]
    is_default: bool = False
    offered: bool = True  # shown in the list of inputs; otherwise it opens only by name
    source: ServerSource | None = None

    @property
    def device(self) -> InputDevice:
        key = self.source.name if self.source else self.name
        return InputDevice(self.name, self.host_api, key, tuple(dict.fromkeys(self.other_names)))


def group_by_device(entries: Sequence[Entry], sources: Sequence[ServerSource]) -> list[Input]:
    """One input for each physical device, each with a unique name, the system's default first."""
    if any(each["host_api"] in (*_WINDOWS_APIS, _KERNEL_STREAMING) for each in entries):
        inputs = _windows_inputs(entries)
    else:
        inputs = _sound_server_inputs(entries, sources) or [_single_entry_input(each) for each in entries]
    offered = [each for each in inputs if each.offered]
    counts, seen = Counter(each.name for each in offered), Counter[str]()
    for each in offered:
        name, count = each.name, counts[each.name]
        seen[name] += 1
        if each.source and (count > 1 or each.source.is_monitor):
            each.name = f"{name} ({each.source.name})"
        elif count > 1:  # with the count in the name, unplugging one of two cannot select the other
            each.name = f"{name} ({seen[name]} of {count})"
        each.other_names.append(name)
    return sorted(inputs, key=lambda each: not each.is_default)


def resolve(remembered: InputDevice, devices: Sequence[InputDevice]) -> list[InputDevice]:
    """The devices that match a stored choice: none if it is unplugged, several if identical ones are connected."""
    if remembered.key:
        return [each for each in devices if each.key == remembered.key]
    name, anywhere = remembered.name, _without_card_number(remembered.name)
    return (
        [each for each in devices if name in (each.name, each.key)]
        or [each for each in devices if name in each.other_names]
        or [each for each in devices if anywhere in map(_without_card_number, each.other_names)]
    )


def _without_card_number(name: str) -> str:
    """The name without ALSA's card number, which depends on the order in which cards were plugged in."""
    return re.sub(r" \((?:plug)?hw:\d+,(\d+)\)$", lambda match: "" if match[1] == "0" else f" #{match[1]}", name)


def _single_entry_input(entry: Entry) -> Input:
    name, plug_in = entry["name"], entry["host_api"] == "ALSA" and re.fullmatch(_ALSA_PLUG_INS, entry["name"])
    offered = entry["is_default"] or not plug_in
    return Input(_without_card_number(name), entry["host_api"], [entry], [name], entry["is_default"], offered)


def _sound_server_inputs(entries: Sequence[Entry], sources: Sequence[ServerSource]) -> list[Input]:
    """The sound server's sources. They replace ALSA's `default`, which the server may move to any source."""
    routes = [each for name in _SERVER_ROUTES for each in entries if each["name"] == name]
    if not routes or not sources:
        return []
    inputs, has_microphone = [], not all(each.is_monitor for each in sources)
    for source in sources:
        names = [source.name, *[source.alsa_name] * bool(source.alsa_name)]
        names += ["default", *_SERVER_ROUTES] * source.is_default
        offered = source.is_default or not (source.is_monitor and has_microphone)
        inputs.append(Input(source.description, SOUND_SERVER, routes, names, source.is_default, offered, source))
    served = {"default", *_SERVER_ROUTES, *(each.alsa_name for each in sources)}
    others = [each for each in entries if each["name"] not in served and each["host_api"] != SOUND_SERVER]
    return inputs + [_single_entry_input(each | {"is_default": False}) for each in others]


def _windows_inputs(entries: Sequence[Entry]) -> list[Input]:
    """Merges the entries of each device across host APIs, and drops MME's and DirectSound's alias for the default."""
    inputs: list[Input] = []
    defaults, for_default = [], []
    for api in _WINDOWS_APIS:
        earlier = list(inputs)
        for position, entry in enumerate(each for each in entries if each["host_api"] == api):
            name = entry["name"]
            same_name = [each for each in earlier if name.strip() in (each.name, each.name[:_MME_LENGTH].strip())]
            if not same_name and position == 0 and _is_default_alias(entry):
                for_default.append(name)
                continue
            if not same_name:
                same_name = [Input(name.strip(), api, [], [])]
                inputs += same_name
            for each in same_name:
                each.other_names.append(name)
            if len(same_name) == 1:  # the APIs differ in their order, so equal names cannot be paired
                same_name[0].routes += [entry] * (api != _DIRECTSOUND)
                defaults += same_name * entry["is_default"]
    for entry in entries:
        if entry["host_api"] == _KERNEL_STREAMING:
            for each in inputs:
                each.other_names += [entry["name"]] * (
                    _without_port_number(each.name) == _without_port_number(entry["name"])
                )
        elif entry["host_api"] not in _WINDOWS_APIS:
            inputs.append(_single_entry_input(entry))
    for each in (defaults or inputs)[:1]:
        each.is_default, each.other_names = True, each.other_names + for_default
    return inputs


def _is_default_alias(entry: Entry) -> bool:
    """Whether the entry only points to the default input. Its name is translated, so its form has to tell."""
    if entry["host_api"] == "MME":
        return entry["name"].endswith(" - Input")
    return entry["host_api"] == _DIRECTSOUND and "(" not in entry["name"]


def _without_port_number(name: str) -> str:
    """The name without the "2- " of "Microphone (2- USB Audio)", as kernel streaming lists it."""
    return re.sub(r"\(\d+- ", "(", name)
