"""Several files, and what they import."""

import gzip
import io
import zipfile

import pytest

from reasoner import owl, syntax
from reasoner.errors import InputError
from reasoner.syntax import bounds
from reasoner.syntax.catalogs import write_catalog
from tests.support.rdf import PREFIXES, turtle

KNOWS = owl.ObjectProperty(PREFIXES[""] + "knows")
MAIN = turtle("<urn:main> a owl:Ontology; owl:imports <urn:base> . :ann :knows [] .")
BASE = turtle("<urn:base> a owl:Ontology; owl:imports <urn:main> . :knows a owl:ObjectProperty . :ann :knows [] .")


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def saved(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def assertions(closure):
    return {axiom for axiom in closure.axioms() if isinstance(axiom, owl.ObjectPropertyAssertion)}


def test_files_that_import_each_other_share_declarations_and_not_blank_nodes():
    closure = syntax.load_bytes({"main.ttl": MAIN, "base.ttl.gz": gzip.compress(BASE)})
    main, base = closure.documents
    assert closure.links == {main: {"urn:base": base}, base: {"urn:main": main}}
    assert (closure.missing, closure.notes()) == ([], [])
    assert len(assertions(closure)) == 2


def test_a_missing_import_is_a_note():
    closure = syntax.load_bytes({"main.ttl": MAIN})
    assert closure.missing == ["urn:base"]
    assert closure.notes()[-1].startswith("main.ttl: The import <urn:base> is missing.")
    assert not assertions(closure)


def test_an_import_may_be_supplied_from_elsewhere():
    closure = syntax.load_bytes({"main.ttl": MAIN}, elsewhere={"urn:base": [KNOWS]}.get)
    assert (closure.missing, closure.notes(), len(assertions(closure))) == ([], [], 1)


def test_an_import_may_name_a_version():
    version = turtle("<urn:b> a owl:Ontology; owl:versionIRI <urn:base> .")
    assert syntax.load_bytes({"main.ttl": MAIN, "b.ttl": version}).missing == []


def test_a_data_file_uses_the_declarations_given_with_it():
    assert len(assertions(syntax.load_bytes({"base.ttl": BASE, "data.ttl": turtle(":bob :knows :ann .")}))) == 2


@pytest.mark.parametrize(
    "entries",
    [
        '<uri name="urn:base" uri="lib/my%20base"/>',
        '<group xml:base="lib/"><uri name="urn:base" uri="my base"/></group>',
        '<rewriteURI uriStartString="urn:" rewritePrefix="lib/my "/>',
        '<nextCatalog catalog="catalog-v001.xml"/><nextCatalog catalog="lib/more.xml"/>',
    ],
)
def test_a_catalog_above_the_file_leads_to_its_imports(tmp_path, entries):
    catalog = f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entries}</catalog>'.encode()
    more = write_catalog({"urn:base": "my base"})
    saved(tmp_path, {"src/main.ttl": MAIN, "lib/my base": BASE, "lib/more.xml": more, "catalog-v001.xml": catalog})
    closure = syntax.load(tmp_path / "src/main.ttl")
    assert [document.path for document in closure.documents] == ["src/main.ttl", "lib/my base"]
    assert closure.missing == []


def test_a_broken_catalog_is_a_note(tmp_path):
    saved(tmp_path, {"main.ttl": MAIN, "catalog-v001.xml": b"<catalog>\n<uri"})
    assert "catalog-v001.xml, line 2" in syntax.load(tmp_path / "main.ttl").notes()[-1]


def test_an_upload_never_leads_to_the_disk(tmp_path):
    saved(tmp_path, {"base.ttl": BASE})
    on_disk = tmp_path / "base.ttl"
    files = {
        "main.ttl": MAIN + f"<urn:main> owl:imports <{on_disk.as_uri()}> .".encode(),
        "catalog-v001.xml": write_catalog({"urn:base": "../../.." + str(on_disk)}),
    }
    saved(tmp_path, {"all.zip": zipped(files)})
    for closure in (syntax.load_bytes(files), syntax.load(tmp_path / "all.zip")):
        assert closure.missing == ["urn:base", on_disk.as_uri()]


def test_a_zip_or_folder_starts_at_the_file_that_imports_the_most(tmp_path):
    files = {
        "repo/a/part.owl": turtle("<urn:base> a owl:Ontology ."),
        "repo/z.ttl": MAIN,
        "repo/README.md": b"# Read me",
        "repo/pom.xml": b"<?xml version='1.0'?><project/>",
        "repo/package.json": b'{"name": "x"}',
        "__MACOSX/repo/._z.ttl": b"\0\5",
    }
    saved(tmp_path, files)
    for closure in (syntax.load_bytes({"all.zip": zipped(files)}), syntax.load(tmp_path)):
        assert [document.path for document in closure.documents] == ["z.ttl", "a/part.owl"]
        assert sum("passed over" in note for note in closure.notes()) == 2


def test_a_faulty_file_in_a_zip_is_named():
    with pytest.raises(InputError, match=r"^all\.zip/sub/bad\.ttl, line 2"):
        syntax.load_bytes({"all.zip": zipped({"main.ttl": MAIN, "sub/bad.ttl": turtle("\n:a :b .")})})


def test_a_zip_is_bounded(monkeypatch):
    monkeypatch.setattr(bounds, "MAX_UNPACKED_BYTES", 1_000_000)
    padded = MAIN + b" " * 600_000
    for pack in (bytes, gzip.compress):
        with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
            syntax.load_bytes({"all.zip": zipped({"a.ttl": pack(padded), "b.ttl": pack(padded)})})
    monkeypatch.setattr(bounds, "MAX_ARCHIVE_FILES", 1)
    with pytest.raises(InputError, match="limit of 1 files"):
        syntax.load_bytes({"all.zip": zipped({"a.ttl": MAIN, "b.ttl": BASE})})


def test_broken_logic_in_an_import_is_found():
    closure = syntax.load_bytes({"main.ttl": MAIN, "base.ttl": BASE + b":A rdfs:subClassOf [owl:onProperty :knows] ."})
    assert [triple.subject.iri for triple in closure.unread_logic()] == [PREFIXES[""] + "A"]


@pytest.mark.parametrize(
    "schema",
    [
        b"<urn:s> a <OWL:Ontology> . <urn:p> a <OWL:TransitiveProperty> .",
        b"<urn:s> a <OWL:Ontology> . <urn:p> <OWL:inverseOf> <urn:q> .",
        b"Ontology(<urn:s> TransitiveObjectProperty(<urn:p>))",
    ],
)
@pytest.mark.parametrize("header", [b"", b"<urn:d> a <OWL:Ontology> ; <OWL:imports> <urn:s> ."])
def test_a_property_that_another_file_uses_and_does_not_declare_is_no_annotation(schema, header):
    files = {"data.ttl": header + b" <urn:a> <urn:p> <urn:b> .", "schema.owl": schema}
    closure = syntax.load_bytes(
        {name: text.replace(b"OWL:", owl.vocabulary.OWL.encode()) for name, text in files.items()}
    )
    assert owl.ObjectPropertyAssertion in {type(axiom) for axiom in closure.documents[0].ontology.axioms}
