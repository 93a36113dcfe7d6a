"""An ontology as static pages."""

import io
import posixpath
import re
import zipfile
from argparse import ArgumentParser
from html import unescape

import pytest

from packages_app.access.gate import Gate
from packages_app.actions.releases.release_create import Proposed, make_release
from packages_app.actions.terms.visibility import set_visibility
from packages_app.errors import Invalid
from packages_app.models import Job, Package
from packages_app.reasoning.publishing import static_pages
from packages_app.reasoning.publishing.page_names import page_names
from reasoner.errors import InputError
from tests.support.pages import client_of, read
from tests.support.wiki import classes, edit, gate, iri, person, upload
from wikint.cli import export

pytestmark = pytest.mark.django_db

ZOO = f"""Annotation(<http://purl.org/dc/terms/title> "The <i>zoo</i>")
{classes("Animal", "Meat", "Carnivore", "Dog", "dog", "Xyzzy", "Mole", "Egg", "Hen")}
Declaration(ObjectProperty(:eats)) Declaration(NamedIndividual(:rex)) ClassAssertion(:Dog :rex)
EquivalentClasses(:Carnivore ObjectIntersectionOf(:Animal ObjectSomeValuesFrom(:eats :Meat)))
SubClassOf(:Dog :Animal) SubClassOf(:Dog ObjectSomeValuesFrom(:eats :Meat)) DisjointClasses(:Animal :Meat)
SubClassOf(:Egg :Hen) SubClassOf(:Hen :Egg) SubClassOf(:Mole :Xyzzy) SubClassOf(:Xyzzy :Animal)
AnnotationAssertion(wikint:visibility :Xyzzy "private")
AnnotationAssertion(rdfs:label :Meat "</script><script>meat") AnnotationAssertion(rdfs:seeAlso :Meat <javascript:x>)
AnnotationAssertion(Annotation(rdfs:seeAlso :Xyzzy) rdfs:comment :Mole "Xyzzy digs")"""
SKOS = "http://www.w3.org/2004/02/skos/core#"


def run(*words):
    parser = ArgumentParser()
    export.configure(parser)
    return export.run(parser.parse_args(list(map(str, words))))


def files_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_text() for path in folder.rglob("*") if path.is_file()}


def text_of(page):
    return " ".join(unescape(re.sub("<[^>]*>", " ", page.partition("<main")[2].partition("</main>")[0])).split())


def test_the_pages_are_whole_and_have_only_what_a_visitor_sees(tmp_path):
    upload("lab", classes("Plugh"), readers=Package.Readers.MEMBERS)
    upload("zoo", ZOO, ["lab"])
    run("zoo", tmp_path, "--html")
    files = files_in(tmp_path)
    assert not re.search("Xyzzy|Plugh", str(files), re.IGNORECASE)
    assert sorted(files) == files["wikint-files.txt"].split()
    pages, reached = {path: text for path, text in files.items() if path.endswith(".html")}, set()
    for path, text in pages.items():
        assert "<script>" not in text and "<i>" not in text
        links = re.findall('(?:href|src|action)="([^"#]+)', text)
        reached |= {posixpath.normpath(posixpath.join(posixpath.dirname(path), link)) for link in links}
    assert reached == files.keys() - {"terms.js", "wikint-files.txt"}
    (dog,) = (text for path, text in pages.items() if path.startswith("terms/Dog."))
    assert "Is a kind of Animal Carnivore inferred Is something that eats some" in text_of(dog)
    assert "Members rex" in text_of(dog) and "<svg" in dog
    assert "Is a kind of Animal inferred" in text_of(pages["terms/Mole.html"])
    assert "Never overlaps" in text_of(pages["terms/Meat.html"]) and "Never overlaps" in pages["terms/Animal.html"]
    front = text_of(pages["index.html"])
    assert "The <i>zoo</i>" in front and "Egg" in front and "Hen" not in front and "Carnivore" not in front


def test_a_later_export_removes_what_is_hidden_since_and_keeps_other_files(tmp_path):
    zoo = upload("zoo", ZOO)
    folder, outside = tmp_path / "site", tmp_path / "outside.html"
    run("zoo", folder, "--html")
    first = files_in(folder)
    run("zoo", folder, "--html")
    assert files_in(folder) == first
    for path in (folder / "CNAME", outside):
        path.write_text("mine")
    (folder / "wikint-files.txt").write_text(first["wikint-files.txt"] + f"../outside.html\n{outside}\nCNAME\n")
    set_visibility(Gate.system(), zoo, iri("zoo:Mole"), "private")
    run("zoo", folder, "--html")
    assert "Mole" in str(first) and "Mole" not in str(files_in(folder))
    assert outside.read_text() == files_in(folder)["CNAME"] == "mine"


