"""A mapping set imports nothing, so a `TermLink` hides its rows with a term that they name."""

from collections.abc import Sequence

from packages_app.access.gate import Gate
from packages_app.access.trails import Trails
from packages_app.actions.commit.drafts import PageEdit
from packages_app.models import Package, PageVersion, Step, TermLink, key_of
from packages_app.reading.mappings.sets import term_homes
from packages_app.storage.mappings.sets import set_ids, versions_naming
from reasoner import owl
from reasoner.syntax.sssom.matches import is_sssom_row


def link_mapped_terms(gate: Gate, edits: Sequence[PageEdit], hidden: Sequence[tuple[Package, str]]) -> None:
    """Call it before the edits are published. `hidden` are the terms that they hide, each with its home."""
    _link([*_of_new_rows(gate, edits), *_of_newly_hidden(gate, hidden)])


def link_proposed_terms(gate: Gate, edits: Sequence[PageEdit]) -> None:
    """Call it once the edits are steps. Nobody has reviewed them, so they hide no more than hiding the term would."""
    rows = _of_new_rows(gate, edits)
    links = _of_newly_hidden(Gate(gate.viewer), [(home, term) for _, term, home in rows])
    _link([link for link in links if link in rows])


def _link(links: Sequence[tuple[Package, str, Package]]) -> None:
    TermLink.objects.bulk_create(
        [TermLink(key=key_of(term), package=package, follows=home) for package, term, home in links],
        ignore_conflicts=True,
    )


def _of_new_rows(gate: Gate, edits: Sequence[PageEdit]) -> list[tuple[Package, str, Package]]:
    """Only for terms that the author sees: a row that vanished would tell anybody else that the term exists."""
    restricted = {each.iri for each in gate.restrictions.within(gate.graph.packages)} if gate.restrictions else ()
    named: dict[Package, set[str]] = {}
    for edit in edits if restricted else ():
        iris = {iri for line in edit.add if is_sssom_row(line) for iri in owl.mentioned_iris(line)}
        if iris := iris.intersection(restricted):
            named.setdefault(edit.package, set()).update(iris)
    return [
        (package, iri, term.package)
        for package, iris in named.items()
        for iri, term in term_homes(gate, package, iris).items()
        if term.package
    ]


def _of_newly_hidden(gate: Gate, hidden: Sequence[tuple[Package, str]]) -> list[tuple[Package, str, Package]]:
    """If the term was there first, or the author may edit the set. Else anybody could empty a set with a copy."""
    sets, found = set_ids() & gate.graph.packages.keys() if hidden else set(), []
    trails = Trails(gate.graph, [key_of(term) for _, term in hidden if sets])
    for home, term in hidden if sets else ():
        # Rows keep a former IRI if whoever renamed the term couldn't edit the set.
        for iri, places in trails.of(term, home.pk).items():
            homes = places - sets | {home.pk}
            naming = PageVersion.objects.filter(pk__among=versions_naming(sets, [iri], ever=True))
            earlier = PageVersion.objects.published().filter(package__within=homes, key=key_of(iri))
            steps = Step.objects.filter(package__within=sets, added__contains=f"<{iri}>")
            times = [*naming.values_list("package", "since"), *steps.values_list("package", "number")]
            for pk, first in dict(sorted(times, reverse=True)).items():
                package = gate.graph.packages[pk]
                meant = term_homes(Gate.system(), package, [iri]).get(iri)
                is_meant = meant.package.pk in homes if meant and meant.package else iri != term
                if is_meant and (gate.may_edit(package) or earlier.filter(since__lte=first).exists()):
                    found.append((package, iri, home))
    return found
