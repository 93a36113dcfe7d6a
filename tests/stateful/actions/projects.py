"""An ODK project. Once it is in, every other action may meet its files."""

from packages_app.actions.commit.exemptions import Operation
from packages_app.actions.files import file_import, file_jobs
from packages_app.actions.packages import members
from packages_app.actions.projects import import_refresh
from packages_app.errors import Invalid
from packages_app.jobs import worker
from packages_app.models import Job, ProjectFile, Role
from reasoner.projects.folders import load_upload
from tests.packages_app.patterns.support import KINDS
from tests.stateful.actions import files, pages, terms
from tests.stateful.steps import NotNow, Step, action
from tests.support.mappings import table
from tests.support.wiki import BASE

EDIT, COMPONENT, EXTRACT, GENERATED = PATHS = (
    "src/ontology/odk-edit.owl",
    "src/ontology/components/part.owl",
    "src/ontology/imports/core_import.owl",
    "src/patterns/definitions.owl",
)
CONFIG = f"""id: odk
use_dosdps: TRUE
use_mappings: TRUE
import_group: {{products: [{{id: core, mirror_from: "{BASE}core"}}]}}
components: {{products: [{{filename: part.owl}}]}}
sssom_mappingset_group: {{products: [{{id: matches}}]}}
"""


def _term(number, parent=None, prefix=""):
    name = f"{prefix}:T{number}q"
    said = f'Declaration(Class({name})) AnnotationAssertion(rdfs:label {name} "l{number}q") '
    return said + f"SubClassOf({name} {parent}) " * bool(parent)


def _row(number):
    return f"{BASE}odk#T{number}q\t{BASE}odk#T12q\tl{number}q\n"


def _folder(rows=()):
    """The edit file also declares a term of the component, and says more of it. A row makes T16q."""
    bodies = {
        EDIT: "".join(f"Import(<{BASE}{path}>) " for path in PATHS[1:])
        + f"""{_term(12, "core:T1q")} {_term(13, ":T14q")} Declaration(Class(:T14q)) SubClassOf(:T14q :T12q)""",
        COMPONENT: f"""{_term(14)} {_term(15, ":T14q")} AnnotationAssertion(rdfs:comment :T14q "n14")""",
        EXTRACT: _term(1, prefix="core"),
        GENERATED: _term(16, ":T12q"),
    }
    start = f"Prefix(:=<{BASE}odk#>) Prefix(core:=<{BASE}core#>)\nOntology"
    texts = {path: f"{start}(<{BASE}{path}>\n{body}\n)" for path, body in bodies.items()}
    entries = "".join(f'<uri name="{BASE}{path}" uri="../../{path}"/>' for path in PATHS[1:])
    texts |= {
        "src/ontology/odk-odk.yaml": CONFIG,
        "src/ontology/catalog-v001.xml": (
            f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entries}</catalog>'
        ),
        "src/ontology/imports/core_terms.txt": f"{BASE}core#T4q\n",
        "src/patterns/dosdp-patterns/kinds.yaml": KINDS,
        "src/patterns/data/default/kinds.tsv": "defined_class\tparent\tword\n" + "".join([_row(16), *rows]),
    }
    mappings = {"src/mappings/matches.sssom.tsv": table(f"<{BASE}odk#T15q> skos:exactMatch far:1")}
    return {path: text.encode() for path, text in texts.items()} | mappings


@action(0)
def import_project(run):
    """Only as a seed's first step, since its files name terms of `core` as they are then."""
    gate, folder = run.gate("mia"), _folder()

    def do():
        edit = file_import.import_closure(gate, load_upload(folder), "odk", "anyone").package
        for user, role in (("eli", Role.EDITOR), ("cal", Role.CONTRIBUTOR)):
            members.set_role(gate, edit, run.site.users[user], role)
        run.project = dict(ProjectFile.objects.exclude(package=None).values_list("path", "package"))
        run.files |= {run.project[path]: folder[path] for path in (EDIT, COMPONENT)}

    return Step(gate, "odk", do)


def _packages(run, *paths):
    if not run.project:
        raise NotNow
    return [run.project[path] for path in paths]


def _was_extracted(run, each):
    [extract] = _packages(run, EXTRACT)
    return each in run.same(fact for pk, _, fact in run.outcome.before.pages.facts if pk == extract)


@action(5, after=["import_project"])
def import_project_again(run):
    """The team has changed a file, and may have added a row. Its extract is the first, which undoes a refresh."""
    own = _packages(run, EDIT, COMPONENT)
    gate, edit = run.editing(own[:1])

    if run.chance(0.3):
        number = next(run.numbers)
        run.rows[f"{BASE}odk#T{number}q"] = _row(number)
    rows = dict(run.rows)

    def load(contents, elsewhere):
        newer = {EDIT: contents[own[0]], COMPONENT: contents[own[1]]}
        return load_upload(_folder(rows.values()) | newer, elsewhere=elsewhere)

    folder = files.Folder(edit, own, load)
    step = files.newer_file(run, gate, gate.graph.packages[run.pick(own)], Operation.UPDATE_FROM_FILE, folder)
    of_its_files = step.may_remove

    def may_remove(each):
        """A folder that comes late lacks the rows that were added since."""
        is_of_a_later_row = not each.is_note and any(run.root(term) in each.words for term in run.rows.keys() - rows)
        return of_its_files(each) or is_of_a_later_row or _was_extracted(run, each)

    step.may_remove, step.seen = may_remove, step.seen + str(_folder(rows.values()))
    return step


@action(8, after=["import_project"])
def save_in_project(run):
    gate, edit = run.editing(_packages(run, EDIT))
    file = gate.graph.packages[run.pick(_packages(run, EDIT, COMPONENT))]
    return pages.step_across_files(run, gate, edit, file)


def _in_any_file(run):
    """It is done from the page of one file, and the term may live in another."""
    gate, package = run.editing(_packages(run, EDIT, COMPONENT))
    file = gate.graph.packages[run.pick(_packages(run, EDIT, COMPONENT, GENERATED))]
    return gate, package, run.term(gate, file, own=True, classes=True)


@action(3, after=["import_project"])
def merge_in_project(run):
    return terms.merging_step(run, *_in_any_file(run))


@action(3, after=["import_project"])
def deprecate_in_project(run):
    return terms.deprecating_step(run, *_in_any_file(run))


def _finished(job):
    worker.run_job(str(job.pk))
    if (job := Job.objects.get(pk=job.pk)).state != Job.State.DONE:
        raise Invalid(job.error)
    return job


@action(3, after=["import_project"])
def refresh_import(run):
    gate, extract = run.somewhere(_packages(run, EXTRACT), Role.MANAGER)
    job = _finished(import_refresh.start_refresh(gate, extract))
    shown = file_jobs.PREVIEW.result_of(job)
    return Step(
        gate,
        extract.name,
        lambda: _finished(file_jobs.start_update(gate, job.pk, None)),
        may_remove=lambda each: _was_extracted(run, each),
        leaves_uses=True,
        shown_pages=files.pages_in(shown),
        shown_warnings=shown.forecast and shown.forecast.warnings,
    )
