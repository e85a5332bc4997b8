"""Files in CPLEX's LP format."""

import math
import re

from ....core.numbers import Exact
from ..text import Source
from .draft import Coefficients, Draft, Misread, Value, first_reading, shown, unsupported
from .lp_names import OddWords
from .lp_tokens import (
    OBJECTIVE,
    RELATIONS,
    SIGNS,
    Tokens,
    Whole,
    is_label,
    is_name,
    is_number,
    without_comments,
)

Terms = dict[int, Exact]  # the coefficient of each column

_INFINITIES = ("inf", "infinity", "\u221e")
_ONE_SIDE = "the right side must be a number; move its variables to the left"
_LIKE_A_DIVISION = re.compile(r"/[0-9.]+$")
_GLPK_CONSTANT = re.compile(r"\\\* constant term = (\S+) \*\\")


def read_lp(source: Source) -> Draft:
    """From the line that says Minimize or Maximize."""
    lines = list(without_comments(source))
    for start, (line, text) in enumerate(lines):  # noqa: B007
        if sense := OBJECTIVE.match(text):
            break
    else:
        raise source.error(
            1, "neither MPS (no ROWS section) nor CPLEX LP (no Minimize or Maximize)"
        )
    body = [(line, text[sense.end() :].removeprefix(":")), *lines[start + 1 :]]
    odd = OddWords(source.text, "\n".join(text for _, text in body))
    draft = first_reading(source, (_Reader(source, body, odd, whole) for whole in odd.readings))
    draft.sense = -1 if sense[1].lower() == "max" else 1
    for line, text in lines[:start]:
        if text.strip():
            draft.doubt(line, "text above the objective is skipped", shown(text.strip()))
    if constant := _GLPK_CONSTANT.search(source.text):
        message = "the objective leaves out the constant that GLPK writes only as a comment; add"
        draft.doubt(source.line_at(constant.start()), message, constant[1])
    return draft


