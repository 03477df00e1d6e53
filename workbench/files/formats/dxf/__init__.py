"""DXF drawings: their circles as nominal holes, and their closed outlines as loops."""

from workbench.files.formats.dxf.drawing import Drawing, is_dxf, read_drawing
from workbench.files.formats.dxf.loops import Loop, Outlines, Vertex, read_outlines

__all__ = ["Drawing", "Loop", "Outlines", "Vertex", "is_dxf", "read_drawing", "read_outlines"]
