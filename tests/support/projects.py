"""NEWT, a small ODK project."""

import shutil
from pathlib import Path

from packages_app.access.gate import Gate
from packages_app.actions.files import file_update
from packages_app.actions.files.file_import import import_files
from reasoner.projects.folders import load_paths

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
