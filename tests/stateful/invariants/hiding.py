"""Hidden terms are looked for by their marks, in all that comes back."""

from contextlib import suppress

from django.db.models import Q
from django.test import Client

from packages_app.api.methods import projects
from packages_app.errors import Refusal
from packages_app.reading.files import export, tables
from packages_app.reading.files.downloads import Extent, UnfilteredInferences, download
from packages_app.reading.history import history
from packages_app.reading.languages.translations import translations
from packages_app.reading.mappings.rows import mappings_of
from packages_app.reading.notices import notices
from packages_app.reading.pages import locks, pages, scripts
from packages_app.reading.patterns.pages import list_patterns
from packages_app.reading.proposals import proposals, topics
from packages_app.reading.releases.artefacts import ArtefactChoice, download_artefacts
from packages_app.reading.search.search import search
from packages_app.reading.terms import terms, tree
from packages_app.reading.terms.redirects import successor
from packages_app.reasoning.inferences import inferences
from packages_app.reasoning.rules.standing_views import own_queries
from tests.stateful.site import OUTSIDER
from tests.stateful.state import marks, short


def _proposals(gate):
    found = topics.list_topics(gate, Q(kind="proposal"), limit=3)
    return [(each.title, proposals.differences(gate, each)) for each in found]


def _release_file(gate, package):
    snapshot, inferences = export.snapshot_of(gate, package), UnfilteredInferences({}, [], True)
    return download_artefacts(gate, snapshot, inferences, ArtefactChoice("full"))


# Each takes a gate, a package, a hidden term that the package has named, and a visible term there.
READINGS = {
    "export": lambda gate, package, term, near: export.export(gate, package),
    "changes": lambda gate, package, term, near: history.recent_changes(gate, package, limit=6),
    "history": lambda gate, package, term, near: history.page_history(gate, package, term, limit=4),
    "neighbour's history": lambda gate, package, term, near: history.page_history(gate, package, near, limit=4),
    "page": lambda gate, package, term, near: pages.read_page(gate, package, term),
    "neighbour's script": lambda gate, package, term, near: scripts.read_script(gate, package, near),
    "neighbour's uses": lambda gate, package, term, near: pages.references(gate, package, near),
    "list": lambda gate, package, term, near: pages.list_pages(gate, package),
    "tree": lambda gate, package, term, near: tree.level(gate, package, near),
    "search": lambda gate, package, term, near: search(gate, short(term).rpartition("#")[2]),
    "address": lambda gate, package, term, near: terms.find_term(gate, term),
    "redirect": lambda gate, package, term, near: successor(gate, near),
    "table": lambda gate, package, term, near: tables.table_of(gate, package, tables.own_terms(gate, package)),
    "inferences": lambda gate, package, term, near: inferences.inferred(gate, package, near),
    "patterns": lambda gate, package, *_: [each.table.lines for each in list_patterns(gate, package)],
    "mappings": lambda gate, package, term, near: mappings_of(gate, near),
    "translations": lambda gate, package, *_: translations(gate, package, "en", "de", ("missing", "stale", "current")),
    "project": lambda gate, package, *_: projects.get(gate, package.name),
    "files": lambda gate, package, *_: download(gate, export.snapshot_of(gate, package), Extent.FILES, None),
    "release file": lambda gate, package, *_: _release_file(gate, package),
    "locks": lambda gate, package, term, near: locks.locks_in(gate, package),
    "proposals": lambda gate, package, term, near: _proposals(gate),
    "standing queries": lambda gate, *_: [(each.question, each.since(None, 50)) for each in own_queries(gate)],
    "watches": lambda gate, *_: gate.user and (notices.watches_of(gate), notices.watched_changes(gate, 4)),
    "visitor's feed": lambda gate, *_: None if gate.user else Client().get("/changes.rss").content,
}


def _secrets(run, user):
    """The IRIs that the user may not see, former ones included, and the marks that name nothing else."""
    exposed = set(map(run.root, run.exposed))
    iris = {iri for iri in run.state.hidden_from(user) if run.root(iri) not in exposed}
    iris |= {old for iri in iris for old in run.former[iri] if old not in run.state.pages.declared}
    return iris, {mark for mark, named in run.named.items() if named and named <= iris} if iris else set()


def no_hidden_term_reaches_an_outsider(run, outcome):
    """The filter is compared in full with who may see what. Of the readings built on it, each step tries some."""
    state, step = outcome.after, outcome.step
    if not state.pages.visibility:
        return
    if any("can't be hidden everywhere" in notice for notice in outcome.told):
        run.exposed |= {term for _, term in state.pages.visibility.keys() - outcome.before.pages.visibility.keys()}
    hidden = _secrets(run, step.user)[0] & outcome.before.hidden_from(step.user) & step.made_at.hidden_from(step.user)
    reply = f"{outcome.refusal} {outcome.told} {outcome.shown_pages}"
    leaked = {
        mark for mark in marks(reply) - marks(step.words + step.seen) if run.named[mark] and run.named[mark] <= hidden
    }
    assert not leaked, f"the reply to {step.user} names {leaked}: {reply}"
    if outcome.refusal:
        return
    places = []
    for user in (None, OUTSIDER, run.sampling.choice(["eli", "ann", "cal"])):
        (iris, secret), gate = _secrets(run, user), run.gate(user)
        for pk in (pk for pk in state.packages if iris & run.ever[pk] and state.may_read(user, pk)):
            for iri in sorted(iris & run.ever[pk]):
                assert iri in gate.hidden(pk), f"{user} may see {iri} in {state.packages[pk].name}"
                places.append((user, gate, secret, pk, iri))
    is_newly_hidden = bool(state.hidden_from(None) - outcome.before.hidden_from(None))
    for name in run.sampling.sample(list(READINGS), 4 if is_newly_hidden else 1) if places else ():
        user, gate, secret, pk, iri = run.sampling.choice(places)
        near = [
            term for term in sorted(run.ever[pk] & run.ever_declared.keys()) if marks(term) and not marks(term) & secret
        ]
        with suppress(Refusal):
            text = repr(READINGS[name](gate, gate.graph.packages[pk], iri, run.sampling.choice(near or [""])))
            leaked = marks(text) & secret
            assert not leaked, f"{user} reads {leaked} in the {name} of {state.packages[pk].name}: {text[:1500]}"
