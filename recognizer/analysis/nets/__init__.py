"""The stage after assembly for notations with wires: it joins them into nets, and turns each node to meet them."""

from recognizer.analysis.nets.netlist import wired

__all__ = ["wired"]
