"""Making, reworking, moving and hiding terms."""

from zlib import crc32

from msgspec.structs import replace

from packages_app.actions.commit import pipeline
from packages_app.actions.commit.results import SaveResult
from packages_app.actions.notices import watches
from packages_app.actions.terms import page_move, refactoring, term_create, visibility
from packages_app.actions.terms.refactoring_jobs import REFACTOR, Refactoring, plan_of, start_refactoring
from packages_app.errors import CheckFailed, Invalid
from packages_app.jobs import worker
from packages_app.models import Job, Kind, Role
from reasoner.owl.vocabulary import WIKINT_VISIBILITY
from tests.stateful.state import short
from tests.stateful.steps import NotNow, Step, action


def _planned(run, gate, package, terms, plan, **more):
    """The plan is made when the step is done, as it is when its form is sent."""
    force, words = run.chance(0.3), " ".join([package.name, *map(short, terms)])
    return Step(gate, words, lambda: pipeline.save(gate, plan(), force), force=force, **more)


def _reworked(run, gate, package, wanted, terms, **more):
    """A third go through a job, as they would if the term had many uses."""

    def in_a_job():
        job = start_refactoring(gate, package, replace(wanted, force=step.force))
        worker.run_job(str(job.pk))
        job.refresh_from_db()
        if job.state != Job.State.DONE:
            assert job.refused, job.error
            raise Invalid(job.error)
        if (told := REFACTOR.result_of(job).told).conflict:
            raise CheckFailed(told.conflict)
        return SaveResult(told.change, told.proposal, cautions=tuple(told.warnings))

    step = _planned(run, gate, package, terms, lambda: plan_of(gate, package, wanted), **more)
    if crc32(step.words.encode()) % 3 == 0:
        step.do = in_a_job
    return step


def _about(run, term, notes=False):
    return lambda each: run.root(term) in each.words and (notes or not each.is_note)


def _is_disjointness(each):
    return each.head == "DisjointClasses" or "ObjectComplementOf" in each.words


@action(5)
def create(run):
    gate, package = run.editing()
    parent, kind = run.other_class(gate, package), run.pick([Kind.CLASS, Kind.CLASS, Kind.INDIVIDUAL])
    items = [term_create.ListedTerm(run.new_label(gate, package))]

    def plan():
        return term_create.creating(gate, package, items, kind, parent, "", reserve=True)[0]

    return _planned(run, gate, package, [items[0].label, parent], plan)


@action(5)
def rename(run):
    gate, package = run.editing()
    term, stub = run.term(gate, package, own=True), run.chance(0.2)
    new = run.pick(sorted(run.former[term])) if run.former[term] and run.chance(0.4) else run.new_iri(package)
    return _reworked(
        run,
        gate,
        package,
        Refactoring("rename", term, new, stub=stub),
        [term, new, *["with a stub"] * stub],
        ends=[("rename", term, new)],
        # Going back to a former IRI takes the marks off its stub.
        may_remove=lambda each: new in run.ever_declared and not each.is_logical and _about(run, term)(each),
    )


@action(2)
def merge(run):
    gate, package = run.editing()
    return merging_step(run, gate, package, run.term(gate, package, own=True, classes=True))


def merging_step(run, gate, package, term):
    into = run.other_class(gate, package, term)

    def may_remove(each):
        """The heir keeps its own label, and isn't made disjoint with itself or its kin."""
        return _about(run, term)(each) and (not each.is_logical or each.says_nothing or _is_disjointness(each))

    more = {"ends": [("merge", term, into)], "may_remove": may_remove}
    return _reworked(run, gate, package, Refactoring("merge", term, into), [term, into], **more)


@action(2)
def deprecate(run):
    gate, package = run.editing()
    return deprecating_step(run, gate, package, run.term(gate, package, own=True, classes=True))


def deprecating_step(run, gate, package, term):
    heir = run.other_class(gate, package, term) if run.chance(0.6) else ""
    more = {"ends": [("deprecate", term, heir)], "may_remove": _about(run, term)}
    return _reworked(run, gate, package, Refactoring("deprecate", term, heir), [term, heir], **more)


@action(2)
def delete(run):
    gate, package = run.editing()
    term = run.term(gate, package, own=True)
    more = {"ends": [("delete", term, "")], "may_remove": _about(run, term, notes=True)}
    return _reworked(run, gate, package, Refactoring("delete", term), [term], **more)


@action(2)
def move_under(run):
    gate, package = run.editing()
    term = run.term(gate, package, own=True, in_use=True)
    parent = run.other_class(gate, package, term)
    return _planned(
        run,
        gate,
        package,
        [term, parent],
        lambda: refactoring.moving(gate, package, term, parent),
        may_remove=lambda each: places(run, each, term, parent),
    )


def places(run, each, term, parent):
    """It gives the term a parent that this one may replace. A row may go only for one that has the new parent."""
    if each.head == "Pattern":
        rows = run.same(one for _, _, one in run.outcome.after.pages.facts if one.head == "Pattern")
        own = ("PatternRow", run.root(term))
        return each.words[:2] == own and any(row.words[:2] == own and run.root(parent) in row.words for row in rows)
    return each.head in ("SubClassOf", "ClassAssertion") and run.root(term) in each.words


def _between(run, role):
    source = run.pick(run.state.own)
    target = run.pick(pk for pk in run.state.own if pk != source)
    gate = run.actor(source, target, role=role)
    source, target = gate.graph.packages[source], gate.graph.packages[target]
    return gate, source, run.term(gate, source, own=True), target


@action(4)
def move_page(run):
    gate, source, term, target = _between(run, Role.EDITOR)
    below, confirmed = run.chance(0.2), run.chance(0.7)
    words = f"{short(term)}{' and below' * below} from {source.name} to {target.name}"
    return Step(
        gate, words, lambda: page_move.move_pages(gate, source, [term], target, below=below, confirmed=confirmed)
    )


@action(2)
def rehome(run):
    gate, source, term, target = _between(run, Role.MANAGER)
    if target.pk not in gate.graph.family([source.pk]):
        raise NotNow
    words = f"{short(term)} from {source.name} to {target.name}"
    return Step(gate, words, lambda: page_move.move_home(gate, source, term, target))


def _setting(run, gate, package, term, level):
    confirmed = run.chance(0.85)
    return Step(
        gate,
        f"{package.name} {short(term)} {level}",
        lambda: visibility.set_visibility(gate, package, term, level, confirmed),
        may_remove=lambda each: each.says(WIKINT_VISIBILITY) and run.root(term) in each.words,
    )


@action(5)
def hide(run):
    gate, package = run.somewhere(role=Role.MANAGER)
    return _setting(run, gate, package, run.term(gate, package, own=True), run.pick(["private", "protected"]))


@action(2, after=["hide"])
def publish(run):
    pk, term = run.pick(page for page in run.state.pages.visibility if page[0] in run.state.own)
    return _setting(run, *run.somewhere([pk], Role.MANAGER), term, "public")


@action(1)
def watch(run):
    gate = run.gate(run.pick(run.site.users))
    package = gate.graph.packages[run.pick(run.state.own)]
    term, extent = run.term(gate, package, own=True, classes=True), run.pick(["page", "branch"])
    words = f"{package.name} {short(term)} {extent}"
    return Step(gate, words, lambda: watches.set_watch(gate, package, term, extent, True))
