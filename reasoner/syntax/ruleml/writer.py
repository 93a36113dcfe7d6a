"""Rules, facts and the axioms that are plain rules, as Datalog RuleML."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from reasoner import owl
from reasoner.owl.rules import is_off
from reasoner.owl.vocabulary import OWL

_NOT_IN_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_X, _Y = owl.Variable("x"), owl.Variable("y")
_START = (
    '<?xml version="1.0" encoding="UTF-8"?>\n'
    '<RuleML xmlns="http://ruleml.org/spec" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">\n'
    '  <Assert mapClosure="universal">\n'
)


class _Beyond(Exception):
    pass


def write(ontology: owl.Ontology, losses: list[str]) -> str:
    formulas, left_out = set[str](), Counter[str]()
    for axiom in ontology.axioms:
        if isinstance(axiom, owl.LogicalAxiom):
            try:
                formulas.update(list(_formulas(_as_rule(axiom))))
            except _Beyond:
                left_out[type(axiom).__name__] += 1
    if left_out:
        counts = ", ".join(f"{count} {kind}" for kind, count in sorted(left_out.items()))
        losses.append(f"Datalog RuleML can't hold these axioms, which are left out: {counts}.")
    if ontology.imports or any(type(each) is owl.AnnotationAssertion or each.annotations for each in ontology.axioms):
        losses.append("Datalog RuleML holds no labels, other annotations or imports.")
    return _START + "".join(f"    {formula}\n" for formula in sorted(formulas)) + "  </Assert>\n</RuleML>\n"


def _as_rule(axiom: Any) -> owl.DLSafeRule:
    match axiom:
        case owl.DLSafeRule() if not is_off(axiom):
            return axiom
        case owl.ClassAssertion(kind, who):
            return owl.DLSafeRule((), (owl.ClassAtom(kind, who),))
        case owl.ObjectPropertyAssertion(link, who, other):
            return owl.DLSafeRule((), (owl.ObjectPropertyAtom(link, who, other),))
        case owl.DataPropertyAssertion(attribute, who, value):
            return owl.DLSafeRule((), (owl.DataPropertyAtom(attribute, who, value),))
        case owl.SameIndividual((first, *others)):
            return owl.DLSafeRule((), tuple(owl.SameIndividualAtom(first, other) for other in others))
        case owl.SubClassOf(sub, sup):
            return owl.DLSafeRule((owl.ClassAtom(sub, _X),), (owl.ClassAtom(sup, _X),))
        case owl.SubObjectPropertyOf(owl.ObjectProperty() as below, above):
            return owl.DLSafeRule((owl.ObjectPropertyAtom(below, _X, _Y),), (owl.ObjectPropertyAtom(above, _X, _Y),))
    raise _Beyond


def _formulas(rule: owl.DLSafeRule) -> Iterator[str]:
    if not rule.head:
        raise _Beyond
    variables = list(dict.fromkeys(part for part in owl.walk(rule) if isinstance(part, owl.Variable)))
    short = [re.split("[#/:]", each.iri)[-1] for each in variables]
    is_clear = len(set(short)) == len(short) and all(re.fullmatch(r"\w+", name, re.ASCII) for name in short)
    names = dict(zip(variables, short if is_clear else (f"v{n}" for n in range(len(short))), strict=True))
    body = "".join(_atom(atom, names) for atom in rule.body)
    for head in (_atom(atom, names) for atom in rule.head):
        yield f"<Implies><if><And>{body}</And></if><then>{head}</then></Implies>" if body else head


def _atom(atom: owl.Atom, names: dict[owl.Variable, str]) -> str:
    def term(each: Any, is_data: bool = False) -> str:
        if isinstance(each, owl.Variable):
            return f"<Var{f' type={quoteattr(owl.ANY_LITERAL.iri)}' * is_data}>{names[each]}</Var>"
        if isinstance(each, owl.NamedIndividual):
            return f"<Ind iri={quoteattr(each.iri)}/>"
        if not isinstance(each, owl.Literal) or _NOT_IN_XML.search(each.lexical):
            raise _Beyond
        kind = f"xml:lang={quoteattr(each.language)}" if each.language else f"xsi:type={quoteattr(each.datatype)}"
        return f"<Data {kind}>{escape(each.lexical, {chr(13): '&#13;'})}</Data>"

    def said(relation: str, *terms: str) -> str:
        return f"<Atom><Rel iri={quoteattr(relation)}/>{''.join(terms)}</Atom>"

    match atom:
        case owl.ClassAtom(owl.Class(iri), who):
            return said(iri, term(who))
        case owl.ObjectPropertyAtom(owl.ObjectInverseOf(link), source, target):
            return said(link.iri, term(target), term(source))
        case owl.ObjectPropertyAtom(owl.ObjectProperty(iri), source, target):
            return said(iri, term(source), term(target))
        case owl.DataPropertyAtom(attribute, source, value):
            return said(attribute.iri, term(source), term(value, True))
        case owl.BuiltInAtom(iri, arguments) if iri.startswith(owl.vocabulary.SWRLB):
            return said(iri, *(term(each, True) for each in arguments))
        case owl.SameIndividualAtom(first, second):
            return f"<Equal>{term(first)}{term(second)}</Equal>"
        case owl.DifferentIndividualsAtom(first, second):
            return said(OWL + "differentFrom", term(first), term(second))
    raise _Beyond
