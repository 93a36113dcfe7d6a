"""Which axioms of a page clash, and what a choice of side does to the others."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from packages_app.actions.files.file_compare import Preference
from packages_app.content.clashes import contested
from packages_app.models import Job, Role
from reasoner import syntax
from tests.support.pages import client_of, read, through_job
from tests.support.updates import FARM, NEWER, said, said_in, update
from tests.support.wiki import classes, document, edit, person, upload

DOG = classes("Dog")
BARKS, BITES = (f'AnnotationAssertion(rdfs:comment :Dog "{text}")' for text in ("Barks.", "Bites."))


def under(*parents):
    return " ".join(f"SubClassOf(:Dog :{parent})" for parent in parents)


def some(relation, value):
    return f"SubClassOf(:Dog ObjectSomeValuesFrom(:{relation} :{value}))"


def noted(property, *texts):
    return " ".join(f'AnnotationAssertion(rdfs:{property} :Dog "{text}")' for text in texts)


@pytest.mark.parametrize(
    ("base", "mine", "theirs", "clashing"),
    [
        (DOG + under("A"), DOG + under("B") + BARKS, DOG + under("C") + some("eats", "A2"), under("B", "C")),
        (DOG + under("A"), DOG + under("B"), DOG + some("eats", "Meat"), under("B")),
        (DOG + under("A"), DOG + under("B", "C"), DOG + under("B", "D"), ""),
        (
            DOG + some("eats", "A"),
            DOG + some("eats", "B") + some("has", "Tail"),
            DOG + some("eats", "C") + under("Pet"),
            some("eats", "B") + some("eats", "C"),
        ),
        (
            DOG + noted("comment", "It barks"),
            DOG + noted("comment", "It barks loudly", "Kept as a pet"),
            DOG + noted("comment", "It often barks"),
            noted("comment", "It barks loudly", "It often barks"),
        ),
        ("", DOG + noted("label", "dog") + BARKS, DOG + noted("label", "hound"), noted("label", "dog", "hound")),
        ("", DOG, "Declaration(ObjectProperty(:Dog))" + BARKS, DOG + "Declaration(ObjectProperty(:Dog))" + BARKS),
        (DOG, "", DOG + BARKS, DOG + BARKS),
    ],
)
def test_only_rival_axioms_are_contested(base, mine, theirs, clashing):
    sides = [syntax.read_bytes(document("farm", body), "farm.ofn").ontology.axioms for body in (base, mine, theirs)]
    assert contested(*sides) == said_in(clashing)


@pytest.fixture
def scene(db, no_waiting):
    farm = upload("farm", FARM)
    ann = person("ann", farm=Role.EDITOR)
    edit(ann, farm, "farm:Dog", '"dog"', '"canine"')
    edit(ann, farm, "farm:Dog", new='Annotations: rdfs:comment "Barks."')
    return ann, farm


@pytest.mark.parametrize(("side", "label"), [("wiki", "canine"), ("file", "hound")])
def test_the_screens_choice_leaves_both_sides_other_edits(scene, side, label):
    ann, farm = scene
    client = client_of(ann)
    file = SimpleUploadedFile("farm.ofn", document("farm", NEWER + BITES))
    address, text = through_job(client, "/p/farm/upload", files=file)
    rivals, others = text.split("whichever side you take")
    assert "canine" in rivals and "Barks." not in rivals and "Barks." in others and "Bites." in others
    through_job(client, f"{address}/apply", preference=side)
    assert said(farm) == said_in(NEWER.replace("hound", label) + BARKS + BITES)
    assert update(ann, farm, NEWER + BITES) is None


@pytest.mark.parametrize(("side", "rest"), [(Preference.WIKI, ("canine", BARKS)), (Preference.FILE, ("hound", BITES))])
def test_the_older_preferences_settle_whole_pages(scene, side, rest):
    update(*scene, NEWER + BITES, side)
    assert said(scene[1]) == said_in(NEWER.replace("hound", rest[0]) + rest[1])


def test_a_preview_that_has_only_whole_pages_still_shows_its_clashes(scene):
    """As release 0.1.0 stored it."""
    client = client_of(scene[0])
    file = SimpleUploadedFile("farm.ofn", document("farm", NEWER + BITES))
    address, _ = through_job(client, "/p/farm/upload", files=file)
    job = Job.objects.get(pk=address.rpartition("/")[2])
    for part in ("contested", "uncontested"):
        del job.result["packages"][0]["samples"][part]
    job.save()
    text = read(client, address)
    assert all(word in text for word in ("canine", "hound", "Barks.", "Bites.")) and "whichever side" not in text
