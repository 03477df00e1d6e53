"""Mechanism study files."""
