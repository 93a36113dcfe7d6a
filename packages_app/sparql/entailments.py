"""The triples that follow from a package or an ontology: stored by a worker, and filtered for each viewer."""

import re
import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from types import NoneType

import msgspec
from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from msgspec.structs import replace

from packages_app.access.gate import Gate
from packages_app.access.origins import last_logic_change, owner
from packages_app.errors import Busy
from packages_app.jobs.kinds import Audience, JobKind
from packages_app.jobs.queues import Queue
from packages_app.jobs.stored import origin_of
from packages_app.models import Entailment, Origin
from packages_app.reading.terms.names import WikiNames
from packages_app.reasoning.loading.loader import Knowledge, StoredGap, knowledge_of, raise_if_stopped
from packages_app.reasoning.questions.result_filter import ResultFilter, ShownGap
from packages_app.sparql.keeper import Answers
from packages_app.sparql.mirrors import MirrorInferences
from reasoner.limits import Budget, Limits
from reasoner.services.results import GapKind
from reasoner.sparql.entailment import Entailed, Entailer
from reasoner.sparql.goals import ANSWERS, ROW, Goal, InferenceKind, Regime
from reasoner.sparql.planning import MAY_BE_WRONG, Plan
from reasoner.syntax.functional.stored import unescape
from reasoner.syntax.manchester import render_text

MOST_KEPT = 200
_IRI_OR_TEXT = re.compile(r'<([^>]*)>|"(?>(?:[^"\\]|\\.)*)"')


class Needs(msgspec.Struct):
    """What a job is to work out. One that an earlier release queued has no parameters."""

    regime: Regime = Regime.PLAIN
    closures: list[InferenceKind] = []
    goals: list[Goal] = []


@dataclass(frozen=True)
class QueryInferences:
    """All that one query needs, as it is stored now."""

    origin: Origin
    plan: Plan
    stored: dict[str, Entailment]

    @property
    def consistent(self) -> bool:
        return all(each.consistent for each in self.stored.values())

    def missing(self) -> Needs | None:
        plan = self.plan
        closures = [each for each in sorted(plan.closures) if _key(plan.regime, each) not in self.stored]
        goals = [each for each in plan.goals if _key(plan.regime, each) not in self.stored]
        return Needs(plan.regime, closures, goals) if (closures or goals) and self.consistent else None


def current(gate: Gate, origin: Origin, plan: Plan) -> QueryInferences:
    # Closures that this query doesn't need stay in the mirror, for the next one that does.
    keys = [*(_key(plan.regime, each) for each in InferenceKind), *(_key(plan.regime, each) for each in plan.goals)]
    fresh = _stored(origin).filter(at__gte=last_logic_change(gate.graph, origin), about__in=keys)
    return QueryInferences(origin, plan, {each.about: each for each in fresh.defer("triples").order_by("pk")})


def work_out(origin: Origin, needs: Needs, limits: Limits) -> None:
    budget = Budget(limits)
    knowledge = knowledge_of(origin, limits)
    entailer = Entailer(knowledge.reasoner, needs.regime, budget.left())
    for closure in needs.closures:
        raise_if_stopped(found := entailer.closure(closure))
        _store(origin, knowledge, _key(needs.regime, closure), found)
    # Anybody can write a pattern that takes for ever. What was proved of it in time is kept, and marked.
    left, allowed = budget.left(), settings.WIKINT_QUESTION_SECONDS / 2
    entailer = Entailer(knowledge.reasoner, needs.regime, replace(left, seconds=min(left.seconds or allowed, allowed)))
    for goal in needs.goals:
        found = entailer.answers(goal)
        if any(gap.kind is GapKind.CANCELLED for gap in found.gaps):
            raise_if_stopped(found)
        _store(origin, knowledge, _key(needs.regime, goal), found)


ENTAIL = JobKind(
    "entail",
    parameters=Needs,
    result=NoneType,
    queue=Queue.PINNED,
    run=lambda run, needs: work_out(origin_of(run.job), needs, run.limits()),
    audience=Audience.READERS,
    reads_all=True,
)


