"""The validation record: cases with known answers, run on this computer through the same code as a user's own."""

import datetime
import platform
import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench import align, mechanism, scheme
from workbench.core.number_format import brief
from workbench.core.progress import SILENT, Progress
from workbench.core.words import counted
from workbench.files.align.reading import read_parts
from workbench.files.bundled import bundled
from workbench.files.draft import Draft
from workbench.files.studies.align import study as align_file
from workbench.files.studies.form import study as form_file
from workbench.files.studies.mechanism import study as mechanism_file
from workbench.files.studies.scheme import study as scheme_file
from workbench.files.studies.storage import is_study, read_study
from workbench.reports.blocks import Block, Facts, Heading, Paragraph, Report, Table, Verdict
from workbench.reports.stamp import Stamp

Answers = Mapping[str, float | str | None]


@dataclass(frozen=True)
class Check:
    """One answer. `allowed` is None for a word, which must be the same."""

    case: str
    source: str
    quantity: str
    expected: float | str
    found: float | str | None
    allowed: float | None

    @property
    def passed(self) -> bool:
        if self.allowed is None or not isinstance(self.found, float):
            return self.found == self.expected
        return abs(self.found - float(self.expected)) <= self.allowed


def _align(draft: Draft) -> Answers:
    study = align_file.parse(draft)
    result = align.align(study.part, study.options)
    return {
        "verdict": result.verdict,
        "best fit error": result.best_fit_error,
        "rework": " ".join(result.rework),
        "error after rework": result.max_error,
        "cost": result.cost,
        **{f"method for {each.point}": each.method for each in result.remedies},
        **{f"least size of {each.point}": each.least_diameter for each in result.remedies},
        **{f"excess of {callout.name}": callout.excess for callout in result.callouts},
        "causes": " ".join(cause.kind for cause in result.causes) or "none",
        **{f"{cause.kind}: {key}": value for cause in result.causes for key, value in _sizes(cause).items()},
    }


def _sizes(cause: align.Cause) -> Answers:
    shift = dict(zip(("shift in x", "shift in y"), cause.shift or (), strict=False))
    left = str(cause.rework_without_all)
    return {"ppm": cause.ppm, "angle": cause.angle, "holes": " ".join(cause.points), "holes left": left, **shift}


def _form(draft: Draft) -> Answers:
    result = form_file.parse(draft).evaluate()
    zones = ("straightness", "orientation", "roundness", "flatness", "cylindricity", "profile")
    return {zone: getattr(result, zone) for zone in zones}


def _scheme(draft: Draft) -> Answers:
    study = scheme_file.parse(draft)
    result = scheme.analyze(study.scheme, study.options)
    areas = {f"area of {name}": zone.area for name, zone in result.zones.items()}
    answers: dict[str, float | str | None] = {**areas, "cost": result.cost}
    if study.scheme.points:
        answers["optimized cost"] = scheme.optimize(study.scheme, study.options).after.cost
    for each in result.stack_ups[:1]:
        answers |= {"nominal": each.nominal, "worst case ±": (each.worst_case[1] - each.worst_case[0]) / 2}
        answers |= {"RSS ±": 3 * each.sigma, "ppm": each.ppm, "verdict": "holds" if each.holds else "fails"}
        answers["least cost of tolerances"] = scheme.allocate(study.scheme, study.options).least_cost
    return answers


def _mechanism(draft: Draft) -> Answers:
    study = mechanism_file.parse(draft)
    result = mechanism.analyze(study.mechanism, study.options)
    motion = {
        f"{part} at {drive:g}": value
        for part, values in result.motion.values.items()
        for drive, value in zip(result.motion.drive.tolist(), values.tolist(), strict=True)
    }
    failure, proven = result.failures[0].kind if result.failures else None, bool(result.box and result.box.proven)
    motion |= {f"backlash of {mesh.parts[1]}": mesh.backlash[0] for mesh in result.meshes}
    return {**motion, "verdict": result.verdict, "first failure": failure, "proof": "proven" if proven else "none"}


_ANSWERS: dict[str, Callable[[Draft], Answers]] = {
    "align": _align,
    "form": _form,
    "scheme": _scheme,
    "mechanism": _mechanism,
}


def known_cases() -> dict[str, Any]:
    return tomllib.loads((bundled("resources") / "validation.toml").read_text(encoding="utf-8"))


def validate(progress: Progress[Any] = SILENT) -> list[Check]:
    """The answers of cases that a cancel kept from running are missing, and so fail."""
    listed, checks = known_cases(), []
    for case in listed["case"]:
        path, options = bundled("samples") / case["sample"], case.get("options", {})
        draft = (read_study(path) if is_study(path) else read_parts(path)[0]).draft
        draft = {**draft, "options": {**draft.get("options", {}), **options}}
        found = {} if progress.cancelled else _ANSWERS[draft["kind"]](draft)
        changes = [f"{key} {value}" for key, value in options.get("set", options).items() if key != "zones"]
        name = case["sample"].removesuffix(".toml") + (f" ({', '.join(changes)})" if changes else "")
        for quantity, expected, *allowed in case["answers"]:
            source = listed["sources"][case["source"]]
            checks.append(Check(name, source, quantity, expected, found.get(quantity), next(iter(allowed), None)))
    return checks


def system() -> dict[str, str]:
    import scipy
    import shapely

    return {
        "Program": record_stamp().program,
        "Date": datetime.datetime.now().astimezone().isoformat(" ", "seconds"),
        "Computer": f"{platform.node()}, {platform.platform()}",
        "Libraries": f"Python {platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}, "
        f"Shapely {shapely.__version__}",
    }


def record_stamp() -> Stamp:
    return Stamp("", "", "", "", datetime.date.today().isoformat(), "", "", "")


def _shown(value: float | str | None) -> str:
    return f"{value:z.11f}".rstrip("0").rstrip(".") if isinstance(value, float) else value or "none"


def record(checks: Sequence[Check]) -> Report:
    failed = sum(not check.passed for check in checks)
    cases = counted(len({check.case for check in checks}), "case")
    verdict = Verdict("good", "Passed", f"All {len(checks)} answers of {cases} are as expected on this computer.")
    if failed:
        sentence = f"{failed} of {len(checks)} answers are not as expected. Do not rely on this installation."
        verdict = Verdict("bad", "Failed", sentence)
    sources = list(dict.fromkeys(check.source for check in checks))
    rows = [
        [
            f"{check.case} [{sources.index(check.source) + 1}]",
            check.quantity,
            _shown(check.expected),
            _shown(check.found),
            "" if check.allowed is None else f"±{brief(check.allowed)}",
            "pass" if check.passed else "FAIL",
        ]
        for check in checks
    ]
    headings = ["Case", "Quantity", "Expected", "Found", "Allowed", "Result"]
    blocks: list[Block] = [
        verdict,
        Facts(list(system().items())),
        Heading("Cases"),
        Table(headings, rows, "llrrrl", ["neutral" if check.passed else "bad" for check in checks]),
        Heading("Sources"),
        *(Paragraph(f"[{number}] {source}") for number, source in enumerate(sources, 1)),
    ]
    return Report("Validation record", blocks)
