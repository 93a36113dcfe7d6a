"""An argument in steps: as stored with a job, and as a viewer may see it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import msgspec

from packages_app.reading.pages.axioms import Stated
from packages_app.reasoning.loading.loader import Knowledge, Source
from packages_app.reasoning.questions.result_filter import HiddenAxiom, ResultFilter
from reasoner import owl
from reasoner.arguments import Inference
from reasoner.arguments.prover import CONTRADICTION
from reasoner.syntax.functional import read_axiom, write_axiom


class StoredInference(msgspec.Struct):
    """A leaf has a `source`, and the stronger axioms for which it allows as `exceptions`."""

    conclusion: str
    premises: list["StoredInference"] = []
    source: Source | None = None
    idle: list[int] = []
    by_default: bool = False
    exceptions: list[Source] = []


@dataclass(frozen=True)
class ShownInference:
    """A leaf has `stated`. A hidden axiom has no `conclusion`."""

    conclusion: owl.Axiom | None
    premises: Sequence["ShownInference"] = ()
    stated: Stated | HiddenAxiom | None = None
    idle: Sequence[int] = ()
    by_default: bool = False
    has_exceptions: bool = False

    def walk(self) -> Iterator["ShownInference"]:
        yield self
        for premise in self.premises:
            yield from premise.walk()


def stored_steps(knowledge: Knowledge, step: Inference) -> StoredInference:
    return StoredInference(
        write_axiom(step.conclusion),
        [stored_steps(knowledge, premise) for premise in step.premises],
        knowledge.source(step.axiom) if step.axiom else None,
        list(step.idle),
        step.by_default,
        list(map(knowledge.source, step.exceptions)),
    )


def shown_steps(result_filter: ResultFilter, root: StoredInference, statement: owl.Axiom | None) -> ShownInference:
    """Where a hidden axiom takes part, a lemma or a greyed piece could give its shape away.

    Stated axioms are then shown whole. A lemma stays only if it is between visible names, as any page shows inferences;
    the premises of another move up to the step that used it.
    """
    stated = {source: result_filter.stated(source) for source in _sources(root)}
    is_guarded = any(isinstance(each, HiddenAxiom) for each in stated.values())

    def may_show(lemma: owl.Axiom) -> bool:
        iris = set(owl.mentioned_iris(lemma))
        is_plain = all(isinstance(part, owl.Axiom | owl.Entity) for part in owl.walk(lemma))
        return not is_guarded or (is_plain and result_filter.visible(iris) == iris)

    def premises(step: StoredInference) -> Iterator[tuple[object, ShownInference]]:
        for each in step.premises:
            if each.source is None and not may_show(read_axiom(each.conclusion)):
                yield from premises(each)
            else:
                yield (is_guarded and each.source) or each.conclusion, shown(each)

    def shown(step: StoredInference) -> ShownInference:
        if step.source is None:
            below = list(dict(premises(step)).values())
            return ShownInference(read_axiom(step.conclusion), below, by_default=step.by_default)
        leaf = stated[step.source]
        if isinstance(leaf, HiddenAxiom):
            return ShownInference(None, stated=leaf)
        if is_guarded or step.exceptions:
            assert isinstance(leaf.line, owl.Axiom)
            return ShownInference(
                owl.without_annotations(leaf.line), (), leaf, (), step.by_default, bool(step.exceptions)
            )
        return ShownInference(read_axiom(step.conclusion), (), leaf, step.idle, step.by_default)

    if is_guarded and root.source:
        # Whether the statement is the hidden axiom itself, or only follows from it, is hidden too.
        return ShownInference(statement or CONTRADICTION, [shown(root)], by_default=root.by_default)
    return shown(root)


def _sources(step: StoredInference) -> Iterator[Source]:
    yield from filter(None, [step.source, *step.exceptions])
    for premise in step.premises:
        yield from _sources(premise)
