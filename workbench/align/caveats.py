"""Why a pass is not to be relied on as it stands, or cannot be given at all."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from workbench.align.carried import unchecked_holes
from workbench.align.datums.caveats import datum_caveats
from workbench.align.part import MOTIONS, Options, Part, Point
from workbench.align.regions import Circle, Nominal
from workbench.align.result import Alignment
from workbench.align.temperature import uncorrected
from workbench.core.diagnostics import Diagnostic, Setting, blocker, caveat
from workbench.core.words import listed
from workbench.inspection import Characteristic

_SET_DATUMS = Setting('--datums "A|B|C", --lock or --ignore-datums', "the Datums column, or Options")
_FLOAT_NOISE = 1e-9  # relative


def disputed(part: Part, found: Alignment) -> list[str]:
    """The holes that pass here, though the measuring program reported them out of position, or failed them."""
    record = part.record
    if not (record.reported or record.failed):
        return []
    # A plain table's one mark may be for the size. A report's is for the position, and its sizes have their own.
    explained = set() if record.characteristics else set(found.size_faults)

    def out_in_file(point: Point, bonus: float) -> bool:
        if point.name in record.failed and point.name not in explained:
            return True
        own = point.size.bonus if point.size else bonus
        allowed = 2 * point.region.radius + own if isinstance(point.region, Circle) else math.inf
        return record.reported.get(point.name, 0) > allowed * (1 + _FLOAT_NOISE)

    return [
        point.name
        for point, result in zip(part.points, found.points, strict=True)
        if result.error <= 0 and result.redrill_at is None and out_in_file(point, result.bonus)
    ]


def _without_datums(part: Part) -> Counter[str]:
    """By point, how many of its callouts name no datums."""
    counts = Counter(point.name for point in part.points if not (point.datums or isinstance(point.region, Nominal)))
    counts.update(name for callout in part.callouts if not callout.datums for name in callout.features)
    return counts


def _holes(names: Sequence[str]) -> str:
    return f"hole{'s' * (len(names) != 1)} {listed(names, 3)}"


def caveats_of_group(part: Part, options: Options, found: Alignment) -> Iterator[Diagnostic]:
    """Of one group of parallel holes."""
    names = disputed(part, found)
    # Which holes only the fit brings in matters to a pass, to the file's marks and to a hole with several callouts.
    saved = _saved_by_fit(found) if found.verdict == "conforms" or names or part.callouts else []
    unframed = _without_datums(part) if saved else Counter[str]()
    # With a lock or a pivot the user has said what the datums allow.
    is_stated = bool(options.lock) or options.pivot is not None or options.ignore_datums
    unsure = [] if is_stated else [name for name in saved if unframed[name]]
    if _cannot_fail(part, options, found):
        sentence = "A single hole always fits if the part may shift. Lock x, y and rotation to check its position."
        yield caveat("single-hole", sentence)
    cured = _cured_by_correction(part, found, names, set(saved))
    yield from _disputes([name for name in names if name not in cured], set(saved), set(unsure))
    if cured:
        sentence = "As measured, {holes} would be out. The part passes only after the correction to 20 °C."
        yield caveat("correction-overrules-file", sentence, holes=_holes(list(cured)))
    if not options.ignore_datums:
        yield from _datums_wanted(found, [name for name in saved if unframed[name] > 1], unsure, names)
    yield from datum_caveats(part, options) if part.points else ()
    if part.record.unsized:
        sentence = "Not checked for size, because the size or its limits are missing: {names}."
        yield caveat("size-not-checked", sentence, names=listed(part.record.unsized, 4))


def _saved_by_fit(found: Alignment) -> list[str]:
    return [each.point for each in found.points if each.error_as_measured > 0 >= each.error and not each.redrill_at]


def _datums_wanted(found: Alignment, twice: list[str], unsure: list[str], marked: list[str]) -> Iterator[Diagnostic]:
    """Of holes that only a fit with no datums brings in. Those in `twice` have several such callouts."""
    if twice:
        sentence = (
            "There are several position callouts on {holes}, and they name no datums. They hold only after a best "
            "fit, and the drawing's datums may not allow that fit. Give the datums{setting}."
        )
        yield blocker("datums-needed", sentence, holes=_holes(twice), setting=_SET_DATUMS)
    elif unsure and found.verdict == "conforms" and set(unsure).isdisjoint(marked):
        sentence = (
            "The pass depends on the best fit: as measured, {holes} would be out. "
            "If the drawing names datums, give them{setting}."
        )
        yield caveat("depends-on-fit", sentence, holes=_holes(unsure), setting=_SET_DATUMS)


def _cured_by_correction(part: Part, found: Alignment, marked: list[str], saved: set[str]) -> dict[str, None]:
    """The holes that the file fails, or may fail, for a reason that the correction to 20 °C takes away."""
    correction = part.record.correction
    if correction is None:
        return {}
    resized = correction.out_of_size.difference(found.size_faults)
    # A plain table's one mark may be for the size.
    by_size = set() if part.record.characteristics else resized - part.record.reported.keys()
    names = [name for name in marked if name not in saved and (name in correction.out_of_position or name in by_size)]
    return dict.fromkeys([*names, *sorted(resized - set(marked))])


def _disputes(names: list[str], saved: set[str], unsure: set[str]) -> Iterator[Diagnostic]:
    """`saved` are the holes that only the fit brings in, and `unsure` those of them whose datums are not known."""
    if some := [name for name in names if name in unsure]:
        sentence = (
            "The file reports {holes} out of position. The part passes only after a best fit, and the file does not "
            "say that the datums allow one. Give the datums{setting}."
        )
        yield blocker("datums-needed", sentence, holes=_holes(some), setting=_SET_DATUMS)
    if some := [name for name in names if name not in saved]:
        sentence = (
            "The file reports {holes} out of tolerance. The values that we read do not show why. Look at the file."
        )
        yield blocker("file-fails-hole", sentence, holes=_holes(some))
    if some := [name for name in names if name in saved and name not in unsure]:
        sentence = "The file reports {holes} out of position. It passes here by the best fit that is allowed."
        yield caveat("fit-overrules-file", sentence, holes=_holes(some))


def _cannot_fail(part: Part, options: Options, found: Alignment) -> bool:
    if len(part.points) != 1 or any(callout.frame != "free" for callout in found.callouts):
        return False
    return options.pivot is not None or not set(MOTIONS[:2]) & set(options.lock)


def caveats_of_part(part: Part, options: Options, carried: Sequence[Characteristic]) -> Iterator[Diagnostic]:
    """Of the part as a whole."""
    yield from part.record.diagnostics
    if part.record.correction:
        yield from uncorrected(part, [(each, label_of(each)) for each in carried])
    if unknown := [label_of(each) for each in carried if each.holds is None]:
        sentence = "Not measured, or not judged by the measuring program: {names}."
        yield blocker("no-result", sentence, names=listed(list(dict.fromkeys(unknown)), 4))
    if part.record.status not in (None, "pass", "fail"):
        yield blocker("no-part-status", "The measuring program marks this part as neither passed nor failed.")
    if names := unchecked_holes(part):
        yield caveat("position-not-checked", "Not checked for position: {names}.", names=listed(names, 4))
    if not part.points and not part.record.characteristics:
        sentence = "The file gives only its own verdict. It holds no measured value, so nothing could be checked."
        yield caveat("nothing-checked", sentence)


def label_of(characteristic: Characteristic) -> str:
    """Its name, with its kind and its feature where the name does not show them: "7 (flatness of TOP)"."""
    name, feature = characteristic.name, characteristic.feature
    if not feature or feature in name:
        return name
    return (
        f"{name} of {feature}"
        if characteristic.kind[:4] in name.lower()
        else f"{name} ({characteristic.kind} of {feature})"
    )
