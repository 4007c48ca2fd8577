"""The MPS format, free or fixed. A line is either understood in full or refused."""

import math
import re
from collections.abc import Callable

from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.named import model_draft as parts
from corridor_mip.formats.named.model_draft import OBJECTIVE, ModelDraft, not_honoured
from corridor_mip.formats.named.mps_writers import Habits, habits_of_writer
from corridor_mip.solver.linear_model import NamedModel

Fields = list[str]

_NOT_HONOURED = {
    **dict.fromkeys(["SOS", "SETS"], parts.SOS),
    **dict.fromkeys(["QUADOBJ", "QMATRIX", "QCMATRIX", "QSECTION", "CSECTION"], parts.QUADRATIC),
    **dict.fromkeys(["GENCONS", "PWLOBJ", "PWLNAM", "PWLCON"], parts.GENERAL),
    **dict.fromkeys(["LAZYCONS", "DELAYEDROWS"], parts.LAZY),
    **dict.fromkeys(["USERCUTS", "MODELCUTS"], parts.CUTS),
    "INDICATORS": parts.INDICATORS,
}
_SENSE = re.compile(r"(?i)(MAX|MIN)(IMI[SZ]E|IMUM)?")
_FIXED_FIELDS = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")
_FIXED_WIDTH = 61
_BOUNDS_WITH_VALUE = ("LO", "LI", "UP", "UI", "FX")
_BOUNDS_WITHOUT_VALUE = ("MI", "PL", "FR", "BV")
_LEFT_OUT = -2  # stands for the number of an N row that is not the objective


def parse_mps(text: str) -> NamedModel:
    faults = []
    # Only in the fixed format may names have blanks, and then the free one finds too many fields.
    for split in (str.split, _fixed_fields):
        reader = _Reader()
        try:
            reader.read(text, split)
        except InputError as error:
            faults.append((reader.line, error))
        else:
            return reader.finished(habits_of_writer(text, states_sense=bool(reader.sense)))
    line, cause = max(faults, key=lambda fault: fault[0])
    raise InputError(f"line {line}: {cause}")


def _fixed_fields(line: str) -> Fields:
    if found := _FIXED_FIELDS.fullmatch(line.ljust(_FIXED_WIDTH)):
        return [field.strip() for field in found.groups() if not field.isspace()]
    return line.split()


