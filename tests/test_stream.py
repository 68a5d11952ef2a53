import json
import re
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile
import soxr

from summit_fst import Recognizer, Stream, SummitError
from tests.support.scenes import RATE, SAID, clip, command, noise, pcm, scene, streamed


@pytest.fixture(scope="module")
def lights():
    return Recognizer("lights")


def texts(utterances):
    return [utterance.text or utterance.status for utterance in utterances]


def grammar(folder, rule):
    (folder / "a.jsgf").write_text(f"#JSGF V1.0;\ngrammar a;\npublic <a> = {rule};")
    return Recognizer(folder / "a.jsgf")


@pytest.mark.parametrize("level", [0, 1e-3])
@pytest.mark.parametrize("pause", [0.5, 2])
def test_each_utterance_gets_one_result_with_times_from_the_start(lights, level, pause):
    heard = streamed(
        lights, scene(1, command(), pause, command(), pause, clip("chatter"), level=level)
    )
    assert texts(heard) == [SAID, SAID, "no_match"]
    assert [u.start for u in heard[:2]] == pytest.approx([1.04, 2.88 + pause], abs=0.06)
    assert (heard[1].start, heard[1].end) == (heard[1].words[0].start, heard[1].words[-1].end)
    assert heard[2].start == pytest.approx(4.95 + 2 * pause, abs=0.35)


def test_speech_from_the_first_sample_to_the_last_is_heard(lights):
    assert texts(streamed(lights, command())) == [SAID]


def test_a_quiet_speaker_is_heard_just_after_a_loud_one(lights):
    samples = scene(command(), 0.6, command() / 100, 0.6, command(), level=1e-5)
    assert texts(streamed(lights, samples + 0.1)) == [SAID] * 3


def test_commands_are_heard_as_the_noise_comes_and_goes(lights):
    loud = scene(3, command(), 3, level=0.01)
    quiet = scene(2, command() / 20, 0.1, level=1e-4)
    assert texts(streamed(lights, scene(quiet, loud, quiet))) == [SAID] * 3


def test_clicks_bursts_and_steps_of_noise_give_nothing(lights):
    bursts = [part for s in (0.001, 0.05, 0.2, 0.6) for part in (noise(s, 0.2), 0.8)]
    assert streamed(lights, scene(1, *bursts, noise(3, 0.05), 2, level=1e-3)) == []


@pytest.mark.parametrize("samples", [np.zeros(0), np.ones(50), np.zeros(3 * RATE), noise(3)])
def test_nothing_to_hear_gives_nothing(lights, samples):
    assert streamed(lights, samples) == []


def test_an_unfinished_sentence_is_waited_for(lights):
    samples = scene(command()[:7400], 1.1, command()[7400:], 1, level=1e-3)
    assert texts(streamed(lights, samples)) == [SAID]
    impatient = Recognizer("lights", settings={"stream.hesitation": 0.5})
    assert len(streamed(impatient, samples)) == 2


def test_a_sentence_that_can_go_on_is_waited_for_and_a_finished_one_is_not(tmp_path):
    recognizer = grammar(tmp_path, f"{SAID} [call Maria Garcia]")
    sequel = clip("call")[round(0.25 * RATE) :]
    assert texts(streamed(recognizer, scene(command(), 0.55, sequel))) == [
        f"{SAID} call Maria Garcia"
    ]
    assert texts(Stream(recognizer).feed(scene(command(), 0.55))) == []
    assert texts(Stream(recognizer).feed(scene(command(), 1.35))) == [SAID]
    assert texts(Stream(grammar(tmp_path, SAID)).feed(scene(command(), 0.55))) == [SAID]


def test_a_loop_does_not_join_two_utterances():
    digits = clip("digits")[round(0.25 * RATE) : -round(0.25 * RATE)]
    heard = streamed(Recognizer("digits"), scene(digits, 0.5, digits))
    assert texts(heard) == ["four seven two nine"] * 2


@pytest.mark.parametrize(
    ("rate", "gains"), [(16000, 1), (8000, 1), (44100, (0, 1)), (48000, (1, -1))]
)
def test_results_do_not_depend_on_the_chunk_size(lights, rate, gains):
    mono = soxr.resample(scene(command(), 0.5, command(), level=1e-3), RATE, rate)
    samples = np.multiply.outer(mono, gains)
    whole, *others = (streamed(lights, samples, size, rate, True) for size in (None, 37, 4096))
    assert [u.slots for u in whole if not u.partial] == [{"state": "on", "room": "kitchen"}] * 2
    assert others == [whole, whole]


def test_bytes_may_be_cut_inside_a_sample(lights):
    data = pcm(scene(command(), 1))
    assert streamed(lights, data, 333) == streamed(lights, np.frombuffer(data, "<i2")) != []


def test_bytes_may_hold_several_channels(lights):
    stereo = np.outer(scene(command(), 1), (0, 1))
    stream, data = Stream(lights, channels=2), pcm(stereo)
    chunks = (data[at : at + 333] for at in range(0, len(data), 333))
    assert texts(heard for chunk in chunks for heard in stream.feed(chunk)) == [SAID]


