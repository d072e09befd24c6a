"""Pictures, sounds and fonts as data URLs."""

import io
import struct
import zlib
from base64 import b64encode

import numpy as np
import soundfile

from pcg_desktop.common.palette import spectrogram_colours

_LEVELS, _KEPT_COLOURS = 256, 32
_PNG_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_PNG_BITS, _PNG_WITH_PALETTE = 8, 3
_MP3_COMPRESSION = 0.85


def data_url(kind: str, content: bytes) -> str:
    """`kind` is the media type, such as "image/png"."""
    return f"data:{kind};base64,{b64encode(content).decode()}"


def spectrogram_url(levels: np.ndarray) -> str:
    """A PNG of these levels, top row first. It keeps 32 of the 256 colours, which halves its size."""

    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    height, width = levels.shape
    colours = spectrogram_colours()[np.linspace(0, _LEVELS - 1, _KEPT_COLOURS).astype(int)]
    pixels = levels.astype(np.uint8) // (_LEVELS // _KEPT_COLOURS)
    rows = np.pad(pixels, ((0, 0), (1, 0)))  # each row starts with its filter: none
    chunks = (
        chunk(b"IHDR", struct.pack(">2I5B", width, height, _PNG_BITS, _PNG_WITH_PALETTE, 0, 0, 0)),
        chunk(b"PLTE", colours.tobytes()),
        chunk(b"IDAT", zlib.compress(rows.tobytes())),
        chunk(b"IEND", b""),
    )
    return data_url("image/png", _PNG_SIGNATURE + b"".join(chunks))


def wav_url(samples: np.ndarray, rate: int) -> str:
    """16-bit samples after a header of 44 bytes, which the page's script relies on."""
    encoded = io.BytesIO()
    soundfile.write(encoded, samples, rate, "PCM_16", format="WAV")
    return data_url("audio/wav", encoded.getvalue())


def mp3_url(samples: np.ndarray, rate: int) -> str:
    """At 16 kbit/s for a rate of 8 kHz. Empty if the system's libsndfile cannot write MP3."""
    if "MP3" not in soundfile.available_formats():
        return ""
    encoded = io.BytesIO()
    soundfile.write(encoded, samples, rate, format="MP3", bitrate_mode="CONSTANT", compression_level=_MP3_COMPRESSION)
    return data_url("audio/mpeg", encoded.getvalue())
