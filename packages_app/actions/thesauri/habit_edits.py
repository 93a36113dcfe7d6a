"""Edits that are given in plain SKOS, written in the ways of their package.

A link is added from the end or ends that the package states, and taken from both. A label becomes a SKOS-XL label, and
is taken from wherever it stands. The lines to remove may be ones that `implied_lines` gave, which no page holds.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from hashlib import blake2b
from itertools import count

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit, combined
from packages_app.content.conventions import conventions_of
from packages_app.content.home_pages import place
from packages_app.content.lines import Line
from packages_app.content.summary import namespace_of, summarise
from packages_app.content.thesauri import IN_THESAURI, TWO_WAY, labels_named
from packages_app.errors import EditConflict
from packages_app.models import Kind, Package, PageVersion, key_of
from packages_app.reading.thesauri.habits import Habits
from packages_app.reading.thesauri.surroundings import leading_to, pages_of
from reasoner import owl
from reasoner.owl import skos
from reasoner.owl.vocabulary import WIKINT_VISIBILITY


def kept_to_habits(gate: Gate, edits: Sequence[PageEdit]) -> list[PageEdit]:
    packages = {edit.package for edit in edits if any(_said(edit.term, each) for each in (*edit.add, *edit.remove))}
    found = [edit for edit in edits if edit.package not in packages]
    for package in sorted(packages, key=lambda package: package.name):
        found += _Rewording(gate, package, combined(edit for edit in edits if edit.package == package)).edits()
    return found


def label_pages(gate: Gate, package: Package, lines: Sequence[Line], owner: str) -> dict[str, list[Line]]:
    """The pages in the package of the SKOS-XL labels that the owner's lines name, and that no other term has."""
    named = labels_named(lines)
    uses = leading_to(gate, [package.pk], named, list(skos.PLAIN_OF)) if named else []
    named -= {getattr(claim.value, "iri", "") for claim, stated in uses if stated.page != owner}
    return {iri: found for iri, found in pages_of(gate, [package.pk], named).items() if found}


def _said(term: str, line: Line) -> skos.Claim | None:
    """What the line says of the page's term by a property of SKOS."""
    claim = skos.claim_of(line)
    return claim if claim and skos.is_skos(claim.property) and claim.subject == owl.IRI(term) else None


def _is_link(claim: skos.Claim) -> bool:
    return claim.property in TWO_WAY and isinstance(claim.value, owl.IRI)


def _iri(resource: object) -> str:
    return getattr(resource, "iri", "")


