"""Rule sets. A rule carries the name of its set, and whether it is switched on, as annotations."""

from msgspec.structs import replace

from reasoner import owl
from reasoner.owl.rules import ENABLED, annotation_texts, is_off
from reasoner.owl.vocabulary import WIKINT, XSD_BOOLEAN

RULE_SET = owl.AnnotationProperty(WIKINT + "ruleSet")


def set_of(rule: owl.DLSafeRule) -> str:
    return min(annotation_texts(rule, RULE_SET), default="")


def switched(rule: owl.DLSafeRule, on: bool) -> owl.DLSafeRule:
    if is_off(rule) != on:
        return rule
    return _with(rule, ENABLED, None if on else owl.Literal("false", XSD_BOOLEAN))


def placed_in(rule: owl.DLSafeRule, name: str) -> owl.DLSafeRule:
    """An empty name takes the rule out of its set."""
    return _with(rule, RULE_SET, owl.Literal(name) if name else None)


def _with(rule: owl.DLSafeRule, prop: owl.AnnotationProperty, value: owl.Literal | None) -> owl.DLSafeRule:
    others = [annotation for annotation in rule.annotations if annotation.property != prop]
    return replace(rule, annotations=(*others, *([owl.Annotation(prop, value)] if value else [])))
