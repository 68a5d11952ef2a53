import base64
import io

import numpy as np
import pytest
import soundfile
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

from tests.support.browser import chromium
from tests.support.serving import DIGITS, LIGHTS, Server, clip, eventually, pcm

DROP = """
const transfer = new DataTransfer();
const bytes = Uint8Array.from(atob(arguments[0]), (letter) => letter.charCodeAt(0));
transfer.items.add(new File([bytes], arguments[1]));
document.body.dispatchEvent(new DragEvent("drop", {dataTransfer: transfer, bubbles: true}));
"""
SHADES = """
const [canvas] = arguments;
return new Set(canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data).size;
"""
BOXES = """
return [...document.querySelectorAll("#picture .word")].map((word) => {
  const { left, right } = word.getBoundingClientRect();
  return [left, right, word.textContent.length];
});
"""
# The answer to the first upload is held back until `release()`.
HOLD = """
const fetchNow = fetch;
window.fetch = async (path, options) => {
  if (!path.includes("file=first")) return fetchNow(path, options);
  const response = await fetchNow(path, { ...options, signal: null });
  const text = await response.text();
  await new Promise((resolve) => { window.release = resolve; });
  return Object.assign(response, { text: async () => text });
};
"""
AMID_OTHER_SPEECH = """
const fetchNow = fetch;
window.fetch = async (path, options) => {
  const response = await fetchNow(path, options);
  const text = JSON.stringify(JSON.parse(await response.text()), (key, value) =>
    key === "doubts" ? value.map((one) => ({ ...one, reason: "other_speech", heard: "" })) : value);
  return Object.assign(response, { text: async () => text });
};
"""
DRAFT = "#JSGF V1.0;\ngrammar g;\npublic <a> = good morning;\n"
TEXTS = "return [...document.querySelectorAll(arguments[0])].map((one) => one.textContent)"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    microphone = tmp_path_factory.mktemp("microphone") / "speech.wav"
    soundfile.write(microphone, np.frombuffer(pcm("lights", 16000, quiet=2), "<i2"), 16000)
    with chromium(microphone) as driver:
        yield driver


