"""Random families of plane trusses, as the tables of a family file.

Every formula in them is also plain Python, so that brute_force.py can build the same trusses with
none of trusscheck's code. Each bar is a, h or √(a² + h²) long.
"""

import json
from dataclasses import dataclass
from random import Random


@dataclass(frozen=True)
class RandomFamily:
    tables: dict
    period: int  # of its pattern in n


def as_toml(table: dict) -> str:
    return "".join(f"{key} = {_inline(value)}\n" for key, value in table.items())


def _inline(value) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_inline(x)}" for key, x in value.items()) + "}"
    return f"[{', '.join(map(_inline, value))}]" if isinstance(value, list) else json.dumps(value)


def random_family(random: Random) -> RandomFamily:
    period = random.choice([1, 1, 2, 2, 3])
    panels = random.choice(["2*n", "2*n", "2*n+1", "n+1"])
    is_cantilever = panels == "n+1" and random.random() < 0.7
    middle = panels if is_cantilever else "n"
    tables = {
        "format": 1,
        "counts": ["n"],
        "symbols": ["a", "h", "P", "EF"],
        "stiffness": "EF",
        "joints": [
            {"name": "L[i]", "at": ["i*a", "0"], "for": f"i = 0..{panels}"},
            {"name": "U[i]", "at": ["i*a", "h"], "for": f"i = 0..{panels}"},
        ],
        "bars": _bars(random, panels, period),
        "supports": _supports(random, panels, is_cantilever),
        "loads": dict(zip("pq", random.sample(_loads(panels, middle, period), 2), strict=True)),
        "measures": {"m": random.choice(_measures(panels, middle))},
    }
    return RandomFamily(tables, period)


def _bars(random: Random, panels: str, period: int) -> list[dict]:
    each = f"i = 0..{panels}-1"
    rising = random.choice(["i < n", "i >= n", "i >= 0"] + [f"i % {period} == 0"] * 2)
    bars = [
        {"ends": ["L[i]", "L[i+1]"], "for": each},
        {"ends": ["U[i]", "U[i+1]"], "for": each},
        {"ends": ["L[i]", "U[i]"], "for": f"i = 0..{panels}"},
        {"ends": ["L[i]", "U[i+1]"], "for": each, "if": rising},
        {"ends": ["U[i]", "L[i+1]"], "for": each, "if": f"not ({rising})"},
    ]
    for bar in random.sample(bars, random.randrange(3)):
        bar["stiffness"] = f"{random.choice([2, 3, 5])}*EF"
    oddity = random.choice(["none"] * 5 + ["missing bar"] * 2 + ["redundant bar"])
    if oddity == "missing bar":
        loose = random.choice([f"n % {max(period, 2)} == 0", f"n == {random.randint(1, 20)}"])
        bars[0]["if"] = f"not (i == 1 and {loose})"
    if oddity == "redundant bar":
        bars[3]["if"], bars[4]["if"] = (f"i == 0 or {bar['if']}" for bar in bars[3:])
    return bars


def _supports(random: Random, panels: str, is_cantilever: bool) -> list[dict]:
    roller = (
        {"joint": "U[0]", "fix": "x"} if is_cantilever else {"joint": f"L[{panels}]", "fix": "y"}
    )
    if random.random() < 0.2:
        roller["stiffness"] = "EF/h"
    return [{"joint": "L[0]", "fix": "xy"}, roller]


def _loads(panels: str, middle: str, period: int) -> list[list[dict]]:
    down, inner = ["0", "-P"], f"i = 1..{panels}-1"
    return [
        [{"joint": f"L[{middle}]", "force": down}],
        [{"joint": f"U[{middle}]", "force": ["P", "-2*P"]}],
        [{"joint": "L[i]", "force": down, "for": inner}],
        [{"joint": "U[i]", "force": down, "for": f"i = 0..{panels}"}],
        [{"joint": "U[i]", "force": down, "for": "i = 1..n"}],
        [{"joint": "L[i]", "force": down, "for": inner, "if": f"(i - 1) % {period} == 0"}],
    ]


def _measures(panels: str, middle: str) -> list[dict]:
    return [
        *[{"joint": f"L[{middle}]", "along": [0, -1]}] * 3,
        {"joint": f"U[{middle}]", "along": [0, -1]},
        {"joint": f"L[{panels}]", "along": [1, 0]},
        {"bar": ["U[n-1]", "U[n]"]},
        {"bar": ["L[1]", "U[1]"]},
        {"reaction": "L[0]", "along": [0, 1]},
        {"dunkerley": [{"joint": "L[i]", "for": "i = 1..n"}], "along": [0, 1]},
    ]
