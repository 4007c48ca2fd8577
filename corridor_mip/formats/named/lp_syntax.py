"""The words and phrases of the LP format. Each phrase also takes the blanks that follow it."""

import re

_NUMBER = r"(?>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
_BLANKS_IN_LINE = r"[^\S\n]*+"
_AT_END_OF_LINE = rf"(?={_BLANKS_IN_LINE}(?:\n|\Z))"

# Within its brackets a name may hold signs, as in x[0,New-York]. The bracket of a quadratic term
# differs in that it begins a word.
_INDEX = r"\[(?:[^\s\[\]]|\[[^\s\[\]]*\])*+\]|\([^\s()]*+\)"
_LETTER = r"[^-+\s<>=:*^/\\\[\]−–—≤≥]"
_NO_START_OF_NAME = r"[0-9.,;\[]|\([^)\n]*[-+]"  # the last is a sum in parentheses
_NAME = rf"(?!{_NO_START_OF_NAME})(?:{_INDEX}|{_LETTER})++(?<![,;])"
_LABEL = rf"((?:{_INDEX}|[^\s:<=])++)\s*+:(?!:)"

_RELATION = r"(?><=|=<|>=|=>|==|[<>=])"
_VALUE = rf"[-+]?\s*+(?:{_NUMBER}|(?ai:inf(?:inity)?)(?!{_LETTER}|\[))"
_LIMIT = rf"(?P<relation>{_RELATION})\s*+(?P<value>{_VALUE})"
_PRODUCT = rf"(?:(?P<number>{_NUMBER})\s*+(?:\*\s*+(?={_NAME}))?)?(?P<name>{_NAME})?"
_HEADINGS = {
    "rows": r"subject\s+to|such\s+that|s\.?t\.?",
    "bounds": r"bounds?",
    "functions": r"gen(?:eral)?[ \t]+(?:constraints?|constrs?|cons)|gencons|pwl(?:obj)?",
    "integers": r"gen(?:erals?)?|int(?:egers?)?",
    "binaries": r"bin(?:ary|aries)?",
    "semi": r"semi(?:s|-continuous|-integers?)?",
    "sos": r"sos[12]?",
    "lazy": r"lazy[ \t]+constraints",
    "cuts": r"user[ \t]+cuts",
    "end": r"end",
}
_HEADING = "|".join(f"(?P<{section}>{words})" for section, words in _HEADINGS.items())


def _phrase(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?:{pattern})\s*+")


BLANKS = _phrase("")
SENSE = _phrase(r"(?i:(max|min)(?:imi[sz]e|imum)?):?(?!\S)")
SEVERAL_OBJECTIVES = _phrase("(?i:multi-objectives)")
HEADING = _phrase(rf"(?i:{_HEADING}):?(?!\S)")
LABEL = _phrase(_LABEL)
FIRST_TERM = _phrase(rf"([-+\s]*+)(?={_NUMBER}|{_NAME}){_PRODUCT}")
TERM = _phrase(rf"([-+][-+\s]*+)(?={_NUMBER}|{_NAME}){_PRODUCT}")
# A row ends with its line or at a label, or else `x <= 2 y` would pass for the start of two rows.
RIGHT_SIDE = _phrase(rf"{_LIMIT}(?:{_AT_END_OF_LINE}|(?=\s++{_LABEL}))")
BOUND_AFTER_NAME = _phrase(
    rf"(?P<name>{_NAME})\s*+(?:{_LIMIT}|(?P<free>(?i:free))){_AT_END_OF_LINE}"
)
_SAME_DIRECTION = r"(?=(?(rising)=?<|(?(falling)=?>|(?!))))"
BOUND_BEFORE_NAME = _phrase(
    rf"(?P<first_value>{_VALUE})\s*+(?=(?P<rising>=?<)|(?P<falling>=?>)|=)"
    rf"(?P<first_relation>{_RELATION})\s*+(?P<name>{_NAME})"
    rf"(?:\s*+{_SAME_DIRECTION}{_LIMIT})?{_AT_END_OF_LINE}"
)
LISTED_NAME = _phrase(rf"({_NAME})(?!\S)")

# What follows a word in its line shows that it names a row or a variable, and is no heading.
NAME_IN_USE = re.compile(
    rf"(?i)(?!semi-[ci]){_NAME}{_BLANKS_IN_LINE}(?:[-+<>=:]|free{_AT_END_OF_LINE})"
)
BOUNDS_WITH_COLON = re.compile(rf"(?i)bounds?{_BLANKS_IN_LINE}:{_AT_END_OF_LINE}")

BY_PULP = re.compile(r"\\\* .* \*\\\nM(?:ax|in)imize\n")
BY_GUROBI = re.compile(r"(?:\\.*\n)*?\\ LP format - for model browsing")
CONSTANT_OF_GLPK = re.compile(rf"\n\\\* constant term = (-?{_NUMBER}) \*\\")
# Remarks, labels and headings are matched first, so that they are passed over. A backslash in a
# label or a name would begin a remark, and hide the rest of its line.
RUN_TOGETHER = re.compile(
    rf"(?<!\S)(?:\\(?!\S*:\s).*|[^\s\\]+:(?!\S)|(?i:semi-|multi-)"
    rf"|(?P<word>-?(?:{_NUMBER}(?:{_LETTER}|\*)|{_NAME}[-+]|\S*\\)\S*))"
)
