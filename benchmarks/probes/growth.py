"""Each function sets a scene of the given size, and gives its figures by name. Times are the processor's."""

import gc
import time
from collections.abc import Callable, Iterable

from django.contrib.auth.models import User
from django.db import connection
from django.test import Client

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.commit.drafts import PageEdit
from packages_app.actions.commit.plans import Plan
from packages_app.actions.files.file_import import import_closure
from packages_app.actions.terms.refactoring_jobs import REFACTOR
from packages_app.jobs import worker
from packages_app.models import Membership, Package, Role
from packages_app.reasoning.inferences.parents import classification_now
from packages_app.reasoning.loading import loader
from packages_app.web.common.addresses import address
from reasoner import Limits, owl, syntax

BASE = "https://example.org/"
Figures = dict[str, int]


def measured(what: str, work: Callable[[], object]) -> Figures:
    queries = 0

    def count(execute, *arguments):
        nonlocal queries
        queries += 1
        return execute(*arguments)

    # Or the garbage from setting the scene would be collected at the work's expense.
    gc.collect()
    with connection.execute_wrapper(count):
        started = time.process_time()
        work()
        return {f"{what}, ms": max(1, round(1000 * (time.process_time() - started))), f"{what}, queries": queries}


def _document(name: str, axioms: Iterable[str], imports: Iterable[str] = ()) -> bytes:
    prefixes = [f"Prefix(:=<{BASE}{name}#>)", f"Prefix(a:=<{BASE}a#>)", "Prefix(wikint:=<urn:wikint:vocab#>)"]
    head = [*prefixes, f"Ontology(<{BASE}{name}>", *(f"Import(<{BASE}{each}>)" for each in imports)]
    return "\n".join([*head, *axioms, ")"]).encode()


def _upload(name: str, axioms: Iterable[str], **others: bytes) -> Package:
    files = {f"{name}.ofn": _document(name, axioms)} | {f"{each}.ofn": text for each, text in others.items()}
    return import_closure(Gate.system(), syntax.load_bytes(files), name, Package.Readers.ANYONE).package


def _class(name: str) -> owl.Class:
    return owl.Class(f"{BASE}a#{name}")


def _declared(*names: str) -> list[str]:
    return [f"Declaration(Class(:{name}))" for name in names]


def _add(package: Package, term: owl.Class, *axioms: owl.Axiom) -> None:
    saved = pipeline.save(Gate.of(User.objects.get(username="admin")), Plan.of([PageEdit(package, term.iri, axioms)]))
    assert saved.change and not saved.why_pending, saved


def _new_class(package: Package, name: str, parent: str) -> None:
    _add(package, term := _class(name), owl.Declaration(term), owl.SubClassOf(term, _class(parent)))


def _note(package: Package, term: owl.Class, text: str) -> owl.Axiom:
    comment = owl.AnnotationProperty(owl.vocabulary.RDFS_COMMENT)
    _add(package, term, note := owl.AnnotationAssertion(comment, owl.IRI(term.iri), owl.Literal(text)))
    return note


def _admin() -> Client:
    client = Client(headers={"Host": "localhost"})
    client.force_login(User.objects.get(username="admin"))
    return client


def _view(what: str, path: str) -> Figures:
    """The second view, since the first also loads the code."""
    client = _admin()
    response = client.get(path)
    assert response.status_code == 200
    return measured(what, lambda: client.get(path)) | {f"{what}, kB": round(len(response.content) / 1000)}


def _importers(count: int) -> dict[str, bytes]:
    body = [*_declared("Own"), "SubClassOf(:Own a:A)"]
    return {f"p{number}": _document(f"p{number}", body, ["a"]) for number in range(count)}


def importers(count: int) -> Figures:
    package = _upload("a", _declared("A"), **_importers(count))
    _new_class(package, "First", "A")
    return measured("A new class in a package with N importers", lambda: _new_class(package, "New", "A"))


def packages(count: int) -> Figures:
    _upload("first", _declared("A"))
    figures = measured("Importing N packages", lambda: _upload("a", _declared("A"), **_importers(count)))
    return figures | _view("Listing them", address("home"))


