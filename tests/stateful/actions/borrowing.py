"""Extracts, pinned releases and packages of a paired site."""

from packages_app.actions.borrowing import borrowing_jobs, extracts
from packages_app.actions.federation import remote_packages
from packages_app.actions.packages import ontologies
from packages_app.actions.releases import release_create
from packages_app.federation import messages
from packages_app.jobs import worker
from packages_app.models import Copy, Job, Release, Role, StandIn
from packages_app.reading.borrowing.copies import releases_of
from tests.stateful.state import short
from tests.stateful.steps import NotNow, Step, action
from tests.support.roles import reply_of_a_site


def _nothing(*_):
    pass


def _is_import(each):
    return each.head == "Import"


@action(3)
def borrow(run):
    return _borrowing(run, *run.editing())


@action(0.5)
def propose_to_borrow(run):
    gate, package = run.somewhere(role=Role.CONTRIBUTOR)
    return _borrowing(run, gate.in_proposal(None), package)


def _borrowing(run, gate, package):
    source = gate.graph.packages[run.pick(pk for pk in run.state.own if pk not in run.state.closure(package.pk))]
    if not Copy.objects.filter(importer=package, source=source).exists():
        run.new_name()
    term = run.term(gate, source, own=True, in_use=True)
    words = f"{package.name} {short(term)} from {source.name}"
    return Step(gate, words, lambda: extracts.borrow(gate, package, source, [term]))


@action(3, after=["release", "pin"])
def refresh(run):
    """It also ends a pin."""
    pk = run.pick(pk for pk, importer in run.state.copies.items() if pk in run.state.closure(importer))
    gate, package = run.editing([run.state.copies[pk]])
    job = borrowing_jobs.start_upgrade_preview(gate, package, run.state.packages[pk].name, None)
    worker.run_job(str(job.pk))
    if (job := Job.objects.get(pk=job.pk)).state != Job.State.DONE:
        raise NotNow
    shown = borrowing_jobs.PREVIEW.result_of(job)

    def do():
        extracts.move_on(gate, Copy.objects.get(pk=pk), shown.at, None, _nothing, _nothing)

    def may_remove(each):
        """The importer's axioms follow a merge in the source, and one between its two terms then goes."""
        return _is_import(each) or each.says_nothing

    words = run.state.packages[pk].name
    return Step(gate, words, do, may_remove=may_remove, shown_effects={package.pk: shown.effects})


@action(0.5)
def release(run):
    gate, package = run.somewhere({to for _, _, to in run.state.links} & set(run.state.own), Role.MANAGER)
    name = str(next(run.numbers))

    def do():
        ontology = ontologies.create_ontology(gate, f"o{name}", [package])
        release_create.make_release(gate, ontology, release_create.Proposed(name))

    return Step(gate, f"{package.name} {name}", do)


@action(2, after=["release"])
def pin(run):
    run.new_name()
    released = {pk for ids in Release.objects.values_list("package_ids", flat=True) for pk in ids}
    pk, _, source = run.pick(link for link in run.state.links if link[0] in run.state.own and link[2] in released)
    gate, package = run.somewhere([pk])
    source = gate.graph.packages[source]
    chosen = run.pick(releases_of(gate, source))

    def do():
        extracts.pin(gate, package, source, chosen, _nothing, _nothing)

    return Step(gate, f"{package.name} {source.name} {chosen.name}", do, may_remove=_is_import)


def reply_of_the_paired_site(site, request, *_, **__):
    if isinstance(request, messages.Module):
        return messages.Extracted([("urn:far:A", ["SubClassOf(<urn:far:A> <urn:far:B>)"])])
    return reply_of_a_site(site, request)


@action(0.2)
def add_stand_in(run):
    gate, name = run.admin(), run.new_name()
    return Step(gate, name, lambda: remote_packages.add_stand_in(gate, run.site.paired, "far", name, "anyone"))


@action(1, after=["add_stand_in"])
def fetch(run):
    pk = run.pick(pk for pk, each in run.state.packages.items() if each.site_id)

    def do():
        remote_packages.StandInUpdate(StandIn.objects.get(package=pk), run.site.paired).fetch_module(set(), set(), {})

    return Step(run.admin(), run.state.packages[pk].name, do)
