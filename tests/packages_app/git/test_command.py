"""`wikint git`"""

from argparse import ArgumentParser

import pytest

from packages_app.access.gate import Gate
from packages_app.api.methods import changes
from packages_app.errors import Invalid
from packages_app.models import Repository
from packages_app.reading.history.history import recent_changes
from tests.support.peers.colleague import FILE
from tests.support.peers.git import label
from wikint.cli import git


def wikint_git(*words):
    git.configure(parser := ArgumentParser())
    return git.run(parser.parse_args(list(map(str, words))))


def test_link_sync_and_settle(carla, capsys, monkeypatch):
    monkeypatch.chdir(carla.hub.parent)
    with pytest.raises(Invalid, match="no such file"):
        wikint_git("link", "zoo", "hub.git", "--file", "other.ofn")
    assert not Repository.objects.exists()
    assert wikint_git("link", "zoo", "hub.git", "--file", FILE, "--history") == 0
    changes.apply(Gate.system(), "zoo", add=(label("Dog", "hound"),), remove=(label("Dog", "dog"),))
    carla.replace('"dog"', '"cur"', "Say <b>cur</b>\n\nÉ", by="Zoë")
    assert (wikint_git("sync", "zoo"), wikint_git("status", "zoo")) == (1, 1)
    said = capsys.readouterr()
    assert all(words in said.out for words in ('git  + hound rdfs:label "cur"', 'wiki + hound rdfs:label "hound"'))
    assert "--prefer wiki or git" in said.err
    assert wikint_git("sync", "zoo", "--prefer", "git") == 0
    newest = recent_changes(Gate.system()).items[0]
    assert (newest.byline, newest.summary) == ("Zoë (git)", "Say <b>cur</b> É")
    assert (wikint_git("webhook", "zoo"), wikint_git("unlink", "zoo"), Repository.objects.count()) == (0, 0, 0)
