import random

import pytest

from recognizer import GrammarError, InputError
from recognizer.files import bundled
from recognizer.grammar import load_grammar

BASE = "node box {} connector line_ {} box ::= TERM_CMP. line_ ::= TERM_CMP.\n"


@pytest.mark.parametrize(
    "text, column, cause",
    [
        ("box ::= TERM_CMP", 17, "found the end of the file"),
        ("box ::= TERM_CMP & TERM_CMP.", 18, "unexpected character '&'"),
        ("box ::= TERM_CMP box ::= TERM_SEG.", 18, "found 'box'"),
        ('node a { colour: "#fff }', 18, "no closing quote"),
        ("box ::= TERM_CMP S && closd(S).", 23, "unknown rule or condition closd; did you mean closed?"),
        ("box ::= TERM_CMP S && closed(T).", 30, "T does not name anything"),
        ("box ::= TERM_CMP S && heading(S, 3).", 23, "heading takes 3 arguments, not 2"),
        ("box ::= TERM_CMP S && heading(S, S, 3).", 34, "takes a number"),
        ("box ::= TERM_CMP S && like(S, cube).", 31, "unknown symbol cube"),
        ("box ::= TERM_CMP S && AT(edn S) && TERM_CMP.", 26, "unknown zone edn"),
        ("box ::= TERM_CMP S && AT(end S).", 26, "needs a terminal or a rule after it"),
        ("box ::= TERM_CMP S && TERM_CMP S.", 32, "already names"),
        ("box ::= (TERM_CMP S | TERM_SEG) && closed(S).", 43, "S does not name anything"),
        ("box ::= other && TERM_CMP. other ::= box.", 38, "calls itself before taking any ink"),
        ("box ::= TERM_LINE(10).", 9, "TERM_LINE takes 2 arguments, not 1"),
        ("box ::= TERM_LINE(350, 10).", 19, "write -10, 10"),
        ("box ::= TERM_CONVEX(-90, 0).", 21, "turn is 0 or more"),
        ("box ::= TERM_LINE A && TERM_JUMP.", 24, "needs AT"),
        ("box ::= TERM_LINE A && AT(inside A) && TERM_LINE.", 27, "end, start or along"),
        ("box ::= TERM_LINE A && lines(A, tip, 1, 1).", 33, "takes start or end"),
        ("box ::= TERM_LINE A && joint(A, end, g).", 38, "never closes"),
        ("box ::= TERM_CMP A && lines(A, end, 1, 1).", 23, "do not mix"),
        ("box ::= TERM_LINE && part. part ::= TERM_SEG.", 22, "do not mix"),
        ("node row { forms: rows }", 6, "no node has an attribute such as spells"),
        ("box ::= fit(1).", 1, "without taking any ink"),
        ("box ::= TERM_CMP && MANY(fit(1)).", 21, "MANY needs a terminal"),
        ("closed ::= TERM_CMP.", 1, "built-in condition"),
        ("node box {}", 6, "already taken"),
        ("node text {}", 6, "already taken"),
        ("nod a {}", 1, "did you mean node?"),
        ('node a { colour: "red" }', 18, "a colour is written like"),
        ('node a { outline: "M 0 0 L 1" }', 19, "an outline is SVG path data"),
        ("warning w { cost: high }", 19, "cost is a number"),
        ("import nowhere.", 8, "cannot import nowhere"),
        ("grammar g { version: 2 }", 9, "version 2"),
        ("diagram ::= box && WARN(w).", 25, "declared warning"),
        ("diagram ::= box && box.", 20, "must be reached by a connector"),
        ("diagram ::= box && line_.", 20, "needs AT(from ...)"),
        ("diagram ::= box B && AT(from B) && line_.", 1, "an exit is incomplete"),
        ("diagram ::= box B && AT(to B) && line_.", 28, "the connector just before it"),
        ("diagram ::= more. more ::= more.", 28, "would never end"),
        ("diagram ::= crate.", 13, "neither a declared symbol nor a diagram rule"),
        ("diagram ::= SEEN.", 1, "stands alone"),
        ("node disc {}", 6, "never be read: no rule says how it is drawn"),
        ("node circle {} circel ::= TERM_CMP.", 6, "is circel misspelt?"),
        ("disc R ::= TERM_CMP && like(R, disc).", 1, "add: node disc"),
        ("disc R ::= TERM_CMP && closed(R). diagram ::= disc.", 1, "add: node disc"),
        ('node a { color: "#ff0000" }', 10, "did you mean colour?"),
        ("grammar g { versoin: 2 }", 13, "did you mean version?"),
        ('node a { outline: "M 50 0 L 100 100 L 0 100 Z" }', 19, "unit square"),
        ('node a { round: 0.2, outline: "M 0 0 L 1 1" }', 10, "either round or an outline"),
        ("box ::= TERM_CMP S && heading(S, 350, 10).", 34, "lower end first"),
        ("box ::= TERM_CMP && fit(80).", 25, "from 0 to 1"),
        ("box ::= ring.", 9, "import strokes"),
        ("box ::= TERM_CMP box R ::= TERM_SEG.", 18, "full stop missing"),
        ("node Disc {}", 11, "small letter"),
        ("node a { mermaid: lean-r }", 23, "double quotes"),
        ("node a { colour: #ff0000 }", 18, "double quotes"),
        ("# a remark", 1, "starts with %"),
        ("box := TERM_CMP.", 5, "name ::= body"),
    ],
)
def test_a_mistake_is_reported_with_line_column_and_cause(tmp_path, text, column, cause):
    (file := tmp_path / "g.epf").write_text(BASE + text)
    with pytest.raises(GrammarError) as caught:
        load_grammar(file)
    assert cause in caught.value.cause
    assert str(caught.value).startswith(f"{file}:2:{column}: ")


