"""The pipeline's last step: redirects begin and end, and the tables that hold their terms follow."""

from collections import defaultdict
from collections.abc import Sequence

from packages_app.access.gate import Gate
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.commit.plans import Options
from packages_app.actions.redirects import followers
from packages_app.actions.redirects.followers import Followed
from packages_app.content.renaming import Succession
from packages_app.models import Change, Package, PageVersion, Redirect, key_of
from packages_app.models.prepared import Prepared
from packages_app.storage.terms.mentions import current_mentions


def brought_back(gate: Gate, undone: Change) -> list[Succession]:
    """Undoing a rename is a rename, and undoing the end of a redirect begins that again."""
    packages = gate.graph.packages
    renames = Redirect.objects.filter(since=undone.number or 0, until=None, kind=Redirect.Kind.RENAME)
    # A rename that ended by one the other way begins again when that is reversed.
    turned = {(new, old) for old, new in renames_in(undone)}
    ended = [row for row in Redirect.objects.filter(until=undone.number) if (row.old, row.new) not in turned]
    return [
        *(Succession(packages[row.package_id], row.new, row.old) for row in renames),
        *(Succession(packages[row.package_id], row.old, row.new, row.kind) for row in ended),
    ]


def renames_in(change: Change) -> list[tuple[str, str]]:
    """The old and the new IRI of each term that it renamed."""
    return list(Redirect.objects.filter(since=change.number or 0, kind=Redirect.Kind.RENAME).values_list("old", "new"))


def to_take_back(options: Options) -> list[Followed]:
    rows = Redirect.objects.filter(since=options.undoes.number or 0, until=None) if options.undoes else ()
    return [Followed(*each) for row in rows for each in row.followed]


_in_force = Prepared(lambda packages: Redirect.objects.filter(package__among=packages, until=None).order_by("-pk"))
_in_use = Prepared(
    lambda packages, keys, since: (
        PageVersion.objects.live()
        .filter(package__among=packages, key__among=keys, declared=True, deprecated=False, since=since)
        .values_list("package", "key")
    )
)


def record(gate: Gate, number: int, edits: Sequence[PageEdit], operation: Operation, options: Options) -> None:
    """Call it in the transaction that publishes change `number`, once its pages are."""
    _end(number, {edit.package.pk for edit in edits}, operation, options)
    for each in dict.fromkeys(options.redirects):
        if each.old != each.new:
            _begin(gate, number, each)
    moves: dict[tuple[Package, Package], list[int]] = defaultdict(list)
    for edit in edits:
        if edit.moved and edit.remove and not edit.add:
            moves[edit.package, edit.moved].append(key_of(edit.term))
    for (source, target), keys in moves.items():
        followers.follow_move(source, target, keys)


def _end(number: int, packages: set[int], operation: Operation, options: Options) -> None:
    """A redirect ends when its old term is in use again, or its change is undone."""
    undone = options.undoes.number if options.undoes else None
    rows = _in_force(packages)
    back = set(_in_use(packages, [row.old_key for row in rows], number)) if rows else ()
    for row in rows:
        if row.since == undone or (row.package_id, row.old_key) in back:
            Redirect.objects.filter(pk=row.pk).update(until=number)
            # The rows go back with the redirect that leads the other way.
            is_reversed = any((each.old, each.new) == (row.new, row.old) for each in options.redirects)
            # To take the mark off a deprecated term doesn't give it its uses back.
            if (row.kind != Redirect.Kind.DEPRECATION or operation is not Operation.EDIT) and not is_reversed:
                followers.take_back(Followed(*each) for each in row.followed)


def _begin(gate: Gate, number: int, succession: Succession) -> None:
    package, old, new, kind = succession
    own = {"package": package, "old_key": key_of(old), "old": old}
    Redirect.objects.filter(until=None, **own).update(until=number)
    followed = followers.follow(succession, _taken_over_in(gate, succession))
    Redirect.objects.create(**own, new_key=key_of(new), new=new, kind=kind, since=number, followed=followed)


def _taken_over_in(gate: Gate, succession: Succession) -> list[int]:
    """Not where the pages still use the old term, or a view doesn't offer the new: a query would lose rows there."""
    graph, home, old = gate.graph, succession.package.pk, key_of(succession.old)
    importers = list(dict.fromkeys([*graph.importers(home), *graph.own_files(home)]))
    uses = current_mentions(importers).filter(key=old, kinds__gt=0).exclude(version__key=old)
    using = set(uses.values_list("version__package", flat=True)) - {home}
    offering = set(PageVersion.objects.live().filter(key=key_of(succession.new)).values_list("package", flat=True))
    return [pk for pk in importers if pk not in using and not offering.isdisjoint(graph.granted([graph.lead(pk)]))]
