"""What a query with inferences needs of the reasoner."""

from enum import StrEnum
from hashlib import blake2b

import msgspec

from reasoner.owl.vocabulary import is_built_in
from reasoner.sparql.outline import Term, is_iri_term, variables_in

# Holds the rows of the goals that have expressions. Each is a blank node whose label begins as ROW does.
ANSWERS, ROW = "urn:wikint:answers", "_:answer"

Triple = tuple[Term, str, Term]


class Regime(StrEnum):
    """DIRECT is the W3C's regime for OWL's direct semantics. PLAIN leaves out its trivial rows."""

    PLAIN = "plain"
    DIRECT = "direct"


class InferenceKind(StrEnum):
    """The inferences that are worked out whole, since many queries can use them."""

    CLASSES = "classes"
    PROPERTIES = "properties"
    TYPES = "types"
    FACTS = "facts"
    # Only under the W3C's regime, in which a term that is used counts as declared.
    DECLARATIONS = "declarations"


class Goal(msgspec.Struct, frozen=True):
    """One axiom with variables, as triples: its main one, then those that spell its expressions.

    Variables and blank nodes are numbered in order, so that one question has one goal however it is worded.
    `choices` has the only IRIs that matter for some of the variables.
    """

    triples: tuple[Triple, ...]
    choices: tuple[tuple[str, tuple[str, ...]], ...] = ()

    @property
    def variables(self) -> list[str]:
        return variables_in(self.triples)

    @property
    def is_one_triple(self) -> bool:
        """If so its answers are triples like any other. If not they are rows in the graph ANSWERS."""
        return len(self.triples) == 1

    @property
    def terms(self) -> set[str]:
        iris = (str(term) for triple in self.triples for term in triple if is_iri_term(term))
        return {iri for iri in iris if not is_built_in(iri)}

    @property
    def key(self) -> str:
        return blake2b(msgspec.json.encode(self), digest_size=12).hexdigest()

    def column(self, number: int) -> str:
        return f"{ANSWERS}:{self.key}:{number}"
