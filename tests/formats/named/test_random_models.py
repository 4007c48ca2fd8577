"""Random models, with awkward names and layouts, are read as they were written."""

import math
import random
from typing import NamedTuple

import pulp
import pytest

import corridor_mip as cm

INF = math.inf
_WORDS = """name NAME rhs RHS bounds Bounds BOUNDS ranges RANGES ROWS COLUMNS ENDATA OBJSENSE
objsense OBJNAME MAX max min end End st s.t. subject to free inf infinity nan gen general bin binary
int semi sos SOS QUADOBJ MARKER N UP FR BND e e1 E12 x(1,2) a.b $x größe"""
KEYWORDS = _WORDS.split()
WITH_BRACKETS = ["x[0,1]", "x[-1]", "y[a+b]", "z[i[2]]", "w[a:b]", "v[2*3]", "f(a,-1)"]
ONLY_IN_MPS = ["12", "1e5", "2x", "*a", "a-b", "a:b", "[x^2]", "<="]
WITH_BLANKS = ["x 1", "a b c", "RHS 2", "1 2"]
NUMBERS = [1, -1, 2, -3, 0.5, -0.25, 1e-05, 1200, 1e16]
BOUNDS = [(0, INF), (0, 1), (0, 7), (2, INF), (-INF, INF), (-INF, -2), (-INF, 4), (-5, -1), (3, 3)]


class Variable(NamedTuple):
    cost: float
    lower: float
    upper: float
    is_integer: bool


class Row(NamedTuple):
    terms: dict
    lower: float
    upper: float


class Model(NamedTuple):
    maximize: bool
    constant: float
    variables: dict
    rows: dict


def random_model(rng, names, has_ranges=False):
    variables = {
        name: Variable(rng.choice(NUMBERS), *rng.choice(BOUNDS), rng.random() < 0.5)
        for name in rng.sample(names, 6)
    }
    rows = {}
    for name in rng.sample(names, 4):
        terms = {
            each: rng.choice(NUMBERS) for each in rng.sample(list(variables), rng.randint(1, 4))
        }
        side = rng.randint(-9, 9)
        limits = [(-INF, side), (side, INF), (side, side)] + [(side, side + 3)] * has_ranges
        rows[name] = Row(terms, *rng.choice(limits))
    return Model(rng.random() < 0.5, rng.choice([0, 7, -2.5]), variables, rows)


def model_in(path):
    milp = cm.read(path)
    model, names, sign = milp._model, milp.variables, -1 if milp.maximize else 1
    columns = zip(sign * model.costs, model.lower, model.upper, model.is_integer, strict=True)
    rows = {}
    for row, name in enumerate(milp._named.rows):
        entries = model.rows.entries(row)
        pairs = zip(model.rows.columns[entries], model.rows.coefficients[entries], strict=True)
        terms = {names[column]: value for column, value in pairs}
        rows[name] = Row(terms, model.rows.lower[row], model.rows.upper[row])
    variables = {name: Variable(*each) for name, each in zip(names, columns, strict=True)}
    return Model(milp.maximize, sign * model.offset, variables, rows)


def as_mps(model, rng, is_fixed):
    def line(kind, *fields):
        if is_fixed:
            return " {:2} {:8}  {:8}  {:>12}   {:8}  {:>12}".format(
                kind, *fields, *[""] * 4
            ).rstrip()
        return rng.choice([" ", "\t", "    "]).join(["", kind, *fields])

    def number(value):
        if math.isinf(value):
            return "-" * (value < 0) + rng.choice(["1e30", "1E+20", "Inf"])
        return rng.choice([f"{value:g}", f"{value:+.4E}", f"{value:.4E}".replace("E", "D")])

    def entries(first, values):
        words = [word for name, value in values.items() for word in (name, number(value))]
        step = rng.choice([2, 4])
        return [line("", first, *words[at : at + step]) for at in range(0, len(words), step)]

    rows, sides, ranges = [line("N", "cost")], {"cost": -model.constant}, {}
    for name, (_, lower, upper) in model.rows.items():
        ways = [("L", upper, rng.choice([-1, 1])), ("G", lower, rng.choice([-1, 1]))]
        ways += [("E", lower, 1), ("E", upper, -1)]
        kind, sides[name], sign = rng.choice([way for way in ways if math.isfinite(way[1])])
        if upper - lower != (0 if kind == "E" else INF):
            ranges[name] = sign * (upper - lower)
        rows.append(line(kind, name))
    columns, bounds = [], []
    for name, (cost, lower, upper, is_integer) in model.variables.items():
        values = {key: row.terms[name] for key, row in model.rows.items() if name in row.terms}
        is_marked = is_integer and rng.random() < 0.5
        columns += [line("", "M", "'MARKER'", "", "'INTORG'")] * is_marked
        columns += entries(name, values | {"cost": cost})
        columns += [line("", "M", "'MARKER'", "", "'INTEND'")] * is_marked
        low, high = ("LI", "UI") if is_integer and not is_marked else ("LO", "UP")
        ways = [[(low, number(lower)), (high, number(upper))]]
        ways += [[(high, number(upper)), ("MI", "")]] * (lower == -INF)
        ways += [[(low, number(lower)), ("PL", "")]] * (upper == INF)
        ways += [[("BV", "")]] * (is_integer and (lower, upper) == (0, 1))
        if low == "LO":
            ways += [[("FR", "")]] * (-lower == upper == INF)
            ways += [[("FX", number(lower))]] * (lower == upper)
            ways += [[]] * ((lower, upper) == (0, 1 if is_marked else INF))
        bounds += [line(kind, "BND", name, value) for kind, value in rng.choice(ways)]
    sections = [["RHS", *entries("RHS", sides)], ["RANGES", *entries("RANGES", ranges)]]
    sections = [
        ["ROWS", *rows],
        ["COLUMNS", *columns],
        *rng.sample(sections, 2),
        ["BOUNDS", *bounds],
    ]
    sense = rng.choice(["OBJSENSE ", " OBJSENSE ", "OBJSENSE\n    "])
    sections.insert(rng.randint(0, 5), [sense + ("MAX" if model.maximize else "MIN")])
    return "\n* ROWS\n\n".join(["NAME RHS", *map("\n".join, sections), "ENDATA"])


