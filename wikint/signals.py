"""How the commands that keep running are stopped."""

import signal
import threading
import time


def interrupt_on_signals() -> None:
    """Each raises `KeyboardInterrupt`, also in a background job, which a shell starts with SIGINT ignored."""
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if stop != signal.SIGHUP or signal.getsignal(stop) != signal.SIG_IGN:  # `nohup` ignores it on purpose.
            signal.signal(stop, signal.default_int_handler)


def wait_while_alive(thread: threading.Thread) -> None:
    """An interrupted `join` would mark the thread as ended, and nothing would then wait for it to tidy up."""
    while thread.is_alive():
        time.sleep(0.5)
