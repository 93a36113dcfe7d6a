"""The integrity conditions of the SKOS Reference, which are errors, and the usual faults of a thesaurus."""

from collections import Counter
from collections.abc import Iterator

from reasoner import owl
from reasoner.owl import skos
from reasoner.report.facts import Facts, TermFacts
from reasoner.report.rules import Level, Row, RuleSet
from reasoner.report.thesaurus import SEMANTIC, UPWARD
from reasoner.syntax import rdf_terms as t

RULES = RuleSet()

_KINDS = {
    skos.CONCEPT: "a concept",
    skos.SCHEME: "a scheme",
    skos.COLLECTION: "a collection",
    skos.LABEL: "a SKOS-XL label",
}
_OTHER_MATCHES = (skos.BROAD_MATCH, skos.NARROW_MATCH, skos.RELATED_MATCH)


def _is_concept(term: TermFacts, facts: Facts) -> bool:
    """One in use. A term of OWL that only borrows SKOS's relations isn't held to the ways of a thesaurus."""
    if term.deprecated or not term.iri:
        return False
    if term.has(t.TYPE, skos.CONCEPT):
        return True
    is_of_owl = any(
        term.has(t.TYPE, kind) for kind, entity in t.DECLARATIONS.items() if entity is not owl.NamedIndividual
    )
    return facts.thesaurus.kinds.get(term.iri) == {skos.CONCEPT} and not is_of_owl


@RULES.rule(Level.ERROR, "Concept, scheme or collection at once", "Make one term for each, and link them.")
def concept_of_another_kind(term: TermFacts, facts: Facts) -> Iterator[Row]:
    """S9, S37 and S48."""
    if term.iri and len(kinds := facts.thesaurus.kinds.get(term.iri, ())) > 1:
        words = " and ".join(word for kind, word in _KINDS.items() if kind in kinds)
        yield Row(cause=f"By its types and links it is {words}")


@RULES.rule(Level.ERROR, "One text as two kinds of label", "Keep it as preferred, alternative or hidden, not several.")
def overlapping_labels(term: TermFacts, facts: Facts) -> Iterator[Row]:
    """S13 and S58."""
    labels = facts.thesaurus.labels(term.iri) if term.iri else []
    counts = Counter(text for _, text in labels)
    return (Row(name, text) for name, text in labels if counts[text] > 1 and name != skos.PREF_LABEL)


@RULES.rule(Level.ERROR, "Several preferred labels in a language", "Keep one, and make the others alternative labels.")
def multiple_preferred_labels(term: TermFacts, facts: Facts) -> Iterator[Row]:
    """S14."""
    texts = facts.thesaurus.preferred(term.iri) if term.iri else []
    counts = Counter(text.language for text in texts)
    return (Row(skos.PREF_LABEL, text) for text in texts if counts[text.language] > 1)


@RULES.rule(Level.ERROR, "Related to a concept above it", "Keep the place in the tree or the relation, not both.")
def related_and_broader(term: TermFacts, facts: Facts) -> Iterator[Row]:
    """S27, which binds the mappings too (S41). The row is the lower concept's, unless that is described elsewhere."""
    thesaurus = facts.thesaurus
    if others := thesaurus.linked(term.iri, skos.RELATED, skos.RELATED_MATCH):
        above = thesaurus.reached(term.iri, *UPWARD)
        for other in sorted(others):
            if other in above or (not facts[other].lines and term.iri in thesaurus.reached(other, *UPWARD)):
                is_match = other not in thesaurus.linked(term.iri, skos.RELATED)
                yield Row(skos.RELATED_MATCH if is_match else skos.RELATED, owl.IRI(other))


@RULES.rule(Level.ERROR, "An exact match that is another match too", "Decide which of the two mappings holds.")
def exact_and_other_match(term: TermFacts, facts: Facts) -> Iterator[Row]:
    """S46. Exact matches hold both ways and along chains (S44, S45)."""
    if others := [(each.property, each.value) for each in term.own(*_OTHER_MATCHES) if type(each.value) is owl.IRI]:
        exact = facts.thesaurus.reached(term.iri, skos.EXACT_MATCH)
        yield from (Row(name, value) for name, value in others if value.iri in exact)
    # What an import says of the pair is no fault of the import's alone.
    for each in term.own(skos.EXACT_MATCH):
        if type(each.value) is owl.IRI:
            pairs = (term, each.value.iri), (facts[each.value.iri], term.iri)
            said = [
                line
                for one, two in pairs
                for name in _OTHER_MATCHES
                for line in one.all(name)
                if line.value == owl.IRI(two)
            ]
            if said and not any(line.is_own for line in said):
                yield Row(skos.EXACT_MATCH, each.value)


@RULES.rule(Level.WARN, "Broader than itself", "Take away one of the links that make the cycle.")
def broader_cycle(term: TermFacts, facts: Facts) -> Iterator[Row]:
    if cycle := facts.thesaurus.cycle_of.get(term.iri):
        for parent in sorted(facts.thesaurus.linked(term.iri, skos.BROADER, skos.BROADER_TRANSITIVE) & cycle):
            yield Row(skos.BROADER, owl.IRI(parent))


@RULES.rule(Level.WARN, "Two concepts with one preferred label", "Give each a label of its own, or merge them.")
def duplicate_preferred_label(term: TermFacts, facts: Facts) -> Iterator[Row]:
    thesaurus = facts.thesaurus
    for text in thesaurus.preferred(term.iri):
        twins = [iri for iri in thesaurus.by_preferred_label.get(text, ()) if iri != term.iri]
        twins = [iri for iri in twins if _is_concept(facts[iri], facts) and thesaurus.may_share_a_scheme(term.iri, iri)]
        if twins and text.lexical.strip() and _is_concept(term, facts):
            yield Row(skos.PREF_LABEL, text, others=tuple(sorted(twins)))


@RULES.rule(Level.WARN, "No preferred label", "Give the concept a preferred label in at least one language.")
def missing_preferred_label(term: TermFacts, facts: Facts) -> Iterator[Row]:
    if not any(text.lexical.strip() for text in facts.thesaurus.preferred(term.iri)) and _is_concept(term, facts):
        yield Row(skos.PREF_LABEL)


@RULES.rule(Level.WARN, "Concept without a place", "Put it under a broader concept, or at the top of a scheme.")
def orphan_concept(term: TermFacts, facts: Facts) -> Iterator[Row]:
    if not facts.thesaurus.linked(term.iri, *SEMANTIC, skos.TOP_CONCEPT_OF) and _is_concept(term, facts):
        yield Row(skos.BROADER)


@RULES.rule(Level.WARN, "Top concept with a broader one", "Take it off the top of its scheme, or from under the other.")
def top_concept_with_broader(term: TermFacts, facts: Facts) -> Iterator[Row]:
    """It may well be below a concept of another scheme."""
    thesaurus = facts.thesaurus
    if tops := thesaurus.linked(term.iri, skos.TOP_CONCEPT_OF):
        for parent in sorted(thesaurus.linked(term.iri, skos.BROADER)):
            if not (schemes := thesaurus.schemes(parent)) or schemes & tops:
                yield Row(skos.BROADER, owl.IRI(parent))
