"""SMIL, as the media overlay of an EPUB 3 audiobook."""

import os
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from summit_fst.formats.transcripts.subtitles.records import Caption
from summit_fst.formats.transcripts.subtitles.subrip import clock


def smil_text(lines: Sequence[Caption], audio: Path, transcript: Path) -> str:
    """A player skips what lies between two clips, so each runs on to the next."""
    page, sound = (quote(os.fsencode(name)) for name in (f"{transcript.stem}.xhtml", audio.name))
    ends = [*(line.start for line in lines[1:]), *(line.end for line in lines[-1:])]
    clips = (
        f'      <par id="par{line.line:06}">\n'
        f'        <text src="{page}#f{line.line:06}"/>\n'
        f'        <audio src="{sound}" clipBegin="{clock(line.start, ".")}"'
        f' clipEnd="{clock(end if end > line.start else line.end, ".")}"/>\n'
        "      </par>\n"
        for line, end in zip(lines, ends, strict=True)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<smil xmlns="http://www.w3.org/ns/SMIL" xmlns:epub="http://www.idpf.org/2007/ops"'
        ' version="3.0">\n'
        f'  <body>\n    <seq epub:textref="{page}">\n{"".join(clips)}'
        "    </seq>\n  </body>\n</smil>\n"
    )
