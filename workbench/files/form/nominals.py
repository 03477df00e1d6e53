"""A DXF drawing, taken into a Form study as the outline of a profile."""

from pathlib import Path

from workbench.core.diagnostics import note
from workbench.files.disk import errors_prefixed_with, read_bytes
from workbench.files.draft import Draft, with_value
from workbench.files.formats.dxf.paths import read_paths
from workbench.files.studies.form.outline import outline_table
from workbench.files.tables.headings import MILLIMETERS


def with_outline(draft: Draft, path: Path) -> Draft:
    """The study as a profile against the drawing at `path`, in the unit of its points."""
    with errors_prefixed_with(path):
        drawn = read_paths(read_bytes(path)[0])
    units, scale, diagnostics = draft.get("units"), 1.0, list(drawn.diagnostics)
    if drawn.units and units in MILLIMETERS and units != drawn.units:
        scale = MILLIMETERS[drawn.units] / MILLIMETERS[units]
        diagnostics.append(
            note("converted", "The outline was converted from {old} to {new}.", old=drawn.units, new=units)
        )
    paths = [each * (scale, scale, 1) for each in drawn.paths]
    table = outline_table(path.name, paths, drawn.accuracy * scale, diagnostics)
    changed: Draft = with_value(with_value(draft, ("outline",), table), ("options", "shape"), "profile")
    return changed
