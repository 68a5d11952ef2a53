import base64
import io
import re
from itertools import combinations

import pytest
import soundfile
from selenium.webdriver.support.ui import WebDriverWait

from summit_fst import AlignedWord, Alignment, SummitError
from summit_fst.formats.audio.tracks import Selection
from summit_fst.plots.review import page
from summit_fst.plots.review.page import Doubtful, review_page
from summit_fst.plots.review.stretches import clock, stretches
from tests.support.browser import chromium
from tests.support.talk import RATE, track


def word(text, start=None, end=None, confidence=1.0, line=1):
    return AlignedWord(text, start, end, confidence, (), line=line)


CROWDED = [word(f"extraordinary{n}", 11 + n / 20, 11.05 + n / 20, 0.2, 2) for n in range(6)]
WORDS = (word("<b>fair", 0.3, 0.6, 0.4), word("on", 10, 10.5), *CROWDED, word("gone", line=3))
MILD = Alignment("no_match", "", 0.6, 50, (*WORDS, word("end", 12, 13, line=3)), ((20, 45),))
LOST = Alignment("no_match", "gone", 0, 50, (word("gone"),), ((30, 32),))


@pytest.fixture(scope="module")
def doubts(tmp_path_factory):
    audio = tmp_path_factory.mktemp("review") / "talk.wav"
    soundfile.write(audio, track(50, ("lights", 0), ("chatter", 10), ("digits", 30)), RATE)
    return [Doubtful(audio, "<mild>", MILD), Doubtful(audio, "lost", LOST)]


@pytest.fixture(scope="module")
def browser(doubts, clips):
    path = doubts[0].audio.with_name("review.html")
    path.write_text(review_page(doubts, [SummitError("is <broken>", "", "x.wav")], 3), "utf-8")
    with chromium(clips / "lights.flac") as opened:
        opened.get(path.as_uri())
        yield opened
        assert opened.get_log("browser") == []


def find(browser, selector):
    return browser.find_elements("css selector", selector)


def texts(browser, selector):
    return [element.text for element in find(browser, selector)]


def test_close_marks_share_a_stretch_and_silence_is_not_marked():
    found = [(own.start, own.end, len(own.marks)) for own in stretches(MILD) + stretches(LOST)]
    assert found == [(0.3, 0.6, 1), (11, 12, 7), (20, 45, 1), (30, 32, 2)]
    assert [clock(59.96), clock(3725, 0)] == ["1:00.0", "1:02:05"]


def test_a_reader_sees_which_files_and_stretches_to_check(browser):
    assert texts(browser, "td:first-child") == ["lost", "<mild>"]
    wrong = "1 of 10 words not found, 25.0 s not in the transcript, 7 doubtful words."
    assert texts(browser, "td:nth-child(2)")[1] == wrong
    assert texts(browser, "[id^=r1s] h3") == [
        *("0:00.3 to 0:00.6", "0:11.0 to 0:12.0", "0:20.0 to 0:45.0")
    ]
    assert texts(browser, "#r1s0 .findings") == ["Doubtful \u201c<b>fair\u201d"]
    assert texts(browser, "#r1s2 .passage") == [
        "The transcript at line 3: extraordinary4 extraordinary5 gone end [\u2026]"
    ]
    assert "only the first 18 s" in texts(browser, "#r1s2")[0]
    assert "x.wav: is <broken>" in texts(browser, "body")[0]
    find(browser, "table .overview .unwritten")[1].click()
    assert browser.current_url.endswith("#r1s2")


@pytest.mark.parametrize("width", [1200, 360])
def test_no_label_overlaps_another_and_each_mark_lies_at_its_time(browser, width):
    size = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    boxes = [label.rect for label in find(browser, "#r1s1 .word text")]
    assert len(boxes) == 9 and all(box["height"] >= 12 for box in boxes)
    for a, b in combinations(boxes, 2):
        assert a["x"] + a["width"] < b["x"]
    ticks = {
        own.text: own.rect["x"] + own.rect["width"] / 2 for own in find(browser, "#r0s0 .time")
    }
    mark = find(browser, "#r0s0 .mark")[0].rect
    edges = mark["x"], mark["x"] + mark["width"]
    assert edges == pytest.approx((ticks["0:30"], ticks["0:32"]), abs=2)
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_a_click_plays_a_word_or_from_a_moment_and_one_stretch_at_a_time(browser):
    def wait(selector, script):
        audio = find(browser, f"{selector} audio")[0]
        ask = f"const audio = arguments[0]; return {script}"
        return WebDriverWait(browser, 30, 0.05).until(lambda _: browser.execute_script(ask, audio))

    find(browser, "#r1s2 .row")[1].click()  # the middle of the second row of three
    assert wait("#r1s2", "audio.played.length && audio.played.start(0)") == pytest.approx(
        9, abs=0.1
    )
    find(browser, "#r1s1 .word text")[-1].click()  # "end", 2 s into its excerpt
    assert wait("#r1s1", "audio.played.length && audio.played.start(0)") == pytest.approx(2)
    assert wait("#r1s2", "audio.paused") and wait("#r1s1", "audio.paused")
    find(browser, "#r1s0 .word text")[0].click()
    assert wait("#r1s0", "audio.paused && audio.played.length && audio.currentTime") >= 0.6


def test_past_the_limit_each_recording_keeps_its_worst_stretch(doubts, monkeypatch):
    monkeypatch.setattr(page, "_MOST_SECONDS", 23)
    sections = re.findall("<section.*", text := review_page(doubts, [], 0))
    assert ["<audio" in section for section in sections] == [True, False, False, True]
    assert "talk.wav#t=10.00" in sections[2]
    sounds = map(base64.b64decode, re.findall(r'audio/\w+;base64,(.*?)"', text))
    assert [round(soundfile.info(io.BytesIO(own)).duration) for own in sounds] == [4, 18]


def test_the_sound_is_that_which_was_aligned(doubts):
    assert "has no channel" in review_page(
        [doubts[1]._replace(selection=Selection(channel=2))], [], 0
    )
