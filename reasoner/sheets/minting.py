"""IRIs for new terms whose rows have no ID."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import count

from reasoner.syntax.names import Names

# Gives each of some labels an unused IRI, which is none of those that the sheet itself takes.
Minter = Callable[[Sequence[str], Collection[str]], dict[str, str]]


def iris_from_label(namespace: str, label: str) -> Iterator[str]:
    first, *rest = re.findall(r"\w+", label[:200]) or ["term"]
    iri = namespace + first + "".join(word[0].upper() + word[1:] for word in rest)
    yield iri
    yield from (f"{iri}_{number}" for number in count(2))


def mint_by_label(namespace: str, names: Names, labels: Sequence[str], taken: Collection[str]) -> dict[str, str]:
    """Takes a few rounds of looking up, however many labels there are."""
    used = set(taken)
    waiting = {label: iris_from_label(namespace, label) for label in labels}
    minted: dict[str, str] = {}
    while waiting:
        tried = {}
        for label, options in waiting.items():
            tried[label] = next(iri for iri in options if iri not in used)
            used.add(tried[label])
        known: Collection[str] = names.describe(tried.values())
        minted |= {label: iri for label, iri in tried.items() if iri not in known}
        waiting = {label: options for label, options in waiting.items() if label not in minted}
    return minted
