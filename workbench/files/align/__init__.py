"""The files of an Align study: its TOML (`study`), and what measuring and CAD programs write (`reading`).

A table (`from_table`) is read in two steps: `columns` finds what each column holds, and `rows` turns the cells into
holes. It and QIF (`from_qif`) both give a `Found`, to which `reading` adds the nominals and zones that it lacks.
"""
