"""A FILTER, worked out with the built-ins. As in SPARQL, an ill-typed part is an error, and no row passes it."""

from typing import Any

from reasoner import owl
from reasoner.owl.vocabulary import SWRLB, XSD_BOOLEAN
from reasoner.rules.horn.terms import Test
from reasoner.swrl.builtins import solve
from reasoner.swrl.builtins.values import WrongType, read

_TRUTHS = {True: owl.Literal("true", XSD_BOOLEAN), False: owl.Literal("false", XSD_BOOLEAN)}
# Each with its opposite. If neither holds, the values can't be compared.
_COMPARISONS = {
    "=": ("equal", "notEqual"),
    "!=": ("notEqual", "equal"),
    "<": ("lessThan", "greaterThanOrEqual"),
    ">=": ("greaterThanOrEqual", "lessThan"),
    ">": ("greaterThan", "lessThanOrEqual"),
    "<=": ("lessThanOrEqual", "greaterThan"),
}
_ON_TEXT = {"CONTAINS": str.__contains__, "STRSTARTS": str.startswith, "STRENDS": str.endswith}
_FUNCTIONS = {
    "+": "add",
    "-": "subtract",
    "*": "multiply",
    "/": "divide",
    "negated": "unaryMinus",
    "ABS": "abs",
    "LCASE": "lowerCase",
    "UCASE": "upperCase",
    "STRLEN": "stringLength",
    "CONCAT": "stringConcat",
}


class Operation(owl.Value):
    name: str
    operands: tuple[Any, ...]


class Condition(Test):
    expression: Any
    variables: tuple[owl.Variable, ...]

    def holds(self, *terms: Any) -> bool:
        return truth(evaluate(self.expression, dict(zip(self.variables, terms, strict=True)))) is True


def truth(value: Any) -> bool | None:
    try:
        return bool(read(value)) if isinstance(value, owl.Literal) else None
    except WrongType:
        return None


def evaluate(expression: Any, given: dict[owl.Variable, Any]) -> Any:
    """None stands for an error, and for what can't be known of something without a name."""
    if not isinstance(expression, Operation):
        value = given.get(expression, expression)
        return value if isinstance(value, owl.Literal | owl.NamedIndividual) else None
    name, operands = expression.name, [evaluate(each, given) for each in expression.operands]
    if name in ("&&", "||", "!"):
        truths, decisive = list(map(truth, operands)), name == "||"
        if name != "!" and decisive in truths:
            return _TRUTHS[decisive]
        return None if None in truths else _TRUTHS[not truths[0] if name == "!" else not decisive]
    if None in operands:
        return None
    if name == "STR":
        return owl.Literal(operands[0].lexical if isinstance(operands[0], owl.Literal) else operands[0].iri)
    if not all(isinstance(each, owl.Literal) for each in operands):
        return _TRUTHS[(operands[0] == operands[1]) == (name == "=")] if name in ("=", "!=") else None
    if name in _ON_TEXT:
        is_text = all(each.language or each.datatype == owl.vocabulary.XSD_STRING for each in operands)
        return _TRUTHS[_ON_TEXT[name](operands[0].lexical, operands[1].lexical)] if is_text else None
    if name in _COMPARISONS:
        holds, fails = (bool(solve(SWRLB + each, operands)) for each in _COMPARISONS[name])
        return _TRUTHS[holds] if holds != fails else None
    return next((found[0] for found in solve(SWRLB + _FUNCTIONS[name], [None, *operands])), None)
