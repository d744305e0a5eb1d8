"""Scores that rank what the rules propose: fuzzy geometry, and a learned network."""
