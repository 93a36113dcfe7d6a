"""Forms with more files than a process may have open."""

import os
import resource

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from packages_app.actions.files import file_jobs
from packages_app.models import Job, Package
from tests.support.pages import client_of, through_job
from tests.support.wiki import classes, document, gate, person

pytestmark = pytest.mark.django_db
COUNT = 120


@pytest.fixture
def few_descriptors():
    before = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(map(int, os.listdir("/dev/fd"))) + 40, before[1]))
    yield
    resource.setrlimit(resource.RLIMIT_NOFILE, before)


def parts():
    imports = "".join(f"Import(<https://example.org/part{number}>)" for number in range(1, COUNT))
    texts = [document(f"part{number}", imports * (not number) + classes(f"C{number}")) for number in range(COUNT)]
    return [SimpleUploadedFile(f"part{number}.ofn", text) for number, text in enumerate(texts)]


def test_over_a_hundred_files_are_imported_and_updated(settings, few_descriptors):
    settings.FILE_UPLOAD_MAX_MEMORY_SIZE = 0
    ann = person("ann", admin=True)
    through_job(client_of(ann), "/upload", files=parts(), name="whole", readers="anyone")
    assert Package.objects.count() == COUNT
    through_job(client_of(ann), "/p/whole/upload", files=parts())
    update = file_jobs.start_update(gate(ann), Job.objects.get(kind=file_jobs.PREVIEW.name).pk, None)
    assert len(update.parameters["files"]) == COUNT


def test_too_many_files_are_told_the_limit_and_the_way_out():
    files = [SimpleUploadedFile(f"{number}.ofn", b" ") for number in range(1001)]
    response = client_of(person("ann")).post("/upload", {"files": files})
    assert response.status_code == 400 and "may have 1,000 files" in response.text and "a zip" in response.text
