"""Made-up labels: English, pseudo-code and plain noise. They are written out for the network and counted for the prior.

The patterns are generic. None is taken from the flowchart database's algorithms.
"""

from __future__ import annotations

import re
import string
from collections.abc import Iterable, Sequence
from random import Random

from recognizer.text.alphabet import tidy

ANSWERS = frozenset({"yes", "no", "y", "n", "true", "false", "t", "f", "1", "0", "then", "else", "ok"})
"""The usual labels on the exits of a node that branches."""

_COMMON = {
    "io": "input output read print write display get enter show return ask scan",
    "mark": "start end begin stop yes no true false then else ok done exit finish error loop next",
    "verb": "add append apply build calculate call cancel change check choose clear close compare compute convert copy "
    "count create decrement delete divide do draw exchange fetch find generate go increment init initialize insert "
    "load log login make merge move multiply open pay pick pop process push put receive remove repeat reset retry run "
    "save search select send set sort split store submit subtract swap take test turn update use validate verify wait",
    "noun": "account address amount answer area array average buffer card case char code condition cost count counter "
    "customer data database date day digit element email error factor field file first flag form height index input "
    "item key last left length letter limit line list max mean message min mode name node num number order output "
    "page password payment point position price product queue rate record remainder report request response result "
    "right root row score server size stack state status step string sum system table task temp text time total "
    "tree type user val value weight width word",
    "state": "all any available big complete correct done empty equal even false found full good greater less more "
    "negative new null odd ok old positive prime ready same small sorted true valid zero",
    "link": "a and as at by for from if in is not of on or the to with",
    "function": "abs cos exp f f g int len length ln log max min mod pow rand round sin size sqrt sum",
}
_PATTERNS = {
    "label": "{statement}|{statement}|{statement}|{test}|{test}|{test}?|{io} {list}|{io} {list}|{action}|{action}"
    "|{question}|{mark}|{prose}|{prose}|{control}|{scrap}",
    "scrap": "{n}|{n}|{letter}|{letter}|{name}{is}|{is}{term}|{name}{gets}|{gets}{term}|{op}{term}|{sum}|{sum}",
    "statement": "{place}{gets}{sum}|{place}{gets}{sum}|{place}{gets}{term}|{v}{gets}{n}|{v}{gets}{V}{op}{term}"
    "|{v}{gets}{V}{sign}{n}|{name}{gets}{state}|{step}|{call}|{place}{gets}{sum};|{v}{gets}{n}, {v}{gets}{n}",
    "step": "{v}++|{v}--|{v}+={term}|{v}-={term}|{v}*={term}",
    "test": "{place}{is}{term}|{place}{is}{term}|{v}{is}{n}|{v}{is}{v}|{sum}{is}{term}|{place}{is}{sum}"
    "|{v}{is}{n} {and} {v}{is}{term}",
    "control": "if {test}|while {test}|for {v}={n} to {term}|if ({test})|until {test}|is {test}?|step {n}|{is}{n}",
    "list": "{v}|{v}|{name}|{v},{v}|{v}, {v}, {v}|{term}|{sum}|{noun}|\"{word}\"|'{word}'|{noun} {v}",
    "action": "{verb} {noun}|{verb} {noun}s|{verb} the {noun}|{verb} {word}|{verb} {term}|{verb}|{noun}"
    "|{verb} {link} {noun}|{verb} {state} {noun}|{noun} {link} {noun}|{noun} {noun}|{state} {noun}",
    "question": "{state}?|{noun} {state}?|is {name} {state}?|{state} {noun}s?|{word}?",
    "prose": "{word}|{word} {word}|{word} {link} {word}|{link} {word}|{word}, {word}|{word}{stop}|{word} ({word})",
    "sum": "{term}{op}{term}|{term}{op}{term}|{term}{op}{term}|{term}{op}{term}{op}{term}|({term}{op}{term}){op}{term}"
    "|{term}{op}({term}{op}{term})|-{term}|{v} mod {term}",
    "term": "{v}|{v}|{v}|{v}|{n}|{n}|{n}|{n}|{place}|{place}|{name}|{call}|{power}",
    "power": "{v}^2|{v}^{d}|{v}^{v}|{d}{v}|{d}{v}|{v}{d}|√{v}⌝|√{v}{op}{d}⌝|{d}.{n}|{v}!|{v}{v}",
    "call": "{function}({v})|{function}({index})|{function}({v},{v})|{verb}({v})|{verb}({place},{place})|{verb}()",
    "place": "{v}|{v}|{v}|{v}|{name}|{name}|{v}[{index}]|{v}[{index}]|{member}",
    "member": "{noun}[{index}]|{v}({index})|{v}.{noun}|{v}[{v}][{v}]|{v}[{v},{v}]|{v}{d}",
    "index": "{i}|{i}|{i}|{d}|{v}|{i}{sign}{d}|{i}{sign}1",
    "name": "{noun}|{noun}|{noun}|{noun}|{word}|{word}|{noun}_{noun}|{state}_{noun}|{v}_{noun}",
    "v": "{i}|{i}|{letter}|{letter}|{letter}|{letter}|x|x|y|a|b|c|n|{greek}",
    "greek": "Δ|Δ|Δ{letter}",
    "i": "i|i|i|j|j|k|n",
    "n": "0|0|0|1|1|1|2|{d}|{d}|{d}|{d}{d}|10|{d}0|{d}00|{d}{d}{d}",
    "gets": "=|=|=|=|=|=|=|=|=|=|:=|←|<-",
    "is": "<|<|<|>|>|>|=|=|==|==|<=|>=|≤|≥|!=|≠",
    "op": "+|+|+|+|-|-|-|*|*|*|/|/|%",
    "sign": "+|-",
    "and": "and|or|&&",
    "stop": ".|.|:|!|...|→{word}|-{word}",
}
_CHOICES = {
    **{name: words.split() for name, words in _COMMON.items()},
    **{name: pattern.split("|") for name, pattern in _PATTERNS.items()},
    "d": list(string.digits),
    "letter": list(string.ascii_lowercase * 2 + string.ascii_uppercase),
}
_SLOT = re.compile(r"\{(\w+)\}")
_NOISE = string.ascii_letters + string.digits * 2 + string.punctuation * 2 + "Δ≤≥≠←→" + " " * 8


def label(rng: Random, english: Sequence[str]) -> str:
    """A likely line of a diagram, as signs of the alphabet."""
    variable = "x"

    def fill(name: str) -> str:
        nonlocal variable
        if name == "V":  # the last variable again
            return variable
        if name == "word":
            return rng.choice(english)
        text = _SLOT.sub(lambda slot: fill(slot[1]), rng.choice(_CHOICES[name]))
        variable = text if name == "v" else variable
        return text

    text, case = tidy(fill("label")), rng.random()
    if case < 0.13:
        return text.upper()
    return text[0].upper() + text[1:] if case < 0.45 and text[:2].isalpha() else text


def noise(rng: Random) -> str:
    """Signs in no order, so that the network has to look at each."""
    signs = rng.choice([_NOISE, _NOISE, _NOISE, string.ascii_lowercase, string.ascii_letters, string.digits])
    return tidy("".join(rng.choices(signs, k=rng.randint(1, 8)))) or "?"


def english_of(texts: Iterable[str]) -> list[str]:
    """The words of these texts, in lower case and with their repeats."""
    return [word.lower() for text in texts for word in text.split() if word.isalpha() and len(word) > 1]
