"""Finding a grammar, and telling its format and encoding from its content."""

import codecs
import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from textwrap import dedent
from typing import Any

from summit_fst.conf.resources import bundled
from summit_fst.errors import SummitError
from summit_fst.formats.text.files import decode_text, plain_text, read_bytes, read_text
from summit_fst.formats.text.signatures import is_arpa
from summit_fst.language.grammar.document import Document, Format, nearest
from summit_fst.language.grammar.limits import GrammarLimits

_SUFFIXES = (".jsgf", ".gram", ".jgram", ".grxml", ".abnf", ".xml", ".txt", ".yaml", ".ini")
BUILTIN = "builtin:"
_DECLARED_ENCODING = re.compile(
    rb"""\#(?:JSGF|ABNF) [ \t]+ V?1\.0 [ \t]+ ([\w.:-]+)
       | <\?xml [^>]*? encoding \s*=\s* ["']([\w.:-]+)""",
    re.IGNORECASE | re.VERBOSE,
)
_SECTION = "(?:lists|expansion_rules|skip_words|wildcards|responses|data)"
_NESTED = r"""\s*+(?>\#.*+\s*+)*+(?:[\[{]|- |(?<=[ \t])["']?[\w-]++["']?:)"""
# The first that is found decides. The later ones tell a grammar whose header is missing or
# wrong from a list of phrases.
_SIGNS: tuple[tuple[Format, str], ...] = (
    ("JSGF", r"\A\s*+(?i:#JSGF)"),
    ("ABNF", r"\A\s*+(?i:#ABNF)"),
    ("XML", r"\A\s*+<(?:[?!]|[\w:]++\s++[\w:-]++\s*+=|(?:grammar|vxml)>(?!\s*+=))"),
    ("JSGF", r"^[ \t]*+(?:(?i:#JSGF)|grammar[ \t]++[\w.]++;|(?:public[ \t]*+)?<[^<>\n]++>\s*+=)"),
    ("ABNF", r"^[ \t]*+(?:(?i:#ABNF)|(?:(?:public|private)[ \t]*+)?\$\w++\s*+=)"),
    ("JSGF", r"^[ \t]*+import[ \t]*+<[\w.*]++>;"),
    ("FSG", r"^[ \t]*+(?i:FSG_BEGIN)\b"),
    ("hassil", r'(?i)(?:^|[{,])[ \t]*+"?(?:intents|extends)"?[ \t]*+:[ \t]*+(?:$|[{#"]|home)'),
    ("hassil", r'(?i)^[ \t{-]*+"?sentences"?[ \t]*+:\s*+(?>#.*+\s*+)*+(?:\[|- )'),
    ("hassil", rf'(?i)(?:^|[{{,][ \t]*+|^[ \t]++(?="))"?{_SECTION}"?[ \t]*+:{_NESTED}'),
    ("hassil", r"""(?i)^language:[ \t]*+["']?[a-z]{2}(?:[-_]\w++)?["']?\s*+^\w++:"""),
)
# Rhasspy's first heading looks like nothing else, but its rules may look like ABNF's or JSGF's.
_HEADING = re.compile(
    r"(?i)(?>\s*+[#;](?!JSGF|ABNF).*+)*+\s*+\[(?!unk\])[\w .:/-]++\][ \t]*+(?:[#;].*)?\n\s*+\S"
)
_CONVERT = "Write it in JSGF, SRGS, or as Home Assistant's or Rhasspy's sentences."
_UNSUPPORTED = (
    ("a Microsoft SAPI 5 grammar", r"(?i)<grammar\b[^<>]*\slangid\s*=|<rule\b[^<>]*\stoplevel\s*="),
    ("a Nuance GSL grammar", r"\A\s*+(?:;(?i:GSL)|(?>;.*+\s*+)*+\.[A-Z]\w*+\s*+[\[(])"),
    ("a Picovoice Rhino context", r"^(?i:context:\s*+expressions:)"),
    ("Rasa's training data", r"^(?i:nlu:\s*+- intent:|## ?intent:)"),
    ("a Snips data set", r"^(?i:type: *+(?:intent|entity) *+\nname:)"),
    ("a Julius grammar", r"^S *+: *+NS_B\b"),
)
# A word processor curls the quotes that open a token or, after "=", a value. Those inside straight
# quotes or a tag's text are meant.
_QUOTES = re.compile(
    r'"(?>[^"\\]|\\.)*+"|\{[^{}=]*+\}|<tag>[^<=]*+</tag>|(?:[“„]|(?<==)”)([^“”„"\n]*+)[”“]'
)


@dataclass(frozen=True)
class GrammarText:
    """A grammar in any format that is not in a file. It can name no file, wherever it came from."""

    text: str
    name: str = "grammar text"  # for messages

    def __str__(self) -> str:
        return self.name


def grammar_source(given: Any) -> Path | GrammarText:
    """From a name, a path, a grammar's text, a list of phrases, or hassil's YAML as a dict."""
    if isinstance(given, GrammarText):
        return given
    if isinstance(given, str) and _is_text(given):
        return GrammarText(given)
    if isinstance(given, str | os.PathLike):
        return Path(given)
    remedy = "Give a path, the text of a grammar, or a list of strings."
    if isinstance(given, bytes) or not isinstance(given, Iterable):
        raise SummitError(f"a grammar cannot be made of {type(given).__name__}", remedy)
    if isinstance(given, Mapping):
        return GrammarText(json.dumps(dict(given), default=str, ensure_ascii=False), "intents")
    phrases = list(given)
    for phrase in phrases:
        if not isinstance(phrase, str):
            raise SummitError(f"the phrase {phrase!r} is not a string", remedy)
    return GrammarText(json.dumps(phrases), "list of phrases")


