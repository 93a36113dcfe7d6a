"""How the commands that keep running are stopped."""

import signal


def interrupt_on_signals() -> None:
    """Each raises `KeyboardInterrupt`, also in a background job, which a shell starts with SIGINT ignored."""
    for stop in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if stop != signal.SIGHUP or signal.getsignal(stop) != signal.SIG_IGN:  # `nohup` ignores it on purpose.
            signal.signal(stop, signal.default_int_handler)
