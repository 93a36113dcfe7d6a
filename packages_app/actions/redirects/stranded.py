"""The uses that a change leaves with a term that is removed or deprecated."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.access.hiding import VisiblePage
from packages_app.access.restrict import restrict
from packages_app.actions.commit.drafts import PageEdit, combined
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.import_links import package_called
from packages_app.actions.commit.plans import Options
from packages_app.actions.redirects.edit_follow import added_uses, declares, follow, logical_uses, with_new_imports
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Imports, by_identity, difference
from packages_app.content.mentions import terms_in
from packages_app.content.renaming import is_deprecation, noted
from packages_app.models import PACKAGE_PAGE, Change, Package, PageVersion, key_of
from packages_app.models.prepared import Prepared
from packages_app.reading.terms.redirects import out_of_use
from packages_app.reading.terms.terms import describe
from packages_app.reasoning.checks.house_rules import MOST_NAMED, listed
from packages_app.storage.pages.store import Stored

MOST_TERMS = 10
# What these add may have been written before its terms went out of use.
_FROM_EARLIER = (
    Operation.UPDATE_FROM_FILE,
    Operation.TAKE_IN_COMMIT,
    Operation.ACCEPT_PROPOSAL,
    Operation.RESTORE,
    Operation.UNDO,
    Operation.UNDO_IMPORT,
)
_out_of_use = Prepared(
    lambda packages, keys: (
        PageVersion.objects.newest()
        .filter(Q(size=0) | Q(deprecated=True), package__among=packages, key__among=keys)
        .values_list("key")
    )
)


def followed_and_told(
    gate: Gate, edits: Sequence[PageEdit], operation: Operation, options: Options
) -> tuple[list[PageEdit], list[str]]:
    """The edits to write in place of these, with all that there is to say about terms that are out of use."""
    gate = with_new_imports(gate, edits, options)
    edits, notes = follow(gate, edits, operation, options)
    edits = combined(edits)
    notes += _stranded(gate, edits, operation) + _left_in_imports(gate, edits, options)
    notes += _used_by_new_packages(gate, edits, options) if operation.kind == Change.Kind.IMPORT else []
    return edits, list(dict.fromkeys([*options.notes, *notes]))


def _stranded(gate: Gate, edits: Sequence[PageEdit], operation: Operation) -> list[str]:
    """A sentence for each such term. Call it before the edits are written."""
    edits = [edit for edit in edits if edit.package.pk in gate.graph.packages and edit.package.staged_by_id is None]
    declared = {edit.term for edit in edits if declares(edit.add)}
    fates = {edit.term: (edit, "deprecated") for edit in edits if any(map(is_deprecation, edit.add))}
    fates |= {e.term: (e, "removed") for e in edits if declares(e.remove) and e.term not in declared}
    left = {iri: (edit.package, fate) for iri, (edit, fate) in fates.items() if _is_home(gate, edit)}
    remarked = {edit.term for edit in edits if declares(edit.add) or any(map(is_deprecation, edit.remove))} | {*fates}
    # A stub leads to an heir, and what is said of it is lost to that.
    stubs = {e.term for e in edits if conventions_of(e.package).replacement in map(noted, e.add)}
    users: dict[str, set[tuple[Package, str]]] = defaultdict(set)
    # To reword or move an axiom that names a term already is no new use of it.
    known = remarked if operation in _FROM_EARLIER else remarked.union(*(terms_in(*edit.remove) for edit in edits))
    for package in dict.fromkeys(edit.package for edit in edits):
        uses = [(edit.term, added_uses(edit, operation) - {edit.term}) for edit in edits if edit.package == package]
        if gate.may_read(package):
            named = {iri for _, iris in uses for iri in iris} - known
            left |= dict.fromkeys(_deprecated_among(gate, package, named, operation), (package, "deprecated"))
        for page, iri in ((page, iri) for page, iris in uses for iri in iris & left.keys()):
            users[iri].add((package, page))
    if not left:
        return []
    going = {(edit.package.pk, edit.term): by_identity(edit.remove) for edit in edits}
    reach = {home.pk: set(gate.graph.importers(home.pk)) for home in {home for home, _ in left.values()}}
    readable = [pk for pk in set[int]().union(*reach.values()) if gate.may_read(gate.graph.packages[pk])]
    for each in _pages_naming(gate, readable, [iri for iri in left if iri in fates]):
        gone = going.get((each.package, each.iri), {})
        lines = [line for key, line in by_identity(each.lines).items() if key not in gone]
        for iri in logical_uses(line for line in lines if not declares([line])) & left.keys():
            # A deprecated term may keep axioms of its own, but those that a proposal leaves came after it was written.
            home, fate = left[iri]
            may_keep = fate == "deprecated" and operation is not Operation.ACCEPT_PROPOSAL
            has_its_own = declares(lines) or (fate == "deprecated" and iri not in stubs)
            is_kept = iri == each.iri and (may_keep if each.package == home.pk else has_its_own)
            if not is_kept and each.package in reach[home.pk]:
                users[iri].add((gate.graph.packages[each.package], each.iri))
    seen = [iri for iri in sorted(users) if gate.may_read(left[iri][0]) and iri not in gate.hidden(left[iri][0].pk)]
    return _at_most([_in_words(gate, iri, *left[iri], users[iri]) for iri in seen[:MOST_TERMS]], len(seen))


def _deprecated_among(gate: Gate, package: Package, iris: set[str], operation: Operation) -> list[str]:
    if operation not in _FROM_EARLIER:
        iris = _maybe_out_of_use(gate.graph.closure([gate.lead(package).pk]), iris)
    return [iri for iri, term in describe(gate, package, iris).items() if term.deprecated] if iris else []


def _maybe_out_of_use(packages: list[int], iris: set[str]) -> set[str]:
    """One query, which spares most changes the rest."""
    keys = {key_of(iri): iri for iri in iris}
    return {keys[key] for key in _out_of_use.flat(packages, list(keys))} if keys else set()


def _used_by_new_packages(gate: Gate, edits: Sequence[PageEdit], options: Options) -> list[str]:
    """A first file comes in as it is, so its uses of the site's terms don't follow them."""
    new = [edit for edit in edits if options.is_new(edit.package) and not options.copy_in(edit.package)]
    imports = (
        options.links.get((edit.package.name, line.iri)) or package_called(gate, line.iri)
        for edit in new
        if edit.term == PACKAGE_PAGE
        for line in edit.add
        if isinstance(line, Imports)
    )
    old = [each for each in dict.fromkeys(each.pk for each in imports if each) if each in gate.graph.packages]
    used = logical_uses(line for edit in new for line in edit.add if not declares([line])) if old else set()
    facts = dict.fromkeys(
        fact
        for package in filter(gate.may_read, (gate.graph.packages[pk] for pk in old))
        if (iris := _maybe_out_of_use(gate.graph.closure([package.pk]), used))
        for fact in out_of_use(gate, package, iris)
    )
    return _at_most([f"A new package uses a term that is out of use: {fact}." for fact in facts], len(facts))


def _at_most(sentences: list[str], count: int) -> list[str]:
    more = count - MOST_TERMS
    return sentences[:MOST_TERMS] + [f"{more:,} more terms that are removed or deprecated are still in use."] * (
        more > 0
    )


def _left_in_imports(gate: Gate, edits: Sequence[PageEdit], options: Options) -> list[str]:
    """A term's home may import a package that names it, such as its former home. That one doesn't follow."""
    told, graph = [], gate.graph
    # The own files of a project do.
    going = {(edit.package.pk, edit.term): edit.remove for edit in edits} if options.redirects else {}
    for home, old, _, _ in (each for each in options.redirects if not options.copy_in(each.package)):
        imports = set(graph.closure([home.pk])).difference(graph.importers(home.pk))
        own = [pk for pk in imports if gate.may_read(graph.packages[pk]) and not graph.copied_from(pk)]
        users = {
            (graph.packages[page.package], page.iri)
            for page in _pages_naming(gate, own, [old])
            if (staying := difference(going.get((page.package, page.iri), ()), page.lines)[0])
            if old in logical_uses(line for line in staying if not declares([line]))
        }
        if users and old not in gate.hidden(home.pk):
            told.append(f"{_in_words(gate, old, home, 'replaced', users)} What {home.name} imports doesn't follow.")
    return told


def _pages_naming(gate: Gate, packages: list[int], iris: list[str]) -> Iterable[VisiblePage]:
    if not packages:
        return ()
    keys = list(map(key_of, iris))
    pages = PageVersion.objects.live().filter(package__within=packages).values_list("pk", flat=True)
    return restrict(gate, Stored.stream_ids({*pages.filter(mentions__key__among=keys), *pages.filter(key__among=keys)}))


def _is_home(gate: Gate, edit: PageEdit) -> bool:
    """A package may drop its declaration of a term that an import declares too; an extract, of its importer's own."""
    graph, own = gate.graph, edit.package.pk
    imports = {*graph.granted([own]), *set(graph.copied_from(own)).intersection(graph.importers(own))} - {own}
    others = PageVersion.objects.live().filter(package__among=imports, key=key_of(edit.term), declared=True)
    return not (imports and declares(edit.remove) and others.exists())


def _in_words(gate: Gate, iri: str, home: Package, fate: str, users: set[tuple[Package, str]]) -> str:
    some = sorted(users, key=lambda user: (user[0].name, user[1]))[:MOST_NAMED]
    labels = [f"'{describe(gate, package, [page])[page].label}' in {package.name}" for package, page in some]
    return f"'{describe(gate, home, [iri])[iri].label}' is {fate}, but still used by {listed(labels, len(users))}."
