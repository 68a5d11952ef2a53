"""The phrases of a stream's window, and where speech is cut that has no end of its own."""

import numpy as np

from summit_fst.activity.detector import Activity, Span
from summit_fst.frontend.meter import STEP_SECONDS, steps_in
from summit_fst.listening.audio_buffer import AudioBuffer
from summit_fst.recognition.engine import Engine

_LEAST_REST = 1.5  # seconds that a cut leaves, since one word by itself may sound like a command
_SOFT_PAUSES = 3  # Softer talk that follows dictation is left to the next utterance after so many.
_GAP = np.hanning(9)  # A stop inside a word is shorter than this many steps.


def phrases_of(activity: Activity, engine: Engine) -> list[Span]:
    """Dictation is taken down, however it stands out."""
    pause = engine.config.stream.pause
    return activity.near(pause) if engine.grammar else activity.anyone(pause)


def forced_end(
    phrases: list[Span], activity: Activity, audio: AudioBuffer, engine: Engine, longest: float
) -> float | None:
    """For an utterance that has lasted too long, its quietest late moment."""
    start, now, pause = phrases[0].start, activity.end, engine.config.stream.pause
    if now - start >= longest - STEP_SECONDS:
        return _quietest(audio, (start + now) / 2, now - min(_LEAST_REST, longest / 4))
    if not engine.grammar and (near := activity.near(np.inf)):
        end = near[0].end
        if start < end < phrases[0].end - _SOFT_PAUSES * pause:
            return _quietest(audio, end, end + _SOFT_PAUSES * pause)
    return None


def _quietest(audio: AudioBuffer, start: float, end: float) -> float:
    levels = np.convolve(audio.levels(steps_in(start), steps_in(end)), _GAP, "valid")
    return (steps_in(start) + len(_GAP) // 2 + int(levels.argmin())) * STEP_SECONDS
