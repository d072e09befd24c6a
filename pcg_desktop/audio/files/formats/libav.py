"""The few calls into FFmpeg's libraries that decoding needs.

They are the LGPL build that comes in Qt's wheel. Only the leading fields of each structure are declared.
They have been the same since FFmpeg 6, and the wheel's version is pinned.
"""

import ctypes
import importlib.util
import re
from ctypes import POINTER, Structure, c_char_p, c_int, c_int64, c_uint, c_void_p
from pathlib import Path
from types import SimpleNamespace
from typing import Any

AUDIO = 1
END_OF_FILE = -int.from_bytes(b"EOF ", "little")
NO_TIME = -(2**63)
_QUIET = -8
_LIBRARY = r"(?:lib)?(avutil|swresample|avcodec|avformat)(\.so\.\d+|-\d+\.dll|\.\d+\.dylib)"


class Stream(Structure):
    _fields_ = (
        ("av_class", c_void_p),
        ("index", c_int),
        ("id", c_int),
        ("codecpar", c_void_p),
        ("private", c_void_p),
        ("time_base", c_int * 2),
        ("start", c_int64),
        ("duration", c_int64),
        ("frames", c_int64),
    )


class Container(Structure):
    _fields_ = (
        ("pointers", c_void_p * 5),
        ("flags", c_int),
        ("count", c_uint),
        ("streams", POINTER(POINTER(Stream))),
    )


class Packet(Structure):
    _fields_ = (
        ("buf", c_void_p),
        ("pts", c_int64),
        ("dts", c_int64),
        ("data", c_void_p),
        ("size", c_int),
        ("stream", c_int),
    )


class Frame(Structure):
    _fields_ = (
        ("data", c_void_p * 8),
        ("linesize", c_int * 8),
        ("planes", POINTER(c_void_p)),
        ("width", c_int),
        ("height", c_int),
        ("samples", c_int),
        ("format", c_int),
    )


class ChannelLayout(Structure):
    _fields_ = (("order", c_int), ("channels", c_int), ("mask", c_int64), ("opaque", c_void_p))


_P = c_void_p
_CALLS: dict[str, dict[str, tuple[Any, ...]]] = {  # the result's type, then the arguments'
    "avutil": {
        "av_log_set_level": (None, c_int),
        "av_dict_set": (c_int, _P, c_char_p, c_char_p, c_int),
        "av_frame_alloc": (POINTER(Frame),),
        "av_opt_set": (c_int, _P, c_char_p, c_char_p, c_int),
        "av_opt_get_int": (c_int, _P, c_char_p, c_int, _P),
        "av_opt_get_chlayout": (c_int, _P, c_char_p, c_int, _P),
        "av_get_bytes_per_sample": (c_int, c_int),
        "av_get_sample_fmt_name": (c_char_p, c_int),
    },
    "avcodec": {
        "avcodec_alloc_context3": (_P, _P),
        "avcodec_parameters_to_context": (c_int, _P, _P),
        "avcodec_open2": (c_int, _P, _P, _P),
        "avcodec_send_packet": (c_int, _P, _P),
        "avcodec_receive_frame": (c_int, _P, _P),
        "av_packet_alloc": (POINTER(Packet),),
        "av_packet_unref": (None, _P),
    },
    "avformat": {
        "avformat_open_input": (c_int, _P, c_char_p, _P, _P),
        "avformat_find_stream_info": (c_int, _P, _P),
        "av_find_best_stream": (c_int, _P, c_int, c_int, c_int, _P, c_int),
        "av_read_frame": (c_int, _P, _P),
    },
}


def library_files() -> dict[str, Path]:
    """FFmpeg's libraries by name, found without importing PySide6. The packaged app keeps them in the same place."""
    spec = importlib.util.find_spec("PySide6")
    if not spec or not spec.submodule_search_locations:
        return {}
    files = {}
    for root in map(Path, spec.submodule_search_locations):
        for path in (*root.glob("*"), *root.glob("Qt/lib/*")):
            match = re.fullmatch(_LIBRARY, path.name)
            if match:
                files[match[1]] = path
    return files


def load() -> SimpleNamespace:
    """Raises OSError if a library, or one that it needs, is missing."""
    files = library_files()
    functions = SimpleNamespace()
    for name, calls in reversed(_CALLS.items()):  # avformat first: it brings in all that the others need
        if name not in files:
            raise OSError(f"no {name} in PySide6-Addons")
        library = ctypes.CDLL(str(files[name]))
        for call, (result, *arguments) in calls.items():
            setattr(functions, call, ctypes.CFUNCTYPE(result, *arguments)((call, library)))
    functions.av_log_set_level(_QUIET)
    return functions
