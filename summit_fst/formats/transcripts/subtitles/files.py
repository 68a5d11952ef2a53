"""Subtitles of any format as a transcript."""

from pathlib import Path

from summit_fst.formats.transcripts.subtitles.lrc import read_lrc
from summit_fst.formats.transcripts.subtitles.subrip import read_subrip
from summit_fst.formats.transcripts.subtitles.substation import read_substation
from summit_fst.formats.transcripts.turns.prose import named_turns
from summit_fst.formats.transcripts.turns.records import Transcript, Turn, of_turns


def read_subtitles(text: str, path: Path) -> Transcript | None:
    """A speaker is named by the format, or before a colon, and then holds until the next."""
    subtitles = read_substation(text, path) or read_subrip(text, path) or read_lrc(text, path)
    if subtitles is None:
        return None
    turns: list[Turn] = []
    speaker = None
    for cue in subtitles.cues:
        for voice, said in cue.voices or [(None, cue.text)]:
            own = [Turn(said, voice)] if voice else named_turns(said, speaker)
            speaker = speaker if voice else own[-1].speaker
            start, end = cue.start.seconds, cue.end and cue.end.seconds
            turns += [turn._replace(start=start, end=end) for turn in own]
    lines = tuple(said for cue in subtitles.cues if (said := cue.text.strip()))
    transcript = of_turns(turns, is_rough=True)
    return transcript._replace(text="\n".join(lines), lines=lines, subtitles=subtitles)
