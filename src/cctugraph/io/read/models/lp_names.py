"""Words of an LP file that the format splits, but that a writer may mean as one name.

PuLP and Gurobi write any name as it is, such as 1_2, a=b or x;, with spaces around it. People
write 2x, x<=4 and a closing semicolon.
"""

import re
from itertools import filterfalse

from .lp_tokens import INDEX, TOKEN, is_label, is_name

_SPACING_WRITER = re.compile(
    r"\A\\\* \S+ \*\\\nM(in|ax)imize\n\S+: |^\\ (LP format - for model browsing|SCIP STATISTICS)",
    re.MULTILINE,
)
_PLAIN = re.compile(r"[^\W0-9]\w*+(\([\w,]*+\)|\[[\w,]*+\])?:?|[0-9]++")  # only to save time
_NEVER = re.compile(r"[<>=^*:\[\]]|[0-9.]+/|[0-9.eE+-]*;+$|.*(:.|[<>=]$)")
_ARITHMETIC = re.compile(r"[+*^/\[\]]|-(?!>)")
_COEFFICIENT = re.compile(r"\.?[0-9]")
# A semicolon that closes no statement: the expression goes on after it, or it stands in a word.
_GOES_ON = r"\s*[<>=+]|[^\S\n]+(-\s|-\S+\s+[^\s<>=]|(?i:free)\b)"
_NO_CLOSING = re.compile(rf"(?<!\S)[+-]?(\S+;(?={_GOES_ON})|;\S+|\S+;[^\w\s+-]\S*)")


class OddWords:
    """`readings` are the sets of words to keep whole, likeliest first."""

    def __init__(self, source_text: str, text: str) -> None:
        """`text` is without comments."""
        self.by_writer = bool(_SPACING_WRITER.search(source_text, 0, 400))
        self._words = words = {word.lstrip("+-") for word in set(text.split())}
        odd = set(filter(self._is_odd, filterfalse(_PLAIN.fullmatch, words)))
        opened = {word for word in words if word[:1] == "(" and ")" not in word}
        if opened and all(word.count(")") <= word.count("(") for word in words):
            odd |= opened
        numbered = set(filter(_COEFFICIENT.match, odd))
        unknown = set(filter(self._has_unknown_part, odd))
        sure = {word for word in numbered & unknown if word.lstrip("0123456789.")[:1] == "_"}
        if self.by_writer:
            sure |= unknown if numbered <= unknown else unknown - numbered
        if any(";" in word for word in odd):
            sure |= odd & {match[1] for match in _NO_CLOSING.finditer(text)}
        readings = sure, sure | (odd - numbered), odd, set[str]()
        self.readings = [*dict.fromkeys(map(frozenset, readings))]
        # These deserve a note if they are split.
        self.doubtful = odd if self.by_writer or odd <= numbered & unknown else set()

    def _is_odd(self, word: str) -> bool:
        if len(word) < 2 or TOKEN.findall(word) == [word]:
            return False
        bare = word if _COEFFICIENT.match(word) else word[0] + re.sub(INDEX, "_", word[1:])
        return is_label(word) or not (
            _NEVER.match(bare) or (_ARITHMETIC.search(bare) and not self.by_writer)
        )

    def _has_unknown_part(self, word: str) -> bool:
        """Whether splitting it gives a name that stands nowhere alone."""
        return any(is_name(part) and part not in self._words for part in TOKEN.findall(word))
