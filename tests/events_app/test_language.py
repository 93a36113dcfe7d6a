import random
from types import SimpleNamespace

import pytest

from events_app.language import interpreter, values
from events_app.language.checks import check_flow, check_steps
from events_app.language.parser import read_program
from events_app.web.diagram import draw
from reasoner.errors import InputError
from reasoner.owl.vocabulary import XSD


def read(text):
    return read_program(text, lambda token, _: token.strip("'<>"))


def sides(needs="", gives=""):
    return SimpleNamespace(needs=needs.split(), gives=gives.split())


def worked_out(expression, **data):
    world = SimpleNamespace(fit=lambda _, value: values.fitted(value, None))
    given = {name: values.literal_of(value) for name, value in data.items()}
    return values.plain(interpreter.run(read(f"derivation set x to {expression}").body, given, world)["x"])


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1 + 2 * 3 - -1", 8),
        ("10 - 2 - 3", 5),
        ("0.1 + 0.2 = 0.3", True),
        ("n / 8", 0.5),
        ("2 / 3", "0.666666666666666667"),
        ('"no. " & n + 1 & "\\""', 'no. 5"'),
        ('not n < 4 and (s contains "b" or false)', True),
        ("n<5 and n>3", True),
        ('s = "#" # a comment', False),
        ("s = 4", False),
        ('date "2026-01-31" < date "2026-02-01"', True),
    ],
)
def test_expressions(expression, expected):
    found = worked_out(expression, n=4, s="abc")
    assert (found, type(found)) == (expected, type(expected))


@pytest.mark.parametrize("expression", ["n / 0", "s + 1", "s < 1"])
def test_what_cannot_be_worked_out_fails_with_its_line(expression):
    with pytest.raises(interpreter.RuleFailed, match="line 1 can't be worked out"):
        worked_out(expression, n=4, s="abc")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "Line 1, column 1: expected 'derivation'"),
        ('derivation\nnotify x "hi"', "Line 2, column 1: expected 'set', but found 'notify'"),
        ('integrity\nrequire a > 1 else "x', "Line 2, column 20: this quote isn't closed"),
        ('action together call "x"', "or 'end', but the rule ends"),
        ('derivation set a to __import__("os")', "column 31: expected 'set', but found '('"),
        ("derivation set a to " + "(" * 500, "nested more than 30"),
        ("derivation set a to 1" + "+1" * 500, "at most 100 operators"),
        ('derivation set a to date "2026-02-30"', "is not a date"),
        ("derivation set a to " + "9" * 5000, "is not a whole number"),
        ("structure or-join a, b -> c", "how many must finish"),
    ],
    ids=lambda text: text[:30],
)
def test_a_slip_is_named_with_its_place(text, message):
    with pytest.raises(InputError) as raised:
        read(text)
    assert message in str(raised.value)


def test_a_damaged_text_is_read_or_refused():
    text = 'action when a >= 1.5 together ask r for b "x" & a sequence call "h" post <e:e> with \'a b\' = -a end end'
    chance, refused = random.Random(1), 0
    for _ in range(2000):
        at = chance.randrange(len(text))
        try:
            read(text[:at] + chance.choice(["", *"\"'<>(),\\\n\0é²"]) + text[at + chance.randrange(4) :])
        except InputError as error:
            refused += bool(error.line)
    assert 1000 < refused < 2000


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("derivation\nset b to c", "Line 2: 'c' has no value here"),
        ("derivation\nset c to a", "Line 2: this sets 'c'"),
        ('action\ncall "x"', "said to give 'b', but no step sets it"),
        ("action together\nset b to 1\nset b to 2 end", "Line 3: two steps that run together set 'b'"),
        ("action together\nset b to 1\nnotify r b end", "Line 3: 'b' has no value here"),
    ],
)
def test_a_rule_keeps_to_what_it_needs_and_gives(text, message):
    with pytest.raises(InputError, match=message):
        check_steps(read(text), sides("a", "b"), str)


PARTS = {"s": sides("a"), "p": sides("", "x"), "q": sides("", "x"), "r": sides("", "y"), "e": sides("x", "z")}


def flow(text):
    check_flow(read(f"structure\n{text}"), sides("a", "z"), PARTS, lambda iri: {iri}, str)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("link s -> p link p -> e link e -> s", "in a circle"),
        ("link s -> p link s -> e", "'s' leads on twice"),
        ("split s -> p, q link p -> e link q -> e", "'e' is led to twice"),
        ("link s -> p link q -> e", "a structure has one start"),
        ("split s -> p", "takes two rules or more"),
        ("split s -> p, q or-join 3 of p, q -> e", "waits for 3 of only 2"),
        ("split s -> p, q, r\nor-join 1 of p, q, r -> e", "Line 3: 'e' needs 'x', which isn't sure"),
        ("link s -> p", "said to give 'z'"),
    ],
)
def test_a_structure_that_could_get_stuck_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        flow(text)


def test_two_of_three_branches_are_sure_to_bring_what_two_give():
    text = "split s -> p, q, r or-join 2 of p, q, r -> e"
    flow(text)
    drawn = draw(read(f"structure {text}").connectors, str)
    rows = {node.label: node.y for node in drawn.nodes}
    assert rows["s"] < rows["split"] < rows["p"] == rows["r"] < rows["any 2 of 3"] < rows["e"]
    assert len({(node.x, node.y) for node in drawn.nodes}) == 7 and len(drawn.arrows) == 8


@pytest.mark.parametrize(
    ("given", "datatype", "spelled"),
    [
        (" 007 ", "integer", "7"),
        (2.0, "integer", "2"),
        ("1.50", "decimal", "1.5"),
        (12, "string", "12"),
        ("1", "boolean", "true"),
        (1e-07, "decimal", "0.0000001"),
        ("2026-05-31", "date", "2026-05-31"),
        (2.5, "integer", None),
        (True, "integer", None),
        (1, "boolean", None),
        ("soon", "date", None),
    ],
)
def test_a_value_has_one_spelling_in_its_type(given, datatype, spelled):
    if spelled is None:
        with pytest.raises(values.Unfit):
            values.fitted(values.literal_of(given), XSD + datatype)
    else:
        assert values.fitted(values.literal_of(given), XSD + datatype).lexical == spelled
