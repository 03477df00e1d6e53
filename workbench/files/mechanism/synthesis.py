"""A synthesis in a study's draft and in JSON: its options, the revised parameters, and its result as data."""

from dataclasses import asdict
from typing import Any

from workbench.core.errors import InputError
from workbench.files.draft import Draft, with_value
from workbench.files.mechanism.result import failure_data
from workbench.files.section import Section
from workbench.mechanism import Check, Parameter, Synthesis, SynthesisOptions
from workbench.mechanism.synthesis.results import METHODS


def synthesis_options(draft: Draft) -> SynthesisOptions:
    section, default = Section(draft, None).section("options", None), SynthesisOptions()
    given = (
        section.choice("method", METHODS, default.method),
        section.integer("seed", default.seed),
        section.integer("max-iterations", default.max_iterations, least=1),
        section.integer("check", default.check),
    )
    try:
        return SynthesisOptions(*given)
    except InputError as error:
        raise error.within(section.label, *section.place) from None


def with_revision(draft: Draft, synthesis: Synthesis) -> Draft:
    """The draft that was synthesized, with its parameters as revised. What did not change is left as it was typed."""
    for change in synthesis.changes:
        after = change.after
        entry = dict(draft["parameters"][after.name])
        if change.move:
            entry["nominal"] = after.nominal
        if change.shrunk:
            even = after.minus == after.plus and "tolerance" in entry
            sides = {"tolerance": after.plus} if even else {"minus": after.minus, "plus": after.plus}
            rest = {key: value for key, value in entry.items() if key not in ("nominal", "tolerance", "minus", "plus")}
            entry = {"nominal": entry["nominal"], **sides, **rest}
        if change.move or change.shrunk:
            draft = with_value(draft, ("parameters", after.name), entry)
    return draft


def synthesis_data(synthesis: Synthesis) -> dict[str, Any]:
    return {
        "verdict": synthesis.verdict,
        "outcome": synthesis.outcome,
        "method": synthesis.options.method,
        "seed": synthesis.options.seed,
        "iterations": [
            {
                "candidates": each.candidates,
                "failures": each.failures,
                "check": _check(each.check) if each.check else None,
                "revision": each.revision or None,
            }
            for each in synthesis.iterations
        ],
        "parameters": {
            change.after.name: {
                "before": _interval(change.before),
                "after": _interval(change.after),
                "shrunk": change.shrunk,
                "left_interval": change.left_interval,
            }
            for change in synthesis.changes
        },
        "check": _check(synthesis.check or Check(0, 0, 0, 0)),
        "tested": synthesis.tested,
        "largest_move": synthesis.largest_move,
        "found": [failure_data(failure) for failure in synthesis.found],
        "failures": [failure_data(failure) for failure in synthesis.failures],
    }


def _interval(parameter: Parameter) -> dict[str, float]:
    return {"nominal": parameter.nominal, "minus": parameter.minus, "plus": parameter.plus}


def _check(check: Check) -> dict[str, int]:
    return {"tested": check.tested, **asdict(check)}
