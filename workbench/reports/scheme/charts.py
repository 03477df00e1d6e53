"""A stack-up's charts with their words, for the window and the page."""

from workbench.drawing.scheme.stack_charts import contributors_scene, distribution_scene, loop_scene
from workbench.drawing.shapes import Ink, Scene
from workbench.reports.scheme import words
from workbench.scheme import Scheme, Stack, StackUp


def loop(scheme: Scheme, stack: Stack, stack_up: StackUp) -> Scene:
    text = f"{stack.name}: {words.span(stack_up, stack_up.judged)}"
    ink = Ink.PLAIN if not words.limit_figures(stack_up) else Ink.GOOD if stack_up.holds else Ink.BAD
    return loop_scene(stack, scheme.parameters, text, ink)


def distribution(stack_up: StackUp, beside: StackUp | None = None) -> Scene:
    requirement = stack_up.requirement
    names = [name for name, limit in (("min", requirement.least), ("max", requirement.most)) if limit is not None]
    limits = [f"{name} {text}" for name, text in zip(names, words.limit_figures(stack_up), strict=True)]
    ranges = [f"Worst case {words.worst_span(stack_up)}", f"RSS {words.span(stack_up, stack_up.rss)}"]
    return distribution_scene(
        stack_up, limits, ranges, words.capability(stack_up) if limits else "It has no limits yet.", beside
    )


def contributors(stack_up: StackUp) -> Scene:
    whole = "variance" if stack_up.requirement.method == "rss" else "worst case"
    note = f"Shares of the {whole}." if stack_up.contributors else "Nothing varies."
    return contributors_scene(stack_up.contributors, note)
