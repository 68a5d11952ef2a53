"""Seneff's auditory model: critical-band filters, hair cells, and mean rate and synchrony."""

from functools import cache
from typing import NamedTuple

import numpy as np

from summit_fst.frontend.cepstra import FRAME_SECONDS
from summit_fst.frontend.spectrum import RATE
from summit_fst.jit import inline_kernel, vector_kernel

CHANNELS = 40
_LOWEST_HZ, _HIGHEST_HZ = 130.0, 6400.0
_SECTIONS = 4
_STEP = round(FRAME_SECONDS * RATE)
_INPUT_GAIN, _PRE_EMPHASIS = 4.0, 0.7
_SMOOTHING = np.array([1, 3, 4, 3, 1], np.float32) / 12  # of frames, to even out pitch pulses
_HISTORY = 128  # samples; more than the period of the lowest channel

_F = np.float32
_RECTIFIER_GAIN, _RECTIFIER_RANGE, _RECTIFIER_SLOPE = _F(2.35), _F(10), _F(65)
_INFLOW, _LEAK = _F(58.3 / RATE), _F(8.3 / RATE)
_MEMBRANE = _F(1 - np.exp(-1 / (0.00004 * RATE)))
_AGC_SPEED, _AGC_STRENGTH = _F(1 - np.exp(-1 / (0.003 * RATE))), _F(0.002)
_FLOW_SCALE = _F(RATE)  # to a flow a second
_RESTING_LEVEL = _RECTIFIER_GAIN * _INFLOW / (_INFLOW + _LEAK)
_RESTING_FLOW = _RESTING_LEVEL * _LEAK * _FLOW_SCALE
SPONTANEOUS_RATE = _RESTING_FLOW / (1 + _AGC_STRENGTH * _RESTING_FLOW)
_SYNCHRONY_LIMIT, _SYNCHRONY_THRESHOLD, _DECAY = 4.0, 2.1 * SPONTANEOUS_RATE, 0.999
_NOT_DENORMAL = _F(1e-15)  # A filter that rang down into denormal numbers would be slow.


class _Channels(NamedTuple):
    """Each field is float32, by channel."""

    gain: np.ndarray  # of each band-pass section
    first_pole: np.ndarray
    second_pole: np.ndarray
    period: np.ndarray  # of the characteristic frequency, in samples
    decay: np.ndarray  # over one period


class _Ear(NamedTuple):
    """The state. Each field is float32, with a column for each channel."""

    signal: np.ndarray  # the current sample, as it passes from stage to stage
    filters: np.ndarray  # two rows a section
    reservoir: np.ndarray
    membrane: np.ndarray  # a row a pole
    recent: np.ndarray  # the level that the rapid gain control follows
    history: np.ndarray  # a ring of outputs


def channel_frequencies() -> np.ndarray:
    """In hertz, equally spaced on Traunmüller's critical-band scale: about half a band apart."""
    lowest, highest = (hertz / (1960 + hertz) for hertz in (_LOWEST_HZ, _HIGHEST_HZ))
    shares = np.linspace(lowest, highest, CHANNELS)
    return 1960 * shares / (1 - shares)


@cache
def _channels() -> _Channels:
    hertz = channel_frequencies()
    critical_band = (1960 + hertz) ** 2 / (26.81 * 1960)
    width = np.tan(np.pi * critical_band / np.sqrt(2 ** (1 / _SECTIONS) - 1) / RATE)
    poles = (-2 * np.cos(2 * np.pi * hertz / RATE), 1 - width)
    parts = (*(part / (1 + width) for part in (width, *poles)), RATE / hertz)
    return _Channels(*np.array([*parts, _DECAY ** (RATE / hertz)], np.float32))


@inline_kernel
def _filter(ear: _Ear, channels: _Channels, sample: float) -> None:
    ear.signal[:] = sample
    for section in range(_SECTIONS):
        first, second = ear.filters[2 * section], ear.filters[2 * section + 1]
        for c in range(CHANNELS):
            entering = channels.gain[c] * ear.signal[c]
            leaving = entering + first[c]
            first[c] = second[c] - channels.first_pole[c] * leaving
            second[c] = _NOT_DENORMAL - entering - channels.second_pole[c] * leaving
            ear.signal[c] = leaving


