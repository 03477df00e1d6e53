"""Results in the Quality Information Framework (ISO 23952), versions 2.1 and 3."""

from workbench.files.qif.document import is_xml
from workbench.files.qif.holes import QifHole, QifPart, read_qif_parts
from workbench.files.qif.points import PointSet, read_point_sets

__all__ = ["PointSet", "QifHole", "QifPart", "is_xml", "read_point_sets", "read_qif_parts"]
