"""The triples that follow from a package or an ontology: stored whole by a worker, and filtered for each viewer."""

import re
import zlib

import msgspec
from django.db import transaction

from packages_app.access.gate import Gate
from packages_app.models import Entailment, Origin
from packages_app.reasoning.loading import StoredGap, knowledge_of, last_logic_change, owner, raise_if_stopped
from packages_app.reasoning.sight import ShownGap, Sight
from packages_app.sparql.mirrors import Inferences
from reasoner.limits import Budget, Limits
from reasoner.services.results import GapKind
from reasoner.sparql.entailment import entail
from reasoner.syntax.functional.stored import unescape

JOB = "entail"
_IRI_OR_TEXT = re.compile(r'<([^>]*)>|"(?>(?:[^"\\]|\\.)*)"')


def work_out(origin: Origin, limits: Limits) -> None:
    budget = Budget(limits)
    knowledge = knowledge_of(origin, limits)
    found = entail(knowledge.reasoner, knowledge.axioms, limits=budget.left())
    raise_if_stopped(found)
    gaps = knowledge.gaps(found.gaps)
    if knowledge.owners:
        gaps.append(StoredGap(GapKind.LEFT_OUT, "sealed packages aren't asked about individuals"))
    fields = {"consistent": found.consistent, "gaps": msgspec.to_builtins(gaps), "at": knowledge.at}
    triples = zlib.compress("".join(found.lines).encode("utf-8", "replace"), 1)
    with transaction.atomic():
        Entailment.objects.filter(at__lt=knowledge.at, **owner(origin)).delete()
        Entailment.objects.create(triples=triples, **fields, **owner(origin))


def current(gate: Gate, origin: Origin) -> Entailment | None:
    fresh = Entailment.objects.filter(at__gte=last_logic_change(gate.graph, origin), **owner(origin))
    return fresh.defer("triples").order_by("-pk").first()


def gaps_of(gate: Gate, origin: Origin, stored: Entailment) -> list[ShownGap]:
    return Sight(gate, origin).gaps(msgspec.convert(stored.gaps, list[StoredGap]))


def visible(gate: Gate, origin: Origin, stored: Entailment) -> Inferences:
    sight, scope = Sight(gate, origin), gate.scope(origin)

    def read() -> bytes:
        if sight.sees_all:
            return bytes(stored.triples)
        lines = zlib.decompress(stored.triples).decode().split("\n")
        named = [{unescape(iri) for iri in _IRI_OR_TEXT.findall(line) if iri} for line in lines]
        seen = sight.visible(set[str]().union(*named))
        # A blank node may stand for something that only an unreadable package speaks of.
        kept = (line for line, iris in zip(lines, named, strict=True) if iris <= seen and "_:" not in line[:2])
        return zlib.compress("\n".join(kept).encode(), 1)

    return Inferences((stored.pk, stored.time, tuple(scope.shown), scope.hidden), read)
