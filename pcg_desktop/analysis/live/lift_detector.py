"""Detects that the chest piece has been lifted, and then that it rests on a heart again.

A missed lift costs a key press, but a false one files a sound under the wrong site, so the limits favour missing one.
Noise only adds to a heart's sound. So a lift is never inferred from a heartbeat that cannot be found, but only from
sound that has fallen far below the beats.
"""

import numpy as np

from pcg_desktop.analysis.beats.frame_scores import score_frames
from pcg_desktop.analysis.beats.frontend import prepare
from pcg_desktop.analysis.models.default_model import Models, bundled_models
from pcg_desktop.analysis.pipeline import analyze_samples
from pcg_desktop.dsp.bands import BAND_RATE, band_power
from pcg_desktop.dsp.sampling import RATE, blocks, runs

from .cue import holds_a_heartbeat

RESTING, LIFTED, PLACED = "resting", "lifted", "placed"
_HEART_BANDS = slice(1, 11)  # 40 to 314 Hz
_OWN_BANDS = 3  # the strongest in the last site's beats, where a room disturbs least
_FAINTEST, _KNOCK = 0.25, 3.0  # amplitudes, relative to the last site's beats
_NO_BODY = 0.5  # amplitude, relative to the last site's background
_HEARTLESS = 0.25  # the network's mean probability that no heart is heard
_KNOCK_FRAMES = 30  # how near a knock lies to the quiet that it begins or ends
_SHORTEST_LIFT_S, _LONGER_THAN_A_PAUSE, _LONGEST_PAUSE_S = 0.9, 1.6, 3.5
_WINDOW_S, _SHORTEST_REST_S = 8, 2
_JUDGED_S, _JUDGED_PAUSES = 4, 5  # a slow heart takes longer to show three beats
_MOST_OF_LAST_SITE, _LEAST_OF_LAST_SITE = 10 * RATE, 2 * RATE  # samples
_BACKGROUND_RANK = 0.3  # a quantile of the loudness
_HOLDS_A_BEAT = 3 * BAND_RATE // 2  # band frames
_WITHOUT_KNOCKS = 0.3  # a quantile of the peaks
_TAIL_OF_A_KNOCK = RATE // 10  # samples


class LiftDetector:
    """`last_site` is the end of the recording just made, at RATE and at the input's own level."""

    def __init__(self, last_site: np.ndarray, models: Models) -> None:
        self.state = RESTING
        self._models = models
        last_site = np.pad(last_site[-_MOST_OF_LAST_SITE:], (0, max(0, _LEAST_OF_LAST_SITE - len(last_site))))
        power = band_power(last_site)[:, _HEART_BANDS]
        self._bands = np.argsort([_beat_level(band) for band in power.T])[-_OWN_BANDS:]
        own, whole = self._loudness(last_site)
        self._own_beat, self._whole_beat = _beat_level(own), _beat_level(whole)
        self._background = float(np.quantile(own, _BACKGROUND_RANK))
        quiet = runs(own < _FAINTEST * self._own_beat)
        pause = np.diff(quiet).max(initial=0)  # this heart's longest, in band frames
        self._shortest_lift = max(_SHORTEST_LIFT_S * BAND_RATE, _LONGER_THAN_A_PAUSE * pause)
        self._judged_s = round(np.clip(_JUDGED_PAUSES * pause / BAND_RATE, _JUDGED_S, _WINDOW_S))
        self._lifted_at_s = 0.0

    def update(self, samples: np.ndarray, end_s: float) -> str:
        """Returns the state after `samples`, the newest sound since the recording, which ends at `end_s`."""
        samples = np.ascontiguousarray(samples[-_WINDOW_S * RATE :])
        if self.state == RESTING and len(samples) >= RATE:
            if self._lost_contact(samples):
                self.state, self._lifted_at_s = LIFTED, end_s
        elif self.state == LIFTED:
            since_s = min(end_s - self._lifted_at_s, self._judged_s)
            if since_s >= _SHORTEST_REST_S and self._rests_on_a_heart(samples[-round(since_s * RATE) :]):
                self.state = PLACED
        return self.state

    def _lost_contact(self, samples: np.ndarray) -> bool:
        """Whether the beats were gone for longer than this heart ever paused."""
        own, whole = self._loudness(samples)
        # A loud voice may turn a recorder's automatic gain down, and the beats with it.
        is_quiet = (own < _FAINTEST * self._own_beat) & (whole < self._whole_beat)
        step = RATE // BAND_RATE
        for start, end in runs(is_quiet):
            if end - start < self._shortest_lift or self._may_be_dropped_beat(own, start, end):
                continue
            if not self._beats_on(samples[start * step : end * step]):
                return True
        return False

    def _may_be_dropped_beat(self, own: np.ndarray, start: int, end: int) -> bool:
        """A quiet between these band frames may be, unless something else speaks for a lift."""
        lost_the_body = np.median(own[start:end]) < _NO_BODY * self._background
        around = own[max(0, start - _KNOCK_FRAMES) : end + _KNOCK_FRAMES]
        was_knocked = around.max() > _KNOCK * self._own_beat
        outlasts_a_pause = end - start > _LONGEST_PAUSE_S * BAND_RATE
        return not (lost_the_body or was_knocked or outlasts_a_pause)

    def _beats_on(self, quiet: np.ndarray) -> bool:
        """Whether a fainter heart is still heard, as when the hand relaxes, or when knocks had passed for beats."""
        middle = quiet[_TAIL_OF_A_KNOCK:-_TAIL_OF_A_KNOCK]
        sound = prepare(np.pad(middle, RATE // 4, "reflect"))  # the shortest lift is too short for the network
        if sound is None:
            return False
        return score_frames(sound, bundled_models().network).no_heart.mean() < _HEARTLESS

    def _rests_on_a_heart(self, samples: np.ndarray) -> bool:
        analysis = analyze_samples(samples, self._models)
        still_from_s = analysis.duration_s - _SHORTEST_REST_S
        is_still = all(noisy.end_s < still_from_s for noisy in analysis.quality.noisy_intervals)
        return is_still and holds_a_heartbeat(analysis, samples)

    def _loudness(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The amplitude in this heart's own bands, and in all that a heart may fill."""
        power = band_power(samples)[:, _HEART_BANDS]
        return np.sqrt(power[:, self._bands].mean(axis=1)), np.sqrt(power.mean(axis=1))


def _beat_level(values: np.ndarray) -> float:
    """Every stretch holds a beat, and many may hold a knock as well."""
    peaks = blocks(values, _HOLDS_A_BEAT).max(axis=1)
    return float(np.quantile(peaks, _WITHOUT_KNOCKS))
