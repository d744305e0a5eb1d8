"""The truth table of a network of gates, as CSV: a column for each input and output, and a row for each case."""

from __future__ import annotations

import csv
import io

import numpy as np

from recognizer.diagram import Diagram
from recognizer.errors import InputError
from recognizer.exports.signals import Gate, network_of
from recognizer.ink import Array

MOST_INPUTS = 16
_LOW, _UNKNOWN, _HIGH = 0, 1, 2  # in this order, `and` is the least of its inputs and `or` the greatest
_INVERTING = ("nand", "nor", "xnor", "not")
_FORMULA = ("=", "+", "-", "@")  # a spreadsheet runs a cell that starts with one


def render(diagram: Diagram) -> bytes:
    """A value is x where the inputs do not settle it: a loop holds it, or two gates disagree."""
    network = network_of(diagram)
    if (count := len(network.inputs)) > MOST_INPUTS:
        raise InputError(f"a truth table takes up to {MOST_INPUTS} inputs, and this circuit has {count}")
    cases = np.arange(1 << count)
    values = {gate.output: np.full(len(cases), _UNKNOWN, np.int8) for gate in network.gates}
    values |= {name: (cases >> count - 1 - k & 1).astype(np.int8) * _HIGH for k, name in enumerate(network.inputs)}
    drivers: dict[str, list[Gate]] = {}
    for gate in network.gates:
        drivers.setdefault(gate.output, []).append(gate)
    changed = True
    while changed:  # a value that is known stays as it is, so this ends
        changed = False
        for name, gates in drivers.items():
            driven = np.array([_output(gate, values) for gate in gates])
            value = np.where((driven == driven[0]).all(axis=0), driven[0], _UNKNOWN)
            changed, values[name] = changed or bool((value != values[name]).any()), value

    columns, text = network.inputs + network.outputs, io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow("'" * name.startswith(_FORMULA) + name for name in columns)
    writer.writerows(zip(*(np.array(["0", "x", "1"])[values[name]].tolist() for name in columns), strict=True))
    return text.getvalue().encode()


def _output(gate: Gate, values: dict[str, Array]) -> Array:
    inputs = np.array([values[name] for name in gate.inputs])
    if gate.primitive in ("xor", "xnor"):
        value = np.where((inputs == _UNKNOWN).any(axis=0), _UNKNOWN, (inputs == _HIGH).sum(axis=0) % 2 * _HIGH)
    else:
        value = inputs.max(axis=0) if gate.primitive in ("or", "nor") else inputs.min(axis=0)
    return _HIGH + _LOW - value if gate.primitive in _INVERTING else value