class Page:
    def __init__(self, driver):
        self.driver = driver

    def __getitem__(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return self.driver.execute_script(TEXTS, selector)

    def wait_for(self, selector, text):
        def is_there():
            complaints = self.texts("#doing.bad")
            found = any(text in one for one in self.texts(selector))
            assert found or not complaints, complaints
            return found

        eventually(is_there)

    def press(self, *keys):
        ActionChains(self.driver).send_keys(*keys).perform()

    def tab_to(self, selector):
        for _ in range(15):
            self.press(Keys.TAB)
            if self.driver.switch_to.active_element == self[selector]:
                return
        pytest.fail(f"the Tab key does not reach {selector}")

    def drop(self, data, name="speech.flac"):
        self.driver.execute_script(DROP, base64.b64encode(data).decode(), name)

    def run(self, script):
        return self.driver.execute_script(script)

    @property
    def grammar(self):
        return self.run("return text.value")

    def write(self, grammar):
        script = "text.value = arguments[0]; text.dispatchEvent(new Event('input'))"
        self.driver.execute_script(script, grammar)


@pytest.fixture
def page(browser, server):
    address = f"http://127.0.0.1:{server.port}/"
    browser.get(address)
    opened = Page(browser)
    opened.wait_for(".sentences li", "light")
    yield opened
    browser.execute_script("localStorage.clear()")
    loaded = browser.execute_script(
        "return performance.getEntriesByType('resource').map(e => e.name)"
    )
    assert loaded and all(name.startswith((address, "data:")) for name in loaded)
    assert [line for line in browser.get_log("browser") if line["source"] != "network"] == []


def test_speech_is_shown_over_its_picture_with_the_keyboard_alone(page):
    page.tab_to("#speak")
    page.press(Keys.ENTER)
    page.wait_for(".sentence", LIGHTS)
    drawn = page.texts("#picture .word")
    page.press(Keys.ENTER)
    assert page["#speak"].text == "Speak"
    assert " ".join(drawn) == LIGHTS
    page.wait_for("#history li", "Page, 127.0.0.1")


def test_a_chosen_file_shows_slots_confidences_spectrogram_and_segments(page, clips):
    page["#file"].send_keys(str(clips / "lights.flac"))
    page.wait_for(".sentence", f"{LIGHTS} confidence")
    assert page.texts(".slots li") == ["state: on", "room: kitchen"]
    assert len(page.texts("#picture .figure")) == len(LIGHTS.split())
    assert page["#picture .segments"].get_attribute("d").count("A") > 100
    assert page.driver.execute_script(SHADES, page["canvas"]) > 100


def test_a_dropped_file_that_is_rejected_or_is_no_audio_says_why(page):
    page.drop(clip("chatter"))
    page.wait_for(".sentence", "Not understood")
    page.wait_for("#result", "The nearest sentence was")
    assert page.texts(".reasons li") and page.texts("#picture .doubt text")
    assert page["#picture .rejected"].is_displayed()
    page.drop(b"no audio", "<i>notes</i>")
    page.wait_for("#doing.bad", "<i>notes</i> was not recognized. The upload: is")


def test_a_doubt_for_other_speech_is_labelled_in_plain_words(page):
    page.driver.execute_script(AMID_OTHER_SPEECH)
    page.drop(clip("chatter"))
    page.wait_for("#picture .doubt text", "other voices")


def test_the_utterances_of_other_clients_are_listed_and_can_be_opened(page, server):
    server.call(pcm("digits"), "/digits")
    page.wait_for("#history li:first-child", DIGITS)
    assert "Vosk, 127.0.0.1 · digits" in page["#history li"].text
    page.tab_to("#history button")
    page.press(Keys.ENTER)
    page.wait_for(".sentence", DIGITS)


def test_on_a_phone_nothing_is_too_wide_and_each_word_can_be_read(page):
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 1, "mobile": True}
    page.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    try:
        page.drop(clip("lights"))
        page.wait_for(".sentence", LIGHTS)
        assert page.driver.execute_script("return document.documentElement.scrollWidth") == 360
        boxes = np.array(page.run(BOXES))
        edges = [0, *boxes[:, :2].ravel(), 360]
        assert len(boxes) == 5 and edges == sorted(edges)
        assert min((boxes[:, 1] - boxes[:, 0]) / boxes[:, 2]) > 5
    finally:
        page.driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_an_edited_grammar_shows_its_fault_at_its_line_and_then_its_sentences(page, server):
    page.write("#JSGF V1.0;\ngrammar g;\npublic <a> = call <who>;\n")
    page.wait_for("#verdict", "Line 3")
    assert page.texts("#lines .wrong") == ["3"]
    page["#verdict button"].send_keys(Keys.ENTER)
    page.press("(Maria Garcia | Zorblax) {who};")  # It replaces what the button selected.
    page.wait_for(".sentences", "call Zorblax")
    assert "zorblax (z " in page[".notices"].text.lower()
    page.drop(clip("call"))
    page.wait_for(".slots", "who: Maria Garcia")
    assert server.recognized("call") == ""


def test_a_tag_that_is_not_closed_is_shown_at_its_line(page):
    page.write(DRAFT.replace("morning", "morning {day") + "public <b> = night {x};\n")
    page.wait_for("#verdict button, .notices button", "Line 3")


def test_a_warning_is_shown_at_its_line(page):
    page.write(f"{DRAFT}<b> = <nowhere>;\n")
    page.wait_for("#verdict", "a warning")
    assert page.texts("#lines .warned") == ["4"]
    page[".notices button"].click()
    assert (
        page.run("return text.value.slice(text.selectionStart, text.selectionEnd)") == "<nowhere>;"
    )


def test_a_draft_survives_a_reload_and_going_back_and_a_discard_can_be_undone(page):
    served = page.grammar
    page.write(DRAFT)
    page.driver.refresh()
    page.wait_for(".sentences", "good morning")
    page.driver.get(f"{page.driver.current_url}health")
    page.driver.back()
    eventually(lambda: page.grammar == DRAFT)
    page["#revert"].click()
    page.driver.refresh()
    eventually(lambda: page.grammar == served)
    page["#restore"].click()
    assert page.grammar == DRAFT


