"""What a line becomes when another term takes the place of one that it names."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from msgspec.structs import replace

from packages_app.content.conventions import Conventions
from packages_app.content.home_pages import subject_of
from packages_app.content.lines import Line
from packages_app.content.mentions import IN_A_TEXT
from packages_app.content.obo_ids import as_id, replacement_by_id
from packages_app.content.patterns.lines import PatternLine, respelled
from packages_app.models import Package, Redirect
from reasoner import owl
from reasoner.owl import skos
from reasoner.owl.vocabulary import OBO_IN_OWL, OWL_DEPRECATED, RDFS_COMMENT, WIKINT_DOES, WIKINT_VISIBILITY
from reasoner.syntax.names import DEFINITIONS, LABEL_PROPERTIES

# In a file of the OBO format this annotation is the ID, so it belongs to the old IRI.
OBO_ID = OBO_IN_OWL + "id"
# A stanza has at most one of each.
_OBO_ORIGIN = tuple(OBO_IN_OWL + name for name in ("created_by", "creation_date", "hasOBONamespace"))

APART = (owl.DisjointClasses, owl.DisjointObjectProperties, owl.DisjointDataProperties, owl.DifferentIndividuals)
_SAME = (owl.EquivalentClasses, owl.EquivalentObjectProperties, owl.EquivalentDataProperties, owl.SameIndividual)
_BELOW = (owl.SubClassOf, owl.SubObjectPropertyOf, owl.SubDataPropertyOf, owl.SubAnnotationPropertyOf)


class Succession(NamedTuple):
    """`new` takes the place of `old`, whose home is `package`. `kind` is a `Redirect.Kind`."""

    package: Package
    old: str
    new: str
    kind: str = Redirect.Kind.RENAME


def renamed(line: Line, names: Mapping[str, str]) -> Line:
    def change(part: Any) -> owl.Value:
        if isinstance(part, owl.Entity | owl.IRI) and part.iri in names:
            return type(part)(names[part.iri])
        match part:
            case owl.AnnotationAssertion(prop, _, owl.Literal(text) as value) if prop.iri == WIKINT_DOES:
                text = IN_A_TEXT.sub(lambda found: f"<{names[found[1]]}>" if found[1] in names else found[0], text)
                return replace(part, value=replace(value, lexical=text))
            case owl.AnnotationAssertion() if (old := replacement_by_id(part)) and old in names:
                return replace(part, value=as_id(names[old]))
            case owl.Literal() if part.datatype in names:
                return replace(part, datatype=names[part.datatype])
        unchanged: owl.Value = part
        return unchanged

    return owl.rewrite(respelled(line, names) if isinstance(line, PatternLine) else line, change)


def repointed(line: Line, old: str, new: str, kin: Collection[str] = ()) -> list[Line]:
    """The line with `new` for `old`, less what that would make empty or absurd.

    `kin` are the terms above and below `new`. It can't be disjoint with those, or with itself.
    """
    if isinstance(line, (*APART, owl.DisjointUnion)):
        rest = tuple(each for each in line.operands if _iri(each) != old)
        others = set(map(_iri, rest))
        if len(rest) < len(line.operands) and (new in others or not others.isdisjoint(kin)):
            return [renamed(each, {old: new}) for each in _without_one(line, rest, is_covered=new in others)]
    line = renamed(line, {old: new})
    if isinstance(line, owl.DisjointUnion) and line.union in line.operands:
        return _without_one(line, tuple(each for each in line.operands if each != line.union), is_covered=False)
    return [] if _says_nothing(line) or _denies(line, new, {new, *kin}) else [line]


def _without_one(line: Any, rest: tuple[Any, ...], *, is_covered: bool) -> list[Line]:
    """`is_covered`: the operands that are left still make up the whole of a union."""
    if not isinstance(line, owl.DisjointUnion):
        return [replace(line, operands=rest)] if len(rest) > 1 else []
    notes = line.annotations
    if is_covered and len(rest) > 1:
        return [replace(line, operands=rest)]
    if is_covered:
        return [owl.EquivalentClasses((line.union, *rest), annotations=notes)]
    apart = [owl.DisjointClasses(rest, annotations=notes)] if len(rest) > 1 else []
    return [*apart, *(owl.SubClassOf(each, line.union, annotations=notes) for each in rest)]


def _says_nothing(line: Line) -> bool:
    """Such as `A SubClassOf A`, which merging a class with its parent leaves."""
    if (claim := skos.claim_of(line)) and claim.property in skos.INVERSE:
        return claim.subject == claim.value
    if isinstance(line, _BELOW):
        return bool(line.sub == line.sup)
    return isinstance(line, _SAME) and len(set(map(owl.identity, line.operands))) < 2


def _denies(line: Line, term: str, kin: set[str]) -> bool:
    """Disjointness with its own kin, spelled `A SubClassOf not B`."""
    if not (isinstance(line, owl.SubClassOf) and isinstance(line.sup, owl.ObjectComplementOf)):
        return False
    pair = {_iri(line.sub), _iri(line.sup.operand)}
    return term in pair and pair <= kin


def _iri(value: owl.Value) -> str | None:
    return value.iri if isinstance(value, owl.Entity) else None


def page_for(line: Line, was_on: str, old: str, otherwise: str) -> str:
    """The page of a line that named `old`. It stays where it was, unless that was the page of `old`."""
    subject = subject_of(line)
    return was_on if was_on != old else subject if isinstance(subject, str) else otherwise


def inherited(line: Line, term: str, heir: Sequence[Line], own: Conventions) -> Line | None:
    """What a line on a merged term's page becomes. The heir keeps its own label, definition and origin."""
    if isinstance(line, owl.Declaration) and not line.annotations:
        return None
    if not isinstance(line, owl.AnnotationAssertion) or line.subject != owl.IRI(term):
        return line
    name = line.property.iri
    if name in (*identifying(own), OWL_DEPRECATED, own.replacement):
        return None
    if name == own.label or name in LABEL_PROPERTIES:
        rivals, demoted = {own.label, *LABEL_PROPERTIES}, [*own.synonyms, RDFS_COMMENT][0]
    elif name == own.definition or (name in DEFINITIONS and name != RDFS_COMMENT):
        rivals, demoted = {name, own.definition}, RDFS_COMMENT
    else:
        return line
    others = [each for each in heir if isinstance(each, owl.AnnotationAssertion) and each.property.iri in rivals]
    if any(each.value == line.value for each in others):
        return line
    is_taken = any(_language(each) == _language(line) for each in others)
    return replace(line, property=owl.AnnotationProperty(demoted)) if is_taken else line


def identifying(own: Conventions) -> set[str]:
    """The annotation properties that stay on a stub."""
    return {own.creator, own.date, OBO_ID, *_OBO_ORIGIN, WIKINT_VISIBILITY} - {""}


def noted(line: Line) -> str | None:
    return line.property.iri if isinstance(line, owl.AnnotationAssertion) else None


def is_deprecation(line: Line) -> bool:
    return noted(line) == OWL_DEPRECATED and getattr(getattr(line, "value", None), "lexical", "") in ("true", "1")


def _language(line: owl.AnnotationAssertion) -> str:
    return getattr(line.value, "language", "") or "en"
