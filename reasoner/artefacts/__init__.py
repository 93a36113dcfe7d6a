"""The release files of an OBO Foundry project: base, simple, full and its subsets, in OWL, OBO and OBO Graphs."""

from reasoner.artefacts.building import USUAL_ARTEFACTS, Artefact, Artefacts
from reasoner.artefacts.files import RELEASE_FORMATS, release_file, release_files
from reasoner.artefacts.loading import artefacts_of
from reasoner.artefacts.projects import ReleaseProject

__all__ = [
    "RELEASE_FORMATS",
    "USUAL_ARTEFACTS",
    "Artefact",
    "Artefacts",
    "ReleaseProject",
    "artefacts_of",
    "release_file",
    "release_files",
]
