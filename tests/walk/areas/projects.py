"""The lab as an ODK project, whose sources name its hidden term."""

from packages_app.models import ProjectFile
from tests.support.secrets import SECRET
from tests.walk.visits import get, post, rpc

SOURCES = {
    "src/ontology/lab-odk.yaml": ("config", "id: lab\nrobot_report: {custom_sparql_checks: [own]}"),
    "src/ontology/lab.Makefile": ("makefile", f"# About xyzzy\nxyzzy.tsv:\n\techo {SECRET}"),
    "src/sparql/own-violation.sparql": ("check", f"SELECT ?entity {{ BIND (<{SECRET}> AS ?entity) }}"),
    "src/templates/xyzzy.txt": ("other", SECRET),
}


def plant(site):
    ProjectFile.objects.create(project=site.lab, package=site.lab, path="src/ontology/lab-edit.owl", role="edit")
    for path, (role, text) in SOURCES.items():
        ProjectFile.objects.create(project=site.lab, path=path, role=role, content=text.encode())


def visits(site):
    yield get("/p/{package}/project")
    yield post("/p/{package}/project/refresh")
    yield from (rpc(f"project.{deed}", package="{package}") for deed in ("get", "refresh_import"))
