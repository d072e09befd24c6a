"""PortAudio's entries, grouped into one input for each physical device. It runs in the device process."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

SOUND_SERVER = "PulseAudio"  # or PipeWire, which speaks the same protocol
# These two have no blocking read, so they give only names. DirectSound's read reports success and leaves zeros.
_DIRECTSOUND = "Windows DirectSound"
_KERNEL_STREAMING = "Windows WDM-KS"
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
        """What the app is told of it."""
        key = self.source.name if self.source else self.name
        return InputDevice(self.name, self.host_api, key, tuple(dict.fromkeys(self.other_names)))


def group_by_device(entries: Sequence[Entry], sources: Sequence[ServerSource]) -> list[Input]:
    """One input for each physical device, each with a unique name, the system's default first."""
    if any(each["host_api"] in (*_WINDOWS_APIS, _KERNEL_STREAMING) for each in entries):
        inputs = _windows_inputs(entries)
    else:
        inputs = _sound_server_inputs(entries, sources) or [_single_entry_input(each) for each in entries]
    offered = [each for each in inputs if each.offered]
    counts = Counter(each.name for each in offered)
    seen = Counter[str]()
    for each in offered:
        name = each.name
        count = counts[name]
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
    name = remembered.name
    anywhere = _without_card_number(name)
    return (
        [each for each in devices if name in (each.name, each.key)]
        or [each for each in devices if name in each.other_names]
        or [each for each in devices if anywhere in map(_without_card_number, each.other_names)]
    )


def _without_card_number(name: str) -> str:
    """The name without ALSA's card number, which depends on the order in which cards were plugged in."""
    match = re.fullmatch(r"(?P<card>.*) \((?:plug)?hw:\d+,(?P<device>\d+)\)", name)
    if not match:
        return name
    if match["device"] == "0":
        return match["card"]
    return f"{match['card']} #{match['device']}"


def _single_entry_input(entry: Entry) -> Input:
    name = entry["name"]
    is_a_plug_in = entry["host_api"] == "ALSA" and re.fullmatch(_ALSA_PLUG_INS, name)
    offered = entry["is_default"] or not is_a_plug_in
    return Input(_without_card_number(name), entry["host_api"], [entry], [name], entry["is_default"], offered)


def _sound_server_inputs(entries: Sequence[Entry], sources: Sequence[ServerSource]) -> list[Input]:
    """The sound server's sources. They replace ALSA's `default`, which the server may move to any source."""
    routes = [each for name in _SERVER_ROUTES for each in entries if each["name"] == name]
    if not routes or not sources:
        return []
    has_microphone = not all(each.is_monitor for each in sources)
    inputs = []
    for source in sources:
        names = [source.name]
        if source.alsa_name:
            names.append(source.alsa_name)
        if source.is_default:
            names += ["default", *_SERVER_ROUTES]
        offered = source.is_default or not (source.is_monitor and has_microphone)
        inputs.append(Input(source.description, SOUND_SERVER, routes, names, source.is_default, offered, source))
    served = {"default", *_SERVER_ROUTES, *(each.alsa_name for each in sources)}
    others = [each for each in entries if each["name"] not in served and each["host_api"] != SOUND_SERVER]
    return inputs + [_single_entry_input(each | {"is_default": False}) for each in others]


def _windows_inputs(entries: Sequence[Entry]) -> list[Input]:
    """Merges the entries of each device across host APIs, and drops MME's and DirectSound's alias for the default."""
    inputs: list[Input] = []
    default = None
    default_aliases = []
    for api in _WINDOWS_APIS:
        earlier = list(inputs)
        own_entries = [each for each in entries if each["host_api"] == api]
        for entry in own_entries:
            name = entry["name"]
            same_name = [each for each in earlier if name.strip() in (each.name, each.name[:_MME_LENGTH].strip())]
            if not same_name and entry is own_entries[0] and _is_default_alias(entry):
                default_aliases.append(name)
                continue
            if not same_name:
                same_name = [Input(name.strip(), api, [], [])]
                inputs += same_name
            for each in same_name:
                each.other_names.append(name)
            if len(same_name) > 1:  # the APIs differ in their order, so equal names cannot be paired
                continue
            if api != _DIRECTSOUND:
                same_name[0].routes.append(entry)
            if entry["is_default"] and default is None:
                default = same_name[0]
    _add_other_apis(entries, inputs)
    if inputs:
        default = default or inputs[0]
        default.is_default = True
        default.other_names += default_aliases
    return inputs


def _add_other_apis(entries: Sequence[Entry], inputs: list[Input]) -> None:
    """Kernel streaming only gives the inputs further names. An entry of an unknown API is an input of its own."""
    for entry in entries:
        if entry["host_api"] == _KERNEL_STREAMING:
            for each in inputs:
                if _without_port_number(each.name) == _without_port_number(entry["name"]):
                    each.other_names.append(entry["name"])
        elif entry["host_api"] not in _WINDOWS_APIS:
            inputs.append(_single_entry_input(entry))


def _is_default_alias(entry: Entry) -> bool:
    """Whether the entry only points to the default input. Its name is translated, so its form has to tell."""
    if entry["host_api"] == "MME":
        return entry["name"].endswith(" - Input")
    return entry["host_api"] == _DIRECTSOUND and "(" not in entry["name"]


def _without_port_number(name: str) -> str:
    """The name without the "2- " of "Microphone (2- USB Audio)", as kernel streaming lists it."""
    return re.sub(r"\(\d+- ", "(", name)