class _Reader:
    def __init__(
        self, source: Source, lines: list[tuple[int, str]], odd: OddWords, whole: frozenset[str]
    ) -> None:
        self.draft, self.numbers = Draft(source), Coefficients()
        self.tokens, self.by_writer = Tokens(lines, source.last_line, whole), odd.by_writer
        self.section = "objective"
        self.binary: dict[int, int] = {}  # the line of each binary column
        self.capped: int | None = None  # the column, if the last bound was only an upper one
        split = odd.doubtful - whole
        for line, text in lines if split else ():
            for word in (word for word in text.split() if word.lstrip("+-") in split):
                self.draft.doubt(line, "read as several words, not as one name", word)

    @property
    def line(self) -> int:
        return self.tokens.line

    reached = line

    def read(self) -> Draft:
        draft, tokens = self.draft, self.tokens
        self._objective()
        statements = {"rows": self._row, "bounds": self._bound}
        statements |= dict.fromkeys(("integers", "binaries"), self._integer)
        while self.section != "end":
            if keyword := self._keyword():
                self.section, length = keyword
                tokens.at += length
            elif self.section == "objective":
                raise self._expected("+, - or Subject To")
            elif not tokens.peek():
                raise self._expected("End")
            elif self.section in statements:
                statements[self.section]()
            else:
                raise unsupported(self.section)
        if tokens.peek():
            draft.doubt(tokens.line, "text after End is skipped", shown(tokens.peek()))
        draft.doubt_bounds()
        self._bound_binaries()
        self._name_rows()
        return draft

    def _bound_binaries(self) -> None:
        draft, names = self.draft, list(self.draft.columns)
        for column, line in self.binary.items():
            low, high = draft.lower.get(column, 0), draft.upper.get(column, math.inf)
            if low <= -1 or 2 <= high < math.inf:
                message = (
                    "binary, so 0 or 1 in spite of wider bounds; under Generals they would hold"
                )
                draft.doubt(line, message, names[column])
            draft.lower[column], draft.upper[column] = max(low, 0), min(high, 1)
            if max(low, 0) > min(high, 1):
                draft.doubt(line, "binary, with bounds that allow neither 0 nor 1", names[column])

    def _keyword(self) -> tuple[str, int] | None:
        return self.tokens.keyword(self.section, self.draft.columns)

    def _objective(self) -> None:
        tokens = self.tokens
        labelled = is_label(tokens.peek()) and not self._keyword()
        name = tokens.take()[:-1].rstrip() if labelled else ""
        is_term = labelled and not tokens.starts_line() and tokens.starts_line(1)  # "obj: bin"
        terms, constant = ({}, 0) if self._keyword() and not is_term else self._expression()
        self.draft.objective = self._add_row(name, terms)
        self.draft.constants[self.draft.objective] = constant

    def _add_row(self, name: str, terms: Terms) -> int:
        draft, row = self.draft, len(self.draft.rows)
        draft.rows.append(name)
        draft.entry_row += [row] * len(terms)
        draft.entry_column += terms
        draft.entry_value += terms.values()
        return row

    def _name_rows(self) -> None:
        """An unnamed objective is obj, and the unnamed row i is c<i>."""
        rows, taken = self.draft.rows, set(self.draft.rows)
        for i in (i for i, name in enumerate(rows) if not name):
            rows[i] = f"c{i}" if i else "obj"
            while rows[i] in taken:
                rows[i] += "_"

    def _sign(self) -> int:
        """0 if none stands here."""
        tokens, sign = self.tokens, 0
        while tokens.peek() in SIGNS:
            sign = (sign or 1) * SIGNS[tokens.take()]
        return sign

    def _expression(self) -> tuple[Terms, Exact]:
        """Up to the first token that no sign joins on."""
        terms: Terms = {}
        constant: Exact = 0
        tokens, sign = self.tokens, self._sign() or 1
        while sign:
            value: Exact = sign
            has_variable = True
            if is_number(tokens.peek()):
                value = sign * self.numbers[tokens.peek()]
                tokens.at += 1
                has_variable = self._variable_follows()
            if has_variable:
                column = self._variable()
                terms[column] = terms[column] + value if column in terms else value
            else:
                constant += value
            sign = self._sign()
        return terms, constant

    def _variable_follows(self) -> bool:
        tokens = self.tokens
        if tokens.peek() == "*":
            tokens.at += 1
            return True
        if not is_name(tokens.peek()):
            return False
        keyword = self._keyword()
        return keyword is None or (keyword[1] == 1 and not tokens.starts_line())

    def _variable(self) -> int:
        name = self.tokens.peek()
        if (column := self.draft.columns.get(name)) is None:
            if not is_name(name) or name.lower() in (*_INFINITIES, "nan"):
                raise self._expected("a finite number or a variable")
            if type(name) is Whole:
                self.draft.doubt(
                    self.line, "not a name by the format's rules, but read as one", name
                )
            elif name[0] == "(" and name.count("(") > name.count(")"):
                raise Misread("parentheses do not group terms in an LP file; multiply them out")
            elif "/" in name and _LIKE_A_DIVISION.search(name):
                self.draft.doubt(self.line, "read as a name, not as a division", name)
            column = self.draft.column(str(name))
        self.tokens.at += 1
        return column

    def _relation(self) -> int:
        """1 for <=, -1 for >=, 0 for =."""
        if self.tokens.peek() not in RELATIONS:
            raise self._expected("+, -, <=, >= or =")
        return RELATIONS[self.tokens.take()]

    def _constant(self) -> Value:
        tokens, sign = self.tokens, self._sign() or 1
        if not (is_number(tokens.peek()) or tokens.peek().lower() in _INFINITIES):
            raise self._expected("a number")
        value = sign * self.numbers.or_infinity(tokens.peek())
        tokens.at += 1
        return value

    def _right_side(self) -> Value:
        """A constant, or a sum of them on one line."""
        tokens = self.tokens
        if is_name(tokens.peek()) and not self._constant_ends() and not tokens.starts_line():
            raise Misread(_ONE_SIDE)
        value = self._constant()
        while (
            tokens.peek() in SIGNS
            and not tokens.starts_line()
            and is_number(tokens.peek(1))
            and (tokens.starts_line(2) or tokens.peek(2) in SIGNS)
        ):
            value = _plus(value, self._constant())
        return value

    def _constant_ends(self) -> int:
        """The number of tokens in the signed constant that stands here; else 0."""
        signed = self.tokens.peek() in SIGNS
        word = self.tokens.peek(signed)
        return signed + 1 if is_number(word) or word.lower() in _INFINITIES else 0

    def _row(self) -> None:
        """``terms <= 5``, ``2 <= terms`` or ``2 <= terms <= 5``, with constants among the terms."""
        tokens, line = self.tokens, self.tokens.line
        joined = not tokens.starts_line() and bool(self.draft.limits)
        name = tokens.take()[:-1].rstrip() if is_label(tokens.peek()) else ""
        try:
            terms, constant, sides = self._comparison()
        except Misread:
            if joined and not name and (tokens.line > line or tokens.starts_line()):
                raise Misread(_ONE_SIDE, line) from None
            raise
        if joined and not name:
            self.draft.doubt(line, "a row without a name starts within a line", f"line {line}")
        tokens.at -= 1  # an error belongs to this row's line
        low, high = self._interval(sides)
        if constant and self.by_writer:  # which puts no constant there
            if not terms:
                raise Misread("a number stands for a variable's name; rename it, or write MPS")
            self.draft.doubt(line, "a number is read as a constant, not as a name, in row", name)
        tokens.at += 1
        row = self._add_row(name, terms)
        self.draft.limits[row] = _plus(low, -constant), _plus(high, -constant)

    def _comparison(self) -> tuple[Terms, Exact, list[tuple[int, Value]]]:
        """The terms, their constant, and each relation of theirs to a number."""
        tokens = self.tokens
        if tokens.peek() in RELATIONS:
            return {}, 0, [(self._relation(), self._right_side())]
        if (length := self._constant_ends()) and tokens.peek(length) in RELATIONS:
            left = self._constant()
        else:
            terms, left = self._expression()
            if terms:
                return terms, left, [(self._relation(), self._right_side())]
        sides = [(-self._relation(), left)]
        length = self._constant_ends()
        if length and tokens.starts_line(length) and not isinstance(left, float):
            return {}, left, [(-sides[0][0], self._constant())]
        terms, constant = self._expression()
        if tokens.peek() in RELATIONS:
            sides.append((self._relation(), self._right_side()))
        return terms, constant, sides

    def _interval(self, sides: list[tuple[int, Value]]) -> tuple[Value, Value]:
        if len(sides) == 2 and sides[0][0] * sides[1][0] != -1:
            raise Misread("a range needs <= on both sides, or >= on both")
        low: Value = -math.inf
        high: Value = math.inf
        for relation, value in sides:
            low = self.draft.bound(value, -1, self.tokens.line) if relation <= 0 else low
            high = self.draft.bound(value, 1, self.tokens.line) if relation >= 0 else high
        return low, high

    def _bound(self) -> None:
        """``x <= 5``, ``2 <= x``, ``2 <= x <= 5``, ``x = 3`` or ``x free``. The last one counts."""
        draft, tokens, sides = self.draft, self.tokens, []
        if self._constant_ends() or tokens.peek() in SIGNS:
            value = self._constant()
            if tokens.peek() not in RELATIONS:
                raise Misread("a bound is on one variable, without a coefficient")
            sides.append((-self._relation(), value))
        line, column = tokens.line, self._declared()
        if tokens.peek() in RELATIONS:
            sides.append((self._relation(), self._constant()))
        elif tokens.peek().lower() == "free" and not (sides and tokens.starts_line()):
            # To CBC, and so to python-mip, "x <= 12" and then "x Free" is one interval.
            keeps_upper = tokens.take() == "Free" and self.capped == column
            draft.set_bounds(column, -math.inf, None if keeps_upper else math.inf, line)
        elif not sides:
            raise self._expected("<=, >=, = or free")
        tokens.at -= 1  # an error belongs to this bound's line
        low, high = self._interval(sides)
        tokens.at += 1
        ways = {way for way, _ in sides}
        draft.set_bounds(column, low if ways - {1} else None, high if ways - {-1} else None, line)
        self.capped = column if ways == {1} else None

    def _declared(self) -> int:
        if not is_name(self.tokens.peek()):
            raise self._expected("a variable")
        line = self.tokens.line
        return self.draft.declared(str(self.tokens.take()), line)

    def _integer(self) -> None:
        tokens = self.tokens
        if tokens.starts_line() and tokens.starts_line(1) and tokens.keyword(self.section, ()):
            self.draft.doubt(tokens.line, "read as a variable, not as a section", tokens.peek())
        line, column = tokens.line, self._declared()
        self.draft.integer.add(column)
        if self.section == "binaries":
            self.binary[column] = line

    def _expected(self, what: str) -> Misread:
        word = self.tokens.peek()
        if not word:
            return Misread("no End line: the file is cut off, or in another dialect than CPLEX's")
        if word in ("[", "^", "*"):
            return unsupported("quadratic terms")
        if word in ("->", "<->"):
            return unsupported("indicator constraints")
        if word == ":" and self.tokens.words[self.tokens.at - 1].upper() in ("S1:", "S2:"):
            return unsupported("special ordered sets (SOS)")
        advice = "; if that is a name, change it or write MPS" if is_number(word) else ""
        return Misread(f"expected {what}, not {shown(word)}{advice}")


def _plus(value: Value, amount: Value) -> Value:
    """An infinity stays one, and no huge integer is turned into a float."""
    if isinstance(value, float) or isinstance(amount, float):
        return value if isinstance(value, float) else amount
    return value + amount
