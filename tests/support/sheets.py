"""A small package, and importing spreadsheets into it through the pages."""

from django.core.files.uploadedfile import SimpleUploadedFile

from packages_app.models import Job
from tests.support.pages import Html, client_of
from tests.support.wiki import classes, finished

FARM = f"""{classes("Animal", "Dog", "Cat", "Plant", "Grass")} Declaration(ObjectProperty(:eats))
    AnnotationAssertion(rdfs:label :Animal "animal") AnnotationAssertion(rdfs:label :Dog "dog")
    AnnotationAssertion(rdfs:label :Cat "cat") AnnotationAssertion(rdfs:label :Plant "plant")
    AnnotationAssertion(rdfs:label :Grass "grass") AnnotationAssertion(rdfs:comment :Cat "=1+1")
    SubClassOf(:Dog :Animal) SubClassOf(:Cat :Animal) SubClassOf(:Grass :Plant) DisjointClasses(:Cat :Dog)
    SubClassOf(:Dog ObjectSomeValuesFrom(:eats :Animal))"""


class Importer:
    """Uses the pages as a browser would, with the worker's part done in between."""

    def __init__(self, user):
        self.user, self.client = user, client_of(user)

    def upload(self, content, name="terms.csv", package="farm"):
        file = SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)
        return self._page(self.client.post(f"/p/{package}/sheet", {"file": file}))

    def press(self, button="preview", **changes):
        fields, select = {}, None
        for tag, attributes in self.page.elements:
            if tag == "input" and (attributes.get("type") not in ("checkbox", "radio") or "checked" in attributes):
                fields[attributes.get("name", "")] = attributes.get("value") or ""
            select = attributes.get("name") if tag == "select" else select
            if tag == "option" and "selected" in attributes:
                fields[select] = attributes["value"]
        changes = {name.replace("_", "-") if name[-1].isupper() else name: value for name, value in changes.items()}
        return self._page(self.client.post(f"{self.address}/sheet", fields | changes | {button: ""}))

    def _page(self, response):
        self.address = response["Location"]
        finished(self.user, Job.objects.get(pk=self.address.rpartition("/")[2]))
        self.page = Html(self.client.get(self.address))
        return self.page.text
