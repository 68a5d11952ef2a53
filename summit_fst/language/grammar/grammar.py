"""A grammar that needs no files: its imports are resolved and its classes filled."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial
from pathlib import Path

from summit_fst.formats.text.files import word_key
from summit_fst.language.grammar.document import Place
from summit_fst.language.grammar.matcher import Matcher, Parse
from summit_fst.language.grammar.meaning.match import Match, Reader
from summit_fst.language.grammar.meaning.scripts import Interpreter
from summit_fst.language.grammar.meaning.values import CHECKERS, ImpossibleValueError
from summit_fst.language.grammar.skipping import parse_skipping, with_skipped_words
from summit_fst.language.grammar.storage import Manner, rules_from_json, rules_to_json
from summit_fst.language.grammar.tree import UNKNOWN_SPEECH, Call, Node, Tagged, Valued, walk
from summit_fst.language.grammar.typed_text import spoken_forms, wordings

_REMEMBERED_PARSES = 64
_PLAIN = Manner()


@dataclass(frozen=True, eq=False)
class Grammar:
    """Immutable, and safe to share between threads. Every node of `rules` matches something."""

    rules: Mapping[str, Node] = field(repr=False)
    rule_names: tuple[str, ...]  # the active rules, which are equally likely
    manner: Manner = _PLAIN
    # The JSON keeps none of the rest.
    rule_places: Mapping[str, Place] = field(default_factory=dict, repr=False)
    word_places: Mapping[str, tuple[Path, int]] = field(default_factory=dict, repr=False)
    files: tuple[Path, ...] = ()  # all that it was read from
    # Where lists are compiled apart: the grammar with a call for each, not yet pruned. It stays
    # the same whatever the lists hold.
    outline: "Grammar | None" = field(default=None, repr=False)

    def __reduce__(self) -> tuple[object, ...]:
        """For another process, which makes its own matchers, and has its own NULL."""
        return Grammar.from_json, (self.to_json(),)

    def match(self, words: Sequence[str]) -> Match | None:
        """The likeliest parse, if there is one. The empty string stands for GARBAGE."""
        return self._read(self._parsed(tuple(words)))

    def match_typed(self, line: str) -> Match | None:
        """As `match`, where "12" and "twelve" are the same and punctuation need not agree."""
        best = self._parsed(tuple(line.split()))
        for rank, words in enumerate(wordings(line) if best is None or best.free else ()):
            found = parse_skipping(self._lenient_matcher, self.manner.skippable, words)
            # On a tie, free text is better without the sentence's punctuation.
            if found and (best is None or _fixed_words(found) + (rank == 0) > _fixed_words(best)):
                best = found
            if best and not best.free:
                break
        return self._read(best)

    def refuses(self, words: Sequence[str]) -> bool:
        """Whether the words fit the rules, and mean what cannot be, such as February 30.

        The graph keeps such sentences, or else the nearest possible one would be heard instead.
        """
        return self._checks_values and bool(self._parsed(tuple(words))) and not self.match(words)

    @cached_property
    def has_free_text(self) -> bool:
        return any(isinstance(node, Call) for body in self.rules.values() for node in walk(body))

    def place_of(self, word: str) -> tuple[Path, int] | None:
        """The file and line where a word is first written; None for a word of a class."""
        return self.word_places.get(word_key(word))

    def place_of_rule(self, name: str) -> Place:
        return self.rule_places.get(name, Place())

    def to_json(self) -> str:
        """The same text for the same rules, whatever the file's folder, layout and comments."""
        return rules_to_json(self.rules, self.rule_names, self.manner)

    @classmethod
    def from_json(cls, text: str) -> "Grammar":
        return cls(*rules_from_json(text))

    def _read(self, parse: Parse | None) -> Match | None:
        if parse is None or set(parse.words) == {UNKNOWN_SPEECH.label}:
            return None
        try:
            return with_skipped_words(self._reader.read(parse), parse.skipped)
        except ImpossibleValueError:
            return None

    @cached_property
    def _checks_values(self) -> bool:
        nodes = (node for body in self.rules.values() for node in walk(body))
        return any(isinstance(n, Tagged | Valued) and CHECKERS & {*n.converters} for n in nodes)

    @cached_property
    def _parsed(self) -> Callable[[tuple[str, ...]], Parse | None]:
        matcher = Matcher(self.rules, self.rule_names, bool(self.manner.scripts))
        return lru_cache(_REMEMBERED_PARSES)(
            partial(parse_skipping, matcher, self.manner.skippable)
        )

    @cached_property
    def _lenient_matcher(self) -> Matcher:
        return Matcher(self.rules, self.rule_names, bool(self.manner.scripts), spoken_forms)

    @cached_property
    def _reader(self) -> Reader:
        scripts, limits = self.manner.scripts, self.manner.script_limits
        return Reader(Interpreter(scripts, *limits) if scripts else None)


def _fixed_words(parse: Parse) -> int:
    return len(parse.words) - len(parse.free)
