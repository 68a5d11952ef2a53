import pytest


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, every in {"text": 999, "old": 3, "new": 10}.items():
        lines = (f"u{n} lights {'on' if n % every else 'off'}\n" for n in range(1, 201))
        (tmp_path / name).write_text("".join(lines))
    (tmp_path / "utt2spk").write_text("".join(f"u{n} s{n // 8}\n" for n in range(1, 201)))


@pytest.mark.parametrize(
    ("option", "units"),
    [
        ("bootstrap=utterances", "200 utterances"),
        ("bootstrap=speakers", "26 speakers"),
        ("utt2spk=utt2spk", "26 speakers"),
    ],
)
def test_an_interval_follows_the_usual_line(summit, option, units):
    usual, interval = summit("score", "text", "old", option)[1].splitlines()
    assert summit("score", "text", "old") == (0, f"{usual}\n", "")
    assert float(interval.split()[2]) < float(usual.split()[1]) < float(interval.split()[4])
    assert interval.endswith(f"over {units} ] old")


@pytest.mark.parametrize("systems", [("old", "new"), ("new", "old")])
def test_the_better_of_two_systems_is_named(summit, systems):
    status, out, log = summit("score", "text", *systems)
    assert (status, log, out.count("%WER")) == (0, "", 2)
    assert out.endswith("] new is significantly better\n")


def test_speakers_cannot_be_resampled_without_their_file(summit, tmp_path):
    (tmp_path / "utt2spk").unlink()
    status, out, log = summit("score", "text", "old", "bootstrap=speakers")
    assert (status, out) == (2, "")
    assert "Give utt2spk=PATH" in log
