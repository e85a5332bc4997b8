"""The words of a CPLEX LP file: labels, numbers, relations, signs, names and keywords."""

import re
from collections.abc import Container, Iterator

from ..text import Source

OBJECTIVE = re.compile(r"[^\S\n]*+(min|max)(imi[sz]e|imum)?(?![^\s:\\])", re.IGNORECASE)
RELATIONS = {"<": 1, "<=": 1, "=<": 1, ">": -1, ">=": -1, "=>": -1, "=": 0, "==": 0}
SIGNS = {"+": 1, "-": -1}

_DIGITS = set("0123456789")
_NO_NAME = {"", *_DIGITS, *".,/+-*^<>=:[]"}  # as first character
INDEX = r"\[[^\[\]]*+\]|\((?:[^()\s<>=]|->)*+\)"  # these may hold signs, as in x[a-b]
TOKEN = re.compile(
    rf"""(?<!\S)(?:[^\s:<>=\[\]]|\[[^\[\]]*+\])++\s*+: | (?<!\S)[^\s:;]++:(?!\S)
    | (?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?
    | <?-> | [<>]=? | =[<>=]?
    | \.?[^\s0-9.,;/+\-*^<>=:\[\]](?:{INDEX}|[^\s;+\-*^<>=:\[\]]|;(?=\w))*+(?:\s*+:)?
    | [^\s;]""",
    re.VERBOSE,
)
_COMMENT = re.compile(r"\\|(?<!\S)/\*")
_TYPESET = str.maketrans({"\u2212": "-", "\u2264": "<=", "\u2265": ">="})
_KEYWORDS = {
    "rows": "subject to, such that, st, s.t., st., lazy constraints, user cuts",
    "bounds": "bounds, bound",
    "integers": "generals, general, gen, integers, integer, int",
    "binaries": "binaries, binary, bin",
    "end": "end",
    "semi-continuous variables": "semi - continuous, semis, semi",
    "special ordered sets (SOS)": "sos, sos1, sos2",
    "general constraints": "general constraints, general constraint, gencons",
    "piecewise linear objectives": "pwlobj, pwl",
    "several objectives": "multi - objectives",
}
_PHRASES = {
    tuple(phrase.split()): section
    for section, phrases in _KEYWORDS.items()
    for phrase in phrases.split(", ")
}
_FIRST_WORDS = {phrase[0] for phrase in _PHRASES}
_LONGEST = max(map(len, _PHRASES))
_MOST_AHEAD = 5


class Whole(str):
    """A name that the format's own rules would split, or refuse."""


def is_number(token: str) -> bool:
    return token.removeprefix(".")[:1] in _DIGITS and token[-1] != ":" and type(token) is str


def is_name(token: str) -> bool:
    return (token.removeprefix(".")[:1] not in _NO_NAME or type(token) is Whole) and token[
        -1
    ] != ":"


def is_label(token: str) -> bool:
    return len(token) > 1 and token[-1] == ":"


def without_comments(source: Source) -> Iterator[tuple[int, str]]:
    """A backslash ends a line. /* and */ may enclose several."""
    enclosed = False
    for line, text in source.lines():
        text = text if text.isascii() else text.translate(_TYPESET)
        if not enclosed and "\\" not in text and "/*" not in text:
            yield line, text
            continue
        kept, at = [], 0
        while True:
            if enclosed:
                if (at := text.find("*/", at)) < 0:
                    break
                at, enclosed = at + 2, False
            comment = _COMMENT.search(text, at)
            kept.append(text[at : comment.start() if comment else None])
            if comment is None or comment[0] == "\\":
                break
            at, enclosed = comment.end(), True
        yield line, " ".join(kept)


def _split(text: str, whole: frozenset[str]) -> list[str]:
    tokens, at = [], 0
    for word in re.finditer(r"(?=\S)[+-]*+(\S*)", text):
        if word[1] in whole:
            tokens += [*TOKEN.findall(text[at : word.start(1)]), Whole(word[1])]
            at = word.end()
    return tokens + TOKEN.findall(text[at:])


class Tokens:
    """A cursor over the tokens. Past the last one, each is ""."""

    def __init__(self, lines: list[tuple[int, str]], last_line: int, whole: frozenset[str]) -> None:
        """The words in `whole` are not split."""
        self.words: list[str] = []
        self.lines: list[int] = []
        self.at = 0
        self.last_end = -1
        for line, text in lines:
            if words := _split(text, whole) if whole else TOKEN.findall(text):
                self.words += words
                self.lines += [line] * len(words)
                if words[-1].lower() == "end":
                    self.last_end = len(self.words) - 1
        self.words += [""] * _MOST_AHEAD
        self.lines += [last_line] * _MOST_AHEAD

    @property
    def line(self) -> int:
        return self.lines[self.at]

    def peek(self, ahead: int = 0) -> str:
        return self.words[self.at + ahead]

    def take(self) -> str:
        word = self.words[self.at]
        self.at += word != ""
        return word

    def starts_line(self, ahead: int = 0) -> bool:
        at = self.at + ahead
        return at == 0 or not self.words[at] or self.lines[at] != self.lines[at - 1]

    def keyword(self, section: str, variables: Container[str]) -> tuple[str, int] | None:
        """The section that starts here, in `section`, and the number of its keyword's tokens.

        A row or a variable may have a keyword's name, so the words around it count.
        """
        word = self.peek()
        if word.lower().rstrip(": \t") not in _FIRST_WORDS:
            return None
        words = tuple(self.peek(i).lower().rstrip(": \t") for i in range(_LONGEST))
        for length in range(_LONGEST, 1, -1):
            if words[:length] in _PHRASES and not self.starts_line(1):
                if word not in variables or self.peek(length - 1) not in variables:
                    level = words[0] == "lazy" and words[2].isdigit()  # Gurobi's
                    level = level and not self.starts_line(2) and self.starts_line(3)
                    return _PHRASES[words[:length]], length + level
        opened = _PHRASES.get(words[:1])
        if opened == "rows" and section != "objective":  # the bounds may come before the rows
            alone = self.starts_line() and self.starts_line(1)
            opened = opened if alone and section != "rows" and word not in variables else None
        if opened is None:
            return None
        return (opened, 1) if self._is_keyword(opened, section, word in variables) else None

    def _is_keyword(self, opened: str, section: str, is_variable: bool) -> bool:
        if self.at == self.last_end:
            return True
        alone, following = self.starts_line(1), self.peek(1)
        if is_label(self.peek()):  # in "Bounds:" a keyword, in "bounds: x <= 1" a row's name
            return opened == "rows" or (alone and section != "rows")
        if following in RELATIONS or (following.lower() == "free" and section == "bounds"):
            return False
        if opened == "end" and (is_variable or not alone):
            return False
        if following in SIGNS and opened not in ("rows", "bounds", "end"):
            return False
        if following in SIGNS and not alone:
            return not is_variable and (opened == "rows" or self._bound_follows())
        return not is_variable or section in ("objective", "rows", "bounds")

    def _bound_follows(self) -> bool:
        """As in "bounds -5 <= x", and not in the row "bounds - 5 x <= 1"."""
        return self.peek(3) in RELATIONS and is_name(self.peek(4))