class _Reader:
    def __init__(self) -> None:
        self.draft = ModelDraft()
        self.section, self.line = "NAME", 0
        self.sense, self.objective = "", ""
        self.rows: dict[str, int] = {}
        self.row_kinds: list[str] = []
        self.right_sides: dict[int, float] = {}
        self.ranges: dict[int, float] = {}
        self.set_names: dict[str, str] = {}
        self.variable, self.column, self.rows_of_variable = "", 0, set[int]()
        self.is_among_integers = False
        self.lines_of_negative_uppers: dict[int, int] = {}

    def read(self, text: str, split: Callable[[str], Fields]) -> None:
        keywords = {*_SECTIONS, *_NOT_HONOURED}
        for number, found in enumerate(re.finditer(r"(?m)^.*", text), 1):
            line = found[0]
            fields = split(line)
            if "*" in line or "$" in line:
                fields = self._without_remark(line, fields)
            if not fields:
                continue
            self.line = number
            if fields[0].upper() in keywords and self._is_heading(line, fields):
                self._begin_section(fields)
            else:
                _SECTIONS[self.section](self, fields)
        if self.section != "ENDATA":
            raise InputError("there is no line ENDATA, so the file is cut short")

    def finished(self, habits: Habits) -> NamedModel:
        draft = self.draft
        self._refuse_lone_negative_uppers()
        if self.objective and self.objective not in self.rows:
            raise InputError(f"OBJNAME makes {self.objective} the objective, but that is no row")
        if left_out := [name for name, row in self.rows.items() if row == _LEFT_OUT]:
            doubt(f"the objective is {self.objective}; N rows such as {left_out[0]} were left out")
        if habits.bare_integers_are_binary:
            draft.binaries |= draft.integers - draft.lower.keys() - draft.upper.keys()
        draft.maximize = self.sense == "MAX" or habits.maximize
        draft.offset = habits.sign_of_constant * self.right_sides.get(OBJECTIVE, 0.0)
        if draft.offset and habits.sign_of_constant > 0:
            doubt("the objective's RHS was added to it, since lp_solve and GLPK mean it that way")
        draft.row_limits = [
            _limits(kind, self.right_sides.get(row, 0.0), self.ranges.get(row))
            for row, kind in enumerate(self.row_kinds)
        ]
        return draft.finished(habits.is_negated)

    def _without_remark(self, line: str, fields: Fields) -> Fields:
        """A name may begin with * or $ too."""
        if line[0] == "*" or (fields[0] == "*" and not _is_number(fields[-1])):
            return []
        is_name = "$" in self.rows or "$" in self.draft.columns
        return fields[: fields.index("$", 2)] if "$" in fields[2:] and not is_name else fields

    def _is_heading(self, line: str, fields: Fields) -> bool:
        """Rows and variables may be called like a section, but never stand alone on a line."""
        keyword = fields[0].upper()
        if self.section == "OBJNAME" and not self.objective:
            return False
        if keyword in ("NAME", "OBJNAME"):
            return not self.rows
        if keyword in ("OBJSENSE", "OBJSENS") and len(fields) == 2:
            return not _is_number(fields[1])
        return len(fields) == 1 or (keyword in _NOT_HONOURED and not line[0].isspace())

    def _begin_section(self, fields: Fields) -> None:
        keyword = fields[0].upper()
        if keyword in _NOT_HONOURED:
            raise not_honoured(_NOT_HONOURED[keyword])
        if self.section == "ENDATA" and keyword != "ENDATA":
            raise InputError(f"the section {keyword} stands after ENDATA")
        self.section = keyword
        if fields[1:] and keyword != "NAME":
            _SECTIONS[keyword](self, fields[1:])

    def _stray_line(self, fields: Fields) -> None:
        raise InputError(f"{fields[0]!r:.40} is no section of an MPS file")

    def _sense(self, fields: Fields) -> None:
        if not (found := _SENSE.fullmatch(" ".join(fields))):
            raise InputError(f"OBJSENSE must be MAX or MIN, not {' '.join(fields)!r:.40}")
        if self.sense not in ("", found[1].upper()):
            raise InputError("OBJSENSE is both MAX and MIN")
        self.sense = found[1].upper()

    def _objective_name(self, fields: Fields) -> None:
        if self.objective:
            raise not_honoured(parts.OBJECTIVES)
        self.objective = " ".join(fields)

    def _row(self, fields: Fields) -> None:
        kind = fields[0].upper()
        if kind == "N" and len(fields) == 6:  # Gurobi adds a priority, a weight and tolerances
            raise not_honoured(parts.OBJECTIVES)
        if len(fields) != 2 or kind not in ("N", "L", "G", "E"):
            raise self._malformed(fields, "N, L, G or E, and a name")
        if (name := fields[1]) in self.rows:
            raise InputError(f"two rows are called {name}")
        if kind == "N":
            self.objective = self.objective or name
            self.rows[name] = OBJECTIVE if name == self.objective else _LEFT_OUT
        elif name == self.objective:
            raise InputError(f"OBJNAME makes {name} the objective, but that is no N row")
        else:
            self.rows[name] = len(self.row_kinds)
            self.row_kinds.append(kind)
            self.draft.row_names.append(name)

    def _entries(self, fields: Fields) -> None:
        if len(fields) > 2 and "'MARKER'" in fields:
            self._marker(fields)
            return
        if len(fields) not in (3, 5):
            raise self._malformed(fields, "a variable, and one or two rows with a number each")
        if fields[0] != self.variable:
            self._begin_variable(fields[0])
        self._entry(fields[1], fields[2])
        if len(fields) == 5:
            self._entry(fields[3], fields[4])

    def _marker(self, fields: Fields) -> None:
        if fields[-1] in ("'SOSORG'", "'SOSEND'"):
            raise not_honoured(parts.SOS)
        if fields[-1] not in ("'INTORG'", "'INTEND'"):
            raise InputError(f"a marker must be 'INTORG' or 'INTEND', not {fields[-1]:.40}")
        self.is_among_integers, self.variable = fields[-1] == "'INTORG'", ""

    def _begin_variable(self, name: str) -> None:
        if name in self.draft.columns:
            raise InputError(f"the variable {name} is listed twice: its entries must be together")
        self.variable, self.column, self.rows_of_variable = name, self.draft.column(name), set()
        if self.is_among_integers:
            self.draft.integers.add(self.column)

    def _entry(self, row_name: str, word: str) -> None:
        row, value = self._row_called(row_name), _number(word)
        if value and row != _LEFT_OUT:
            if row in self.rows_of_variable:
                raise InputError(f"{self.variable} has two coefficients in the row {row_name}")
            self.rows_of_variable.add(row)
            self.draft.add_entry(row, self.column, value)

    def _values_of_rows(self, fields: Fields) -> None:
        if not 2 <= len(fields) <= 5:
            raise self._malformed(fields, "a set's name, and one or two rows with a number each")
        if len(fields) % 2:
            self._require_one_set(fields.pop(0))
        values = self.right_sides if self.section == "RHS" else self.ranges
        for name, word in zip(fields[::2], fields[1::2], strict=True):
            row, value = self._row_called(name), _number(word)
            if row == OBJECTIVE and self.section == "RANGES":
                raise InputError(f"{name} is the objective, which can have no range")
            if row != _LEFT_OUT and values.setdefault(row, value) != value:
                raise InputError(f"the row {name} has two values in {self.section}")

    def _bound(self, fields: Fields) -> None:
        kind, draft = fields[0].upper(), self.draft
        name, value = self._variable_and_value(kind, fields)
        column = draft.declared_column(name)
        lower = {"LO": value, "LI": value, "FX": value, "MI": -math.inf, "FR": -math.inf}.get(kind)
        upper = {"UP": value, "UI": value, "FX": value, "PL": math.inf, "FR": math.inf}.get(kind)
        for side, bounds, bound in (("lower", draft.lower, lower), ("upper", draft.upper, upper)):
            if bound is not None and bounds.setdefault(column, bound) != bound:
                raise InputError(f"the variable {name} has two {side} bounds")
        if kind in ("LI", "UI"):
            draft.integers.add(column)
        elif kind == "BV":
            draft.binaries.add(column)
        if upper is not None and upper < 0:
            self.lines_of_negative_uppers[column] = self.line

    def _variable_and_value(self, kind: str, fields: Fields) -> tuple[str, float]:
        """The set's name may be missing, and a bound that needs no value may have one."""
        words, known = fields[1:], self.draft.columns
        needs_value = kind in _BOUNDS_WITH_VALUE
        if len(words) == 2 and not needs_value:
            has_set = words[1] in known or not _is_number(words[1]) or words[0] not in known
        else:
            has_set = len(words) == 3
        if has_set:
            self._require_one_set(words.pop(0))
        if kind in ("SC", "SI") and words:
            raise parts.semi_continuous(words[0])
        if kind not in _BOUNDS_WITH_VALUE + _BOUNDS_WITHOUT_VALUE:
            raise InputError(f"{fields[0]!r:.40} is neither a kind of bound nor a section")
        is_complete = len(words) == 2 or (len(words) == 1 and not needs_value)
        if not is_complete or not (has_set or words[0] in known):
            raise self._malformed(fields, "a kind, a set's name, a variable and its bound")
        return words[0], _number(words[1]) if words[1:] else 0.0

    def _require_one_set(self, name: str) -> None:
        if (first := self.set_names.setdefault(self.section, name)) != name:
            raise InputError(
                f"{self.section} has a second set, {name}, which some programs add to {first} "
                "and others leave out: delete it, or give both the same name"
            )

    def _refuse_lone_negative_uppers(self) -> None:
        for column, line in self.lines_of_negative_uppers.items():
            if column not in self.draft.lower:
                raise InputError(
                    f"line {line}: {list(self.draft.columns)[column]} has a negative upper bound, "
                    "and programs differ on whether its lower bound is then 0 or none: "
                    "give it a bound MI or LO"
                )

    def _row_called(self, name: str) -> int:
        if (row := self.rows.get(name)) is None:
            raise InputError(f"{name!r:.60} is not among the ROWS")
        return row

    def _malformed(self, fields: Fields, content: str) -> InputError:
        return InputError(
            f"a line of {self.section} must hold {content}, not {' '.join(fields)!r:.80}"
        )


