"""NEWT, a small ODK project."""

import shutil
from contextlib import contextmanager
from pathlib import Path

from packages_app.access.gate import Gate
from packages_app.actions.commit import pipeline
from packages_app.actions.files import file_update
from packages_app.actions.files.file_import import import_files
from packages_app.actions.pages import project_edit
from packages_app.actions.pages.page_edit import with_script
from packages_app.models import ProjectFile
from packages_app.reading.terms.names import WikiNames
from reasoner.projects.folders import load_paths
from reasoner.projects.roles import FileRole

NEWT = Path(__file__).parents[1] / "cases/projects/newt"
OBO = "http://purl.obolibrary.org/obo/"


def newt_copy(folder):
    return Path(shutil.copytree(NEWT, folder / "newt"))


def files_in(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rewrite(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def import_newt(folder=NEWT, readers="anyone"):
    """Gives the edit file's package. The others are muscles, stages, definitions and body_import."""
    return import_files(Gate.system(), [folder], "newt", readers).package


def planned(gate, project, folder):
    return file_update.plan_update(gate, project, load_paths([folder], file_update.elsewhere_for(gate, project)))


def import_again(gate, project, folder, preference=None):
    return file_update.apply_update(gate, planned(gate, project, folder), preference)


@contextmanager
def as_project(edit, component):
    """For a while, the one package is an edit file and the other, which it imports, its component."""
    for package, role in ((edit, FileRole.EDIT), (component, FileRole.COMPONENT)):
        ProjectFile.objects.create(project=edit, package=package, role=role, path=f"{package.name}.owl")
    try:
        yield
    finally:
        ProjectFile.objects.filter(project=edit).delete()


def save_in_project(gate, edit, component, term, script, version):
    with as_project(edit, component):
        opened = project_edit.open_term(gate, edit, term, version)
        revision = with_script(opened, script, WikiNames(gate, edit, editing=True))
        return pipeline.save(gate, project_edit.revising_term(gate, revision, ""))
