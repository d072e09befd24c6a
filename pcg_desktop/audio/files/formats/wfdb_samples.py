"""WFDB's ways of packing samples into bytes, by format number."""

import numpy as np

BITS = {8: 8, 16: 16, 24: 24, 32: 32, 61: 16, 80: 8, 160: 16, 212: 12, 310: 10, 311: 10}
# How many samples share how many bytes.
PACKING = {kind: (1, bits // 8) for kind, bits in BITS.items()} | {212: (2, 3), 310: (3, 4), 311: (3, 4)}
_WHOLE_BYTES = {8: "i1", 16: "<i2", 32: "<i4", 61: ">i2", 80: "u1", 160: "<u2"}
_UNSIGNED = (80, 160)


def unpacked(data: bytes, kind: int) -> np.ndarray:
    """The signed samples that `data` holds whole."""
    pack_samples, pack_bytes = PACKING[kind]
    count = len(data) * pack_samples // pack_bytes
    half_range = 2 ** (BITS[kind] - 1)
    if kind in _WHOLE_BYTES:
        values = np.frombuffer(data, _WHOLE_BYTES[kind], count).astype(np.int64)
        if kind in _UNSIGNED:
            values -= half_range
        return values
    padding = bytes(-len(data) % pack_bytes)
    packs = np.frombuffer(data + padding, "u1").reshape(-1, pack_bytes).astype(np.int64)
    words = packs @ 256 ** np.arange(pack_bytes)  # each pack as one little-endian number
    values = np.column_stack(_samples_in(words, kind)).ravel()[:count]
    return np.where(values < half_range, values, values - 2 * half_range)  # two's complement


def _samples_in(words: np.ndarray, kind: int) -> list[np.ndarray]:
    """The first sample of each pack, then the second and so on. Some have their high bits apart from their low ones."""

    def bits(lowest: int, count: int) -> np.ndarray:
        return (words >> lowest) & (2**count - 1)

    if kind == 212:
        return [bits(0, 12), bits(16, 8) | (bits(12, 4) << 8)]
    if kind == 310:
        return [bits(1, 10), bits(17, 10), bits(11, 5) | (bits(27, 5) << 5)]
    if kind == 311:
        return [bits(0, 10), bits(10, 10), bits(20, 10)]
    return [words]
