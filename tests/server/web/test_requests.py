import gzip
import io
import json
import socket

import numpy as np
import pytest
import soundfile

from tests.support.serving import DIGITS, LIGHTS, clip, eventually


def as_file(samples, form="WAV", subtype=None):
    soundfile.write(data := io.BytesIO(), samples, 16000, format=form, subtype=subtype)
    return data.getvalue()


def test_an_upload_gets_the_json_of_the_command(server, summit, clips):
    words = clips / "lights.flac", "grammar=lights", "format=json", "nbest=2"
    printed = json.loads(summit("recognize", *words)[1])
    assert printed.pop("file") and printed["text"] == LIGHTS
    assert server.request("/recognize?nbest=2", clip("lights")) == (200, printed)


def test_the_query_picks_the_grammar(server):
    assert server.recognized("digits", "?grammar=digits") == DIGITS
    assert server.recognized("digits") == ""


def test_silence_is_a_result_and_no_error(server):
    status, result = server.request("/recognize", as_file(np.zeros(8000)))
    assert (status, result["status"]) == (200, "no_speech")


@pytest.mark.parametrize(
    ("query", "body", "status", "problem"),
    [
        ("", b"", 400, "the body is empty"),
        ("", b"no audio at all", 400, "the upload: is"),
        ("", b"#EXTM3U\n#EXTINF:1,\ntests/clips/lights.flac\n", 400, "the upload: is"),
        ("", as_file(np.full(800, np.nan), subtype="FLOAT"), 400, "NaN"),
        ("", as_file(np.zeros(16000 * 21), "FLAC"), 413, "limits.upload_seconds"),
        ("", bytes(2**21 + 1), 413, "limits.upload_megabytes"),
        ("", iter([bytes(2**20)] * 3), 413, "limits.upload_megabytes"),
        ("?grammar=grammars/weather.jsgf", b"x", 404, "Choose from lights, digits"),
        ("?model=english", b"x", 400, "there is no key 'model'"),
        ("?nbest=0", b"x", 400, "nbest cannot be '0'"),
    ],
    ids=range(10),
)
def test_a_bad_upload_gets_a_reason(server, query, body, status, problem):
    answer = server.request(f"/recognize{query}", body)
    assert answer[0] == status
    assert problem in answer[1]["error"]


def test_a_form_is_refused_with_the_remedy_and_a_packed_body_is_not_unpacked(server):
    status, answer = server.request("/recognize", b"x", Content_Type="multipart/form-data")
    assert (status, "--data-binary" in answer["error"]) == (415, True)
    packed = gzip.compress(clip("lights"))
    assert server.request("/recognize", packed, Content_Encoding="gzip")[0] == 400


def test_an_upload_that_stalls_and_breaks_off_delays_nobody(server):
    with socket.create_connection(("127.0.0.1", server.port)) as stalled:
        stalled.sendall(
            b"POST /recognize HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n1"
        )
        eventually(lambda: server.request("/health")[1]["connections"] == 1)
        assert server.recognized("lights") == LIGHTS
    eventually(lambda: server.request("/health")[1]["connections"] == 0)


def test_the_history_lists_an_utterance_but_keeps_no_audio_unasked(server):
    server.recognized("lights")
    entry = server.history()[0]
    assert (entry["client"], entry["grammar"]) == ("Upload, 127.0.0.1", "lights")
    assert entry["result"]["text"] == LIGHTS
    assert server.request(f"/api/history/{entry['number']}/picture")[0] == 404
    assert server.request(f"/api/history/{entry['number']}/audio.wav")[0] == 404
