"""Mail that a real server refuses, puts off or never takes."""

import socket
from datetime import timedelta

import pytest
from django.db.models import F
from django.utils import timezone

from packages_app.actions.notices import mail, watches
from packages_app.actions.proposals import topics
from packages_app.models import MailFailure, Notice
from packages_app.reading.notices import notices
from tests.support.wiki import gate, person
from tests.support.zoo import make_zoo

ANN, BOB = "ann@example.org", "bob@example.org"


class Scene:
    def __init__(self):
        self.zoo, self.ann, self.bob = make_zoo()
        self.root = person("root", admin=True)
        for user, address in ((self.ann, ANN), (self.bob, BOB)):
            user.email = address
            user.save()
            watches.set_mail(gate(user), "singly")
            watches.set_watch(gate(user), self.zoo, "", "package", True)

    def news(self, label):
        topics.request_term(gate(self.root), self.zoo, label)


@pytest.fixture
def scene(db, inbox):
    return Scene()


def told_of_mail(user):
    own = notices.own_notices(gate(user)).filter(reason=Notice.Reason.MAIL_FAILED)
    return [each.text for each in notices.in_words(gate(user), own)]


def pass_the_pause():
    """Gives its length in minutes."""
    pause = max(MailFailure.objects.values_list("due", flat=True)) - timezone.now()
    MailFailure.objects.update(due=F("due") - pause, since=F("since") - pause)
    Notice.objects.update(time=F("time") - pause)
    return round(pause / timedelta(minutes=1))


def test_a_refused_address_is_given_up_and_told_of_until_it_is_changed(scene, inbox):
    inbox.refusals[ANN] = "550 5.1.1 No such user"
    for label in ("emu", "yak"):
        scene.news(label)
    for _ in range(3):
        watches.send_mail()
    assert sorted(inbox.asked) == [ANN, BOB, BOB] and not Notice.objects.filter(unsent=True).exists()
    text = f"at {ANN} was refused, and given up: 550 5.1.1 No such user"
    assert (told_of_mail(scene.ann), told_of_mail(scene.root)) == ([f"Mail to you {text}"], [f"Mail to ann {text}"])
    scene.news("gnu")
    watches.send_mail()
    assert inbox.asked.count(ANN) == 1 and pass_the_pause() == 360
    watches.send_mail()
    assert inbox.asked.count(ANN) == 2 and len(told_of_mail(scene.root)) == 1 and not told_of_mail(scene.bob)
    scene.ann.email = "ann@new.example.org"
    scene.ann.save()
    scene.news("elk")
    watches.send_mail()
    assert [each["Subject"] for each in inbox if "new" in each["To"]] == ["[Wikint] root opened the request “elk”"]
    assert told_of_mail(scene.ann) == ["Mail to you failed earlier"]


def test_a_refused_message_does_not_hold_up_the_next(scene, inbox):
    for label in ("emu", "yak"):
        scene.news(label)
    inbox.refusals["DATA"] = "554 Looks like spam"
    watches.send_mail()
    inbox.refusals.clear()
    assert pass_the_pause() == 1 and "554 Looks like spam" in told_of_mail(scene.ann)[0]
    watches.send_mail()
    assert len(inbox) == 2 and all("yak" in each["Subject"] for each in inbox)


def test_mail_that_is_put_off_arrives_once_and_troubles_nobody(scene, inbox):
    scene.news("emu")
    inbox.refusals[ANN] = "451 Try again later"
    for _ in range(2):
        watches.send_mail()
    inbox.refusals.clear()
    pass_the_pause()
    watches.send_mail()
    assert inbox.asked.count(ANN) == 2 and [each["To"] for each in inbox] == [BOB, ANN]
    assert not MailFailure.objects.exists() and not told_of_mail(scene.root)


def test_a_server_that_is_down_is_tried_ever_more_seldom_for_three_days(scene, settings, monkeypatch):
    tries, deliver, pauses = [], mail.deliver, []
    monkeypatch.setattr(mail, "deliver", lambda *given, **more: tries.append(given) or deliver(*given, **more))
    scene.news("emu")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        settings.EMAIL_PORT = closed.getsockname()[1]
        while watches.due_for_mail().exists() and len(pauses) < 50:
            watches.send_mail()
            assert not watches.due_for_mail().exists()
            assert len(told_of_mail(scene.root)) == (sum(pauses) >= 60)
            pauses.append(pass_the_pause())
    assert pauses == [1, 2, 4, 8, 16, 32, 64, 128, 256, *[360] * 12] and len(tries) == len(pauses)
    assert "refused" in told_of_mail(scene.root)[0] and not told_of_mail(scene.ann)
