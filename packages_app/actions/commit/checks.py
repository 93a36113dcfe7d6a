"""The rules that every change to pages must pass, whichever way it came in."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence

from django.utils import timezone

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import Draft, PageEdit
from packages_app.content.conventions import conventions_of
from packages_app.content.home_pages import shared_with
from packages_app.content.lines import Identifier, Imports, Prefix
from packages_app.content.mentions import terms_in
from packages_app.content.vocabularies import is_common_vocabulary
from packages_app.errors import CheckFailed, Forbidden, Invalid, Locked
from packages_app.models import PACKAGE_PAGE, Lock, Minted, Package, PageVersion, Role, Visibility, key_of
from packages_app.reading.pages.locks import covering
from packages_app.reading.terms.breakage import Breakage, who_would_break
from packages_app.reading.terms.entries import entries, term_pages
from packages_app.reading.terms.id_ranges import number_in, own_ranges
from packages_app.reading.terms.terms import by_home, describe
from packages_app.reading.terms.usage import out_of_reach
from packages_app.storage.pages.locks import live_locks
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.storage.rankings.rankings import axioms_named
from reasoner import owl
from reasoner.owl.vocabulary import WIKINT_VISIBILITY


class WouldBreak(CheckFailed):
    """Hiding a term that others use has to be confirmed."""

    def __init__(self, term: str, breakage: Breakage) -> None:
        names = sorted({use.package.name for use in breakage.uses}) + ["packages not listed here"] * breakage.more
        super().__init__(
            f"<{term}> is used in {', '.join(names)}, which could no longer use it. "
            "Use the term's visibility page to see those uses and to confirm."
        )
        self.term, self.breakage = term, breakage


def require_editable(gate: Gate, package: Package, *, upload: bool = False) -> Package:
    """A read-only copy takes only a newer file, from a manager."""
    package = gate.readable(package)
    upload = upload and not gate.proposing
    usual = Role.CONTRIBUTOR if gate.proposing else Role.EDITOR
    gate.require(package, Role.MANAGER if package.is_view or (upload and package.read_only) else usual)
    if package.site_id and not gate.viewer.system:
        raise Forbidden(f"{package.name} is edited on its own site. Add axioms in a package that imports it.")
    if package.archived:
        raise Forbidden(f"{package.name} is archived. A manager can bring it back.")
    if package.read_only and not upload:
        raise Forbidden(f"{package.name} is a read-only copy. Add axioms in a package that imports it.")
    return package


def require_no_approval(gate: Gate, package: Package) -> None:
    package = gate.readable(package)
    if gate.must_propose(package):
        raise Forbidden(f"Edits to {package.name} need a second person's approval. Make this one in a proposal.")
    if package.needs_approval and package.read_only and not gate.viewer.system:
        raise Forbidden(
            f"Edits to {package.name} need a second person's approval, and a read-only package takes no proposal. "
            "A manager can switch either setting off."
        )


def require_usable(gate: Gate, package: Package, iris: Collection[str], vouching: list[int] | None = None) -> None:
    if unknown := out_of_reach(gate, package, iris, vouching):
        raise Invalid(f"No term that {package.name} may use has the IRI <{min(unknown)}>.")
    for restriction in gate.restrictions.within([package.pk]):
        if restriction.iri in iris and not gate.restrictions.may_use(package.pk, restriction):
            home = gate.graph.packages[restriction.home]
            where = f" in {home.name}" if gate.may_read(home) else ""
            raise Forbidden(
                f"<{restriction.iri}> is {restriction.visibility}{where}, so {package.name} may not use it."
            )


def check_terms(gate: Gate, edits: Sequence[PageEdit], exempt: Collection[str] = ()) -> None:
    """Judges the edits and not the drafts: an edit that happens to restate a hidden axiom must be refused too."""
    by_package: dict[Package, list[PageEdit]] = defaultdict(list)
    for edit in edits:
        by_package[edit.package].append(edit)
    graph = gate.graph
    for package, its_edits in by_package.items():
        has_views = any(graph.packages[pk].is_view for pk in graph.closure([package.pk]))
        if has_views or gate.restrictions.within([package.pk]):
            iris = {*terms_in(*(line for edit in its_edits for line in edit.add))}
            iris.update(edit.term for edit in its_edits if edit.add)
            require_usable(gate, package, iris.difference(exempt))
    for edit in edits:
        if edit.term != PACKAGE_PAGE and any(isinstance(line, _OF_A_PACKAGE) for line in edit.add):
            raise Invalid("Prefixes, imports and the ontology's own annotations belong on the package's page.")


_OF_A_PACKAGE = (Identifier, Imports, Prefix, owl.Annotation)


def check_id_ranges(gate: Gate, drafts: Iterable[Draft]) -> None:
    """Refuses an ID that its author typed for a new term, outside their own ranges."""
    for draft in (each for each in drafts if each.previous is None):
        giver = gate.lead(draft.edit.package)
        if not (conventions := conventions_of(giver)).ranges_only or gate.user is None:
            continue
        if (number := number_in(draft.edit.term, conventions.prefix)) is None:
            continue
        known = {"package__among": gate.graph.family([giver.pk]), "key": draft.key}
        if Minted.objects.filter(**known).exists() or PageVersion.objects.live().filter(**known).exists():
            continue
        if not any(each.low <= number <= each.high for each in own_ranges(gate, conventions)):
            owners = [each.owner for each in conventions.ranges if each.low <= number <= each.high]
            raise Invalid(
                f"<{draft.edit.term}> is in {f'the range of {owners[0]}' if owners else 'no range of yours'}. "
                f"Let Wikint give the new term its ID, or ask a manager of {giver.name} for that range."
            )


def check_old_terms(gate: Gate, package: Package, old_guards: set[int]) -> None:
    """Refuses a new import that would turn what a package already says into a use of hidden terms."""
    restrictions = gate.restrictions.within([package.pk])
    barred = [each for each in restrictions if not gate.restrictions.may_use(package.pk, each)]
    if gate.may_edit(package) and not all(each.holds_under(old_guards) for each in barred):
        pages = UnfilteredPage.stream(PageVersion.objects.live().filter(package=package))
        iris = {iri for stored in pages for iri in terms_in(*stored.lines)}
        iris -= {each.iri for each in barred if each.holds_under(old_guards)}
        newly = [pk for pk in gate.graph.guards([package.pk]) if pk not in old_guards]
        require_usable(gate, package, iris, vouching=newly)


def check_locks(
    gate: Gate, package: Package, keys: set[int], new_parents: Collection[int], ranked: Collection[str] = ()
) -> None:
    """Admins are bound too, until they break the lock. A ranking alters the pages that show the `ranked` axioms."""
    others = [lock for lock in live_locks(gate.graph.own_files(package.pk)) if lock.holder != gate.user]
    if others and ranked:
        placed = [each for named in axioms_named(gate.graph.closure([package.pk]), ranked).values() for each in named]
        keys = keys.union(key_of(term) for each in placed for term in (each.page, *shared_with(each.axiom)))
    for lock in covering(gate, package, others, keys, new_parents):
        raise locked_by(gate, package, lock)


def locked_by(gate: Gate, package: Package, lock: Lock) -> Locked:
    hidden = lock.iri in gate.hidden(package.pk)
    what = "this page" if hidden else f"'{describe(gate, package, [lock.iri])[lock.iri].label}'"
    below = " and all below it" if lock.branch and not hidden else ""
    until = timezone.localtime(lock.expires).strftime("%H:%M:%S %Z")
    return Locked(
        f"{lock.holder.username} has locked {what}{below} until {until}. Wait, or ask a manager to break the lock."
    )


def check_visibility(gate: Gate, drafts: Iterable[Draft], *, confirmed: bool) -> None:
    """Only a term's home sets its visibility, and for a term that exists only a manager does."""
    for draft in drafts:
        package, term = draft.edit.package, draft.edit.term
        for line in draft.added:
            if isinstance(line, owl.AnnotationAssertion) and line.property.iri == WIKINT_VISIBILITY:
                stated = line.value.lexical if isinstance(line.value, owl.Literal) else None
                if stated not in Visibility.values:
                    raise Invalid('A visibility is "public", "protected" or "private".')
        if draft.visibility == draft.old_visibility or draft.edit.moved:
            continue
        if draft.previous is not None:
            gate.require(package, Role.MANAGER)
        if draft.visibility == Visibility.PUBLIC:
            continue
        if is_common_vocabulary(term) and not (package.namespace and term.startswith(package.namespace)):
            raise Invalid(f"<{term}> is common vocabulary, which every package may use. It can't be hidden.")
        pages = entries(gate, term_pages(gate, gate.scope(package).linked).filter(key=draft.key))
        for home, *_ in by_home(gate, pages).values():
            if home.package != package.pk:
                name = gate.graph.packages[home.package].name
                raise Forbidden(f"The home of <{term}> is {name}, and only its home sets a term's visibility.")
        narrows = Visibility.values.index(draft.visibility) > Visibility.values.index(draft.old_visibility)
        if narrows and not confirmed and (breakage := who_would_break(gate, package, term, draft.visibility)):
            raise WouldBreak(term, breakage)
