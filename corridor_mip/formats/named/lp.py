"""The LP format of CPLEX. The text is either understood in full or refused."""

import math
import re

from corridor_mip.core.errors import InputError
from corridor_mip.formats.named import lp_syntax as syntax, model_draft as parts
from corridor_mip.formats.named.model_draft import OBJECTIVE, ModelDraft
from corridor_mip.solver.linear_model import NamedModel

_NOT_HONOURED = {
    "sos": parts.SOS,
    "functions": parts.GENERAL,
    "lazy": parts.LAZY,
    "cuts": parts.CUTS,
}
_SIGNS_OF_PARTS = {
    r"(?i)\bs[12] *::": parts.SOS,
    r"->": parts.INDICATORS,
    r"(?<![^\s:+-])\[|\^|[^\d\s./] *\*(?!/)": parts.QUADRATIC,
}
_HEADINGS_OF_PULP = ("Generals", "Binaries", "SOS")
_PLAIN_ROW = "a row must have its variables on the left, and one number on the right"


def parse_lp(text: str) -> NamedModel:
    reader = _Reader(text)
    if not re.search(r"(?im)^[^\S\n]*+end\b", reader.text):
        if re.search(r"(?m);[^\S\n]*+($|/[/*])", reader.text):
            raise InputError(
                "this is the LP format of lp_solve, and only that of CPLEX can be read: "
                "save the model as MPS, as with lp_solve model.lp -wfmps model.mps"
            )
        raise InputError(
            "there is no line End, so the file is cut short, or is not in the LP format of CPLEX"
        )
    _refuse_words_run_together(text)
    try:
        reader.read()
    except InputError as error:
        raise InputError(f"line {reader.line()[0]}: {error}") from None
    if constant := syntax.CONSTANT_OF_GLPK.search(text):
        reader.draft.offset += float(constant[1])
    return reader.draft.finished()


def _refuse_words_run_together(text: str) -> None:
    """PuLP and Gurobi write names such as 2x and a-b, which the format takes for terms."""
    if syntax.BY_PULP.match(text) or syntax.BY_GUROBI.match(text):
        for found in syntax.RUN_TOGETHER.finditer(text):
            if word := found["word"]:
                line = text.count("\n", 0, found.start()) + 1
                raise InputError(
                    f"line {line}: {word!r:.60} may be one name or several words: "
                    "put blanks between the words, rename the variable, or save the model as MPS"
                )


