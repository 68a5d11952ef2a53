"""The voice activity detector of a stream, which also remembers how loud the other talk is."""

from math import inf

import numpy as np

from summit_fst.activity.detector import Activity, Span, activity_by_level
from summit_fst.activity.network import NearVoiceNetwork, step_energies
from summit_fst.frontend.meter import STEP_SECONDS, steps_in
from summit_fst.frontend.spectrum import BANDS
from summit_fst.listening.audio_buffer import AudioBuffer

# Speech is a television's if it rises no more than this over one that was heard beside a speaker,
# and stays this far under that speaker. It is remembered for so many seconds.
_OVER_TALK, _UNDER_SPEAKER, _TALK_SECONDS = 4.0, 7.0, 120.0
# With nothing heard beside them, people who talk in the room still show how loud a speaker is.
_UNDER_REMARK, _REMARK_SECONDS, _LEAST_REMARK = 14.0, 10.0, 1.0
_LEAST_TALK = 0.4  # seconds


class VoiceActivityDetector:
    """Each time, it weighs all of a window that ends at the present.

    A television alone is the nearest voice in its window. It counts as other talk once someone
    louder speaks.
    """

    def __init__(self, audio: AudioBuffer) -> None:
        self._audio, self.start = audio, 0
        self._energies = np.zeros((0, BANDS), np.float32)
        self._talk_level, self._talk_until, self._is_talk_heard = -inf, 0.0, False

    def move_to(self, start: int) -> None:
        """The window begins at this step from now on."""
        dropped = start - self.start if start >= self.start else len(self._energies)
        self._energies, self.start = self._energies[dropped:], start

    def activity(self, network: NearVoiceNetwork | None) -> Activity:
        audio, time = self._audio, self.start * STEP_SECONDS
        if network is None:
            return activity_by_level(np.array(audio.levels(self.start, audio.now)), time)
        # A step's window reaches into its neighbours, so the last one is measured again.
        known = max(len(self._energies) - 1, 0)
        new = step_energies(audio.samples(self.start + max(known - 1, 0), audio.now))
        self._energies = np.concatenate([self._energies[:known], new[min(known, 1) :]])
        return Activity(time, network.probabilities(self._energies))

    def is_other_talk(self, span: Span) -> bool:
        return span.start < self._talk_until and self._peak(span) <= self._talk_level

    def note_speaker(self, span: Span, activity: Activity, is_remark: bool) -> None:
        """`is_remark` if it was no command."""
        others = [own for own in activity.others(0) if own.end < span.start or own.start > span.end]
        knows_talk = self._is_talk_heard and span.start < self._talk_until
        if sum(own.end - own.start for own in others) >= _LEAST_TALK:
            talk = max(map(self._peak, others)) + _OVER_TALK
            if knows_talk:
                talk = max(talk, self._talk_level)
            self._talk_level = min(talk, self._peak(span) - _UNDER_SPEAKER)
            self._talk_until, self._is_talk_heard = span.end + _TALK_SECONDS, True
        elif is_remark and span.end - span.start >= _LEAST_REMARK and not knows_talk:
            self._talk_level = self._peak(span) - _UNDER_REMARK
            self._talk_until, self._is_talk_heard = span.end + _REMARK_SECONDS, False

    def forget(self, heard_talk: bool) -> None:
        """What is known from a remark; or with `heard_talk`, what is known from other talk."""
        if heard_talk == self._is_talk_heard:
            self._talk_until = 0.0

    def _peak(self, span: Span) -> float:
        """In decibels, of the loudest tenth of a second."""
        powers = 10 ** (np.array(self._audio.levels(*map(steps_in, span))) / 10)
        return float(10 * np.log10(np.convolve(powers, np.ones(5)).max()))
