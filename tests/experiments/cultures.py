"""Small models whose answers are known, and ways to wait for things."""

import socket
import time


def culture(*reactions, size=(10, 10), cells=20, **more):
    reactions = [{"cell": "cell", **reaction} for reaction in reactions]
    seeding = [{"put": "cell", "count": cells}]
    return {"format": 1, "lattice": {"size": list(size)}, "seeding": seeding, "reactions": reactions} | more


def death(rate=1):
    return {"name": "death", "action": "die", "rate": rate}


def division(rate=1):
    return {"name": "division", "action": "divide", "rate": rate}


def movement(rate=1):
    return {"name": "movement", "action": "move", "rate": rate}


LIVELY = culture(division(), movement(), death(0.3))
RESTLESS = culture(movement(), size=(40, 40), cells=400)  # takes as long as it is asked to
_FIRST_ROW = {"shape": "box", "from": [0, 0], "to": [9, 0]}
# It loads, since the first cells might leave that row free; in a run they never do.
OVERFULL = LIVELY | {"seeding": [{"put": "cell", "count": 85}, {"put": "cell", "count": 10, "region": _FIRST_ROW}]}


def eventually(question, patience=120):
    """The first true answer. The patience only keeps a broken test from hanging."""
    end = time.monotonic() + patience
    while not (answer := question()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.01)
    return answer


def closed_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]
