"""A DMIS characteristic, from its tolerance T() and its result TA()."""

from dataclasses import replace

from workbench.files.formats.cells import step_of
from workbench.files.formats.dmis.statements import Statement, reference
from workbench.files.tables.numbers import exact_sum
from workbench.inspection import COORDINATES, Callout, Characteristic, Feature, Status

_ZONES = {
    **{"POS": "position", "FLAT": "flatness", "STRGHT": "straightness", "CIRLTY": "roundness"},
    **{"CYLCTY": "cylindricity", "PERP": "perpendicularity", "PARLEL": "parallelism", "ANGLR": "angularity"},
    **{"CONCEN": "concentricity", "SYM": "symmetry", "CRNOUT": "circular runout", "TRNOUT": "total runout"},
}
_DEVIATIONS = {"RAD": "radius", "WIDTH": "width", "ANGL": "angle", "CORTOL": "coordinate"}
_PROFILES = {"PROFL": "line profile", "PROFS": "surface profile", "PROFP": "point profile"}
_BETWEEN = {"DISTB": "distance", "DISTWRT": "distance", "ANGLB": "angle", "ANGLWRT": "angle"}
_WHOLE_SIZE = 10  # tolerance bands; no program passes a deviation so large
_MODIFIERS = ("MMC", "LMC", "RFS")
_ONE_AXIS = ("XAXIS", "YAXIS", "ZAXIS", "RADIAL", "ANGLE", "VEC")


def characteristic_of(stated: Statement | None, result: Statement | None, feature: Feature) -> Characteristic:
    """What is not understood keeps the result's own mark, and with no mark it is unknown."""
    either = result or stated
    assert either is not None
    kind = either.keywords[0] if either.words else ""
    marks = result.keywords if result else []
    status: Status | None = "fail" if "OUTOL" in marks else "pass" if "INTOL" in marks else "unknown"
    limits, values = (each.numbers if each else [] for each in (stated, result))
    row = Characteristic(
        either.label,
        f"{kind.lower()} tolerance",
        status=status,
        step=step_of(result.number_words[0]) if result and values else 0.0,
        line=either.line,
    )
    if kind in _ZONES:
        return _with_zone(replace(row, kind=_ZONES[kind]), stated, result)
    if kind == "DIAM":
        # Writers differ on whether TA has the deviation or the size, so the size is taken from FA.
        return _about(replace(row, kind="diameter"), feature.nominal_diameter, feature.diameter, limits)
    if (
        kind == "CORTOL"
        and (axis := either.keywords[1][:1].lower()) in COORDINATES
        and either.keywords[1][1:] == "AXIS"
    ):
        at = COORDINATES.index(axis)
        if feature.nominal[at] is not None and feature.measured[at] is not None and len(limits) >= 2:
            return _about(replace(row, kind=axis), feature.nominal[at], feature.measured[at], limits)
    if kind in _BETWEEN and stated:
        return _between(replace(row, kind=_BETWEEN[kind], is_length=kind.startswith("DIST")), stated, values)
    if kind in _DEVIATIONS or kind in _PROFILES:
        named = _PROFILES.get(kind) or f"deviation of {_DEVIATIONS[kind]}"
        row = _about(replace(row, kind=named, is_length=kind != "ANGL"), 0.0, values[0] if values else None, limits)
        if kind in ("RAD", "ANGL") and status == "pass" and _is_whole_size(row):
            return replace(row, kind=_DEVIATIONS[kind], min=None, max=None, nominal=None)
        worst = next((value for value in values[:2] if kind in _PROFILES and not row.admits(value)), row.value)
        return replace(row, value=worst)
    return row


def _is_whole_size(row: Characteristic) -> bool:
    """Some writers give the radius or the angle itself, and not its deviation. Only their mark can then be used."""
    if row.value is None or row.min is None or row.max is None:
        return False
    return abs(row.value) > _WHOLE_SIZE * (row.max - row.min)


def _about(row: Characteristic, nominal: float | None, value: float | None, limits: list[float]) -> Characteristic:
    if nominal is None or len(limits) < 2:
        return replace(row, value=value)
    low, high = (exact_sum(nominal, side) for side in limits[:2])
    return replace(row, value=value, min=low, max=high, nominal=nominal)


def _between(row: Characteristic, stated: Statement, values: list[float]) -> Characteristic:
    limits, value = stated.numbers, values[0] if values else None
    if "LIMIT" in stated.keywords and len(limits) >= 2:
        return replace(row, value=value, min=limits[0], max=limits[1])
    if len(limits) < 3:
        return replace(row, value=value)
    if value is not None and abs(value) < abs(value - limits[0]):  # It is the deviation, and not the distance.
        value = exact_sum(limits[0], value)
    return _about(row, limits[0], value, limits[1:])


def _with_zone(row: Characteristic, stated: Statement | None, result: Statement | None) -> Characteristic:
    skipped = int(row.kind == "angularity")  # Its basic angle comes first.
    limits, values = (each.numbers[skipped:] if each else [] for each in (stated, result))
    value, allowed = [*values[:2], None, None][:2]
    if row.kind == "angularity" and result and not values:
        value = next(iter(result.numbers), None)
    if stated is None or not limits:
        return replace(row, value=value, max=allowed if row.kind == "position" else None)
    modifier, datums = _frame(stated)
    # After the modifier, a result gives the tolerance with its bonus.
    bonus = exact_sum(allowed, -limits[0]) if allowed is not None and modifier in ("MMC", "LMC") else None
    zone = "width" if set(_ONE_AXIS) & set(stated.keywords) else "diameter"
    callout = Callout(limits[0], modifier, datums, bonus, zone=zone)
    return replace(row, value=value, max=exact_sum(limits[0], bonus or 0.0), callout=callout)


def _frame(stated: Statement) -> tuple[str, tuple[str, ...]]:
    """The feature's modifier, and the datums. A modifier after a datum belongs to that datum."""
    modifier, datums = "RFS", list[str]()
    for word in stated.words:
        if found := reference(word):
            datums.append(found[1])
        elif word.upper() in _MODIFIERS and datums:
            datums[-1] += {"MMC": "(M)", "LMC": "(L)"}.get(word.upper(), "")
        elif word.upper() in _MODIFIERS:
            modifier = word.upper()
    return modifier, tuple(datums)
