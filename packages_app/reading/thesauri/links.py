"""The links between concepts that a viewer may see, by key."""

from collections.abc import Collection, Sequence

from packages_app.access.gate import Gate
from packages_app.access.restrict import restrict
from packages_app.content.summary import summarise
from packages_app.models import Mention, key_of
from packages_app.storage.pages.store import Stored
from packages_app.storage.thesauri.links import LinkRow


def hidden_keys(gate: Gate, packages: Collection[int]) -> frozenset[int]:
    return frozenset[int]().union(*(gate.hidden(package).keys for package in packages))


def seen(gate: Gate, packages: Collection[int], rows: Sequence[LinkRow]) -> list[LinkRow]:
    """`rows` are of these readable packages. A page that names a hidden term is read, not looked up."""
    if not rows or not (hidden := hidden_keys(gate, packages)):
        return list(rows)
    rows = [row for row in rows if row.source not in hidden and row.target not in hidden]
    naming = Mention.objects.filter(key__among=hidden, version__among={row.version for row in rows})
    suspects = set(naming.values_list("version", flat=True))
    stated = {
        (page.id, key_of(name), key_of(target))
        for page in restrict(gate, Stored.with_ids(suspects))
        for name, target in summarise(page.iri, page.lines).links
    }
    return [row for row in rows if row.version not in suspects or (row.version, row.relation, row.target) in stated]
