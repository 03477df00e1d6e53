"""Readers and writers: tables, studies, QIF and DXF."""
