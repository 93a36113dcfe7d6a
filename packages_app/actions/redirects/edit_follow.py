"""The pipeline's first step: edits that were written before a term left its IRI or its package go where it is now."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit, combined
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.import_links import new_links
from packages_app.actions.commit.plans import Options
from packages_app.actions.commit.reach import without_new_packages
from packages_app.actions.redirects.late_edits import has_logic, rivals_of, with_heirs
from packages_app.content.conventions import conventions_of
from packages_app.content.lines import Line, by_identity
from packages_app.content.mentions import terms_in
from packages_app.content.patterns.lines import PatternRow
from packages_app.content.renaming import OBO_ID, inherited, is_deprecation, noted, page_for
from packages_app.content.thesauri import TWO_WAY
from packages_app.errors import Invalid
from packages_app.models import PACKAGE_PAGE, Kind, Package, PageVersion, Redirect, key_of
from packages_app.models.prepared import Prepared
from packages_app.reading.proposals.overlay import overlay_of
from packages_app.reading.terms.redirects import (
    Heir,
    called,
    deleted_among,
    heirs_of,
    in_force,
    moved_pages,
    require_not_gone_back,
)
from packages_app.storage.pages.store import pages_at
from packages_app.storage.pages.unfiltered import UnfilteredPage
from packages_app.storage.terms.mentions import with_pages
from reasoner import owl
from reasoner.owl import skos

# An annotation may name whatever it likes, and its property needs no page.
_LOGICAL = int(~Kind.ANNOTATION_PROPERTY)


_any_emptied = Prepared(
    lambda packages: PageVersion.objects.filter(package__among=packages, size=0).values_list("pk")[:1]
)
_any_redirect = Prepared(
    lambda packages, after: Redirect.objects.filter(package__among=packages, until=None, since__gt=after).values_list(
        "pk"
    )[:1]
)


def follow(
    gate: Gate, edits: Sequence[PageEdit], operation: Operation, options: Options
) -> tuple[list[PageEdit], list[str]]:
    """The edits to write in place of these, and what their author should be told. It refuses what can't follow."""
    packages = {
        edit.package.pk: edit.package for edit in edits if edit.package.pk and edit.package.staged_by_id is None
    }
    gate = with_new_imports(gate, edits, options)
    if not _has_lost_terms(gate, list(packages)):
        return list(edits), []
    run = _Run(gate, edits, operation, options)
    for package in packages.values():
        # A read-only copy says what its file does.
        if package.pk in gate.graph.packages and gate.may_read(package) and not package.read_only:
            run.follow_moves(package)
    for package in dict.fromkeys(edit.package for edit in run.edits if edit.package.pk in gate.graph.packages):
        if gate.may_read(package) and not package.read_only:
            run.follow_redirects(package)
            run.check_deleted(package)
    return combined(run.edits), list(run.notes)


def with_new_imports(gate: Gate, edits: Sequence[PageEdit], options: Options) -> Gate:
    """A file or an undo may bring an import back, together with uses of terms that have gone out of use there."""
    headers = [edit for edit in edits if edit.term == PACKAGE_PAGE and edit.package.pk in gate.graph.packages]
    headers, options = without_new_packages(headers, options)
    if gate.proposing or options.copies or not all(gate.may_edit(edit.package) for edit in headers):
        return gate
    links = new_links(gate, headers, options.links) if headers else []
    return gate.foreseeing((), links) if links else gate


def _has_lost_terms(gate: Gate, packages: list[int]) -> bool:
    reach = gate.graph.closure(gate.graph.lead(pk) for pk in packages if pk in gate.graph.packages)
    return bool(_any_emptied(reach) or _any_redirect(reach, -1))


def logical_uses(lines: Iterable[Line]) -> set[str]:
    """A link between concepts counts, however it is written."""
    lines = list(lines)
    linked = {value.iri for _, name, value in skos.claims_of(lines) if name in TWO_WAY and isinstance(value, owl.IRI)}
    return linked.union(iri for iri, kinds in terms_in(*lines).items() if kinds & _LOGICAL)


def added_uses(edit: PageEdit, operation: Operation) -> set[str]:
    """The rows of a restored table count too, since their axioms are made only after this step."""
    rows = [line for line in edit.add if isinstance(line, PatternRow)] if operation is Operation.RESTORE else []
    fillers = {name.term.iri for row in rows for name in row.named} - {row.term.iri for row in rows if row.term}
    return logical_uses(edit.add) | fillers


def declares(lines: Sequence[Line]) -> bool:
    """A thesaurus only gives its terms their types."""
    return any(isinstance(line, owl.Declaration) or skos.type_given(line) for line in lines)


def _refuse_rows_for_heirs(edits: Sequence[PageEdit], heirs: dict[str, Heir]) -> None:
    """A row that followed its term would write its label and definition over the heir's own."""

    def defined(lines: Iterable[Line]) -> set[str]:
        return {line.term.iri for line in lines if isinstance(line, PatternRow) and line.term}

    for edit in edits:
        for iri in sorted(heirs.keys() & (defined(edit.add) - defined(edit.remove))):
            if not heirs[iri].is_renamed:
                raise Invalid(f"{heirs[iri]}, and this version has a row for it. Undo that change first.")