def test_the_last_upload_wins_and_each_result_names_its_file(page):
    page.run(HOLD)
    page.drop(clip("chatter"), "first.flac")
    eventually(lambda: page.run("return Boolean(window.release)"))
    page.drop(clip("lights"), "second.flac")
    page.wait_for("#source", "second.flac")
    page.run("release()")
    page.wait_for("#history", "second.flac")
    assert page.texts("#source b") == ["second.flac"]
    assert LIGHTS in page[".sentence"].text and "first.flac" in page["#history"].text


def test_markup_in_a_grammar_or_a_request_stays_text(page, server):
    page.write('#JSGF V1.0;\ngrammar g;\npublic <a> = (call Maria Garcia) {who="<img src=x>"};\n')
    page.drop(clip("call"))
    page.wait_for(".slots", "<img src=x>")
    server.request("/recognize?grammar=%3Cimg%3E", b"x")
    page.wait_for("#history", "<img>")
    assert page.texts("img") == []


def played(page, word):
    """The seconds of the player's sound at which a click on the word starts and stops."""
    eventually(lambda: page.run("return player.readyState") == 4)
    page.run("player.onplay = () => { window.began = player.currentTime; }; window.began = null")
    page.driver.find_element(By.XPATH, f"//*[@class='word'][.='{word}']").click()
    eventually(lambda: page.run("return window.began !== null && player.paused"))
    return page.run("return [began, player.currentTime]")


def test_a_guarded_server_that_keeps_audio_from_its_token_to_its_restart(browser):
    """One test, since each start of a server is costly."""
    page, settings = Page(browser), {"SUMMIT_TOKEN": "sesame"}
    with Server("lights", "keep_audio=true", **settings) as server:
        address = f"http://127.0.0.1:{server.port}/"
        check_token(page, address)
        check_long_recording(page)
        page.write(DRAFT)
        page.wait_for("#verdict", "compiles")
    page.write(DRAFT.replace("morning", "night"))
    page.wait_for("#verdict", "cannot be reached")
    assert page.texts("#verdict .bad, #lines .wrong") == []
    with Server("digits", f"port={server.port}", "history=0", **settings):
        page.wait_for(".sentences", "good night")
        page.wait_for("#kept", "turned off")
        eventually(lambda: page["#server"].text == "")
        assert "lights (no longer served)" in page.texts("#grammar option")
        browser.get("about:blank")
    browser.get_log("browser")


def check_token(page, address):
    page.driver.get(f"{address}?token=wrong")
    page.wait_for("#problem", "wrong")
    assert page.driver.current_url == address
    page["#token"].send_keys("wrong too", Keys.ENTER)
    page.wait_for("#problem", "wrong")
    page["#token"].clear()
    page["#token"].send_keys("sesame", Keys.ENTER)
    page.wait_for(".sentences", "light")
    assert page.driver.current_url == address


def check_long_recording(page):
    samples = np.frombuffer(pcm("chatter", quiet=58) + pcm("lights", quiet=1), "<i2")
    soundfile.write(data := io.BytesIO(), samples, 8000, format="FLAC")
    page.drop(data.getvalue(), "long.flac")
    page.wait_for("#source", "long.flac")
    for sound in ("blob:", "/audio.wav"):  # as it was sent, and then from the list
        eventually(lambda sound=sound: sound in page["#player"].get_attribute("src"))
        assert page[".sentence"].text == "Not understood"
        eventually(lambda: page.texts("#picture .word"))
        for words in page.texts("#picture .word"):
            assert words in f"… {page['#result p:nth-child(2)'].text}"
        page["#utterances li:last-child button"].click()
        eventually(lambda: " ".join(page.texts("#picture .word")) == LIGHTS)
        assert LIGHTS in page[".sentence"].text
        assert min(map(float, page.texts("#picture .time"))) > 58
        began, ended = played(page, "kitchen")
        assert 0.8 < began < 1.4 and began + 0.3 < ended < page.run("return player.duration")
        page.wait_for("#history", "long.flac")
        page["#history button"].click()
