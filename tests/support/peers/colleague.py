"""Somebody who works on an ontology with git and a text editor."""

import os
import subprocess

from tests.support.peers.programs import require

FILE = "src/zoo.ofn"
ZOO = """Prefix(:=<https://example.org/zoo#>)
Prefix(rdfs:=<http://www.w3.org/2000/01/rdf-schema#>)
Ontology(<https://example.org/zoo>

# Keep this remark.
Declaration(Class(:Animal))
Declaration(Class(:Cat))
Declaration(Class(:Dog))
Declaration(Class(:Fox))
Declaration(Class(:Hunter))
Declaration(Class(:Plant))
Declaration(ObjectProperty(:eats))

AnnotationAssertion(rdfs:label :Animal "animal")
DisjointClasses(:Animal :Plant)

AnnotationAssertion(rdfs:label :Cat "cat")
SubClassOf(:Cat :Animal)

AnnotationAssertion(rdfs:label :Dog "dog")
SubClassOf(:Dog :Animal)

AnnotationAssertion(rdfs:label :Fox "fox")
SubClassOf(:Fox :Animal)

AnnotationAssertion(rdfs:label :Hunter "hunter")
EquivalentClasses(:Hunter ObjectSomeValuesFrom(:eats :Animal))
)
"""
_PLAIN = {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1", "no_proxy": "*"}


class Colleague:
    """`hub` is the shared repository: a new one in the folder, unless its address is given."""

    def __init__(self, folder, files=None, hub=None):
        require("git")
        self.work, self.hub = folder / "work", hub or folder / "hub.git"
        self.work.mkdir(parents=True)
        self.git("init", "--template=", "-b", "main")
        if hub is None:
            self.git("init", "--template=", "--bare", "-b", "main", self.hub)
        if files := {FILE: ZOO} if files is None else files:
            self.commit("Start", files, by="Founder")
            self.push()

    def git(self, *words, by="Carla"):
        command = ["git", "-c", f"user.name={by}", "-c", "user.email=c@example.org", "-C", self.work, *words]
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, env=os.environ | _PLAIN)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def commit(self, message, files, *more, by="Carla"):
        for path, text in files.items():
            (self.work / path).parent.mkdir(parents=True, exist_ok=True)
            (self.work / path).write_text(text)
        self.git("add", "--all")
        self.git("commit", "-m", message, *more, by=by)

    def replace(self, old, new, message="Edit", *more, by="Carla", path=FILE, push=True):
        text = (self.work / path).read_text()
        assert old in text
        self.commit(message, {path: text.replace(old, new, 1)}, *more, by=by)
        if push:
            self.push()

    def push(self, *more):
        self.git("push", *more, self.hub, "HEAD")

    def pull(self, path=FILE):
        """Gives the file."""
        self.git("pull", "--ff-only", self.hub, "main")
        return (self.work / path).read_text()

    def log(self, branch="main"):
        """The oldest first."""
        self.git("fetch", self.hub, branch)
        return self.git("log", "--reverse", "--topo-order", "--format=%an: %s", "FETCH_HEAD").splitlines()

    def file_on(self, branch, path=FILE):
        self.git("fetch", self.hub, branch)
        return self.git("show", f"FETCH_HEAD:{path}")

    def branches(self):
        return dict(
            line.split("\trefs/heads/")[::-1] for line in self.git("ls-remote", "--heads", self.hub).splitlines()
        )
