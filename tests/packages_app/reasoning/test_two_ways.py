"""One random ontology gives the same answers from a file and through the wiki."""

import random
from collections import defaultdict
from contextlib import contextmanager
from functools import cached_property
from unittest import mock

import pytest
from django.db import transaction

from packages_app.access.gate import Gate
from packages_app.models import Inference, Kind
from packages_app.reasoning.inferences.parents import classification_now
from packages_app.reasoning.loading import loader
from packages_app.reasoning.questions import class_query
from reasoner import owl
from reasoner.services import results
from reasoner.syntax.constraint_annotations import as_annotation
from reasoner.syntax.functional import write_axiom
from tests.generators import pairs, splitting
from tests.generators.rewording import with_constraints
from tests.generators.two_ways import answers, can_fail, case_of, check, declared, limits, pair
from tests.support.wiki import upload

pytestmark = pytest.mark.django_db
Relation = Inference.Relation


class Wiki:
    """The reasoner's services as the site gives them: from modules, from islands and from what is stored."""

    def __init__(self, package):
        self.package = package

    def consistent(self, limits):
        return self._about([], lambda reasoner: reasoner.consistent(limits=limits))

    def ask(self, statement, limits):
        return self._about([statement], lambda reasoner: reasoner.ask(statement, limits=limits))

    def entails(self, statement, limits):
        return self._about([statement], lambda reasoner: reasoner.entails(statement, limits=limits))

    def _about(self, statements, service):
        return service(loader.knowledge_for(self.package, statements, limits()).reasoner)

    def query(self, expression, limits):
        found = class_query.answer(loader.Loader.of(self.package, limits), expression)
        terms = {
            name: frozenset(map(owl.NamedIndividual if "instances" in name else owl.Class, getattr(found, name)))
            for name in found.__struct_fields__
            if name.endswith(("classes", "instances", "equivalents"))
        }
        gaps = tuple(results.Gap(results.GapKind(gap.kind), gap.reason) for gap in found.gaps)
        return results.QueryResult(found.consistent, found.satisfiable, **terms, gaps=gaps)

    def classify(self, limits):
        return self._hierarchy(Kind.CLASS, owl.Class)

    def classify_properties(self, limits):
        objects = self._hierarchy(Kind.OBJECT_PROPERTY, owl.ObjectProperty)
        data = self._hierarchy(Kind.DATA_PROPERTY, owl.DataProperty)
        return results.PropertyHierarchies(objects, data, gaps=objects.gaps)

    def realise(self, limits):
        classes, types = self.classify(limits), defaultdict(set)
        for who, iri in self._rows(Kind.INDIVIDUAL, Relation.TYPE):
            types[owl.NamedIndividual(who)] |= {owl.Class(iri), *classes.ancestors[owl.Class(iri)]}
        return results.Realisation(classes.consistent, types, gaps=classes.gaps)

    @cached_property
    def stored(self):
        return classification_now(Gate.system(), self.package, limits())

    def _rows(self, kind, *relations):
        rows = Inference.objects.filter(classification=self.stored, kind=kind, relation__in=relations)
        return rows.values_list("term", "other")

    def _hierarchy(self, kind, term_of):
        above = defaultdict(set)
        links = [tuple(map(term_of, row)) for row in self._rows(kind, Relation.PARENT, Relation.EQUIVALENT)]
        for _ in links:
            for low, high in links:
                above[low] |= {high, *above[high]}
        empty = frozenset(term_of(iri) for iri, _ in self._rows(kind, Relation.UNSATISFIABLE))
        gaps = tuple(results.Gap(results.GapKind(gap["kind"]), gap["reason"]) for gap in self.stored.gaps)
        return results.Hierarchy(self.stored.consistent, above, empty, gaps=gaps)


def wiki_cases(seed):
    """Half have many terms, so that modules and islands are proper parts. One in five has rankings."""
    if seed % 2:
        case = pairs.any_cases(seed // 2)._replace(seed=seed)
    else:
        made = splitting.generator(seed // 2)
        case = case_of(seed, made, [*made.preamble, *made.axioms()[:14]])
        case = case._replace(axioms=with_constraints(case.axioms, seed)) if seed % 3 == 0 else case
    axioms = list({owl.identity(axiom): axiom for axiom in case.axioms}.values())
    passed_over = ["entails in a module"]
    if seed % 5 == 0:
        axioms = splitting.with_rankings(axioms, random.Random(seed))
        # Only the nearest defaults are stored.
        passed_over += ["classify", "realise"]
    return case._replace(axioms=axioms, questions=[each for each in case.questions if each.service not in passed_over])


@contextmanager
def leaving_nothing():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
    # The numbers of the rows will be used again.
    loader.forget()


@pair(wiki_cases)
def through_the_wiki(axioms, questions, chance):
    axioms = list(dict.fromkeys(declared(axioms, questions)))
    # A blank node means something in one package only.
    has_blank_nodes = any(isinstance(part, owl.AnonymousIndividual) for each in axioms for part in owl.walk(each))
    with leaving_nothing(), mock.patch.object(loader, "BATCH", chance.choice([1, 2, 1000])):
        if chance.random() < 0.5 or has_blank_nodes:
            lines = (as_annotation(each) if isinstance(each, owl.Constraint) else each for each in axioms)
            terms = (term for each in axioms if type(each) is owl.Constraint for term in owl.signature(each))
            package = upload("p", "\n".join(map(write_axiom, [*map(owl.Declaration, terms), *lines])))
        else:
            package = splitting.spread(axioms, chance, "p")[0]
        return answers([], questions, lambda _: Wiki(package))


def test_through_the_wiki():
    check(through_the_wiki, 15)


def test_a_lost_page_is_noticed(monkeypatch):
    module = loader.bottom_module
    monkeypatch.setattr(loader, "bottom_module", lambda *arguments: module(*arguments)[1:])
    assert can_fail(through_the_wiki, 60)
