"""What a Form study's result says: in words and tables, and as JSON."""

from workbench.reports.form.findings import Findings
from workbench.reports.form.payload import payload

__all__ = ["Findings", "payload"]
