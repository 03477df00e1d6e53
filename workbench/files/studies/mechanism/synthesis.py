"""A synthesis in a study's draft: its options, and the revised parameters."""

from workbench.core.errors import InputError
from workbench.files.draft import Draft, with_value
from workbench.files.section import Section
from workbench.mechanism import Synthesis, SynthesisOptions
from workbench.mechanism.synthesis.results import METHODS


def synthesis_options(draft: Draft) -> SynthesisOptions:
    section, default = Section(draft, None).section("options", None), SynthesisOptions()
    given = (
        section.choice("method", METHODS, default.method),
        section.integer("seed", default.seed),
        section.integer("max-iterations", default.max_iterations, least=1),
        section.integer("check", default.check),
        section.integer("cures", default.cures),
    )
    try:
        return SynthesisOptions(*given)
    except InputError as error:
        raise error.within(section.label, *section.place) from None


def with_revision(draft: Draft, synthesis: Synthesis) -> Draft:
    """The draft that was synthesized, with its parameters as revised. What did not change is left as it was typed."""
    for change in synthesis.changes:
        after = change.after
        if after.place:
            draft = with_value(draft, after.place, 2 * after.plus) if change.shrunk else draft
            continue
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
