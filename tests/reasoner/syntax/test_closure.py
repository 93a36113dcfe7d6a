"""Several files, and what they import."""

import gzip
import io
import zipfile

import pytest

from reasoner import owl, syntax
from reasoner.errors import InputError
from reasoner.syntax import bounds
from reasoner.syntax.catalogs import write_catalog
from tests.support.rdf import PREFIXES, rdf_xml, turtle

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
        '<delegateURI uriStartString="urn:" catalog="lib/more.xml"/>',
        '<rewriteSystem systemIdStartString="urn:" rewritePrefix="lib/my "/>',
        '<uriSuffix uriSuffix=":base" uri="lib/my base"/>',
        '<uri name="urn:base" uri="gone.ttl"/><uri name="duplicate:urn:base" uri="lib/my base"/>',
        '<uri name="urn:base#" uri="lib/my base"/>',
        r'<uri name="urn:base" uri="lib\my base"/>',
        r'<uri name="urn:base" uri="C:\Users\ann\onto\lib\my base"/>',
        '<uri name="urn:base" uri="file:/C:/Users/ann/onto/lib/my%20base"/>',
        '<group xml:base="file:///home/ann/onto/"><uri name="urn:base" uri="lib/my base"/></group>',
        '<rewriteURI uriStartString="urn:" rewritePrefix="/Users/ann/onto/lib/my "/>',
    ],
)
def test_a_catalog_above_the_file_leads_to_its_imports(tmp_path, entries):
    catalog = f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entries}</catalog>'.encode()
    more = write_catalog({"urn:base": "my base"})
    files = {"src/main.ttl": MAIN, "lib/my base": BASE, "lib/more.xml": more, "catalog-v001.xml": catalog}
    saved(tmp_path, files)
    upload = {"all.zip": zipped({f"top/{name}": data for name, data in files.items()})}
    for closure in (syntax.load(tmp_path / "src/main.ttl"), syntax.load(tmp_path), syntax.load_bytes(upload)):
        assert [document.path for document in closure.documents] == ["src/main.ttl", "lib/my base"]
        assert closure.missing == []


def test_a_rewritten_import_may_lack_its_ending(tmp_path):
    catalog = b'<catalog><rewriteURI uriStartString="urn:" rewritePrefix="./lib/"/></catalog>'
    saved(tmp_path, {"main.ttl": MAIN, "lib/base.ttl": BASE, "catalog-v001.xml": catalog})
    assert syntax.load(tmp_path / "main.ttl").notes()[0].endswith("was taken to be the file lib/base.ttl.")


def test_an_import_is_found_beside_the_file_by_its_iri_unless_the_site_has_it(tmp_path):
    others = {"also-imports.ttl": MAIN.replace(b"main", b"also"), "broken.ttl": b"<urn:base> a", "x.ttl": BASE}
    saved(tmp_path, {"main.ttl": MAIN, **others})
    closure = syntax.load(tmp_path / "main.ttl")
    assert ([document.path for document in closure.documents], closure.missing) == (["main.ttl", "x.ttl"], [])
    assert len(syntax.load(tmp_path / "main.ttl", elsewhere={"urn:base": []}.get).documents) == 1


RELATIVE = {
    "a.ttl": turtle("<#A> a owl:Class ."),
    "a.trig": turtle("<g> { <A> a owl:Class }"),
    "a.rdf": rdf_xml('<owl:Class rdf:ID="A"/>').replace(b'xml:base="http://example.org/f"', b""),
    "a.jsonld": b'{"@id": "../A", "@type": "http://www.w3.org/2002/07/owl#Class"}',
    "a.owx": b'<Ontology><Import>b.owl</Import><Declaration><Class IRI="#A"/></Declaration></Ontology>',
    "a.omn": b"Class: A",
    "a.obo": b"format-version: 1.2\nimport: b.obo\n",
    "a.ruleml": b"<RuleML><Assert><Atom><Rel>bird</Rel><Ind>coot</Ind></Atom></Assert></RuleML>",
}


@pytest.mark.parametrize("name", RELATIVE)
def test_a_relative_iri_is_the_same_wherever_the_file_lies(tmp_path, name):
    saved(tmp_path, {name: RELATIVE[name]})
    path = tmp_path / name
    documents = [syntax.read(path), *syntax.load(path).documents, *syntax.load_bytes({name: RELATIVE[name]}).documents]
    (text,) = {syntax.write(document.ontology, syntax.Format.FUNCTIONAL).decode() for document in documents}
    assert "file:///" in text and tmp_path.name not in text


@pytest.mark.parametrize("given", [["src/main.ttl"], ["src/main.ttl", "lib/base.ttl"], ["."]])
def test_files_may_name_each_other_and_their_terms_by_relative_paths(tmp_path, given):
    main = turtle("<> a owl:Ontology; owl:imports <../lib/base.ttl> . :ann <../lib/base.ttl#knows> :bob .")
    saved(tmp_path, {"src/main.ttl": main, "lib/base.ttl": turtle("<#knows> a owl:ObjectProperty .")})
    (fact,) = assertions(syntax.load([tmp_path / name for name in given]))
    assert fact.property.iri == "file:///lib/base.ttl#knows"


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