_SECTIONS: dict[str, Callable[[_Reader, Fields], None]] = {
    "NAME": _Reader._stray_line,
    "OBJSENSE": _Reader._sense,
    "OBJSENS": _Reader._sense,
    "OBJNAME": _Reader._objective_name,
    "ROWS": _Reader._row,
    "COLUMNS": _Reader._entries,
    "RHS": _Reader._values_of_rows,
    "RANGES": _Reader._values_of_rows,
    "BOUNDS": _Reader._bound,
    "ENDATA": lambda reader, fields: None,  # some collections add notes here
}


def _limits(kind: str, side: float, span: float | None) -> tuple[float, float]:
    if span is None:
        span = 0.0 if kind == "E" else math.inf
    reaches_down = kind == "L" or (kind == "E" and span < 0)
    if math.isinf(span):
        return (-math.inf, side) if reaches_down else (side, math.inf)
    return (side - abs(span), side) if reaches_down else (side, side + abs(span))


def _number(word: str) -> float:
    try:
        value = float(word)
    except ValueError:
        is_fortran = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)[dD][-+]?\d+", word)
        value = float(word.lower().replace("d", "e")) if is_fortran else math.nan
    if math.isnan(value) or "_" in word:
        raise InputError(f"{word!r:.40} is not a number")
    return value


def _is_number(word: str) -> bool:
    try:
        _number(word)
    except InputError:
        return False
    return True
