import numpy as np

from summit_fst.training.mixing.mixer import Mixer


def test_no_room_channel_or_codec_moves_a_sound_in_time():
    random, times = np.random.default_rng(0), np.arange(16000) / 16000
    tone = (np.sin(2 * np.pi * 900 * times) * (times >= 0.5)).astype(np.float32)
    hiss = [random.normal(size=8000).astype(np.float32)]
    mixer, onsets = Mixer(hiss, hiss), []
    for _ in range(60):
        heard = mixer.augmented(tone, random)
        assert heard.shape == tone.shape and np.isfinite(heard).all()
        level = np.abs((heard * np.exp(2j * np.pi * 900 * times)).reshape(100, -1).sum(axis=1))
        onsets.append(np.argmax(level > 0.3 * np.median(level[50:])))
    assert np.mean(np.array(onsets) == 50) > 0.8