class _Rewording:
    """Of one package's edits, with one for each page."""

    def __init__(self, gate: Gate, package: Package, edits: Sequence[PageEdit]) -> None:
        self.gate, self.package, self.given, self.habits = gate, package, edits, Habits(gate, package)
        self.coming = {claim: line for edit in edits for line in edit.add if (claim := _said(edit.term, line))}
        self.going = {claim: line for edit in edits for line in edit.remove if (claim := _said(edit.term, line))}
        claims = [*self.coming, *self.going]
        terms = {_iri(claim.subject) for claim in claims} | {_iri(each.value) for each in filter(_is_link, claims)}
        self.pages = pages_of(gate, [package.pk], terms)
        self.stored: dict[skos.Claim, list[Line]] = defaultdict(list)
        for term, lines in self.pages.items():
            for line in lines:
                if claim := _said(term, line):
                    self.stored[claim].append(line)
        self.additions = {edit.term: edit.add for edit in edits}
        # An ontology that only borrows SKOS's properties is written as its author says.
        of_owl = {term for term in {_iri(claim.subject) for claim in claims} if not self._is_of_skos(term)}
        for side in (self.coming, self.going):
            for claim in [claim for claim in side if _iri(claim.subject) in of_owl]:
                del side[claim]
        self.more: list[PageEdit] = []
        self.minted: set[str] = set()

    def edits(self) -> list[PageEdit]:
        # A line that only gets other sources stays where it is.
        for claim in [claim for claim in self.going if claim in self.coming and claim in self.stored]:
            del self.going[claim], self.coming[claim]
        for claim in filter(_is_link, self.going):
            for each in (claim, claim.turned()):
                self._write(each, remove=self.stored.pop(each, []))
        for claim, line in self.coming.items():
            if _is_link(claim):
                self._add_link(claim, _sources([line]))
            elif claim.property not in skos.LABELS or not self._has_xl_labels(claim):
                self._write(claim, [self._in_form(claim, line)])
        by_term = defaultdict[str, tuple[list[skos.Claim], list[skos.Claim]]](lambda: ([], []))
        for side, claims in enumerate((self.coming, self.going)):
            for claim in claims:
                if claim.property in skos.LABELS and isinstance(claim.value, owl.Literal):
                    by_term[_iri(claim.subject)][side].append(claim)
        for term, (coming, going) in by_term.items():
            self._relabel(term, [claim for claim in coming if self._has_xl_labels(claim)], going)
        kept = [
            replace(edit, add=[line for line in edit.add if _said(edit.term, line) not in self.coming])
            for edit in self.given
        ]
        return [*kept, *self.more]

    def _write(self, claim: skos.Claim, add: Sequence[Line] = (), remove: Sequence[Line] = ()) -> None:
        if add or remove:
            self.more.append(PageEdit(self.package, _iri(claim.subject), add, remove))

    def _in_form(self, claim: skos.Claim, line: Line) -> Line:
        return self.habits.line(claim, line.annotations) if isinstance(line, owl.AnnotationAssertion) else line

    def _add_link(self, claim: skos.Claim, sources: tuple[owl.Annotation, ...]) -> None:
        """A term of another package gets no page here for the sake of a habit."""
        other = _iri(claim.value)
        ways = self.habits.spellings(claim) if self.pages[other] or self.additions.get(other) else [claim]
        for each in ways:
            its_sources = sources if each == ways[0] else ()
            if its_sources or each not in self.stored:
                self._write(each, [line := self.habits.line(each, its_sources)])
                self.stored[each].append(line)

    def _is_of_skos(self, term: str) -> bool:
        """Going by its pages here and in the imports, so that a class of another package isn't taken for a concept."""
        lines = [*(self.pages[term] or self._imported[term]), *self.additions.get(term, ())]
        kinds = summarise(term, lines).kinds
        # The link that is taken away may be all that makes it a concept.
        is_linked = not kinds & ~Kind.INDIVIDUAL and any(
            _is_link(claim) and _iri(claim.subject) == term for claim in self.going
        )
        return bool(kinds & IN_THESAURI) or is_linked

    @cached_property
    def _imported(self) -> dict[str, list[Line]]:
        return pages_of(self.gate, self.gate.scope(self.package).shown, [edit.term for edit in self.given])

    def _has_xl_labels(self, claim: skos.Claim) -> bool:
        return isinstance(claim.value, owl.Literal) and self.habits.label_ways[1]

    @cached_property
    def _labels(self) -> dict[str, list[Line]]:
        named = labels_named(line for lines in self.pages.values() for line in lines)
        return pages_of(self.gate, [self.package.pk], named)

    def _about(self, term: str, label: object) -> list[Line]:
        if isinstance(label, owl.IRI):
            return self._labels[label.iri]
        return [line for line in self.pages[term] if (claim := skos.claim_of(line)) and claim.subject == label]

    def _relabel(self, term: str, coming: list[skos.Claim], going: list[skos.Claim]) -> None:
        """A label that is reworded, or becomes another kind, stays the same resource with all that is said of it."""
        me = owl.IRI(term)
        held = {
            skos.Claim(me, skos.PLAIN_OF[link.property], form.value): (link, line)
            for link in skos.claims_of(self.pages[term])
            if link.property in skos.PLAIN_OF and link.subject == me
            for line in self._about(term, link.value)
            if (form := skos.claim_of(line)) and form.property == skos.LITERAL_FORM
        }
        gone = {_slot(claim) for claim in going if claim not in held and claim not in self.stored}
        leaving = [claim for claim in going if claim in held and claim not in self.coming]
        for claim in coming:
            sources: tuple[owl.Annotation, ...] | None = _sources([self.coming[claim]])
            if self.habits.label_ways[0]:
                self._write(claim, [self.habits.line(claim, sources or ())])
                sources = None
            if claim in held:
                self._relink(held[claim][0], claim, sources if sources or claim in going else None)
                continue
            if _slot(claim) in gone and claim.property == skos.PREF_LABEL and _slot(claim) in map(_slot, held):
                raise EditConflict("Somebody else has changed this label since you opened the page. Nothing was saved.")
            same_text = [old for old in leaving if old.value == claim.value]
            taken = {each.value for each in coming}
            same_slot = [old for old in leaving if _slot(old) == _slot(claim) and old.value not in taken]
            if (old := next(iter(same_text + same_slot), None)) and not self._is_shared(term, held[old][0]):
                leaving.remove(old)
                link, spelled = held[old]
                self._relink(link, claim, sources)
                if old.value != claim.value:
                    text = self.habits.line(_form_of(link.value, claim.value), _sources([spelled]))
                    self.more.append(PageEdit(self.package, _iri(link.value) or term, [text], [spelled]))
            else:
                self._mint(term, claim, sources or ())
        for claim in leaving:
            link = held[claim][0]
            self._write(link, remove=self.stored[link])
            if not self._is_shared(term, link):
                self.more.append(PageEdit(self.package, _iri(link.value) or term, remove=self._about(term, link.value)))

    def _is_shared(self, term: str, link: skos.Claim) -> bool:
        uses = [each for each in skos.claims_of(self.pages[term]) if each.value == link.value]
        if len(uses) > 1 or not isinstance(link.value, owl.IRI):
            return len(uses) > 1
        return not label_pages(self.gate, self.package, self.stored[link], term)

    def _relink(self, link: skos.Claim, label: skos.Claim, sources: tuple[owl.Annotation, ...] | None) -> None:
        """Without `sources`, the link keeps its own."""
        old, new = self.stored[link], link._replace(property=skos.XL_OF[label.property])
        if new != link or sources not in (None, _sources(old)):
            self._write(link, [self.habits.line(new, _sources(old) if sources is None else sources)], old)

    def _mint(self, term: str, claim: skos.Claim, sources: tuple[owl.Annotation, ...]) -> None:
        name = next(
            each for each in self._names_for(claim) if each not in self.minted and not self._is_used(term, each)
        )
        self.minted.add(name)
        member = owl.NamedIndividual(name) if self.habits.names_labels else owl.AnonymousIndividual(name)
        label = owl.IRI(name) if isinstance(member, owl.NamedIndividual) else member
        lines: list[Line] = [
            owl.ClassAssertion(owl.Class(skos.LABEL), member),
            self.habits.line(_form_of(label, claim.value)),
            self.habits.line(skos.Claim(claim.subject, skos.XL_OF[claim.property], label), sources),
        ]
        # The label of a hidden concept is as hidden.
        for each in skos.claims_of([*self.pages[term], *self.additions.get(term, ())]) if _iri(label) else ():
            lines += [each._replace(subject=label).as_annotation()] * (each.property == WIKINT_VISIBILITY)
        self.more += [PageEdit(self.package, page, its_lines) for page, its_lines in place(lines, term).items()]

    def _names_for(self, claim: skos.Claim) -> Iterator[str]:
        """The same each time that a plan is worked out, so that its preview is true."""
        start = conventions_of(self.package).prefix or self.package.namespace or namespace_of(_iri(claim.subject))
        for attempt in count():
            digest = blake2b(f"{attempt} {owl.identity(claim.as_annotation())}".encode(), digest_size=8).hexdigest()
            yield f"{start}label-{digest}" if self.habits.names_labels else f"b{digest}"

    def _is_used(self, term: str, name: str) -> bool:
        if self.habits.names_labels:
            was_used = PageVersion.objects.published().filter(key=key_of(name), package=self.package).exists()
            return was_used or name in labels_named(self.pages[term])
        return bool(self._about(term, owl.AnonymousIndividual(name)))


def _slot(claim: skos.Claim) -> tuple[str, str]:
    return claim.property, getattr(claim.value, "language", "")


def _sources(lines: Sequence[Line]) -> tuple[owl.Annotation, ...]:
    return tuple(dict.fromkeys(note for line in lines for note in getattr(line, "annotations", ())))


def _form_of(label: skos.Resource | owl.Literal, text: skos.Resource | owl.Literal) -> skos.Claim:
    assert not isinstance(label, owl.Literal)
    return skos.Claim(label, skos.LITERAL_FORM, text)
