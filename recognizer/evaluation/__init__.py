"""Measuring results against annotated drawings."""
