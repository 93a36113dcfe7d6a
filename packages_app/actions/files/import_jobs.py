"""The job that makes packages of files: for a new ontology, or to stand for a missing import."""

from dataclasses import dataclass
from typing import Any

import msgspec

from packages_app.access.gate import Gate
from packages_app.actions.commit.transactions import record
from packages_app.actions.files import file_import, url_fetch
from packages_app.actions.files.import_supply import declared_on_site, need_of, other_ontology
from packages_app.content.summary import storable
from packages_app.jobs.dispatch import start, start_with_files
from packages_app.jobs.kinds import JobKind
from packages_app.jobs.queues import Queue
from packages_app.jobs.runs import Run
from packages_app.jobs.uploads import Files, uploaded_files
from packages_app.models import Job, Package
from packages_app.reasoning.loading import loader
from reasoner.projects.folders import load_upload

MAX_NOTES = 500


class ImportRequest(msgspec.Struct, omit_defaults=True):
    """`supplies` is the IRI of the missing import. With an `address`, the file is fetched from there."""

    name: str
    readers: str
    read_only: bool = False
    supplies: str = ""
    address: str = ""


class StoredImport(msgspec.Struct):
    package: int
    packages: list[int]
    notes: list[str]
    warning: str = ""


@dataclass(frozen=True)
class ImportSummary:
    package: Package
    notes: list[str]
    warning: str


def start_import(gate: Gate, files: Files, name: str, readers: str = Package.Readers.LOGGED_IN) -> Job:
    file_import.check_new_ontology(gate, name, readers)
    return start_with_files(gate, IMPORT, None, ImportRequest(name, str(readers)), files)


def start_supply(
    gate: Gate, package: Package, iri: str, name: str, *, files: Files = (), address: str = "", read_only: bool = True
) -> Job:
    """Makes a package of the files, or of what is fetched from the address, to stand for a missing import."""
    package = need_of(gate, package, iri).package
    file_import.check_new_ontology(gate, name, package.readers)
    parameters = ImportRequest(name, str(package.readers), read_only, iri, address)
    if not address:
        return start_with_files(gate, IMPORT, package, parameters, files)
    gate.require_admin()
    url_fetch.check_address(address)
    return start(gate, IMPORT, package, parameters)


def _import(run: Run, given: ImportRequest) -> None:
    gate, package, address = run.gate(), run.job.package, given.address
    need = need_of(gate, package, given.supplies) if package else None
    loader.forget()

    def finish(imported: file_import.Imported) -> None:
        if address:
            record(gate, "fetched", imported.package, detail=address)
        notes = [storable(note) for note in imported.notes[:MAX_NOTES]]
        first = closure.documents[0].ontology
        warning = other_ontology(need, first.iri, first.version_iri) if need else ""
        run.publish(StoredImport(imported.package.pk, [p.pk for p in imported.packages], notes, storable(warning)))

    fetched = url_fetch.fetch(gate, address, run.progress) if address else None
    run.progress("Reading the files")
    closure = load_upload(
        {fetched.name: fetched.content} if fetched else uploaded_files(run.job),
        base=fetched.address if fetched else "",
        elsewhere=declared_on_site(gate),
    )
    del fetched
    options: dict[str, Any] = {"read_only": given.read_only, "supplying": need}
    file_import.import_closure(gate, closure, given.name, given.readers, run.progress, finish, **options)


def _show(gate: Gate, job: Job, stored: StoredImport) -> ImportSummary:
    package = gate.readable(gate.graph.packages[stored.package])
    # Notes quote the files, in which terms may have been hidden since.
    return ImportSummary(package, [] if gate.hidden(*stored.packages) else stored.notes, stored.warning)


IMPORT = JobKind(
    "import",
    parameters=ImportRequest,
    result=StoredImport,
    queue=Queue.LONG,
    run=_import,
    show=_show,
    template="actions/files/import.html",
)
