"""Rule sets. A rule carries the name of its set, and whether it is switched on, as annotations."""

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl.vocabulary import WIKINT, XSD_BOOLEAN

RULE_SET = owl.AnnotationProperty(WIKINT + "ruleSet")
# The switch that Protégé's rule editor writes.
ENABLED = owl.AnnotationProperty("http://swrl.stanford.edu/ontologies/3.3/swrla.owl#isRuleEnabled")


def is_off(axiom: owl.Axiom) -> bool:
    """A rule that is switched off says nothing."""
    return type(axiom) is owl.DLSafeRule and any(text.strip() in ("false", "0") for text in _texts(axiom, ENABLED))


def set_of(rule: owl.DLSafeRule) -> str:
    return min(_texts(rule, RULE_SET), default="")


def switched(rule: owl.DLSafeRule, on: bool) -> owl.DLSafeRule:
    if is_off(rule) != on:
        return rule
    return _with(rule, ENABLED, None if on else owl.Literal("false", XSD_BOOLEAN))


def placed_in(rule: owl.DLSafeRule, name: str) -> owl.DLSafeRule:
    """An empty name takes the rule out of its set."""
    return _with(rule, RULE_SET, owl.Literal(name) if name else None)


def _texts(rule: owl.DLSafeRule, prop: owl.AnnotationProperty) -> list[str]:
    values = [annotation.value for annotation in rule.annotations if annotation.property == prop]
    return [value.lexical for value in values if isinstance(value, owl.Literal)]


def _with(rule: owl.DLSafeRule, prop: owl.AnnotationProperty, value: owl.Literal | None) -> owl.DLSafeRule:
    others = [annotation for annotation in rule.annotations if annotation.property != prop]
    return replace(rule, annotations=(*others, *([owl.Annotation(prop, value)] if value else [])))
