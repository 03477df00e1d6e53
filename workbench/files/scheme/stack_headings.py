"""What the headings and row names of a stack-up spreadsheet mean."""

from workbench.files.tables import heading_of

DIRECTIONS = {
    **dict.fromkeys(("+", "plus", "pos", "positive", "add", "right", "up", "→"), 1),
    **dict.fromkeys(("-", "−", "–", "minus", "neg", "negative", "sub", "subtract", "left", "down", "←"), -1),
}


def _by_phrase(**meanings: str) -> dict[frozenset[str], str]:
    """Phrases are parted by commas. The order of a phrase's words does not matter."""
    return {frozenset(phrase.split()): key for key, phrases in meanings.items() for phrase in phrases.split(",")}


_SAME_WORD = {
    **dict.fromkeys(("tolerance", "tolerances", "toleranz"), "tol"),
    **dict.fromkeys(("dimension", "dimensions"), "dim"),
    "deviation": "dev",
    "nom": "nominal",
    "minimum": "min",
    "maximum": "max",
}
_COLUMNS = _by_phrase(
    name="name, link, link name, description, dim name, dim description, part name, component, contributor, label",
    part="part, feature, item, element, source",
    nominal="nominal, nominal dim, nominal value, nominal size, nominal length, nennmass, basic",
    size="dim, size, length, value, mean, mean dim",
    tolerance="tol, plusminus, plusminus tol, bilateral tol, equal bilateral tol, symmetric tol",
    plus="plus, plus dim, plus dims, plus tol, pos tol",
    minus="minus, minus dim, minus dims, minus tol, neg tol",
    upper="upper, upper tol, upper dev, high tol",
    lower="lower, lower tol, lower dev, low tol",
    largest="max, max dim, max size, upper limit, usl",
    smallest="min, min dim, min size, lower limit, lsl",
    direction="direction, dir, sign, sense, vector, richtung",
    factor="factor, sensitivity, multiplier, coefficient, sens",
    quantity="qty, quantity, count",
    distribution="distribution, dist",
    cp="cp, cpk",
    shift="shift, mean shift",
    mean_offset="mean offset",
    sigma="sigma, measured sigma, standard dev, std dev, stdev",
    cost="cost",
    tolerance_min="tol min, tightest",
    tolerance_max="tol max, loosest",
    fixed="fixed",
    stack="stack, stack name, loop",
    stack_min="stack min, gap min, required min",
    stack_max="stack max, gap max, required max",
    method="method, judged by",
    units="unit, units",
    # What a spreadsheet works out, or keeps for people. None of it changes a stack.
    ignored="share, contribution, percent, percent contribution, tol squared, variance, number, no, id, note, notes, "
    "comment, comments, remarks, rev, part number, part no",
)
_ROWS = _by_phrase(
    total="total, totals, sum, result, rss, worst case, wc, total tol, rss tol, worst case tol, summe, min, max, "
    "nominal, mean, nominal gap, gap min, gap max, total rss, total worst case",
    least="lsl, lower limit, lower spec limit, required min, min allowed, stack min",
    most="usl, upper limit, upper spec limit, required max, max allowed, stack max",
    limits="limits, requirement, required, spec, specification, target, required gap, gap requirement",
    gap="gap, clearance, play, end play, endplay, end float, closing dim",
)
_OF_TOLERANCES = {"tol", "plusminus", "position", "float", "bonus", "runout", "flatness", "profile", "thermal"}
_OF_RESULTS = {"2", "squared", "sq", "contribution", "percent", "rss", "total", "wc", "worst", "weighted", "effective"}


def _phrase(text: str) -> frozenset[str]:
    return frozenset(_SAME_WORD.get(word, word) for word in heading_of(text).words)


def column_meaning(heading: str) -> str | None:
    return "ignored" if heading.strip() == "%" else _COLUMNS.get(_phrase(heading))


def names_a_tolerance(heading: str) -> bool:
    """Such as "Position tol", and unlike "Tol squared", which is only worked out from another."""
    words = _phrase(heading)
    return not words.isdisjoint(_OF_TOLERANCES) and words.isdisjoint(_OF_RESULTS)


def row_meaning(name: str) -> str | None:
    """For a row that is, or may be, no link."""
    return _ROWS.get(_phrase(name))
