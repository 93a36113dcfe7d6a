"""The report on ontology files."""

from collections.abc import Collection, Sequence
from enum import StrEnum

from reasoner import owl
from reasoner.report.facts import Facts
from reasoner.report.profiles import PROFILES, Profile
from reasoner.report.queries import query_rows
from reasoner.report.rules import Level, Row, rows_of
from reasoner.report.statements import HEADER
from reasoner.sparql import Bounds
from reasoner.syntax.closure import Closure
from reasoner.syntax.documents import Document, without_collection
from reasoner.syntax.rdf.blanks import blank_ids, with_blank_ids

_NO_BOUNDS = Bounds(None, None, None)


class Imports(StrEnum):
    """What becomes of the files that were only imported."""

    CONSULT = "consult"
    CHECK = "check"
    IGNORE = "ignore"


def report_on(
    closure: Closure,
    profile: Profile = PROFILES["foundry"],
    *,
    given: Collection[str] = (),
    imports: Imports = Imports.CONSULT,
    bases: Sequence[str] = (),
    bounds: Bounds = _NO_BOUNDS,
) -> list[Row]:
    """The gravest rows first. The header is that of the first document.

    A document counts as imported if another imports it and its source isn't `given`. With `bases`, only the header and
    the terms whose IRIs start with one of them have rows.
    """
    main = closure.documents[0]
    imported = {each for links in closure.links.values() for each in links.values() if each.source not in given}
    imported = set() if imports is Imports.CHECK else imported - {main}
    documents = [each for each in closure.documents if imports is not Imports.IGNORE or each not in imported]
    with without_collection():
        facts = _facts(documents, imported)
        rows = rows_of(facts, profile.rules)
    rows += query_rows(profile.checks, [each.ontology for each in documents], bounds)
    if bases:
        rows = [row for row in rows if row.term in (HEADER, facts.name) or row.term.startswith(tuple(bases))]
    ranks = {name: list(Level).index(level) for name, level in profile.levels().items()}
    distinct = {(ranks[row.rule], row.rule, row.subject, row.property, row.value_text()): row for row in rows}
    return [distinct[key] for key in sorted(distinct)]


def _facts(documents: Sequence[Document], imported: Collection[Document]) -> Facts:
    main = documents[0].ontology
    facts = Facts(main.iri or "")
    facts.add(main.annotations)
    for number, document in enumerate(documents):
        axioms: Sequence[owl.Axiom] = document.ontology.axioms
        if number:
            rename = f"{{}}_of_document_{number}".format
            axioms = [with_blank_ids(each, rename) if blank_ids(each) else each for each in axioms]
        facts.add([*axioms, *document.ontology.triples], imported=document in imported)
    return facts