def _store(origin: Origin, knowledge: Knowledge, key: str, found: Entailed) -> None:
    gaps = knowledge.gaps(found.gaps)
    if knowledge.owners:
        gaps.append(StoredGap(GapKind.LEFT_OUT, "sealed packages aren't asked about individuals"))
    fields = {"consistent": found.consistent, "gaps": msgspec.to_builtins(gaps), "at": knowledge.at, "about": key}
    triples = zlib.compress("".join(found.lines).encode("utf-8", "replace"), 1)
    with transaction.atomic():
        outdated = _stored(origin).filter(at__lt=last_logic_change(Gate.system().graph, origin))
        oldest = _stored(origin).order_by("-pk").values_list("pk", flat=True)[MOST_KEPT:]
        (outdated | _stored(origin).filter(pk__in=list(oldest))).only("pk").delete()
        Entailment.objects.create(triples=triples, **fields, **owner(origin))


def _stored(origin: Origin) -> QuerySet[Entailment]:
    return Entailment.objects.filter(**owner(origin))


def _key(regime: Regime, need: InferenceKind | Goal) -> str:
    return f"{regime} {need.key if isinstance(need, Goal) else need}"


def gaps_of(gate: Gate, inferred: QueryInferences) -> list[ShownGap]:
    plan = inferred.plan
    used = [inferred.stored[_key(plan.regime, each)] for each in plan.needs]
    stored = dict.fromkeys(gap for each in used for gap in msgspec.convert(each.gaps, list[StoredGap]))
    gaps = [
        *(ShownGap(GapKind.LEFT_OUT, text) for text in plan.warnings),
        *ResultFilter(gate, inferred.origin).gaps(stored),
    ]
    return gaps + [ShownGap(GapKind.LEFT_OUT, MAY_BE_WRONG)] * (plan.depends_on_absence and bool(gaps))


def in_words(gate: Gate, origin: Origin, gaps: Sequence[ShownGap]) -> list[str]:
    names = WikiNames(gate, origin).preload(gap.axiom.line for gap in gaps if gap.axiom)
    return [
        f"“{render_text(gap.axiom.line, names)}” was left out, because {gap.reason}" if gap.axiom else gap.reason
        for gap in gaps
    ]


def closures_for(gate: Gate, inferred: QueryInferences) -> MirrorInferences:
    result_filter, scope = ResultFilter(gate, inferred.origin), gate.scope(inferred.origin)
    keys = (_key(inferred.plan.regime, each) for each in InferenceKind)
    stored = [inferred.stored[key] for key in keys if key in inferred.stored]
    version = tuple((each.pk, each.time) for each in stored), tuple(scope.shown), scope.hidden
    return MirrorInferences(version, lambda: [_visible(result_filter, each) for each in stored])


def answers_for(gate: Gate, inferred: QueryInferences) -> list[Answers]:
    result_filter, plan = ResultFilter(gate, inferred.origin), inferred.plan
    return [
        Answers(
            None if goal.is_one_triple else ANSWERS, _visible(result_filter, inferred.stored[_key(plan.regime, goal)])
        )
        for goal in plan.goals
    ]


def _visible(result_filter: ResultFilter, stored: Entailment) -> bytes:
    triples = Entailment.objects.filter(pk=stored.pk).values_list("triples", flat=True).first()
    if triples is None:
        raise Busy("The pages were edited meanwhile. Ask again.", 1)
    if result_filter.sees_all:
        return bytes(triples)
    lines = zlib.decompress(triples).decode().split("\n")
    named = [set(_terms_in(line)) for line in lines]
    seen = result_filter.visible(set[str]().union(*named))
    kept = (line for line, iris in zip(lines, named, strict=True) if iris <= seen and not _has_unnamed(line))
    return zlib.compress("\n".join(kept).encode(), 1)


def _terms_in(line: str) -> Iterable[str]:
    return (unescape(iri) for iri in _IRI_OR_TEXT.findall(line) if iri and not iri.startswith(ANSWERS))


def _has_unnamed(line: str) -> bool:
    """A blank node may stand for something that only an unreadable package speaks of."""
    return any(end.startswith("_:") and not end.startswith(ROW) for end in line.split(" ", 2)[::2])
