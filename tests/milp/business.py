"""Business models with quantities from 1 to 1e10, and their exact optima by enumeration.

Each has a few yes-or-no decisions. With those fixed, a greedy rule in fractions gives the rest.
"""

import itertools
from fractions import Fraction

import pulp


def quantities(rng, count):
    """Of one size, or of every size at once; round, or with all their digits."""
    exponents = rng.uniform(0, 10, count)
    if rng.random() < 0.7:
        exponents = (rng.uniform(0, 10) - rng.random(count)).clip(min=0)
    digits = int(rng.choice([2, 11]))
    return [round(float(f"{10**exponent:.{digits}g}")) for exponent in exponents]


def charges(rng, sizes):
    return [int(size * rng.uniform(0.1, 3)) + 1 for size in sizes]


def decisions(model, count, kind="Continuous"):
    amounts = [model.add_variable(f"amount_{i}", 0, cat=kind) for i in range(count)]
    return amounts, [model.add_variable(f"open_{i}", cat="Binary") for i in range(count)]


def subsets(count):
    for size in range(count + 1):
        yield from itertools.combinations(range(count), size)


def supply(rng):
    """Meet a demand from plants with capacities, minimum lots and fixed charges, or buy."""
    *capacities, demand = quantities(rng, 6)
    lots = [int(each * rng.choice([0, 0.3, 0.9])) for each in capacities]
    fixed, prices = charges(rng, capacities), rng.integers(1, 6, 5).tolist()
    model = pulp.LpProblem("supply")
    make, is_open = decisions(model, 5, str(rng.choice(["Continuous", "Integer"], p=[0.8, 0.2])))
    buy = model.add_variable("buy", 0)
    model += pulp.lpDot(prices, make) + pulp.lpDot(fixed, is_open) + 9 * buy
    model += pulp.lpSum(make) + buy >= demand
    for i in range(5):
        model += make[i] <= capacities[i] * is_open[i]
        model += make[i] >= lots[i] * is_open[i]

    def cost(plants):
        total = sum(fixed[i] + prices[i] * lots[i] for i in plants)
        short = max(0, demand - sum(lots[i] for i in plants))
        for i in sorted(plants, key=prices.__getitem__):
            more = min(short, capacities[i] - lots[i])
            total, short = total + prices[i] * more, short - more
        return total + 9 * short

    return model, min(map(cost, subsets(5)))


def products(rng):
    """The most profit within a budget, which pays for setting up and for each unit."""
    *capacities, budget = quantities(rng, 6)
    fixed, setups = charges(rng, capacities), charges(rng, [each / 10 for each in capacities])
    margins, spending = rng.integers(2, 10, 5).tolist(), rng.integers(1, 4, 5).tolist()
    model = pulp.LpProblem("products", pulp.LpMaximize)
    make, is_open = decisions(model, 5)
    model += pulp.lpDot(margins, make) - pulp.lpDot(fixed, is_open)
    model += pulp.lpDot(spending, make) + pulp.lpDot(setups, is_open) <= 3 * budget
    for i in range(5):
        model += make[i] <= capacities[i] * is_open[i]

    def profit(chosen):
        total, left = -sum(fixed[i] for i in chosen), 3 * budget - sum(setups[i] for i in chosen)
        if left < 0:
            return 0
        for i in sorted(chosen, key=lambda i: -margins[i] / spending[i]):
            made = min(capacities[i], Fraction(left, spending[i]))
            total, left = total + margins[i] * made, left - spending[i] * made
        return total

    return model, max(map(profit, subsets(5)))


def batches(rng):
    """Lot sizing with a big-M that is just enough, or lazy."""
    demands = quantities(rng, 6)
    big, fixed = sum(demands) * int(rng.choice([1, 10**3, 10**7])), charges(rng, demands)
    big = min(big, 10**13)
    model = pulp.LpProblem("batches")
    make, is_open = decisions(model, 6)
    stock = [model.add_variable(f"stock_{t}", 0) for t in range(6)]
    model += pulp.lpDot(fixed, is_open) + pulp.lpSum(stock)
    for t in range(6):
        model += (stock[t - 1] if t else 0) + make[t] - stock[t] == demands[t]
        model += make[t] <= big * is_open[t]

    def cost(weeks):
        held = sum(demands[t] * (t - max(w for w in weeks if w <= t)) for t in range(6))
        return held + sum(fixed[t] for t in weeks)

    return model, min(cost(weeks) for weeks in subsets(6) if 0 in weeks)


KINDS = [supply, products, batches]