class _Run:
    def __init__(self, gate: Gate, edits: Sequence[PageEdit], operation: Operation, options: Options) -> None:
        self.gate, self.edits, self.operation, self.options = gate, list(edits), operation, options
        self.notes: dict[str, None] = {}
        # Undoing a change gives back what was there, whatever was out of use by then.
        self.after = options.undoes.number or 0 if options.undoes else -1
        # An ordinary file is never refused.
        self.is_file = operation in (Operation.UPDATE_FROM_FILE, Operation.TAKE_IN_COMMIT)
        self.is_by_hand = operation in (Operation.EDIT, Operation.RESTORE)

    def _edits_in(self, package: Package) -> list[PageEdit]:
        return [edit for edit in self.edits if edit.package.pk == package.pk]

    def follow_moves(self, package: Package) -> None:
        own = [edit for edit in self._edits_in(package) if not edit.moved]
        moved = moved_pages(self.gate, package, [edit.term for edit in own]) if self.after < 0 else {}
        reach = self.gate.graph.closure([package.pk])
        proposed = overlay_of(self.gate).pages
        for edit in (edit for edit in own if edit.term in moved and (package.pk, edit.term) not in proposed):
            target = moved[edit.term]
            is_imported = target is not None and target.pk in reach
            if self.operation is Operation.MOVE_HOME:
                continue
            # Any package may say more of a term that it imports, or names.
            if (self.operation is Operation.EDIT and not (declares(edit.add) or edit.remove)) or (
                is_imported and not (edit.remove or (declares(edit.add) and self.operation is not Operation.EDIT))
            ):
                continue
            name = called(self.gate, package, edit.term)
            fact = f"The page of {name} has moved to {target.name if target else 'another package'}"
            if (
                target
                and not (self.is_by_hand or self.operation is Operation.DELETE)
                and self.gate.may_edit(target)
                and not self.gate.must_propose(target)
            ):
                staying = self._out_of_reach(edit, target)
                going = [line for line in edit.add if line not in staying]
                self.edits[self.edits.index(edit)] = replace(edit, package=target, add=going)
                self.edits += [PageEdit(package, edit.term, staying)] if staying else []
                rest = f" What names terms that are unknown there is in {package.name}." if staying else ""
                self.notes[f"{fact}, so its edits went there.{rest}"] = None
            elif self.is_file:
                self.notes[f"{fact}, where you may not edit it. What the file adds to it is in {package.name}."] = None
            else:
                raise Invalid(f"{fact}. Edit it there, or move it back.")

    def _out_of_reach(self, edit: PageEdit, target: Package) -> list[Line]:
        """The added lines that name terms with no link to the target. There they would be shown, even if hidden."""
        guards = self.gate.graph.guards([target.pk])
        apart = set(self.gate.graph.guards([edit.package.pk])).difference(guards)
        named = terms_in(*edit.add).keys() - {edit.term}
        made = {each.term for each in self.edits if each.package.pk in apart and declares(each.add)}
        hidden = {each.iri for each in self.gate.restrictions.within([edit.package.pk])}
        unknown = (with_pages(apart, named) | named & (made | hidden)) - with_pages(guards, named)
        return [line for line in edit.add if not unknown.isdisjoint(terms_in(line))]

    @cached_property
    def _undeclared(self) -> set[str]:
        going = {edit.term for edit in self.edits if declares(edit.remove)}
        return going - {edit.term for edit in self.edits if declares(edit.add)}

    @cached_property
    def _redirected(self) -> set[str]:
        return {each.old for each in self.options.redirects}

    def follow_redirects(self, package: Package) -> None:
        if not _any_redirect(self.gate.graph.closure([self.gate.lead(package).pk]), self.after):
            return
        own = self._edits_in(package)
        named = {iri for edit in own for iri in (edit.term, *terms_in(*edit.add, *edit.remove))}
        named -= self._redirected
        # A rename may go back to a former IRI. The heir of a merge that had to wait may have an heir itself by now.
        named -= {each.new for each in self.options.redirects if each.kind == Redirect.Kind.RENAME}
        named -= set(self.options.revived)
        # A change that takes the heir away, as a file may that goes back to the old IRI, says the last word.
        leaving = self._undeclared | self._redirected
        heirs = heirs_of(self.gate, package, named, self.after)
        heirs = {iri: heir for iri, heir in heirs.items() if heir.term.iri not in leaving}
        if self.is_by_hand:
            self._refuse_revivals(package, own, named, heirs)
        if self.operation is Operation.RESTORE:
            _refuse_rows_for_heirs(own, heirs)
        touched = [e for e in own if e.term in heirs or not heirs.keys().isdisjoint(terms_in(*e.add, *e.remove))]
        if not touched:
            return
        pages = [(package.pk, edit.term) for edit in touched]
        hidden, stored = self.gate.hidden(package.pk), pages_at(pages, None)
        stored |= {
            (each.package, each.iri): each for each in map(UnfilteredPage.of, overlay_of(self.gate).stored(pages))
        }
        gone = set(map(id, touched))
        self.edits = [edit for edit in self.edits if id(edit) not in gone]
        for edit in touched:
            self.edits += self._followed(edit, heirs, hidden.visible_lines(stored.get((package.pk, edit.term))))

    def _refuse_revivals(self, package: Package, own: list[PageEdit], named: set[str], heirs: dict[str, Heir]) -> None:
        rows = in_force(self.gate, package).exclude(kind=Redirect.Kind.DEPRECATION)
        rows = rows.filter(old_key__among=map(key_of, self.gate.hidden(package.pk).visible(named)))
        since = dict(rows.values_list("old", "since"))
        proposed = {term for _, term in overlay_of(self.gate).pages}
        if self.operation is Operation.RESTORE:
            proposed -= {edit.term for edit in own if declares(edit.add)}
        for edit in (edit for edit in own if edit.term in since and edit.term not in proposed):
            unmarked = any(map(is_deprecation, edit.remove)) and not any(map(is_deprecation, edit.add))
            is_gone = edit.term not in self.options.stubs
            if (is_gone and declares(edit.add)) or (unmarked and not declares(edit.remove)):
                name = called(self.gate, package, edit.term)
                fact = heirs.get(edit.term) or f"{name} went out of use in change {since[edit.term]}"
                raise Invalid(f"{fact}, so this would make a second term of it. To have it back, undo that change.")

    def _followed(self, edit: PageEdit, heirs: dict[str, Heir], present: list[Line]) -> Iterator[PageEdit]:
        package, term, there = edit.package, edit.term, by_identity(present)
        own = heirs.get(term)
        is_meant = term in self.options.stubs or self.operation is Operation.DELETE
        is_meant = is_meant or any(map(is_deprecation, edit.add))
        if own and own.page == term and not (is_meant or self.options.undoes) and has_logic(edit.add):
            self.notes[f"{own}, but this gives it new axioms."] = None
        if own is not None and (own.page == term or is_meant):
            heirs, own = {iri: heir for iri, heir in heirs.items() if iri != term}, None
        sides: dict[str, tuple[list[Line], list[Line]]] = defaultdict(lambda: ([], []))
        removed = list(edit.remove)
        if own and self.is_file and not own.is_renamed:
            # What a file no longer says of a merged term, the heir may have said on its own.
            removed = [line for line in removed if owl.identity(line) in there]
        rivals = rivals_of(self.gate, package, term, own, removed) if own and not own.is_renamed else None
        is_stub = own is not None and any(map(is_deprecation, present))
        for side, lines in enumerate((edit.add, removed)):
            for line in lines:
                if owl.identity(line) in there:
                    # A stub keeps its marks, which say nothing of the heir. It may also have hidden axioms.
                    if not is_stub or (side and not self._redirected.isdisjoint(terms_in(line).keys() - {term})):
                        sides[term][side].append(line)
                elif not (own and noted(line) == OBO_ID):
                    adapted = line if rivals is None else inherited(line, term, rivals, conventions_of(package))
                    for page, each in self._repointed(adapted, term, heirs) if adapted else ():
                        sides[page][side].append(each)
        return (PageEdit(package, page, *lines, edit.moved) for page, lines in sides.items())

    def _repointed(self, line: Line, page: str, heirs: dict[str, Heir]) -> list[tuple[str, Line]]:
        lines = with_heirs(line, page, heirs)
        if lines != [line] or page in heirs:
            self.notes |= dict.fromkeys(heirs[old].note for old in sorted(heirs.keys() & {page, *terms_in(line)}))
        return [(page_for(each, page, page, heirs[page].page) if page in heirs else page, each) for each in lines]

    def check_deleted(self, package: Package) -> None:
        own = self._edits_in(package)
        if self.operation is Operation.RESTORE:
            require_not_gone_back(self.gate, package, [edit.term for edit in own if declares(edit.add)])
        # To put axioms on a deleted page doesn't bring its term back.
        kept = {e.term for e in self.edits if declares(e.add) or (e.add and e.moved and not self.options.undoes)}
        heirs = {e.new for e in self.options.redirects if e.package == package and e.kind != Redirect.Kind.RENAME}
        heirs -= heirs_of(self.gate, package, heirs).keys() if heirs else set()
        used = heirs.union(*(added_uses(edit, self.operation) for edit in own)) - kept
        if gone := deleted_among(self.gate, package, used, self.after):
            # To reword an axiom that names the term already leaves things no worse.
            reworded = terms_in(*(line for edit in own for line in edit.remove))
            for iri in sorted(gone):
                fact = f"{called(self.gate, package, iri)} was removed in change {gone[iri]}"
                if not (self.is_file or iri in reworded):
                    raise Invalid(f"{fact}, and this would use it again. Bring it back first, or leave it out.")
                self.notes[f"{fact}, but this still uses it."] = None
