"""Decodes one file with FFmpeg in a child process, which keeps decoder crashes and Qt's libraries out of the app.

Its output is a series of pieces, each a PIECE header and its bytes. A piece with a rate of zero is a status note.
"""

import math
import os
import struct
from ctypes import POINTER, byref, c_char_p, c_int64, c_void_p, cast, string_at
from types import SimpleNamespace
from typing import IO, Any

from . import libav

PIECE = struct.Struct("<II8sI")  # rate, channels, FFmpeg's name for the sample format (or the kind of note), bytes
# The kinds of note.
NO_LIBRARY = b"library"
BROKEN = b"broken"
NO_SOUND = b"no sound"
SPEECH = b"speech"  # the codec models a voice
SECONDS = b"seconds"  # the length that the file states
LOST = b"lost"  # sound is missing at this place
SHORT = b"short"  # less was decoded than the file states

_SHORTEST_GAP_S = 0.1  # a browser's times jitter by less
_MOST_PADDING_S = 0.5
_START_S = 0.25  # a recorder may stumble as it starts
# No playlists and no network: nothing but this one file is ever opened.
_OPTIONS = {b"format_whitelist": b"mov,matroska,aac,amr,asf,avi,ogg,caf,flac", b"protocol_whitelist": b"file"}


def main(_: IO[bytes], out: IO[bytes], path: str) -> None:
    """Writes the file's best stream of sound to `out`. The process then ends, so nothing is freed."""
    try:
        av = libav.load()
    except OSError as error:
        out.write(_note(NO_LIBRARY, str(error).encode(errors="replace")))
        return
    container = _open_container(av, path)
    if container is None:
        out.write(_note(BROKEN))
        return
    # Taken now, since the next call guesses a length from the bit rate where the file states none.
    lengths_s = {at: _stated_s(_stream(container, at)) for at in range(container.contents.count)}
    av.avformat_find_stream_info(container, None)
    codec = c_void_p()
    stream = av.av_find_best_stream(container, libav.AUDIO, -1, -1, byref(codec), 0)
    if stream < 0:
        out.write(_note(NO_SOUND))
        return
    stated_s = lengths_s.get(stream, 0.0)
    out.write(_note(SECONDS, str(stated_s).encode()))
    decoder = _open_decoder(av, codec, _stream(container, stream))
    if decoder is None:
        out.write(_note(BROKEN))
        return
    if _name_of(codec).startswith(b"amr"):
        out.write(_note(SPEECH))
    decoded_s = _decode(av, container, stream, decoder, out)
    if decoded_s < stated_s - _MOST_PADDING_S:
        out.write(_note(SHORT))


def _open_container(av: SimpleNamespace, path: str) -> Any:
    """None if FFmpeg cannot make sense of the file."""
    options = c_void_p()
    for key, value in _OPTIONS.items():
        av.av_dict_set(byref(options), key, value, 0)
    container = POINTER(libav.Container)()
    if av.avformat_open_input(byref(container), b"file:" + os.fsencode(path), None, byref(options)) < 0:
        return None
    return container


def _open_decoder(av: SimpleNamespace, codec: c_void_p, stream: libav.Stream) -> int | None:
    decoder = av.avcodec_alloc_context3(codec)
    if _name_of(codec) == b"flac":  # or else a frame that fails its checksum is decoded as noise
        av.av_opt_set(decoder, b"err_detect", b"crccheck+explode", 0)
    if av.avcodec_parameters_to_context(decoder, stream.codecpar) < 0 or av.avcodec_open2(decoder, codec, None) < 0:
        return None
    return decoder


def _name_of(codec: c_void_p) -> bytes:
    return cast(codec, POINTER(c_char_p))[0]  # its first field


def _stream(container: Any, index: int) -> libav.Stream:
    return container.contents.streams[index].contents


def _stated_s(stream: libav.Stream) -> float:
    if stream.duration > 0:
        return _seconds(stream.duration, stream)
    return _seconds(stream.frames, stream)  # as AVI states it


def _seconds(ticks: int, stream: libav.Stream) -> float:
    numerator, denominator = stream.time_base
    return ticks * numerator / (denominator or 1)


def _decode(av: SimpleNamespace, container: Any, stream: int, decoder: int, out: IO[bytes]) -> float:
    """Returns the seconds decoded. Damage is skipped without an error, so each packet's time is held against those."""
    packet = av.av_packet_alloc()
    frame = av.av_frame_alloc()
    decoded_s = 0.0
    last_lead_s = math.inf  # by how much the last packet's time was ahead of the decoded sound

    def decode(content: Any) -> None:
        nonlocal decoded_s
        is_accepted = av.avcodec_send_packet(decoder, content) >= 0
        while av.avcodec_receive_frame(decoder, frame) >= 0:
            decoded_s += _write_frame(av, decoder, frame.contents, out)
        if not is_accepted:
            out.write(_note(LOST))

    while True:
        av.av_packet_unref(packet)
        status = av.av_read_frame(container, packet)
        if status < 0:
            break
        if packet.contents.stream != stream:
            continue
        if decoded_s > _START_S and packet.contents.pts != libav.NO_TIME:
            lead_s = _seconds(packet.contents.pts, _stream(container, stream)) - decoded_s
            if lead_s > last_lead_s + _SHORTEST_GAP_S:
                out.write(_note(LOST))
            last_lead_s = lead_s
        decode(packet)
    decode(None)  # what the decoder still holds
    if status != libav.END_OF_FILE:
        out.write(_note(LOST))
    return decoded_s


def _write_frame(av: SimpleNamespace, decoder: int, frame: libav.Frame, out: IO[bytes]) -> float:
    """Writes it as one piece, and returns its length in seconds."""
    rate = c_int64()
    av.av_opt_get_int(decoder, b"ar", 0, byref(rate))
    layout = libav.ChannelLayout()
    av.av_opt_get_chlayout(decoder, b"ch_layout", 0, byref(layout))
    kind = av.av_get_sample_fmt_name(frame.format)
    channel_bytes = frame.samples * av.av_get_bytes_per_sample(frame.format)
    if kind.endswith(b"p"):  # planar: each channel lies apart
        data = b"".join(string_at(frame.planes[each], channel_bytes) for each in range(layout.channels))
    else:
        data = string_at(frame.planes[0], channel_bytes * layout.channels)
    out.write(PIECE.pack(rate.value, layout.channels, kind, len(data)) + data)
    return frame.samples / (rate.value or 1)


def _note(kind: bytes, detail: bytes = b"") -> bytes:
    return PIECE.pack(0, 0, kind, len(detail)) + detail
