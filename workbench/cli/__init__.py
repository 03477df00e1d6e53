"""The `workbench` command: arguments in, text or JSON out."""
