"""What a report says of gears, of curves that became arcs, and of profile tolerances."""

from collections.abc import Sequence

from workbench.core.number_format import brief, with_unit
from workbench.core.words import listed
from workbench.mechanism import Mechanism, Mesh
from workbench.mechanism.model import curve_deviation
from workbench.reports.blocks import Block, Heading, Paragraph, Table

_DIGITS = 3


def mesh_blocks(meshes: Sequence[Mesh], units: str | None) -> list[Block]:
    def lengths(*values: float) -> str:
        return with_unit(" to ".join(dict.fromkeys(brief(round(value, 7), _DIGITS) for value in values)), units)

    rows = []
    for mesh in meshes:
        rows.append([listed(mesh.parts), "This instance", lengths(*mesh.backlash), lengths(mesh.transmission_error)])
        if mesh.box_backlash and mesh.box_transmission_error is not None:
            rows.append(["", "The box", lengths(*mesh.box_backlash), lengths(mesh.box_transmission_error)])
    table = Table(["Gears", "For", "Backlash", "Transmission error"], rows, "llrr")
    note = "Both are lengths on the second gear's pitch circle, over one tooth. The error is from peak to peak."
    return [Heading("Gears"), table, Paragraph(note)] if rows else []


def outline_blocks(mechanism: Mechanism, units: str | None) -> list[Block]:
    said = []
    if deviation := curve_deviation(mechanism):
        within = with_unit(brief(deviation, 2), units)
        said.append(f"Curves are taken as tangent arcs, which lie within {within} of them. The bounds allow for that.")
    if any(each.kind == "profile" for each in mechanism.parameters):
        said.append(
            "A profile tolerance moves all of its edges in or out together, anywhere within its band. "
            "Waviness within the band is not covered."
        )
    return [Heading("Outlines"), *map(Paragraph, said)] if said else []
