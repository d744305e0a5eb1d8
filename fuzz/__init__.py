"""Fuzzes inkgraph's parsers with atheris: `python -m fuzz TARGET SECONDS`. See docs/input-formats.md."""
