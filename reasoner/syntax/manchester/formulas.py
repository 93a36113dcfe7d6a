"""Constraints as people type them: the names in a formula are those of a script."""

from typing import TypeVar

from reasoner import owl
from reasoner.constraints import parser
from reasoner.places import excerpt
from reasoner.syntax.manchester.display import iris_in
from reasoner.syntax.manchester.exact import ExactPrinter
from reasoner.syntax.manchester.keywords import KIND_IN_WORDS
from reasoner.syntax.manchester.printer import text_of
from reasoner.syntax.manchester.scope import NamesScope, unquote
from reasoner.syntax.manchester.terms import TermParser
from reasoner.syntax.manchester.tokens import Tokens
from reasoner.syntax.names import Names

A = TypeVar("A", bound=owl.ConstraintAxiom)


def read_formula(axiom: A, names: Names) -> A:
    """The constraint with the terms that its names stand for. Raises `InputError`, with a column of its text."""
    return bound_in(axiom, NamesScope(names, takes_new_terms=False))


def write_formula(axiom: owl.ConstraintAxiom, names: Names) -> str:
    return written_in(axiom, NamesScope(names, owl.Ontology(axioms=[axiom]), takes_new_terms=False))


def written_in(axiom: owl.ConstraintAxiom, scope: NamesScope) -> str:
    return text_of(ExactPrinter(iris_in([axiom]), scope).formula(axiom))


def bound_in(axiom: A, scope: NamesScope) -> A:
    def resolve(token: str, kinds: parser.Kinds) -> owl.Entity:
        terms = TermParser(Tokens(token), scope)
        known = terms.kinds(token)
        if not scope.meanings(token):
            raise terms.tokens.error(scope.why_unknown(token))
        if not known:
            raise terms.tokens.error(f"no term is called {excerpt(unquote(token))}")
        if known.isdisjoint(kinds) and owl.ObjectProperty in known and kinds == (owl.DataProperty,):
            raise terms.tokens.error(f"{excerpt(unquote(token))} has no numbers as values. Write count({token})")
        if known.isdisjoint(kinds) and len(scope.meanings(token)) == 1:
            what = " and ".join(words for kind, words in KIND_IN_WORDS.items() if kind in known)
            needed = " or ".join(KIND_IN_WORDS[kind] for kind in kinds)
            raise terms.tokens.error(f"{excerpt(unquote(token))} is {what}, but {needed} is needed here")
        return terms.entity(next((kind for kind in kinds if kind in known), kinds[0]))

    return parser.bound(axiom, resolve)
