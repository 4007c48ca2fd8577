"""The usual names of the columns in tables of arcs, items and jobs.

A role is a list of patterns, the likeliest first. A name fits whatever its case, accents, spaces
and punctuation, and with or without a unit or a word such as "item".
"""

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache

from corridor_mip.notation.coordinate_names import axis_of
from corridor_mip.notation.units import ANY_UNIT

Role = Sequence[str]

_PLACE = (
    "(node|city|town|stop|station|vertex|place|location|loc|point|site|airport|address|ciudad|"
    "cidade|ville|stadt|nodo)"
)
_KEY = "(id|name|code|index|idx|no)?"


def _end(words: str, mark: str) -> Role:
    return (f"{_PLACE}?({words}){_PLACE}?{_KEY}", f"({_PLACE}{_KEY}|id|name)({mark})")


TAIL = (
    *_end("from|source|src|origin|orig|start|tail|departure|von|origen|origem|desde|de", "1|a"),
    "u|i",
)
HEAD = (
    *_end("to|target|dst|dest|destination|end|head|arrival|nach|destino|hasta|para|vers", "2|b"),
    "v|j",
)
COST = (
    "(road|driving|travel|total|edge)?(dist|distances?|distancia|distanz|entfernung|length)(value)?",
    "km|kms|kilomet(er|re)s?|m|met(er|re)s?|mi|miles?",
    "(travel|edge)?(costs?|weights?)|w|d|c|costo|custo|kosten|peso|price|fare|value",
    "(travel|driving|drive)?(times?|durations?)(value)?|s|sec|seconds?|min|minutes?|hours?|tiempo",
)
ONE_WAY = ("(is)?oneway",)

VALUE = (
    "(net|expected)?(values?|profits?|benefits?)|vals?|valor(es)?|valeurs?|valore|wert|nutzen|"
    "gewinn|lucro|beneficios?|benefice|ganancia|wartosc|waarde|deger|nilai|ценность|价值|価値",
    "utility|utilidad|worth|gain|reward|payoff|revenue|npv|(expected)?return|importance|"
    "(survival|projected)?points|score|стоимость",
    "prices?|precio|preco|prix|preis|harga|cena|цена",
    "costs?|costo|custo|kosten",
    "[vp]i?|ci?",
)
LOAD = (
    r"(weights?|wt|wgt|wei?gth|mass|pesos?|gewicht|poids|waga|berat|ag[iı]rl[iı]k|вес|重量|重さ)\d*",
    r"(sizes?|volumes?|vol|volumen|space|resource)\d*",
    "costs?|costo|custo|cout|kosten|investment|salary",
    "prices?|precio|preco|prix|preis",
    r"w(i|\d*)|kg",
)
CAPACITY = (
    r"(knapsack|bag|backpack|total|max|maximum)?(weight|volume|size)?"
    r"(capacity|capacities|cap|limit|budget|capacidade?|capacite|capacita|kapazitat)\d*|"
    r"(max|maximum)(weight|volume|size|load)|(capacity|limit)(weight|volume)|knapsack(size|weight)",
)
COPIES = (
    "(max|available)?(copies|quantity|qty)(available)?|stock|pieces|count|cantidad|anzahl|"
    "quantidade|quantite|(n|num|number|max)(of)?(items|copies|units|pieces)|unitsavailable",
)

DURATION = (
    "(processing|process|proc|production|execution|run|burst|machining|work)(times?|duration)|"
    "processing|durations?|dauer|bearbeitungszeit|duracion|duracao|duree|"
    "t(iempo|empo)(de)?proces+(o|amiento|amento)",
    "times?(required|needed|taken)?|length|effort|hours|days|minutes|tiempo|tempo",
    "p[ijt]?|t[ij]?",
)
DUE = (
    "due(dates?|times?|day|by|at)?|(fecha|data)(de)?entrega|liefertermin|falligkeit|echeance",
    "deadlines?|delivery(date|time)|frist|termin|prazo|plazo",
    "d[dij]?",
)
PENALTY = (
    "(tardiness|tardy|late|lateness|delay)(time)?(weights?|penalty|penalties|costs?)",
    "weights?|wt|gewicht|pesos?|poids|penalty|penalties|penalty(cost|weight|rate)|importance",
    "w[ij]?",
    "priority|prioridade?|prioritat|costs?",
)
# What a table of jobs may hold, and weighted tardiness on one machine cannot honour.
UNMODELLED = (
    "(release|ready|arrival)(dates?|times?)?|r[ij]?|earlieststart(time)?|setup(times?)?|"
    "predecessors?|successors?|precedences?|dependencies|dependson|earliness.*",
)
MACHINE = ("machines?(id|no)?",)

# Columns of numbers that are surely no coordinates.
OTHER = (
    "ratings?|stars|reviews?|votes|population|pop|demand|amount|age|year|sales|income|rank|"
    "zip(code)?|post(al)?code|plz|(tele)?phone(number)?|(house|street)(number|no)|distance|"
    "met(er|re)s|miles|seconds|minutes",
)

_ID = re.compile(r"(.*[_ ])?id|index|idx|(no|nr)\.?|#|number|node|city|item|job|task")
_FILLER = re.compile(f"items?|jobs?|tasks?|order|object|product|unit|per|in|of|the|{ANY_UNIT}")
_SYMBOL = re.compile("[pdwvr][ij]?")
_LONGEST_NAME = 60


def columns_of(role: Role, names: Sequence[str], taken: Collection[int | None] = ()) -> list[int]:
    """The columns whose names fit a role, the likeliest first."""
    ranked = [(rank_in(role, name), at) for at, name in enumerate(names) if at not in taken]
    return [at for _, at in sorted(pair for pair in ranked if pair[0] < len(role))]


def column_of(role: Role, names: Sequence[str], taken: Collection[int | None] = ()) -> int | None:
    return next(iter(columns_of(role, names, taken)), None)


def fits(role: Role, name: str) -> bool:
    return rank_in(role, name) < len(role)


def rank_in(role: Role, name: str) -> int:
    """The first of a role's patterns that fits, or their count."""
    spellings = _spellings(name) if len(name) <= _LONGEST_NAME else ()
    fitting = (at for at, form in enumerate(role) if any(re.fullmatch(form, s) for s in spellings))
    return next(fitting, len(role))


def is_id_name(name: str) -> bool:
    return _ID.fullmatch(" ".join(name.casefold().split())) is not None


def is_no_coordinate(name: str) -> bool:
    """Whether a name shows that its column holds something else. A mere symbol shows nothing."""
    roles = (VALUE, LOAD, CAPACITY, COPIES, DURATION, DUE, PENALTY, OTHER)
    return len(re.sub(r"\(.*|[\W\d_]", "", name)) > 2 and any(fits(role, name) for role in roles)


def is_column_name(name: str) -> bool:
    """Whether a name is one that some kind of table gives a column, and a place would not have."""
    is_known = axis_of(name) or any(fits(role, name) for role in (TAIL[:1], HEAD[:1]))
    return bool(is_known) or is_no_coordinate(name)


@lru_cache(maxsize=1024)
def _spellings(name: str) -> tuple[str, ...]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    plain = re.sub(r"[(\[].*?[)\]]|(?<=[a-z])(?=[A-Z][a-z])", " ", plain)
    words = re.findall(r"[^\W_]+", plain.casefold())
    telling = [word for word in words if not _FILLER.fullmatch(word)]
    if len(telling) > 1 and _SYMBOL.fullmatch(telling[-1]) and len(telling[0]) > 3:
        telling.pop()  # as in "due date dj"
    return ("".join(words), "".join(telling)) if words else ()
