"""Seeded studies with datums, as plain data: a plate of 120 by 80 with every kind of datum feature."""

import cmath
import copy
import itertools
import math
import random

from workbench.files.studies.align.study import parse

HEADER = {"format": 2, "kind": "align", "units": "mm"}
SECONDS = ("edge", "hole", "hole(M)", "pin(M)", "hole(L)", "slot", "slot(M)", "pattern", "pattern(M)")
THIRDS = ("", "edge", "hole", "hole(M)", "hole(M)>", "pin(L)", "slot", "slot(M)", "pattern", "pattern(M)")
FRAMES = tuple(itertools.product(SECONDS, THIRDS))
_PLACES = {"B": [10 + 12j, 40 + 8j, 14 + 44j], "C": [105 + 14j, 108 + 60j, 84 + 70j]}
_EDGES = {"B": (0j, 120 + 0j), "C": (80j, 0j)}


def solved(draft):
    study = parse(draft)
    return study.part, study.options


def row_at(name, nominal, measured, **cells):
    return {
        "point": name,
        "x": measured.real,
        "y": measured.imag,
        "x_nom": nominal.real,
        "y_nom": nominal.imag,
        **cells,
    }


def scatter(rng, sigma):
    return complex(rng.gauss(0, sigma), rng.gauss(0, sigma))


def sized(rng, size="diameter", least=8.0):
    return {size: least + rng.uniform(0.04, 0.16), f"{size}_min": least, f"{size}_max": least + 0.2}


def slot_cells(rng, angle):
    sizes = sized(rng, "width", 6.0) | sized(rng, "length", 20.0)
    return {"feature": "slot", "angle_nom": angle, "angle": angle + rng.gauss(0, 0.04), **sizes}


def datum_of(rng, letter, kind, second):
    """A datum's entry, its rows, and its reference in a frame."""
    shape = kind.partition("(")[0]
    reference = letter + kind.removeprefix(shape)
    if shape == "edge":
        start, end = _EDGES[letter]
        points = [start + (end - start) * share + scatter(rng, 0.02) for share in (0.05, 0.3, 0.6, 0.95)]
        edge = {"nominal": [[z.real, z.imag] for z in (start, end)], "points": [[z.real, z.imag] for z in points]}
        return {"name": letter, "edge": edge}, [], reference
    rows = []
    for number, nominal in enumerate(_PLACES[letter][: 3 if shape == "pattern" else 1], 1):
        cells = sized(rng) | ({"feature": "pin"} if shape == "pin" else {})
        if shape == "slot":
            cells = slot_cells(rng, 70.0 if second.startswith(("edge", "slot")) and letter == "C" else 8.0)
        rows.append(row_at(f"{letter}{number}", nominal, nominal + scatter(rng, 0.015), **cells))
    entry = {"name": letter, "features": [row["point"] for row in rows], "tolerance": rng.choice([0.03, 0.08])}
    return entry, rows, reference


def random_study(seed, frame=None, count=5):
    """Holes under one to three callouts. Some are far out, and some only just."""
    rng = random.Random(seed)
    second, third = frame or FRAMES[seed % len(FRAMES)]
    datums, rows, references = [{"name": "A", "face": True}], [], ["A"]
    for letter, kind in (("B", second), ("C", third)):
        if kind:
            entry, its_rows, reference = datum_of(rng, letter, kind, second)
            datums, rows, references = [*datums, entry], rows + its_rows, [*references, reference]
    drift, turn = scatter(rng, 0.04), cmath.rect(1, rng.gauss(0, 5e-4))
    names = [f"H{number}" for number in range(1, count + 1)]
    for name in names:
        nominal = complex(round(rng.uniform(20, 100)), round(rng.uniform(15, 65)))
        measured = nominal * turn + drift + scatter(rng, rng.choice([0.02, 0.03, 0.12]))
        cells = sized(rng) | ({"cost": rng.choice([0.5, 2.5])} if rng.random() < 0.15 else {})
        cells |= {"rework": "no"} if rng.random() < 0.04 else {}
        if rng.random() < 0.2:
            end = measured + scatter(rng, 0.02)
            cells |= {"x_end": end.real, "y_end": end.imag, "depth": 10.0}
        rows.append(row_at(name, nominal, measured, **cells))
    full = "|".join(references)
    callouts = [{"name": "first", "features": names, "position": rng.choice([0.2, 0.3, 0.5]), "datums": full}]
    callouts += _more_callouts(rng, rows, names, references)
    for callout in callouts:
        callout["modifier"] = rng.choice(["RFS", "RFS", "MMC", "LMC"])
    options = {"standard": rng.choice(["asme", "asme", "iso"]), "guard": rng.choice([0.0, 0.0, 0.005])}
    return {**HEADER, "options": options, "datum": datums, "callout": callouts, "row": rows}


