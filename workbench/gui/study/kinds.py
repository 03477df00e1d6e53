"""The kinds of study that the window offers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Kind:
    title: str
    question: str
    own_files: str = ""
    """What the File menu calls the study's own measurement files, if its plugin has `open_file`."""


# The one registration. Each is a folder of gui/ that exports `PLUGIN`, imported when first needed.
# Its icon, its samples' folder and its page of the manual have the same name.
STUDY_KINDS = {
    "align": Kind("Align", "Does this part fit its drawing? If not, which are the fewest holes to redrill?"),
    "form": Kind("Form", "How flat, round, straight, square or true to its outline is this feature?", "probe points"),
    "scheme": Kind(
        "Scheme", "Does the stack-up hold? Is there a better way to dimension and tolerance it?", "a stack table"
    ),
    "mechanism": Kind("Mechanism", "Can these tolerances jam the mechanism, and which least change cures it?"),
}
