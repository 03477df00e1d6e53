"""The `[[caveat]]` tables of a study: what its reader found that qualifies the verdict, or blocks a pass."""

from workbench.core.diagnostics import EFFECTS, Diagnostic, verbatim
from workbench.files.section import Section

_KEYS = ("code", "message", "effect")


def caveat_table(diagnostic: Diagnostic) -> dict[str, str]:
    return {"code": diagnostic.code, "message": diagnostic.text("paper"), "effect": diagnostic.effect}


def parse_caveats(top: Section) -> tuple[Diagnostic, ...]:
    return tuple(
        verbatim(each.text("code"), each.text("message"), each.choice("effect", EFFECTS, EFFECTS[-1]))
        for each in top.sections("caveat", _KEYS, "code")
    )
