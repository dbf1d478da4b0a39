"""The models that the benchmarks time."""


def cellular(name, rate, action=None, cell="cell", **more):
    return {"name": name, "cell": cell, "action": action, "rate": rate, **more}


def culture(side=100, full=0.5, move=1.0, divide=0.0, die=0.0, **lattice):
    rates = {"move": move, "divide": divide, "die": die}
    return {
        "format": 1,
        "lattice": {"size": [side, side], **lattice},
        "seeding": [{"put": "cell", "fraction": full}],
        "reactions": [cellular(action, rate, action) for action, rate in rates.items() if rate],
    }


def living(side, **lattice):
    """It settles near half full and makes a chemical, so that all four figures keep moving."""
    model = culture(side, 0.5, 1, 1, 0.45, **lattice) | {"species": [{"name": "A"}], "seed": 1}
    model["reactions"].append(cellular("secretion", 0.1, contact="promoted", produces={"A": 1}))
    model["reactions"].append({"name": "decay", "rate": 0.5, "consumes": {"A": 1}})
    return model


def three_types():
    """Half full, like `culture()`: crawlers that convert their neighbours in a ring, and a signal that slows that."""
    names, slowed = ["a", "b", "c"], [{"species": "A", "effect": "inhibits", "half": 1000}]
    reactions = [cellular(f"{name} moves", 1, "move", name) for name in names]
    for name, rival in zip(names, names[1:] + names[:1], strict=True):
        contact = {"contact": "promoted", "neighbours": [rival], "becomes": rival, "modifiers": slowed}
        reactions.append(cellular(f"{name} is converted", 0.1, None, name, **contact))
    reactions += [cellular("secretion", 0.1, None, "a", produces={"A": 1})]
    reactions += [{"name": "decay", "rate": 0.2, "consumes": {"A": 1}}]
    return culture() | {
        "cell_types": [{"name": name} for name in names],
        "species": [{"name": "A"}],
        "seeding": [{"put": name, "fraction": 1 / 6} for name in names],
        "reactions": reactions,
    }


def full_of_two_types(strength):
    """200², swapping with any neighbour. With a strength, like sticks to like, and the types sort."""
    names = ["a", "b"]
    return culture(200) | {
        "format": 2,
        "cell_types": [{"name": name} for name in names],
        "seeding": [{"put": name, "count": 20_000} for name in names],
        "reactions": [cellular(f"{name} swaps", 1, "move", name, onto=names) for name in names],
        "adhesion": [{"between": [name, name], "strength": strength} for name in names if strength],
    }


def watched(model):
    """With a threshold that is never met."""
    return model | {"format": 2, "schedule": [{"when": {"at_most": 10}, "place": [{"put": "empty"}]}]}


def pushing(reach):
    """200², with so few gaps that most lines are about as long as the reach."""
    reactions = [cellular("division", 1, "divide", reach=reach), cellular("death", 0.3, "die")]
    return culture(200, 0.99, boundary="periodic") | {"format": 2, "reactions": reactions}


def starved_of_room(side):
    """Full, with 100 deaths in a unit of time at any size, and divisions that can push any distance into the gaps."""
    reactions = [cellular("division", 1, "divide", reach=10**9), cellular("death", 100 / side**2, "die")]
    return culture(side, 1) | {"format": 2, "reactions": reactions, "stop": {"events": 20_000}}


def secreting(rate, contact="spontaneous"):
    """`culture(300)`, with a product that nothing reads."""
    model = culture(300) | {"species": [{"name": "A"}]}
    model["reactions"].append(cellular("secretion", rate, contact=contact, produces={"A": 1}))
    return model


def grazing(side, each):
    """Half full of resting cells, which eat the food that diffuses onto their site."""
    food = {"name": "food", "initial": each, "diffusion": 10}
    eating = cellular("eating", 0.05, consumes={"food": 1})
    return culture(side) | {"format": 2, "species": [food], "reactions": [eating]}


def many_reactions(groups):
    """Five reactions for each group: movement, division, death, and the making and decay of the group's chemical."""
    reactions = []
    for n in range(groups):
        reactions += [
            cellular(f"movement {n}", 1 / groups, "move"),
            cellular(f"division {n}", 0.2 / groups, "divide"),
            cellular(f"death {n}", 0.1 / groups, "die"),
            cellular(f"secretion {n}", 0.1 / groups, contact="promoted", produces={f"A{n}": 1}),
            {"name": f"decay {n}", "rate": 0.1, "consumes": {f"A{n}": 1}},
        ]
    return culture() | {"species": [{"name": f"A{n}"} for n in range(groups)], "reactions": reactions}


def chemistry(amounts, reactions):
    """From (rate, consumes, produces)."""
    return {
        "format": 1,
        "lattice": {"size": [1, 1]},
        "species": [{"name": name, "initial": amount} for name, amount in amounts.items()],
        "reactions": [
            {"name": str(n), "rate": rate, "consumes": used, "produces": made}
            for n, (rate, used, made) in enumerate(reactions)
        ],
    }


CHEMISTRY = {
    "immigration–death": chemistry({"X": 1000}, [(100, {}, {"X": 1}), (0.1, {"X": 1}, {})]),
    "dimerisation": chemistry({"P": 400, "D": 800}, [(0.001, {"P": 2}, {"D": 1}), (0.1, {"D": 1}, {"P": 2})]),
}
# Each with a time that takes about ten million events.
LATTICES = {
    "100², 10% full, walking": (culture(full=0.1), 10_000),
    "100², 50% full, walking": (culture(), 4_000),
    "100², 99% full, walking": (culture(full=0.99), 50_000),
    "100², birth and death": (culture(divide=1, die=0.1), 2_000),
    "1000², 50% full, walking": (culture(1000), 20),
    "1000², colonies": (culture(1000, 0.0001, move=0, divide=1), 400),
}
GRAZING = {
    "100², 1 molecule a site": (grazing(100, 1), 100),
    "100², 10 a site": (grazing(100, 10), 20),
    "300², 10 a site": (grazing(300, 10), 2),
}
