"""Trains the scores for circuits, on pictures with labelled boxes and on generated drawings."""
