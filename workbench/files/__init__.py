"""Readers and writers: tables, studies, QIF and DXF."""

from workbench.files.loading import load_align, load_form, load_mechanism, load_scheme

__all__ = ["load_align", "load_form", "load_mechanism", "load_scheme"]
