"""The steps of a patch and its read-back, with patchers that go wrong on purpose."""

import codecs
import gzip

import pytest

from reasoner import layout, owl, syntax
from reasoner.layout import CannotPatch, Patch, Patcher, Span, Splice, patching
from reasoner.syntax.functional import read_axiom

TEXT = """Prefix(:=<http://e.org/>)
Ontology(<http://e.org/o>
# café
SubClassOf(:A :B)
SubClassOf(:C :D)
)
"""
CONTENT = TEXT.encode()
NEW = "SubClassOf(:A :Z)\n"
PLACE = TEXT.index("SubClassOf(:C")


def wanted(content=CONTENT):
    ontology = syntax.read_bytes(content, "o.ofn").ontology
    ontology.axioms.append(read_axiom("SubClassOf(<http://e.org/A> <http://e.org/Z>)"))
    return ontology


def patch_with(monkeypatch, statements, blocks=None, content=CONTENT):
    class Given(Patcher):
        def statements(self):
            return statements

        def blocks(self):
            if blocks is None:
                raise CannotPatch
            return blocks

    monkeypatch.setattr(patching, "patcher_of", lambda format: Given)
    return layout.patch_to(content, "o.ofn", wanted(content))


def test_no_difference_gives_the_same_bytes():
    content = gzip.compress(TEXT.encode("utf-16"), mtime=7)
    assert layout.patch_to(content, "o.ofn.gz", syntax.read_bytes(content, "o.ofn").ontology) == layout.Patched(content)


@pytest.mark.parametrize(
    "encode",
    [
        str.encode,
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.encode("utf-32-be"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
        lambda text: gzip.compress(text.encode(), compresslevel=6, mtime=0),
    ],
)
def test_the_encoding_and_the_line_ends_stay(monkeypatch, encode):
    patched = patch_with(monkeypatch, Patch([Splice(PLACE, PLACE, NEW)]), content=encode(TEXT))
    assert patched == layout.Patched(encode(TEXT[:PLACE] + NEW + TEXT[PLACE:]))


@pytest.mark.parametrize("excerpt", [None, [Span(0, TEXT.index("#")), Span(len(TEXT) - 2, len(TEXT))]])
@pytest.mark.parametrize(
    "wrong",
    [
        [],
        [Splice(PLACE, PLACE, "SubClassOf(:A :Y)\n")],
        [Splice(PLACE, PLACE, NEW + "SubClassOf(:A :Y)\n")],
        [Splice(PLACE, PLACE, NEW + "Import(<http://e.org/i>)\n")],
        [Splice(PLACE, PLACE, "SubClassOf(:A :Z\n")],
        [Splice(PLACE, len(TEXT) - 2, NEW)],
        [Splice(PLACE, PLACE + 3, NEW + "Sub"), Splice(PLACE + 1, PLACE + 2, "u")],
    ],
)
def test_a_wrong_patch_gives_way_to_the_blocks_and_then_to_the_whole_file(monkeypatch, wrong, excerpt):
    patched = patch_with(monkeypatch, Patch(wrong, excerpt), Patch([Splice(PLACE, PLACE, NEW)], excerpt))
    assert patched == layout.Patched((TEXT[:PLACE] + NEW + TEXT[PLACE:]).encode(), [patching.BLOCKS_REWRITTEN])
    patched = patch_with(monkeypatch, Patch(wrong, excerpt))
    assert patched.content == syntax.write(wanted(), syntax.Format.FUNCTIONAL)
    assert patched.notes == [patching.FILE_REWRITTEN.format("no smaller change gave the axioms")]


def test_a_format_without_a_patcher_is_written_anew_with_a_note():
    content = syntax.write(syntax.read_bytes(TEXT.encode(), "o.ofn").ontology, syntax.Format.JSON_LD)
    patched = layout.patch_to(content, "o.jsonld", wanted())
    assert patched.notes == [patching.FILE_REWRITTEN.format("JSON-LD files keep no layout")]
    assert set(syntax.read_bytes(patched.content, "o.jsonld").ontology.axioms) == set(wanted().axioms)


def test_the_order_of_operands_is_no_difference():
    one, other = (read_axiom(f"DisjointClasses({names})") for names in ("<a:a> <a:b>", "<a:b> <a:a>"))
    for old, new in (([one], [other]), ([one, other], [one]), ([one], [one, other])):
        assert not layout.difference_between(owl.Ontology(axioms=old), owl.Ontology(axioms=new))
