"""Fitted circles, handed on to an Align study as centers and diameters."""

from workbench.core.diagnostics import Setting
from workbench.core.errors import refusal
from workbench.core.words import listed
from workbench.files.draft import Draft, new_draft
from workbench.files.form.study import CALLOUT_COLUMNS, FormStudy, feature_details
from workbench.form import Evaluation

_NEEDED = frozenset(("x_nom", "y_nom", "position"))


def align_draft(draft: Draft, study: FormStudy, evaluation: Evaluation) -> Draft:
    """One row for each circle, with as much of the drawing's callout as the Form study holds."""
    if not evaluation.circles:
        template = "only circles can be sent to Align. Set the shape to circle{setting}."
        raise refusal("not-circles", template, setting=Setting("--shape circle", "Options"))
    details = feature_details(draft)
    rows = []
    for number, (feature, circle) in enumerate(zip(study.features, evaluation.circles, strict=True), 1):
        callout = details[feature.name].table if feature.name in details else {}
        row = {"point": feature.name or str(number), "x": circle.center[0], "y": circle.center[1]}
        row |= {"diameter": circle.diameter} | ({"feature": "pin"} if feature.surface == "pin" else {})
        if not callout.keys() >= _NEEDED:
            row["code"] = 0  # Told that the zone is a circle, Align marks the very cells that are still to be filled.
        rows.append(row | {key: callout[key] for key in CALLOUT_COLUMNS if key in callout})
    return new_draft("align", units=study.units, title=draft.get("title"), row=rows)


def left_out_note(study: FormStudy) -> tuple[str, ...]:
    """For the Align study, whose report would not otherwise show that probe points were left out."""
    names = [feature.name or str(number) for number, feature in enumerate(study.features, 1) if len(feature.left_out)]
    return (f"Fitted without some of their probe points: {listed(names, 6)}.",) if names else ()


def missing_callouts(aligned: Draft) -> tuple[str, ...]:
    """A note for an Align draft that cannot be judged yet; else nothing."""
    if all(row.keys() >= _NEEDED for row in aligned["row"]):
        return ()
    return ("The Align study has the fitted centers and diameters. It still needs their nominals and tolerances.",)
