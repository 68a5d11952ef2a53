"""What people say besides words: fillers, words that break off, laughter and mumbles."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from summit_fst.formats.transcripts.words import BROKEN_WORD, CUT_OFF_MARKER

# A spelling, in which any letter may be doubled, and the ways to say it.
_FILLERS = {
    "u+h*m+|e+r+m+|e+h+m+": "ah m, aa m, eh m, er m",
    "u+h+": "ah, aa, eh",
    "er|errr+": "er, ah, eh",
    "a+h+": "aa, ah, ae",
    "e+h+": "eh, ey",
    "mm+": "m",
    "h+m+": "hh m, m",
    "u?m+-?h+u?m+": "m hh m, ah m hh ah m, m hh ah m, m",
    "mm+-mm+": "m m, m",
    "u+h+-?h+u+h+": "ah hh ah, aa hh aa",
    "n?u+h+-u+h+|huh-uh": "ah ah, n ah ah, hh ah ah",
}
_WAYS = {
    re.compile(spelling): tuple(tuple(way.split()) for way in ways.split(","))
    for spelling, ways in _FILLERS.items()
}
_AROUND = re.compile(r"^\W+|\W+$")
_WRITTEN_SOUND = re.compile(r"a?(?:h[ae]h?-?){2,}|xxx|yyy")
_NOTED_SOUND = re.compile(
    r"laugh\w*|lg|chuckl\w+|giggl\w+|cough\w*|cg|sigh(s|ing)?|sneez\w+|groan\w*|cr(y|ies|ying)"
    r"|throat|unk|spn|inaudible|unintelligible|indistinct|unclear|mumbl\w+|vocalized-noise"
)
_LONGEST_FRAGMENT = 30  # letters, or phones


class Loose(NamedTuple):
    """A written word whose spelling says little of its sound."""

    phones: tuple[tuple[str, ...], ...] = ()
    begins: tuple[str, ...] = ()  # words of which it may be the beginning
    lengths: range = range(0)  # of such a beginning, in phones
    as_spelled: bool = True
    any_sound: bool = False


def loose_form(written: str, is_note: bool, following: Sequence[str]) -> Loose | None:
    """None for an ordinary word. `following` are the next few, which may complete it."""
    bare = _AROUND.sub("", written).lower()
    if _WRITTEN_SOUND.fullmatch(bare) or (is_note and _NOTED_SOUND.fullmatch(bare)):
        return Loose(any_sound=True)
    wholes = [_AROUND.sub("", word).lower()[: 2 * _LONGEST_FRAGMENT] for word in following]
    if marker := CUT_OFF_MARKER.fullmatch(written):
        meant = [marker[1].lower()[: 2 * _LONGEST_FRAGMENT]] if marker[1] else wholes[:1]
        return Loose((), tuple(meant), range(1, _LONGEST_FRAGMENT), False, not marker[1])
    if is_note:
        return None
    for spelling, ways in _WAYS.items():
        if spelling.fullmatch(bare):
            return Loose(ways, as_spelled="-" not in bare)
    if (cut := BROKEN_WORD.fullmatch(written)) and len(
        letters := cut[1].lower()
    ) <= _LONGEST_FRAGMENT:
        begins = [whole for whole in wholes if whole.startswith(letters) and whole != letters]
        if cut[2] and not set(wholes[:1]) & {*begins}:  # A long dash may be only punctuation.
            return None
        # Alone, "s-" would be said by its name, and "th-" spelled out.
        begins.append(letters if re.search("[aeiou]", letters) else f"{letters}at")
        lengths = range(max(len(letters) - 2, 1), len(letters) + 1)
        return Loose((), tuple(begins), lengths, as_spelled=begins[-1] == letters)
    return None
