"""What Rhasspy adds to the words of JSGF: `0..100`, `$slot`, `ten:10` and `!int`."""

import re

from summit_fst.errors import SummitError
from summit_fst.language.grammar.document import Place, token_phrase
from summit_fst.language.grammar.meaning.tags import CONVERTER, converter_names
from summit_fst.language.grammar.ranges import written_range
from summit_fst.language.grammar.tree import NULL, Node, Reference, Valued, any_of, phrase

# A time of day and a smiley are words, and so is "P!nk".
_SUBSTITUTED = re.compile(
    rf"(?!\d+(?::\d\d)+\D*$)([^:!]*)(:(?:[\w.#+-][^!]*)?(?>{CONVERTER})*"
    rf"|(?i:!(?:int|float|bool|lower|upper)(?:,[^!]*+)?)(?>{CONVERTER})*)"
)
# After a slot or a range, any name is a converter's.
_CONVERTED = re.compile(rf"(\$[^\W\d][^:!]*+|-?\d++\.\.[^:!]++)((?>{CONVERTER})++)")
_SLOT = re.compile(r"\$([^\W\d][\w./-]*)(,.*)?")
_RHASSPYS_OWN = {
    "rhasspy/days": "Monday Tuesday Wednesday Thursday Friday Saturday Sunday",
    "rhasspy/months": """January February March April May June July August September October
        November December""",
}


def unquoted_word(word: str, place: Place) -> Node:
    if word != ":" and (found := _SUBSTITUTED.fullmatch(word) or _CONVERTED.fullmatch(word)):
        return substituted(unquoted_word(found[1], place) if found[1] else NULL, found[2], place)
    if found := _SLOT.fullmatch(word):
        return _slot(found[1], found[2] or "", place)
    return written_range(word, place) or token_phrase(word, place)


def substituted(item: Node, suffix: str, place: Place) -> Valued:
    """`suffix` is `:value`, converters such as `!int`, or both."""
    value, mark, names = suffix.partition("!")
    return Valued(item, value[1:] if value else None, converter_names(mark + names, place))


def _slot(name: str, arguments: str, place: Place) -> Node:
    if name.lower() in _RHASSPYS_OWN:
        return any_of(map(phrase, _RHASSPYS_OWN[name.lower()].split()))
    if name.lower() == "rhasspy/number":
        if numbers := written_range(arguments[1:].replace(",", "..", 1), place):
            return numbers
    elif not arguments.strip(","):
        return Reference(f"${name}", place.line, place.column)
    raise SummitError(
        f"${name}{arguments} calls a slot program, which is not supported",
        "Save what it prints in the folder `slots`, or give that as a class.",
        *place,
    )
