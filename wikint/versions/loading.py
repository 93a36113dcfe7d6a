"""Reading two versions so that only what their authors changed sets them apart."""

import os
from pathlib import Path

from reasoner import owl, syntax
from reasoner.errors import InputError
from reasoner.syntax.closure import load_in_place_of
from reasoner.syntax.documents import file_content


def load_pair(old: Path, new: Path, place: Path | None = None) -> tuple[syntax.Closure, syntax.Closure]:
    """With `place`, both are read as if they lay there. A copy that lies away from its imports borrows the other's."""
    old_content, new_content = file_content(old), file_content(new)
    before, after = load_at(place or old, old_content, old), load_at(place or new, new_content, new)
    if place is None:
        before = _beside(new, after, before, old_content, old)
        after = _beside(old, before, after, new_content, new)
    return before, after


def load_at(place: Path, content: bytes, source: Path) -> syntax.Closure:
    """The content of the file `source`, as if it lay at `place`."""
    # Git gives an empty file for one that is added or deleted.
    if not content.strip():
        nothing = syntax.Document(ontology=owl.Ontology(), source=str(source), format=syntax.Format.FUNCTIONAL)
        return syntax.Closure([nothing], {nothing: {}}, [])
    return load_in_place_of(place, content, str(source))


def _beside(place: Path, other: syntax.Closure, own: syntax.Closure, content: bytes, source: Path) -> syntax.Closure:
    renamed = _has_relative_iris(own) and _has_relative_iris(other) and _name(own) != _name(other)
    if not (renamed or set(own.missing) - set(other.missing)) or not os.path.isfile(place):
        return own
    try:
        moved = load_at(place, content, source)
    except InputError:
        return own
    return moved if len(moved.missing) < len(own.missing) + renamed else own


def _has_relative_iris(closure: syntax.Closure) -> bool:
    """Such as `<#Dog>`, which stands for another IRI in a file of another name."""
    main = closure.documents[0]
    terms = (term.iri for axiom in main.ontology.axioms for term in owl.signature(axiom))
    return any(iri.startswith("file:///") for iri in terms)


def _name(closure: syntax.Closure) -> str:
    return os.path.basename(closure.documents[0].path)