class _Reader:
    def __init__(self, text: str) -> None:
        self.is_by_pulp = bool(syntax.BY_PULP.match(text))
        self.text, self.at = re.sub(r"\\.*", "", text).rstrip(), 0
        self.draft = ModelDraft()
        self.section, self.indent_of_heading = "objective", 0
        self._take(syntax.BLANKS)

    def read(self) -> None:
        if sense := self._take(syntax.SENSE):
            self.draft.maximize = sense[1].lower() == "max"
            self._objective()
        while self.section != "end":
            if heading := self._heading():
                if heading.lastgroup == self.section == "rows":
                    raise self._fault("this heading comes twice, or is a variable's name")
                self.indent_of_heading = self._indent(self.at)
                self.section, self.at = str(heading.lastgroup), heading.end()
            else:
                self._statement()
        if self.at < len(self.text):
            raise self._fault("nothing may follow End")

    def line(self) -> tuple[int, str]:
        """The number and the text of the line at which reading has arrived."""
        start = self.text.rfind("\n", 0, self.at) + 1
        return self.text.count("\n", 0, start) + 1, self.text[start:].partition("\n")[0].strip()

    def _statement(self) -> None:
        if self.at == len(self.text):
            raise InputError("there is no line End, so the file is cut short")
        if self.section == "objective":
            raise self._fault("expected Minimize or Maximize, terms joined by + or -, Subject To")
        if self.section in _NOT_HONOURED:
            raise parts.not_honoured(_NOT_HONOURED[self.section])
        if self.section == "rows":
            self._row()
        elif self.section == "bounds":
            self._bound()
        else:
            self._typed_variable()

    def _heading(self) -> re.Match[str] | None:
        """The heading that stands here, unless the word is the name of a row or a variable."""
        heading = syntax.HEADING.match(self.text, self.at)
        if not heading or (indent := self._indent(self.at)) < 0:
            return None
        if self.section == "objective":
            return heading
        if self.section in ("rows", "bounds"):
            return None if syntax.NAME_IN_USE.match(self.text, self.at) else heading
        return None if self._is_listed_variable(heading, indent) else heading

    def _is_listed_variable(self, heading: re.Match[str], indent: int) -> bool:
        """In a list of integer variables, a name stands as bare as a heading does."""
        word = heading[0].split()[0]
        if word not in self.draft.columns:
            return False
        if heading.lastgroup == "end":
            return heading.end() < len(self.text)
        if indent > self.indent_of_heading:
            return True
        if self.is_by_pulp and word not in _HEADINGS_OF_PULP:
            return True
        raise InputError(f"{word} may be a variable or a heading: rename the variable")

    def _indent(self, at: int) -> int:
        """How many blanks stand before this place in its line; -1 if there is more than blanks."""
        before = self.text[self.text.rfind("\n", 0, at) + 1 : at]
        return -1 if before.strip() else len(before)

    def _objective(self) -> None:
        if syntax.SEVERAL_OBJECTIVES.match(self.text, self.at):
            raise parts.not_honoured(parts.OBJECTIVES)
        self._take(syntax.LABEL)
        pattern = syntax.FIRST_TERM
        while not self._is_after_objective(self.at) and (term := self._take(pattern)):
            signs, number, name = term.groups()
            if name and number and self._is_after_objective(term.start("name")):
                name, self.at = None, term.start("name")
            if name:
                self.draft.add_entry(OBJECTIVE, self.draft.column(name), _signed(signs, number))
            else:
                self.draft.offset += _signed(signs, number)
            pattern = syntax.TERM

    def _is_after_objective(self, at: int) -> bool:
        """A line of the objective may also begin with a variable that is called like a heading."""
        heading = syntax.HEADING.match(self.text, at)
        if not heading or (indent := self._indent(at)) < 0:
            return False
        if heading.lastgroup == "rows":
            return True
        following = syntax.HEADING.match(self.text, heading.end())
        if following and following.lastgroup == "rows":
            return False
        return indent == 0 or heading.lastgroup == "end"

    def _row(self) -> None:
        draft, row = self.draft, len(self.draft.row_names)
        if syntax.BOUNDS_WITH_COLON.match(self.text, self.at):
            raise self._fault("a heading has no colon, and a row needs another name")
        label, pattern = self._take(syntax.LABEL), syntax.FIRST_TERM
        while term := self._take(pattern):
            signs, number, name = term.groups()
            if not name:
                self.at = term.start()
                raise self._fault(_PLAIN_ROW)
            draft.add_entry(row, draft.column(name), _signed(signs, number))
            pattern = syntax.TERM
        if not (side := self._take(syntax.RIGHT_SIDE)):
            is_at_relation = self.text.startswith(("<", ">", "="), self.at)
            raise self._fault(_PLAIN_ROW if is_at_relation else "expected +, -, <=, >= or =")
        lower, upper = _limits(side["relation"], side["value"])
        draft.row_names.append(label[1] if label else f"number {row + 1}")
        draft.row_limits.append(
            (-math.inf if lower is None else lower, math.inf if upper is None else upper)
        )

    def _bound(self) -> None:
        found = self._take(syntax.BOUND_AFTER_NAME) or self._take(syntax.BOUND_BEFORE_NAME)
        if not found:
            raise self._fault("a bound must be like 1 <= x <= 5, x >= 1, x = 2 or x free")
        words = found.groupdict()
        lower, upper = (-math.inf, math.inf) if words.get("free") else (None, None)
        if words["value"]:
            lower, upper = _limits(words["relation"], words["value"])
        column = self.draft.declared_column(words["name"])
        self._set_bounds(column, lower, upper)
        if words.get("first_value"):
            upper, lower = _limits(words["first_relation"], words["first_value"])
            self._set_bounds(column, lower, upper)

    def _set_bounds(self, column: int, lower: float | None, upper: float | None) -> None:
        """By the format's rule, a later bound replaces an earlier one."""
        if lower is not None:
            self.draft.lower[column] = lower
        if upper is not None:
            self.draft.upper[column] = upper

    def _typed_variable(self) -> None:
        if not (found := syntax.LISTED_NAME.match(self.text, self.at)):
            raise self._fault("expected names of variables, with blanks between them")
        if self.section == "semi":
            raise parts.semi_continuous(found[1])
        typed = self.draft.binaries if self.section == "binaries" else self.draft.integers
        typed.add(self.draft.declared_column(found[1]))
        self.at = found.end()

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.at):
            self.at = found.end()
        return found

    def _fault(self, rule: str) -> InputError:
        line = self.line()[1]
        for pattern, part in _SIGNS_OF_PARTS.items():
            if re.search(pattern, line):
                return parts.not_honoured(part)
        rest = self.text[self.at : self.at + 30].partition("\n")[0]
        return InputError(f"{rule} (at {rest!r})")


def _signed(signs: str, number: str | None) -> float:
    size = float(number) if number else 1.0
    return -size if signs.count("-") % 2 else size


def _limits(relation: str, value: str) -> tuple[float | None, float | None]:
    """The lower and the upper limit that they put on what stands to their left."""
    number = float("".join(value.split()))
    return None if "<" in relation else number, None if ">" in relation else number