def test_the_callers_buffer_may_be_used_again(lights):
    stream, buffer = Stream(lights), np.zeros(320, np.float32)
    for chunk in command().reshape(-1, 320):
        buffer[:] = chunk
        stream.feed(buffer)
    assert texts(stream.finish()) == [SAID]


def test_partial_results_grow_and_change_no_final_one(lights):
    samples = scene(0.5, command(), 1, noise(0.3, 0.2), 1, clip("chatter"), level=1e-3)
    heard = streamed(lights, samples, partial=True)
    partials = heard[: [u.partial for u in heard].index(False)]
    assert (partials[0].text, partials[-1].text) == ("turn", SAID)
    assert all(u.slots == {} for u in partials)
    assert not heard[-1].partial
    finals = [u for u in heard if not u.partial and u.status != "no_speech"]
    assert finals == streamed(lights, samples)


@pytest.mark.parametrize("size", [800, 10**6])
def test_the_grammar_can_change_between_utterances_of_one_chunk(lights, size):
    samples = scene(command(), 0.3, clip("digits"), 0.5, command())
    stream, digits, heard = Stream(lights), Recognizer("digits"), []
    for at in range(0, len(samples), size):
        for utterance in stream.feed(samples[at : at + size]):
            heard.append(utterance)
            stream.recognizer = digits if stream.recognizer is lights else lights
    assert texts([*heard, *stream.finish()]) == [SAID, "four seven two nine", SAID]


def test_utterances_left_unread_come_later(lights):
    stream = Stream(lights)
    assert next(stream.feed(scene(command(), 1, command(), 1, command()))).text == SAID
    assert texts(stream.finish()) == [SAID, SAID]
    assert texts(stream.finish()) == []


def test_a_recognizer_with_new_classes_has_its_own_partial_results(lights):
    Stream(lights)
    heard = streamed(lights.with_classes({"room": ["KITCHEN"]}), command(), partial=True)
    assert any("KITCHEN" in u.text for u in heard if u.partial)


def test_streams_in_threads_share_a_recognizer():
    recognizer = Recognizer("lights")
    scenes = [scene(pause, command(), 0.5, command()) for pause in (0.1, 0.5, 0.9, 1.3)]
    with ThreadPoolExecutor(4) as pool:
        heard = list(pool.map(lambda samples: streamed(recognizer, samples, 512), scenes))
    assert heard == [streamed(recognizer, samples) for samples in scenes]


def test_endless_speech_is_cut_and_memory_stays_flat():
    # A second opinion would load the large model, once, at whichever cut is first in doubt.
    settings = {"stream.longest": 3, "rejection.second_opinion": False}
    stream = Stream(Recognizer("lights", settings=settings))
    speech, held, heard = clip("chatter")[5000:-5000], [], 0
    tracemalloc.start()
    for _ in range(12):
        heard += sum(u.end - u.start <= 3.1 for u in stream.feed(speech))
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert heard >= 11
    # Keeping the samples alone would add four times as much between these two means.
    assert np.mean(held[8:]) < np.mean(held[4:8]) + speech.nbytes


def test_a_mixture_model_listens_too(hummed):
    said = dict(line.split(maxsplit=1) for line in (hummed / "data/text").read_text().splitlines())
    recognizer, ids = Recognizer(model=hummed / "model"), sorted(said)[:3]
    parts = [part for id in ids for part in (soundfile.read(hummed / f"data/{id}.wav")[0], 1)]
    assert texts(streamed(recognizer, scene(*parts))) == [said[id] for id in ids]


@pytest.mark.parametrize(
    ("chunk", "message"),
    [
        ("a.wav", "not numbers"),
        (np.array([0, np.nan]), "NaN"),
        (np.zeros((2, 800)), "frames by channels"),
        (np.zeros((800, 2)), "2 channels, and those before had 1"),
    ],
)
def test_a_bad_chunk_is_refused_and_the_stream_goes_on(lights, chunk, message):
    stream = Stream(lights)
    stream.feed(command()[:9000])
    with pytest.raises(SummitError, match=message):
        stream.feed(chunk)
    assert texts([*stream.feed(command()[9000:]), *stream.finish()]) == [SAID]


def test_the_example_in_the_docs_runs(request, monkeypatch):
    monkeypatch.chdir(root := request.config.rootpath)
    page, names = (root / "docs/python.md").read_text("utf-8"), {}
    exec(re.search(r"## Stream\n.*?```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert len(names["heard"]) == 2


def test_misuse_is_named(lights):
    with pytest.raises(SummitError, match="not a Recognizer"):
        Stream("lights")
    with pytest.raises(SummitError, match="sample rate 16"):
        Stream(lights, 16)
    (stream := Stream(lights)).finish()
    with pytest.raises(SummitError, match="finished"):
        stream.feed(b"")


def test_joined_orders_keep_their_slots(speech_data):
    folder = speech_data / "coffee"
    labels = dict(list(json.loads((folder / "labels.json").read_text()).items())[::8])
    parts = [part for name in labels for part in (soundfile.read(folder / f"{name}.flac")[0], 0.5)]
    heard = streamed(Recognizer(folder / "coffee.jsgf"), scene(*parts))
    matches = [u.slots for u in heard if u.status == "match"]
    assert len(matches) == len(labels)
    assert sum(a != b for a, b in zip(matches, labels.values(), strict=True)) <= 1