def test_refusals_name_their_cause_and_write_nothing(tmp_path):
    upload("lab", classes("Rat"), readers=Package.Readers.LOGGED_IN)
    upload("zoo", classes("Dog"))
    with pytest.raises(Invalid, match="a visitor may not read lab"):
        run("lab", tmp_path, "--html")
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(Invalid, match=r"index\.html\. Nothing was written"):
        run("zoo", tmp_path, "--html")
    with pytest.raises(InputError, match=r"index\.html.*can't be written"):
        run("zoo", tmp_path / "index.html", "--html")
    assert files_in(tmp_path) == {"index.html": "mine"}
    run("zoo", tmp_path, "--html", "--force")
    assert "Dog" in files_in(tmp_path)["index.html"]


def test_a_release_is_as_it_was(tmp_path):
    zoo, admin = upload("zoo", ZOO), person("root", admin=True)
    make_release(gate(admin), gate(admin).ontology("zoo"), Proposed("1.0"))
    edit(admin, zoo, "zoo:Mole", new='Annotations: rdfs:label "talpa"')
    run("zoo", tmp_path / "pages.zip", "--html", "--release", "1.0")
    with zipfile.ZipFile(tmp_path / "pages.zip") as archive:
        page = archive.read("terms/Mole.html").decode()
    assert "Animal inferred" in text_of(page) and "1.0" in page and "talpa" not in page


@pytest.mark.parametrize("few", [0, 1000])
def test_a_release_offers_a_visitors_pages_to_everybody(worker, monkeypatch, few):
    monkeypatch.setattr("packages_app.reasoning.downloads.orders.FEW_PAGES", few)
    zoo, admin = upload("zoo", ZOO), person("root", admin=True)
    make_release(gate(admin), gate(admin).ontology("zoo"), Proposed("1.0"))
    client = client_of(admin)

    def names():
        with zipfile.ZipFile(io.BytesIO(client.get("/releases/zoo/1.0/pages").getvalue())) as archive:
            return archive.namelist()

    assert "/releases/zoo/1.0/pages" in client.get("/releases/zoo/1.0").text
    assert "terms/Mole.html" in names() and "terms/Xyzzy.html" not in names()
    assert Job.objects.filter(kind="download").count() == (not few)
    set_visibility(Gate.system(), zoo, iri("zoo:Mole"), "private")
    assert "terms/Mole.html" not in names()
    Package.objects.update(readers=Package.Readers.MEMBERS)
    assert "Static pages" not in client.get("/releases/zoo/1.0").text
    assert "a visitor may not read zoo" in read(client, "/releases/zoo/1.0/pages", 400)


def test_a_contradiction_and_an_empty_class_are_told(tmp_path, capsys):
    upload("zoo", f"{classes('Dog')} SubClassOf(:Dog owl:Nothing)")
    upload("farm", "ClassAssertion(zoo:Dog :rex)", ["zoo"])
    for name in ("zoo", "farm"):
        run(name, tmp_path / name, "--html")
    assert "can have no member" in files_in(tmp_path)["zoo/terms/Dog.html"]
    assert "contradicts itself" in files_in(tmp_path)["farm/index.html"]
    assert "contradicts itself" in capsys.readouterr().err


def test_a_thesaurus_has_its_tree_and_a_long_list_its_parts(tmp_path, monkeypatch):
    monkeypatch.setattr(static_pages, "TERMS_A_LIST", 2)
    kinds = {"all": "ConceptScheme", "top": "Concept", "low": "Concept"}
    body = " ".join(f"ClassAssertion(<{SKOS}{kind}> :{name})" for name, kind in kinds.items())
    body += f" AnnotationAssertion(<{SKOS}hasTopConcept> :all :top) AnnotationAssertion(<{SKOS}broader> :low :top)"
    upload("words", f'{body} AnnotationAssertion(<{SKOS}prefLabel> :low "tief"@de)')
    run("words", tmp_path, "--html")
    files = files_in(tmp_path)
    assert text_of(files["index.html"]).endswith("Concepts all")
    assert "Below it tief" in text_of(files["terms/top.html"]) and "Below it top" in text_of(files["terms/all.html"])
    assert 'lang="de"' in files["terms/low.html"] and "top.html" in files["all-2.html"]


def test_every_iri_gets_a_name_of_its_own_that_any_disk_takes():
    ends = ["a#Dog", "b#Dog", "a#dog", "a#", "a/", "a#..", "a#CON", "a#index", "a#犬", "a#猫", "a#_x", "a#" + "x" * 400]
    names = page_names([f"https://example.org/{end}" for end in [*ends, "CL_0000540"]])
    assert len({name.lower() for name in names.values()}) == len(ends) + 1
    assert all(re.fullmatch(r"[A-Za-z0-9][\w.-]{0,110}", name, re.ASCII) for name in names.values())
    assert not {name.partition(".")[0].lower() for name in names.values()} & {"con", "index"}
    assert names["https://example.org/CL_0000540"] == "CL_0000540.html"
