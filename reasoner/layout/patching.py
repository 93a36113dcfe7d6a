"""The steps by which a file is changed: its statements, else their blocks, else the whole file."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from reasoner import owl, syntax
from reasoner.errors import InputError
from reasoner.layout.differences import Difference, Statement, difference_between
from reasoner.layout.encodings import EncodedText
from reasoner.layout.patchers import CannotPatch, Source, has_patcher, patcher_of
from reasoner.layout.read_back import ReadBack, read_plain
from reasoner.layout.targets import OntologyTarget, Target
from reasoner.owl.vocabulary import WIKINT
from reasoner.syntax import Format
from reasoner.syntax.declaring import declared_for
from reasoner.syntax.documents import address_of, plain_owl, without_collection

BLOCKS_REWRITTEN = "The blocks with changes were written anew, since changing single statements didn't give the axioms."
FILE_REWRITTEN = "The whole file was written anew, without its comments and its order, since {}."
READ_OTHERWISE = "Some axioms will be read back from {} as others. Check that each property is declared as what it is."
LEFT_OUT = "Statements that {} can't hold are left out ({:,})."


@dataclass
class Patched:
    """`notes` say what was written anew or left out. With none, only the changed statements differ."""

    content: bytes
    notes: list[str] = field(default_factory=list)


def patch(content: bytes, name: str, format: Format, difference: Difference, target: Target, base: str = "") -> Patched:
    """The file with the difference made, which must lead from what it holds to the target.

    It may be gzipped, and in any encoding that is read. `base` is the address that it was read at.
    """
    if not difference:
        return Patched(content)
    with without_collection():
        encoded = EncodedText(content, name)
        source = Source(encoded.text, format, name, base or address_of(os.path.basename(name)))
        if _has_constraints(source.text, difference):
            difference = _in_plain_owl(difference, read_plain(content, source, target.imported()), target)
        patched = _by_parts(encoded, source, difference, target) or _rewritten(encoded, format, target)
        return Patched(encoded.packed(patched.content), patched.notes)


def patch_to(content: bytes, name: str, wanted: owl.Ontology, declared: Iterable[owl.Entity] = ()) -> Patched:
    """The file, changed to hold an ontology. `declared` are the terms of its imports."""
    declared = list(declared)
    document = syntax.read_bytes(content, name, declared=declared)
    difference = difference_between(document.ontology, wanted)
    return patch(content, name, document.format, difference, OntologyTarget(wanted, declared))


def _has_constraints(text: str, difference: Difference) -> bool:
    if any(isinstance(each, owl.ConstraintAxiom) for each in (*difference.removed, *difference.added)):
        return True
    return WIKINT in text and ("onstraint" in text or "values" in text)


def _in_plain_owl(given: Difference, held: owl.Ontology, target: Target) -> Difference:
    """Worked out again from the whole, since how a formula spells a term depends on all the other names and labels."""
    found = difference_between(held, plain_owl(target.whole()))
    # A file in RDF declares Wikint's own properties, though its ontology needn't.
    removed = [each for each in found.removed if not _declares_own(each) or each in given.removed]
    needed = [each for each in given.added if _declares_own(each) and each not in (*found.added, *held.axioms)]
    prefixes = {"removed_prefixes": given.removed_prefixes, "added_prefixes": given.added_prefixes}
    return replace(found, removed=removed, added=found.added + needed, **prefixes)  # type: ignore[arg-type]


def _declares_own(statement: Statement) -> bool:
    return isinstance(statement, owl.Declaration) and statement.entity.iri.startswith(WIKINT)


def _by_parts(encoded: EncodedText, source: Source, difference: Difference, target: Target) -> Patched | None:
    try:
        patcher = patcher_of(source.format)(source, difference, target)
    except (CannotPatch, InputError):
        return None
    read_back = ReadBack(encoded, patcher)
    for step, notes in ((patcher.statements, []), (patcher.blocks, [BLOCKS_REWRITTEN])):
        try:
            attempt = step()
        except (CannotPatch, InputError):
            continue
        if (data := read_back.proved(attempt)) is not None:
            if count := patcher.count_left_out():
                notes.append(LEFT_OUT.format(source.format.label, count))
            if read_back.is_inexact:
                notes.append(READ_OTHERWISE.format(source.format.label))
            return Patched(data, notes + attempt.notes)
    return None


def _rewritten(encoded: EncodedText, format: Format, target: Target) -> Patched:
    reason = "no smaller change gave the axioms" if has_patcher(format) else f"{format.label} files keep no layout"
    notes = [FILE_REWRITTEN.format(reason)]
    written = syntax.write(declared_for(target.whole(), format, from_rdf=True), format, notes)
    return Patched(encoded.replaced(written), notes)
