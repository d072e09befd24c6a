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
SPEECH, NO_LIBRARY, BROKEN, NO_SOUND, LOST = b"speech", b"library", b"broken", b"no sound", b"lost"
SECONDS, SHORT = b"seconds", b"short"  # the length that the file states; less than that was decoded
_SHORTEST_GAP_S, _MOST_PADDING_S = 0.1, 0.5  # a browser's times jitter by less than the first
_START_S = 0.25  # a recorder may stumble as it starts
# No playlists and no network: nothing but this one file is ever opened.
_OPTIONS = {b"format_whitelist": b"mov,matroska,aac,amr,asf,avi,ogg,caf,flac", b"protocol_whitelist": b"file"}


def main(_: IO[bytes], out: IO[bytes], path: str) -> None:
    try:
        av = libav.load()
    except OSError as error:
        out.write(_note(NO_LIBRARY, str(error).encode(errors="replace")))
        return
    container, options, codec = POINTER(libav.Container)(), c_void_p(), c_void_p()
    for key, value in _OPTIONS.items():
        av.av_dict_set(byref(options), key, value, 0)
    if av.avformat_open_input(byref(container), b"file:" + os.fsencode(path), None, byref(options)) < 0:
        out.write(_note(BROKEN))
        return
    # Taken now, since the next call guesses a length from the bit rate where the file states none.
    stated = [_stated_s(container.contents.streams[each].contents) for each in range(container.contents.count)]
    av.avformat_find_stream_info(container, None)
    if (stream := av.av_find_best_stream(container, libav.AUDIO, -1, -1, byref(codec), 0)) < 0:
        out.write(_note(NO_SOUND))
        return
    if stream < len(stated):
        out.write(_note(SECONDS, str(stated[stream]).encode()))
    codec_name = cast(codec, POINTER(c_char_p))[0]  # its first field
    decoder = av.avcodec_alloc_context3(codec)
    if codec_name == b"flac":  # or else a frame that fails its checksum is decoded as noise
        av.av_opt_set(decoder, b"err_detect", b"crccheck+explode", 0)
    parameters = container.contents.streams[stream].contents.codecpar
    if av.avcodec_parameters_to_context(decoder, parameters) < 0 or av.avcodec_open2(decoder, codec, None) < 0:
        out.write(_note(BROKEN))
        return
    if codec_name.startswith(b"amr"):
        out.write(_note(SPEECH))
    if _decode(av, container, stream, decoder, out) < sum(stated[stream : stream + 1]) - _MOST_PADDING_S:
        out.write(_note(SHORT))


def _stated_s(stream: libav.Stream) -> float:
    return _seconds(stream.duration if stream.duration > 0 else stream.frames, stream)  # AVI states the second


def _seconds(ticks: int, stream: libav.Stream) -> float:
    return ticks * stream.time_base[0] / (stream.time_base[1] or 1)


def _decode(av: SimpleNamespace, container: Any, stream: int, decoder: int, out: IO[bytes]) -> float:
    """Returns the seconds decoded. Damage is skipped without an error, so each packet's time is held against those."""
    packet, frame, status = av.av_packet_alloc(), av.av_frame_alloc(), 0
    decoded_s, lead_s = 0.0, math.inf
    while status >= 0:
        av.av_packet_unref(packet)
        status = av.av_read_frame(container, packet)
        if status >= 0 and packet.contents.stream != stream:
            continue
        if status >= 0 and decoded_s > _START_S and (ticks := packet.contents.times[0]) != libav.NO_TIME:
            earlier_s, lead_s = lead_s, _seconds(ticks, container.contents.streams[stream].contents) - decoded_s
            if lead_s > earlier_s + _SHORTEST_GAP_S:
                out.write(_note(LOST))
        accepted = av.avcodec_send_packet(decoder, packet if status >= 0 else None) >= 0  # None drains it
        while av.avcodec_receive_frame(decoder, frame) >= 0:
            out.write(piece := _piece(av, decoder, frame.contents))
            decoded_s += frame.contents.samples / (PIECE.unpack_from(piece)[0] or 1)
        if not accepted or (status < 0 and status != libav.END_OF_FILE):
            out.write(_note(LOST))
    return decoded_s


def _piece(av: SimpleNamespace, decoder: int, frame: libav.Frame) -> bytes:
    rate, layout = c_int64(), libav.ChannelLayout()
    av.av_opt_get_int(decoder, b"ar", 0, byref(rate))
    av.av_opt_get_chlayout(decoder, b"ch_layout", 0, byref(layout))
    kind = av.av_get_sample_fmt_name(frame.format)
    planes = layout.channels if kind.endswith(b"p") else 1
    size = frame.samples * av.av_get_bytes_per_sample(frame.format) * layout.channels // planes
    data = b"".join(string_at(frame.planes[each], size) for each in range(planes))
    return PIECE.pack(rate.value, layout.channels, kind, len(data)) + data


def _note(kind: bytes, detail: bytes = b"") -> bytes:
    return PIECE.pack(0, 0, kind, len(detail)) + detail