@inline_kernel
def _rectified(value: np.float32) -> np.float32:
    """1 + A atan(B x) above zero and exp(A B x) below, as ratios, which vectorize."""
    up = max(value, _F(0)) * _RECTIFIER_SLOPE
    down = max(-value, _F(0)) * _RECTIFIER_SLOPE * _RECTIFIER_RANGE
    arctangent = _F(np.pi / 2) * up * (_F(0.64) + up) / (_F(1) + up * (_F(1.28) + up))
    exponential = _F(1) / (_F(1) + down * (_F(1) + down * (_F(0.48) + _F(0.235) * down)))
    return _RECTIFIER_GAIN * (exponential + _RECTIFIER_RANGE * arctangent)


@inline_kernel
def _hair_cells(ear: _Ear) -> None:
    """Rectification, short-term adaptation, loss of synchrony, and rapid gain control."""
    signal = ear.signal
    for c in range(CHANNELS):
        flow = _INFLOW * max(_rectified(signal[c]) - ear.reservoir[c], _F(0))
        ear.reservoir[c] += flow - _LEAK * ear.reservoir[c]
        signal[c] = flow * _FLOW_SCALE + _NOT_DENORMAL
    for pole in range(len(ear.membrane)):
        held = ear.membrane[pole]
        for c in range(CHANNELS):
            held[c] += _MEMBRANE * (signal[c] - held[c])
            signal[c] = held[c]
    for c in range(CHANNELS):
        ear.recent[c] += _AGC_SPEED * (signal[c] - ear.recent[c])
        signal[c] /= _F(1) + _AGC_STRENGTH * ear.recent[c]


@vector_kernel
def _listen(samples: np.ndarray, channels: _Channels, ear: _Ear, sums: np.ndarray) -> None:
    """Sum over each frame the output, and its distance from the output a period earlier."""
    for frame in range(len(sums)):
        start, rates, distances = frame * _STEP, sums[frame, 0], sums[frame, 1]
        for time in range(start, start + _STEP):
            _filter(ear, channels, samples[time])
            _hair_cells(ear)
            for c in range(CHANNELS):
                ear.history[c, _HISTORY + time - start] = ear.signal[c]
        for c in range(CHANNELS):
            past, whole = ear.history[c], int(channels.period[c])
            part = channels.period[c] - _F(whole)
            near, far = channels.decay[c] * (_F(1) - part), channels.decay[c] * part
            now, before = past[_HISTORY:], past[_HISTORY - whole - 1 :]
            rate = distance = _F(0)
            for time in range(_STEP):
                rate += now[time]
                distance += abs(now[time] - near * before[time + 1] - far * before[time])
            rates[c], distances[c] = rate, distance
            for time in range(_HISTORY):
                past[time] = past[time + _STEP]


def auditory_responses(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean rate and the synchrony, frames by channels. Speech should peak near 1."""
    emphasized = _INPUT_GAIN * (samples - _PRE_EMPHASIS * np.r_[samples[0], samples[:-1]])

    def resting(level: float | np.floating, *rows: int) -> np.ndarray:
        return np.full((*rows, CHANNELS), level, np.float32)

    ear = _Ear(
        resting(0),
        resting(0, 2 * _SECTIONS),
        resting(_RESTING_LEVEL),
        resting(_RESTING_FLOW, 4),
        resting(_RESTING_FLOW),
        resting(SPONTANEOUS_RATE, _HISTORY + _STEP).T.copy(),
    )
    sums = np.empty((len(samples) // _STEP, 2, CHANNELS), np.float32)
    _listen(emphasized.astype(np.float32), _channels(), ear, sums)
    reach = len(_SMOOTHING) // 2
    padded = np.pad(sums / _STEP, ((reach, reach), (0, 0), (0, 0)), mode="edge")
    means = np.sum([w * padded[shift:][: len(sums)] for shift, w in enumerate(_SMOOTHING)], axis=0)
    rate, distance = means[:, 0], means[:, 1]
    # Outputs are never negative, so the mean of |now + a period ago| is twice the rate.
    ratio = np.maximum(2 * rate - _SYNCHRONY_THRESHOLD, 0) / (distance + _F(1e-3))
    return rate, (_SYNCHRONY_LIMIT * np.arctan(ratio / _SYNCHRONY_LIMIT)).astype(np.float32)
