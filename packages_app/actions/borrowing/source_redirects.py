"""The terms of an extract or a pin that its source has renamed, merged or replaced since."""

from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.content.renaming import Succession
from packages_app.models import Copy, Redirect
from packages_app.storage.terms.mentions import known, with_pages


def successions_until(gate: Gate, copy: Copy, at: int) -> list[Succession]:
    """Each leads from a term of the copy to the public one that stands for it after change `at`."""
    rows = Redirect.objects.filter(Q(until=None) | Q(until__gt=at), since__gt=copy.at, since__lte=at)
    rows = rows.filter(package__among=gate.graph.closure([copy.source_id], at)).order_by("since")
    restricted = {each.iri for each in gate.restrictions.within([copy.source_id])}
    leaving = {row.old: row for row in rows if restricted.isdisjoint((row.old, row.new))}
    found = []
    for old in sorted(with_pages([copy.pk], leaving)):
        way = [leaving[old]]
        while (row := leaving.get(way[-1].new)) and row not in way:
            way.append(row)
        kind = next((row.kind for row in way if row.kind != Redirect.Kind.RENAME), Redirect.Kind.RENAME)
        found.append(Succession(copy.package, old, way[-1].new, kind))
    return found


def borrowed_after(copy: Copy, successions: list[Succession]) -> list[str]:
    """The heirs of the borrowed terms, and of those that came along and that the importer has used."""
    names = {each.old: each.new for each in successions}
    used = known([copy.importer_id], names) if copy.terms else ()
    return sorted({names.get(iri, iri) for iri in (*copy.terms, *used)})