def test_a_new_shape_that_no_diagram_rule_names_is_refused(tmp_path):
    (file := tmp_path / "g.epf").write_text("import flowchart.\nnode disc {} disc ::= ring. steps ::= disc.")
    with pytest.raises(GrammarError, match="2:6: disc would never be read: no rule that diagram leads to"):
        load_grammar(file)


def test_a_mistake_in_an_import_names_that_file(tmp_path):
    (tmp_path / "a.epf").write_text(BASE + 'import "b.epf".')
    (tmp_path / "b.epf").write_text('import "a.epf".\n\nbox ::= .')
    with pytest.raises(GrammarError, match=r"b\.epf:3:9"):
        load_grammar(tmp_path / "a.epf")


def test_an_unknown_grammar_lists_the_bundled_ones():
    with pytest.raises(InputError, match="flowchart"):
        load_grammar("flochart")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_grammar_saved_on_windows_loads(tmp_path, encoding):
    (file := tmp_path / "g.epf").write_bytes(f'{BASE}% é\r\nwarning w {{ says: "café" }}\r\n'.encode(encoding))
    assert load_grammar(file).warnings["w"].says == "café"


def test_a_changed_file_is_compiled_again(tmp_path):
    (file := tmp_path / "g.epf").write_text(BASE)
    assert load_grammar(file) is load_grammar(file)
    file.write_text(BASE + "node disc {} disc ::= TERM_CMP && fit(.5).")
    assert "disc" in load_grammar(file).types


def test_a_damaged_grammar_either_runs_or_is_refused(tmp_path):
    from recognizer import recognize

    files = [bundled("grammars/strokes.epf"), *sorted(bundled("grammars/flowchart").glob("*.epf"))]
    lines = [line for file in files for line in file.read_text(encoding="utf-8").splitlines()]
    words = " ".join(line.split("%")[0] for line in lines if not line.startswith("import")).split()
    rng, refused = random.Random(0), 0
    strokes = [[(0, 0), (90, 0), (90, 40), (0, 40), (0, 0)], [(45, 42), (45, 90)], [(38, 80), (45, 90), (52, 80)]]
    for _ in range(120):
        damaged = list(words)
        k = rng.randrange(len(words))
        damaged[k] = rng.choice([word for word in words if word[0].isupper() == words[k][0].isupper()])
        (file := tmp_path / "g.epf").write_text(" ".join(damaged), encoding="utf-8")
        try:
            assert recognize(strokes, grammar=file, text=False).grammar == "g"
        except GrammarError:
            refused += 1
    assert 0 < refused < 120
