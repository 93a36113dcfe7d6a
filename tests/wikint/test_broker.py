from concurrent.futures import ThreadPoolExecutor
from queue import Empty

import pytest
from kombu import Connection

from wikint.broker import Transport


@pytest.fixture
def connect(tmp_path):
    return lambda: Connection(transport=Transport, transport_options={"folder": str(tmp_path / "queues")})


def test_messages_keep_their_order_and_their_queue(connect):
    with connect() as connection:
        first, second = connection.SimpleQueue("first"), connection.SimpleQueue("../second", no_ack=True)
        for number in range(5):
            first.put(number)
        second.put("é")
        assert [first.get_nowait().payload for _ in range(5)] == [0, 1, 2, 3, 4]
        assert second.get_nowait().payload == "é"
        with pytest.raises(Empty):
            second.get_nowait()


def test_each_message_arrives_once_when_many_write_and_read(connect):
    def write(start):
        with connect() as connection:
            queue = connection.SimpleQueue("jobs")
            for number in range(start, start + 500):
                queue.put({"number": number, "padding": "x" * 5000})

    def read():
        numbers = []
        with connect() as connection:
            queue = connection.SimpleQueue("jobs", no_ack=True)
            while True:
                finished = all(writer.done() for writer in writers)
                try:
                    numbers.append(queue.get_nowait().payload["number"])
                except Empty:
                    if finished:
                        return numbers

    with ThreadPoolExecutor(6) as pool:
        writers = [pool.submit(write, start) for start in (0, 500, 1000)]
        readers = [pool.submit(read) for _ in range(3)]
        assert sorted(number for reader in readers for number in reader.result()) == list(range(1500))


def test_an_emptied_file_does_not_block_the_queue(connect, tmp_path):
    with connect() as connection:
        queue = connection.SimpleQueue("jobs", no_ack=True)
        queue.put("whole")
        (tmp_path / "queues" / "jobs.queue" / "0.json").touch()
        assert queue.get_nowait().payload == "whole"
        assert queue.qsize() == 0
