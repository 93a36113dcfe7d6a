"""One seed's run: steps chosen at random, and the invariants after each."""

import random
import sys
from collections import Counter, defaultdict
from contextlib import contextmanager
from itertools import count
from unittest import mock

from django.db import transaction
from django.test import override_settings

from packages_app.access.gate import Gate
from packages_app.actions.commit import large_pages, pipeline, precheck
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Plan
from packages_app.actions.pages import page_edit
from packages_app.content.lines import write_line
from packages_app.errors import Refusal
from packages_app.federation import client
from packages_app.jobs import worker
from packages_app.models import Job
from packages_app.models.prepared import Prepared
from packages_app.reasoning.loading import loader
from packages_app.reasoning.rules import standing
from reasoner.errors import InputError
from tests.stateful.actions import (  # noqa: F401
    borrowing,
    files,
    grids,
    languages,
    mappings,
    packages,
    pages,
    patterns,
    projects,
    proposals,
    repairs,
    rules,
    terms,
    thesauri,
)
from tests.stateful.choices import Choices
from tests.stateful.invariants import INVARIANTS
from tests.stateful.state import State, fact, marks
from tests.stateful.steps import ACTIONS, NotNow, Outcome

STEPS = 50
# One seed in so many begins with an ODK project.
WITH_A_PROJECT = 3
# How often a step is put off, a plan is previewed before it is saved, and the worker catches up.
LATE, PREVIEWED, WORKED = 0.2, 0.2, 0.15
_queued = Prepared(lambda: Job.objects.filter(state=Job.State.QUEUED).order_by("created").values_list("pk"))
_faults = Prepared(lambda: Job.objects.filter(error__contains="a fault in Wikint").values_list("kind"))


class Broken(AssertionError):
    """`invariant` is its name, or "crash"."""

    def __init__(self, run, invariant, cause):
        steps = "\n".join(f"{number:4} {line}" for number, line in enumerate(run.log, 1))
        super().__init__(f"Seed {run.seed}, step {len(run.log)}: {invariant}: {cause}\n{steps}")
        self.invariant = invariant


