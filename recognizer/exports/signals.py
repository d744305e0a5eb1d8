"""A diagram's nets as the signals of a network of gates. A type's attribute `verilog` names its primitive."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from recognizer.diagram import Diagram
from recognizer.errors import InputError
from recognizer.exports.words import legible, safe_ids
from recognizer.wiring import net_names, wiring_of

PRIMITIVES = ("and", "nand", "or", "nor", "xor", "xnor", "buf", "not")
_Signal = tuple[bool, str]
"""Whether the user named it, and that name or else an id."""


@dataclass(frozen=True)
class Gate:
    id: str
    primitive: str
    output: str
    inputs: tuple[str, ...]


@dataclass(frozen=True)
class Network:
    """Signals are known by unique names. An input has no gate that drives it; an output is named or read by no gate."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    inner: tuple[str, ...]
    gates: tuple[Gate, ...]
    warnings: tuple[str, ...]


def network_of(diagram: Diagram) -> Network:
    """Nets of one name are one signal. An open terminal gets a signal of its own, and a warning."""
    if not diagram.nets and diagram.edges + diagram.loose:
        raise InputError("the wires of this diagram are not joined into nets; recognise its ink first")
    names, ids = net_names(diagram), safe_ids(diagram)
    written = {text.owner for text in diagram.texts}
    ports = {node.id for node in diagram.nodes if wiring_of(diagram.type_of(node)).names}
    at: dict[str, dict[str, _Signal]] = {node.id: {} for node in diagram.nodes}
    shown = set()
    for k, net in enumerate(diagram.nets, 1):
        signal = (True, legible(name)) if (name := names[net.id]) else (False, f"w{k}")
        if name or written.intersection(net.wires) or any(terminal.node in ports for terminal in net.terminals):
            shown.add(signal)
        for terminal in net.terminals:
            at[terminal.node][terminal.name] = signal

    gates = []
    for node in diagram.nodes:
        kind, id = diagram.type_of(node), ids[node.id]
        wiring, primitive = wiring_of(kind), kind.exports.get("verilog")
        if primitive is None and wiring.terminals and (wiring.names or all(p.optional for p in wiring.terminals)):
            continue
        if primitive not in PRIMITIVES or not wiring.drives:
            cause = f"its type needs the attribute drives, and verilog as one of {', '.join(PRIMITIVES)}"
            raise InputError(f"the {node.type} {node.id} is no gate: {cause}")
        own = at[node.id]
        output = own.pop(wiring.drives, (False, f"{id}_out"))
        inputs = [own[name] for name in sorted(own, key=lambda name: (len(name), name))] or [(False, f"{id}_in")]
        if primitive in ("buf", "not") and len(inputs) > 1:
            raise InputError(f"the {node.type} {node.id} has {len(inputs)} inputs, and a {primitive} takes one")
        gates.append((id, primitive, output, inputs))
    if not gates:
        raise InputError("this diagram has no gate")

    driven = Counter(output for _, _, output, _ in gates)
    read = {signal for *_, inputs in gates for signal in inputs}
    called: dict[_Signal, str] = {}
    for signal in sorted({*driven, *read}, key=lambda signal: (not signal[0], signal[1].casefold(), signal[1])):
        name = signal[1]
        while name in called.values():
            name += "_"
        called[signal] = name
    given = [signal for signal in called if signal not in driven]
    results = [signal for signal in called if signal in driven and (signal in shown or signal not in read)]
    warnings = [
        f"{called[signal]} {'has no name that was read' if signal in shown else 'is open'}; it is taken as an {role}"
        for role, signals in (("input", given), ("output", results))
        for signal in signals
        if not signal[0]
    ]
    warnings += [f"{called[signal]} is driven by {count} gates" for signal, count in driven.items() if count > 1]
    made = tuple(Gate(id, kind, called[out], tuple(called[s] for s in inputs)) for id, kind, out, inputs in gates)
    if loop := _loop(made):
        warnings.append(f"signals form a loop, so the outputs may depend on earlier inputs: {', '.join(loop)}")
    inner = [signal for signal in called if signal in driven and signal not in results]
    ins, outs, within = (tuple(called[signal] for signal in own) for own in (given, results, inner))
    return Network(ins, outs, within, made, tuple(warnings))


def _loop(gates: tuple[Gate, ...]) -> list[str]:
    order: TopologicalSorter[str] = TopologicalSorter()
    for gate in gates:
        order.add(gate.output, *gate.inputs)
    try:
        order.prepare()
    except CycleError as error:
        return sorted(set(error.args[1]))
    return []