def versions(count: int) -> Figures:
    package, term = _upload("a", _declared("A")), _class("A")
    last = _note(package, term, "0")
    for number in range(1, count):
        note = owl.AnnotationAssertion(last.property, last.subject, owl.Literal(str(number)))
        pipeline.save(Gate.system(), Plan.of([PageEdit(package, term.iri, [note], [last])]))
        last = note
    return _view("Who wrote what, on a page with N versions", address("authors", package, iri=term.iri))


def depth(count: int) -> Figures:
    chain = [f"SubClassOf(:C{number + 1} :C{number})" for number in range(count)]
    package = _upload("a", [*_declared(*(f"C{number}" for number in range(count + 1))), *chain])
    _new_class(package, "First", "C0")
    figures = measured("A new leaf at depth N", lambda: _new_class(package, "New", f"C{count}"))

    def explain() -> None:
        statement = owl.SubClassOf(_class("New"), _class("C0"))
        assert loader.knowledge_for(package, [statement], Limits()).reasoner.explain(statement).sets

    return figures | measured("“Why?” there", explain)


def members(count: int) -> Figures:
    package = _upload("a", [*_declared("A"), *(f"ClassAssertion(:A :i{number})" for number in range(count))])
    classification_now(Gate.system(), package, Limits())
    return _view("The page of a class with N members", address("term", package, iri=_class("A").iri))


def axioms(count: int) -> Figures:
    names, edits = [f"C{number}" for number in range(count)], 40
    package = _upload("a", [*_declared("A", *names), *(f"SubClassOf(:A :{name})" for name in names)])

    def size() -> int:
        with connection.cursor() as cursor:
            pages = (cursor.execute(f"PRAGMA {name}").fetchone()[0] for name in ("page_count", "freelist_count"))
            return (next(pages) - next(pages)) * cursor.execute("PRAGMA page_size").fetchone()[0]

    before, term = size(), _class("A")
    for number in range(edits // 2):
        _note(package, term, str(number))
        _add(package, term, owl.SubClassOf(term, _class(f"New{number}")))
    return {"The database's growth for one edit to a page of N axioms, bytes": round((size() - before) / edits)}


def disjoint(count: int) -> Figures:
    names = [f"C{number}" for number in range(count)]
    package = _upload("a", [*_declared(*names), f"DisjointClasses({' '.join(f':{name}' for name in names)})"])
    return _view("The page of one of N disjoint classes", address("term", package, iri=_class("C77").iri))


def people(count: int) -> Figures:
    package = _upload("a", _declared("A"))
    users = User.objects.bulk_create(User(username=f"user{number}") for number in range(count))
    Membership.objects.bulk_create(Membership(package=package, user=user, role=Role.EDITOR) for user in users)
    return _view("The Members page, with N people", address("members", package))


def uses(count: int) -> Figures:
    names = [f"C{number}" for number in range(count)]
    package = _upload("a", [*_declared("A", *names), *(f"SubClassOf(:{name} :A)" for name in names)])
    client, path, form = _admin(), address("rename", package, iri=_class("A").iri), {"new": _class("B").iri}
    assert "Check it all" in client.post(path, form | {"preview": ""}).text
    figures = measured("Renaming a term with N uses: the preview", lambda: client.post(path, form | {"preview": ""}))
    figures |= measured("The request that starts it", lambda: client.post(path, form))
    job = REFACTOR.jobs().get()
    figures |= measured("Its job", lambda: worker.run_job(str(job.pk)))
    told = REFACTOR.result_of(REFACTOR.jobs().get()).told
    assert told.change and not told.unchecked, told
    return figures


def private_terms(count: int) -> Figures:
    names = [f"C{number}" for number in range(count)]
    _upload("b", [*_declared(*names), *(f'AnnotationAssertion(wikint:visibility :{name} "private")' for name in names)])
    package = _upload("a", _declared("A"))
    _new_class(package, "First", "A")
    return measured("A new class beside a package with N private terms", lambda: _new_class(package, "New", "A"))


def literal(count: int) -> Figures:
    _note(_upload("a", _declared("A")), _class("A"), "word " * (count // 5))
    figures = _view("The feed, after a text of N characters", address("feed"))
    return (
        figures | _view("The home page then", address("home")) | _view("The list of changes then", address("changes"))
    )