def as_lp(model, rng):
    def gap():
        return rng.choice(["", " ", " ", "\n   ", " \\ End [ x^2 ]\n   "])

    def terms(values):
        return "".join(
            f"{'-' if value < 0 else '+'}{gap()}"
            + (f"{abs(value):g} " if abs(value) != 1 else "")
            + f"{name}{gap()}"
            for name, value in values.items()
        )

    def number(value):
        return f"{value:+g}".replace("inf", rng.choice(["inf", "Infinity", "1e30"]))

    costs = {name: variable.cost for name, variable in model.variables.items()}
    lines = [rng.choice(["Maximize", "MAX"] if model.maximize else ["Minimize", "min"])]
    lines += [f" cost: {terms(costs)}{model.constant:+g}", rng.choice(["Subject To", "ST", "S.T."])]
    for name, (values, lower, upper) in model.rows.items():
        relations = ["="] if lower == upper else ["<=", "=<", "<"] if upper < INF else [">=", "=>"]
        side = upper if upper < INF else lower
        lines.append(f" {name}: {terms(values)}{rng.choice(relations)}{gap()}{side}")
    lines.append(rng.choice(["Bounds", "bound"]))
    lists = {"Generals": [], "Binaries": []}
    for name, (_, lower, upper, is_integer) in model.variables.items():
        is_binary = is_integer and (lower, upper) == (0, 1)
        low, high = number(lower), number(upper)
        ways = [f"{low} <= {name} <= {high}", f"{high}>={name}>={low}"]
        ways += [f"{name} >= {low}\n {name}<={high}", f"{low} <= {name}\n {high} >= {name}"]
        ways += [f"{name} free"] * (-lower == upper == INF) + [f"{name} = {low}"] * (lower == upper)
        ways += [""] * (is_binary or (lower, upper) == (0, INF))
        lines.append(" " + rng.choice(ways))
        lists["Binaries" if is_binary else "Generals"] += [name] * is_integer
    for heading in rng.sample(list(lists), 2):
        lines += [heading, " " + rng.choice([" ", "\n "]).join(lists[heading])]
    return "\n".join([*lines, rng.choice(["End", "end"])])


def in_pulp(model):
    problem = pulp.LpProblem("awkward", pulp.LpMaximize if model.maximize else pulp.LpMinimize)
    variables = {}
    for name, (_, *bounds, is_integer) in model.variables.items():
        bounds = [None if math.isinf(bound) else bound for bound in bounds]
        variables[name] = problem.add_variable(
            name, *bounds, "Integer" if is_integer else "Continuous"
        )
    problem += pulp.lpSum(each.cost * variables[name] for name, each in model.variables.items())
    for name, (terms, lower, upper) in model.rows.items():
        left = pulp.lpSum(value * variables[each] for each, value in terms.items())
        row = left == lower if lower == upper else left <= upper if upper < INF else left >= lower
        problem += row, name
    return problem


SEEDS = range(150)


@pytest.mark.parametrize("is_fixed", [False, True])
def test_mps(tmp_path, is_fixed):
    names = KEYWORDS + WITH_BRACKETS + ONLY_IN_MPS + WITH_BLANKS * is_fixed
    for rng in map(random.Random, SEEDS):
        model = random_model(rng, names, has_ranges=True)
        (tmp_path / "a.mps").write_text(text := as_mps(model, rng, is_fixed), "utf-8")
        assert model_in(tmp_path / "a.mps") == model, text


def test_lp(tmp_path):
    for rng in map(random.Random, SEEDS):
        model = random_model(rng, KEYWORDS + WITH_BRACKETS)
        (tmp_path / "a.lp").write_text(text := as_lp(model, rng), "utf-8")
        assert model_in(tmp_path / "a.lp") == model, text


@pytest.mark.filterwarnings("ignore:.*writes a model to maximise")
@pytest.mark.parametrize(("writer", "name"), [("writeMPS", "a.mps"), ("writeLP", "a.lp")])
def test_what_pulp_writes(tmp_path, writer, name):
    names = [name for name in KEYWORDS if name.isascii()]  # PuLP writes in the system's code page
    if writer == "writeLP":
        names.remove("SOS")  # one of its own headings, which is refused
    for rng in map(random.Random, SEEDS):
        model = random_model(rng, names)._replace(constant=0)
        getattr(in_pulp(model), writer)(str(tmp_path / name))
        assert model_in(tmp_path / name) == model, (tmp_path / name).read_text()
