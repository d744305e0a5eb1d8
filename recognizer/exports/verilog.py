"""Structural Verilog: one module of gate primitives."""

from __future__ import annotations

import re

from recognizer.diagram import Diagram
from recognizer.exports.signals import network_of

# Every keyword of Verilog and SystemVerilog is in small letters, and none is a single letter with digits.
_NO_KEYWORD = r"[A-Za-z][0-9]*(_in|_out)?_*|(?=.*[A-Z])[A-Za-z_][A-Za-z0-9_]*"
# A blank ends an escaped name, and a preprocessor reads comments, strings and macros even inside one.
_UNFIT = re.compile(r'[^!-~]|[/*"`\\]')


def render(diagram: Diagram) -> bytes:
    network = network_of(diagram)
    names: dict[str, str] = {}
    for signal in (*network.inputs, *network.outputs, *network.inner):
        name = _UNFIT.sub(_spelt, signal)
        while name in names.values():
            name += "_"
        names[signal] = name
    names = {key: name if re.fullmatch(_NO_KEYWORD, name) else f"\\{name} " for key, name in names.items()}
    ports = [*(f"input {names[s]}" for s in network.inputs), *(f"output {names[s]}" for s in network.outputs)]
    rows = [f"// Warning: {' '.join(_UNFIT.sub(_spelt, word) for word in text.split())}" for text in network.warnings]
    rows += ["module circuit (", ",\n".join(f"    {port}" for port in ports), ");"]
    rows += [f"    wire {names[signal]};" for signal in network.inner]
    for gate in network.gates:
        rows.append(f"    {gate.primitive} ({', '.join(names[s] for s in (gate.output, *gate.inputs))});  // {gate.id}")
    return "\n".join([*rows, "endmodule\n"]).encode()


def _spelt(found: re.Match[str]) -> str:
    return "_" if found[0] == " " else f"_u{ord(found[0]):04x}"
