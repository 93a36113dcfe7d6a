"""What the front and a web process tell each other, over a pair of sockets."""

import struct
from enum import IntEnum

# A `Signal`, and the number of the request that it is about.
MESSAGE = struct.Struct("!BQ")


class Signal(IntEnum):
    # To a process, together with the socket on which the request can be read.
    MEMBER = 1
    VISITOR = 2
    # To the front.
    READY = 3
    KEEP_ALIVE = 4
    CLOSE = 5
    TOO_LARGE = 6