class Run(Choices):
    def __init__(self, site, seed):
        self.site, self.seed, self.random, self.state = site, seed, random.Random(seed), site.state
        # Checks draw from a source of their own, so that a new check doesn't change what a seed does.
        self.sampling = random.Random(seed)
        self.numbers, self.log, self.waiting, self.recent = count(20), [], [], []
        self.previewed, self.worked, self.careless = PREVIEWED, WORKED, 0.06
        # The outcome that made each change, and the steps that went into each proposal.
        self.changes, self.proposals = {}, defaultdict(list)
        # Each package's last file, and all that its files have ever said.
        self.files, self.filed = dict(site.files), defaultdict(set)
        # The packages of the ODK project by their paths, and the rows that its team has added to its table.
        self.project, self.rows = {}, {}
        # Each term's heirs, whether or not the change was undone since, and the IRIs that it had before.
        self._heirs, self.former = {}, defaultdict(set)
        # For each mark, the terms that it has been a name of. For each package, all that its pages have ever named.
        self.named, self.ever = defaultdict(set), defaultdict(set)
        # The packages that have ever declared each class and individual.
        self.ever_declared = {}
        self.verified, self.was_archived = {}, set()
        # The terms of which the site has said that they can't be hidden everywhere.
        self.exposed = set()
        self.driven, self.counts = set(), Counter()
        self._remember(self.state.pages.facts)

    def go(self, steps=STEPS):
        """Each seed favours a few actions and leaves some out, so that rare ones meet each other."""
        weights = [each.weight * self.random.choice([0, 1, 1, 1, 4]) for _, each in sorted(ACTIONS.items())]
        if self.seed % WITH_A_PROJECT == WITH_A_PROJECT - 1:
            assert self.follow(["import_project"]), self.log
        while len(self.log) < steps:
            if self.waiting and self.chance(0.2):
                self.take(self.waiting.pop(self.random.randrange(len(self.waiting))))
            elif step := self.make(self.random.choices(sorted(ACTIONS), weights)[0]):
                if len(self.waiting) < 3 and self.chance(LATE):
                    step.words += f" (from before step {len(self.log) + 1})"
                    self.waiting.append(step)
                else:
                    self.take(step, is_last=len(self.log) + 1 == steps)

    def follow(self, names):
        """A step of each of these actions. False as soon as one can't be made, or is refused."""
        return all((step := self.make(name)) and not self.take(step).refusal for name in names)

    def make(self, name):
        try:
            step = ACTIONS[name].make(self)
        except (NotNow, Refusal, InputError):
            return None
        except Exception as error:
            raise Broken(self, "crash", f"{error!r} on the way to {name}") from error
        step.made_at, step.name = self.state, name
        return step

    def take(self, step, is_last=False):
        outcome = self.outcome = Outcome(step, self.state)
        where = " in a proposal" * step.gate.proposing + " by force" * step.force
        self.log.append(f"{step.user or 'a visitor'}{where}: {step.name} {step.words}")
        try:
            self._do(step, outcome)
            outcome.after = self.state = State.read(self.state)
            self._note(step, outcome)
            if self.sampling.random() < self.worked or is_last:
                self.work()
                outcome.worked = True
        except Exception as error:
            raise Broken(self, "crash", repr(error)) from error
        for invariant in INVARIANTS:
            try:
                invariant(self, outcome)
            except AssertionError as error:
                raise Broken(self, invariant.__name__, error) from error
            except Exception as error:
                raise Broken(self, "crash", repr(error)) from error
        return outcome

    def _do(self, step, outcome):
        try:
            step.do()
        except (Refusal, InputError) as refusal:
            outcome.refusal = refusal
            self.log[-1] += f" -> refused: {refusal}"

    def work(self):
        while waiting := _queued.flat():
            worker.run_job(str(waiting[0]))
        assert not _faults.flat(), f"jobs failed: {_faults.flat()}"

    def _note(self, step, outcome):
        outcome.changed = outcome.after.changed_since(outcome.before)
        self._remember((pk, term, each) for (pk, term), (added, _) in outcome.changed.items() for each in added)
        self.counts[step.name, "refused" if outcome.refusal else "done"] += 1
        for plan, result in outcome.saves:
            if result.number:
                self.driven |= {plan.operation, *plan.makers}
                self.log[-1] += f" -> change {result.change}" if result.change else f" -> proposal {result.proposal}"
            if result.change:
                self.changes[result.change] = outcome
            if result.proposal:
                self.proposals[result.proposal].append(step)
        self.log[-1] += "".join(f" [{each}]" for each in outcome.told)
        for kind, term, heir in step.ends if outcome.refusal is None else ():
            if heir and self.root(term) != self.root(heir):
                self._heirs[self.root(term)] = self.root(heir)
            if kind == "rename" and outcome.is_live:
                self.former[heir] |= {term, *self.former[term]} - {heir}

    def _remember(self, facts):
        for pk, term, each in facts:
            self.ever[pk].update(each.words)
            if each.head == "Declaration" and each.words[0] in ("Class", "NamedIndividual"):
                self.ever_declared.setdefault(each.words[1], set()).add(pk)
            for mark in marks(term) | (marks(each.words[2]) if each.head == "AnnotationAssertion" else set()):
                if mark in marks(term) or ":" not in each.words[2]:
                    self.named[mark].add(term)

    def root(self, iri):
        while iri in self._heirs:
            iri = self._heirs[iri]
        return iri

    def same(self, facts):
        """The facts, with one IRI for all terms that were ever renamed to or merged with each other."""
        return {each.with_words(map(self.root, each.words)) for each in facts}

    def saving(self, save, gate, plan, force=False):
        """Stands in for `pipeline.save`, which it calls. Before that it may preview the plan, as its screen would."""
        outcome = self.outcome
        if not (outcome.saves or gate.proposing or _has_no_preview(plan)) and self.sampling.random() < self.previewed:
            try:
                outcome.shown_pages = {
                    (diff.package.pk, diff.term.iri): tuple(
                        {fact(write_line(line)) for line in side} for side in (diff.added, diff.removed)
                    )
                    for diff in page_edit.preview(gate, plan)
                }
                edits = pipeline.foresee(gate, plan).edits()
                outcome.shown_effects = precheck.check(gate, edits, plan.operation, plan.options).raw
            except Refusal as refusal:
                outcome.preview_refusal = refusal
        result = save(gate, plan, force)
        outcome.saves.append((plan, result))
        return result

    def gate(self, user):
        return Gate.of(self.site.users.get(user))


@contextmanager
def running(site, seed):
    """All that the run writes is taken back at its end."""
    run, save, make = Run(site, seed), pipeline.save, Plan.__init__

    def made(plan, *arguments, **named):
        make(plan, *arguments, **named)
        object.__setattr__(plan, "makers", _makers(sys._getframe(1)))

    with (
        transaction.atomic(),
        # No lock runs out, however slow the machine.
        override_settings(WIKINT_LEASE_SECONDS=86_400),
        mock.patch.object(pipeline, "save", lambda *given, **named: run.saving(save, *given, **named)),
        # Its small pages are stored as large ones are.
        mock.patch.object(large_pages, "LARGE", 1),
        mock.patch.object(Plan, "__init__", made),
        mock.patch.object(client, "call", borrowing.reply_of_the_paired_site),
    ):
        try:
            yield run
        finally:
            transaction.set_rollback(True)
            # The next run gives the same ids to other rows.
            loader.forget()
            standing.forget()


def _has_no_preview(plan):
    return bool(plan.options.new_packages) or plan.operation is Operation.FETCH_FROM_SITE


def _makers(frame):
    """The function or class that makes a plan, named as in `test_pipeline`. A copy has the makers of its original."""
    while frame.f_globals["__name__"] in (Plan.__module__, "dataclasses"):
        if isinstance(original := frame.f_locals.get("obj"), Plan):
            return original.makers
        frame = frame.f_back
    return {f"{frame.f_globals['__name__'].rpartition('.')[2]}.{frame.f_code.co_qualname.partition('.')[0]}"}
