"""Where the address of a term that was renamed or merged leads, and which terms have been published."""

from django.db.models import Q

from packages_app.access.gate import Gate
from packages_app.models import Package, PageVersion, Redirect, Release, key_of
from packages_app.reading.terms.terms import Term, describe

_LONGEST_CHAIN = 20


def successor(gate: Gate, iri: str, near: Package | None = None) -> Term | None:
    """The term in use that has taken the place of one that is gone or deprecated, if the viewer may see both."""
    packages = gate.scope(near).linked if near else [package.pk for package in gate.packages()]
    seen, waiting = {iri}, [iri]
    for current in waiting:
        key = key_of(current)
        for row in Redirect.objects.filter(Q(old_key=key) | Q(new_key=key), package__among=packages).order_by("-pk"):
            other, hidden = row.new if row.old == current else row.old, gate.hidden(row.package_id)
            if other in seen or hidden.hides((other, current)) or len(seen) > _LONGEST_CHAIN:
                continue
            terms = describe(gate, gate.graph.packages[row.package_id], [iri, other])
            if _is_in_use(terms[iri]):
                return None
            if _is_in_use(terms[other]):
                return terms[other]
            seen.add(other)
            waiting.append(other)
    return None


def is_released(home: Package, term: str) -> bool:
    times = [at for at, ids in Release.objects.values_list("at", "package_ids") if home.pk in ids]
    spans = PageVersion.objects.published().filter(package=home, key=key_of(term), size__gt=0)
    return any(
        (since or 0) <= at and (until is None or at < until)
        for since, until in spans.values_list("since", "until")
        for at in times
    )


def _is_in_use(term: Term) -> bool:
    return term.package is not None and not term.deprecated
