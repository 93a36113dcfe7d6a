"""Doing the work of the queue for sealed packages in the test's own process."""

from contextlib import contextmanager
from unittest import mock

from packages_app.jobs import queues
from packages_app.reasoning.federation import sealed


@contextmanager
def owners_answering():
    def send_task(name, args, **_):
        if name == sealed.TASK:
            sealed.answer(*args)

    with mock.patch.object(queues, "current_app", mock.Mock(send_task=send_task)):
        yield
