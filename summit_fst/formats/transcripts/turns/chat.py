"""TalkBank's CHAT, as the words that can be heard: with retracings, without corrections."""

import re
from pathlib import Path

from summit_fst.formats.transcripts.turns.records import Transcript, Turn, checked, of_turns

_CHAT = re.compile(r"\s*@(?:UTF8|Begin|PID|Font|Window|Languages|Participants)\b|\s*\*\w+:\t")
_TIER = re.compile(r"(?m)^\*([^\s:]+):(.*(?:\n[ \t].*)*)")
_PARTICIPANTS = re.compile(r"(?m)^@Participants:(.*(?:\n[ \t].*)*)")
# CLAN puts U+0015 around a turn's milliseconds, and a copy from its window has bullets.
_TIMES = re.compile(r"[\x15\u2022\u00b7](?:%\w+:\"[^\"]*\"_)?(\d+)_(\d+)-?[\x15\u2022\u00b7]")
_BARE_TIMES = re.compile(r"(?<=\s)(\d+)_(\d+)\s*\Z")
_REPEATED = re.compile(r"(?:<([^<>]*)>|(?<!\S)(\S+))\s*\[x (\d\d?)\]")
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\x15[^\x15]*\x15|\[[^][]*\]|\([\d:.]+\)", " "),  # codes, comments and pauses
        (r"(?<!\S)(?:\+\S+|&\*\S+|&[{}]\S+|0\S*|www\b)", " "),  # links, and what was not said
        (r"[<>\u201e\u2021\u2308-\u230b]", " "),
        (r"&=(\w+)\S*", r"[\1]"),
        (r"&\+(\w+)", r"\1-"),
        (r"[@$]\w+(?:[-:$&+]\w+)*|&[-~]?|\(\w+\)|\u21ab[^\u21ab]*\u21ab", ""),
        (r"(?<=\w)[:^]+|[\u2191-\u21d8\u2206\u2207\u2248\u224b\u00b0\u02c8\u02cc\x01-\x04]", ""),
        (r"(?<=\w)[+_](?=\w)", "-"),
        (r"\s+", " "),
    )
]


def read_chat(text: str, path: Path) -> Transcript | None:
    if not _CHAT.match(text):
        return None
    turns, line, place = [], 1, 0
    for tier in _TIER.finditer(text):
        line, place = line + text.count("\n", place, tier.start()), tier.start()
        times = _TIMES.findall(tier[2]) or _BARE_TIMES.findall(tier[2])
        span = (int(times[0][0]) / 1000, int(times[-1][1]) / 1000) if times else (None, None)
        said = _audible(_BARE_TIMES.sub("", _TIMES.sub(" ", tier[2])))
        turns.append(checked(Turn(said, tier[1], *span), path, line))
    listed = [own.split()[0] for row in _PARTICIPANTS.findall(text) for own in _entries(row)]
    return of_turns(turns, listed)


def _entries(participants: str) -> list[str]:
    return [entry for entry in participants.split(",") if entry.strip()]


def _audible(tier: str) -> str:
    tier = _REPEATED.sub(lambda found: f" {found[1] or found[2]}" * int(found[3]), tier)
    for pattern, replacement in _REWRITES:
        tier = pattern.sub(replacement, tier)
    return tier