def _more_callouts(rng, rows, names, references):
    fewer, full = "|".join(references[: rng.randint(1, len(references))]), "|".join(references)
    some = {"name": "second", "features": names[rng.randint(0, 2) :], "position": rng.choice([0.08, 0.12, 0.2])}
    kind = rng.choice(["none", "composite", "composite", "single", "single", "strip", "slot", "projected", "untied"])
    if kind == "slot":
        nominal = 60 + 40j
        rows.append(row_at("S", nominal, nominal + scatter(rng, 0.05), **slot_cells(rng, rng.choice([0.0, 30.0]))))
        return [
            {"name": "width", "features": ["S"], "position": 0.1, "datums": full, "zone": "width"},
            {
                "name": "length",
                "features": ["S"],
                "position": 0.3,
                "datums": rng.choice([full, fewer]),
                "zone": "length",
            },
        ]
    return {
        "none": [],
        "composite": [some | {"datums": fewer, "composite": True}],
        "single": [some | {"datums": fewer, "separate": True}],
        "strip": [some | {"datums": rng.choice([full, fewer]), "across": rng.choice([0.0, 90.0, 25.0])}],
        "projected": [some | {"datums": full, "projected": 15.0, "position": 0.3}],
        "untied": [some | {"datums": "A|X|Y", "position": 0.3}],
    }[kind]


def mixed_study(seed):
    """Rows with regions of their own, some hanging from an origin, of which some have a callout too."""
    rng = random.Random(seed)
    draft = random_study(seed, count=3)
    draft["callout"] = [callout for callout in draft["callout"] if callout["name"] == "first"]
    draft["row"] = [row for row in draft["row"] if row["point"] != "S"]
    holes = [row for row in draft["row"] if row["point"].startswith("H")]
    for row in holes:
        row["position"] = 0.16
    for number, (x, y) in enumerate([(12.0, 9.0), (-8.0, 14.0), (15.0, -11.0)], 1):
        measured, r = complex(x, y) + scatter(rng, 0.05), math.hypot(x, y)
        row = {"point": f"D{number}", "origin": holes[0]["point"], "x": measured.real, "y": measured.imag}
        bands = rng.choice(["xy", "xy", "xr", "yr"])
        for band, middle in (("x", x), ("y", y), ("r", r)):
            row |= {f"{band}_min": middle - 0.07, f"{band}_max": middle + 0.07} if band in bands else {}
        draft["row"].append(row)
    draft["options"]["lock"] = rng.choice([[], [], ["rotation"], ["x"]])
    return draft


def laid(draft, degrees, shift):
    """The same part, measured after it was turned and moved on the machine."""
    turn, draft = cmath.rect(1, math.radians(degrees)), copy.deepcopy(draft)
    for row in draft["row"]:
        for x, y in (("x", "y"), ("x_end", "y_end")):
            if x in row:
                moved = turn * complex(row[x], row[y]) + (0 if "origin" in row else shift)
                row[x], row[y] = moved.real, moved.imag
        if "angle" in row:
            row["angle"] += degrees
    for edge in (datum["edge"] for datum in draft.get("datum", ()) if "edge" in datum):
        edge["points"] = [[z.real, z.imag] for z in (turn * complex(*point) + shift for point in edge["points"])]
    return draft


def redrilled(draft, result):
    """The part once its new holes are made, straight and of the size that earns no bonus in any callout."""
    draft, old = copy.deepcopy(draft), {point.point: complex(*point.measured) for point in result.points}
    now = old | {name: complex(*place) for name, place in result.redrilled.items()}
    for row, point in zip(draft["row"], result.points, strict=True):
        offset = now[row["point"]] - now.get(row.get("origin"), 0)
        if "x_end" in row:
            end = offset + (0 if point.redrill_at else complex(row["x_end"] - row["x"], row["y_end"] - row["y"]))
            row["x_end"], row["y_end"] = end.real, end.imag
        row["x"], row["y"] = offset.real, offset.imag
        for size in ("diameter", "width", "length") if point.redrill_at else ():
            if size in row:
                row[f"{size}_min"] = row[f"{size}_max"] = row[size]
        if point.redrill_angle is not None:
            row["angle"] = point.redrill_angle
    return draft


def composite_panel(count, bad, seed=0, datums="A|B|C", sigma=0.012):
    """A grid of holes under a composite callout, to a bore and a second hole. `bad` of them are out of the pattern."""
    rng, columns = random.Random(seed), math.ceil(math.sqrt(1.3 * count))
    far = 10.0 * columns + 10
    rows = [
        row_at(name, nominal, nominal + scatter(rng, 0.005), **sized(rng))
        for name, nominal in (("B1", -10 + 0j), ("C1", far + 0j))
    ]
    wrong, drift = set(rng.sample(range(count), bad)), 0.12 + 0.05j
    for number in range(count):
        nominal = 10 * complex(number % columns, number // columns)
        miss = scatter(rng, sigma)
        miss = (
            cmath.rect(rng.uniform(0.12, 0.4), rng.uniform(0, math.tau))
            if number in wrong
            else miss / max(abs(miss) / (3.5 * sigma), 1)
        )
        rows.append(row_at(f"H{number + 1}", nominal, nominal + drift + miss))
    names = [row["point"] for row in rows[2:]]
    callouts = [
        {"name": "upper", "features": names, "position": 0.6, "datums": datums},
        {"name": "lower", "features": names, "position": 0.12, "datums": datums, "composite": True},
    ]
    entries = [{"name": letter, "features": [f"{letter}1"], "tolerance": 0.02} for letter in "BC"]
    return {**HEADER, "datum": [{"name": "A", "face": True}, *entries], "callout": callouts, "row": rows}