def _is_text(given: str) -> bool:
    looks_so = re.search(r'\n|\A\s*\[\s*"', given) or grammar_format(given) != "phrases"
    return bool(looks_so) and not os.path.exists(given)  # noqa: PTH110 - Path raises on long names


def _grammars_in(folder: Path) -> list[Path]:
    return [file for suffix in _SUFFIXES for file in sorted(folder.glob(f"[!.]*{suffix}"))]


def bundled_grammar(name: str) -> Path | None:
    files = _grammars_in(bundled("grammars"))
    return next((file for file in files if file.stem == name.lower()), None)


def find_grammar(name_or_path: str | Path) -> Path:
    """The file at a path, the grammar of that name in ./grammars or the package, or a folder."""
    path = Path(os.path.expanduser(name_or_path))  # noqa: PTH111 - Path raises on unknown users
    if os.path.exists(path) and not path.is_dir():  # noqa: PTH110 - Path raises on long names
        return path
    if str(path).startswith(BUILTIN):
        return path
    files = _grammars_in(Path("grammars")) + _grammars_in(bundled("grammars"))
    for file in files:
        if str(name_or_path) in (file.stem, file.name):
            return file
    if os.path.isdir(path) and str(name_or_path):  # noqa: PTH112 - Path raises on long names
        return path
    names = sorted({file.stem for file in files})
    raise SummitError(
        f"there is no grammar {str(name_or_path)!r}",
        f"{nearest(path.stem, names)}Give the path of a file, or one of: {', '.join(names)}.",
    )


def grammar_format(text: str) -> Format:
    if _HEADING.match(text):
        return "Rhasspy"
    return next((name for name, sign in _SIGNS if re.search(sign, text, re.MULTILINE)), "phrases")


def read_document(
    source: Path | GrammarText, limits: GrammarLimits, triggers: tuple[str, ...] = ()
) -> Document:
    """`triggers` are more templates for a grammar that has Home Assistant's own."""
    if isinstance(source, GrammarText):
        # A string in a program is often indented, and XML allows nothing before its declaration.
        text = re.sub(r"\A\s+(?=<\?xml|#ABNF)", "", dedent(plain_text(source.text)))
        return replace(_parsed(text, Path(source.name), limits, triggers), may_name_files=False)
    data = read_bytes(source)
    document = _parsed(
        decode_text(data, source, _declared_encoding(data)), source, limits, triggers
    )
    return replace(document, is_bundled=source.absolute().parent == bundled("grammars"))


def read_folder(folder: Path, triggers: tuple[str, ...] = ()) -> tuple[Document, list[Path]]:
    """Home Assistant's sentences, and the folders and files in which a change would matter."""
    from summit_fst.language.grammar.dialects.intent_files import sentence_files
    from summit_fst.language.grammar.dialects.intents import parse_intents

    files, folders = sentence_files(folder)
    texts = tuple((path, _uncurled(read_text(path).replace("\xa0", " "))) for path in files)
    return parse_intents(texts, folder, triggers), [*folders, *files]


def _uncurled(text: str) -> str:
    if "“" not in text and "”" not in text:
        return text
    return _QUOTES.sub(lambda found: found[0] if found[1] is None else f'"{found[1]}"', text)


def _parsed_xml(text: str, path: Path, limits: GrammarLimits) -> Document:
    from summit_fst.language.grammar.dialects.grxml import grammar_document
    from summit_fst.language.grammar.dialects.xml_elements import read_elements

    outermost = read_elements(text, path, limits.grammar_depth)
    if outermost.name == "vxml":
        from summit_fst.language.grammar.dialects.voicexml import voicexml_document

        return voicexml_document(outermost, path, limits)
    return grammar_document(outermost, path, limits)


def _parsed(text: str, path: Path, limits: GrammarLimits, triggers: tuple[str, ...]) -> Document:
    if re.search(r"[\ud800-\udfff]", text):
        raise SummitError("is not valid Unicode", "Save it as UTF-8.", path)
    text = text.replace("\xa0", " ")
    form = grammar_format(text)
    for kind, sign in _UNSUPPORTED if form not in ("JSGF", "ABNF", "Rhasspy") else ():
        if re.search(sign, text, re.MULTILINE):
            raise SummitError(f"is {kind}, which is not supported", _CONVERT, path)
    text = text if form == "phrases" else _uncurled(text)
    # Each parser is imported only for its own format: lark alone takes a tenth of a second.
    if form == "JSGF":
        from summit_fst.language.grammar.dialects.jsgf import parse_jsgf

        return parse_jsgf(text, path, limits)
    if form == "ABNF":
        from summit_fst.language.grammar.dialects.abnf import parse_abnf

        return parse_abnf(text, path, limits)
    if form == "XML":
        return _parsed_xml(text, path, limits)
    if form == "hassil":
        from summit_fst.language.grammar.dialects.intents import parse_intents

        return parse_intents(((path, text),), path, triggers)
    if form == "Rhasspy":
        from summit_fst.language.grammar.dialects.rhasspy import parse_sentences

        return parse_sentences(text, path, limits)
    if form == "FSG":
        from summit_fst.language.grammar.dialects.fsg import parse_fsg

        return parse_fsg(text, path)
    if is_arpa(text):
        raise SummitError("is an ARPA n-gram, not a grammar", "Give it as lm=.", path)
    from summit_fst.language.grammar.dialects.phrases import parse_phrases

    return parse_phrases(text, path, limits)


def _declared_encoding(data: bytes) -> str | None:
    found = _DECLARED_ENCODING.match(data[:200])
    if not found:
        return None
    name = (found[1] or found[2]).decode()
    if data[:5].upper() == b"#JSGF":
        try:
            codecs.lookup(name)
        except LookupError:  # It may be a locale, or a name that only Java knows.
            return None
    return name
