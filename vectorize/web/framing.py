"""Messages on the pipes between the server and its worker: a length, then a pickle."""

import pickle
import struct

HEADER = struct.Struct("<Q")


def framed(message: object) -> bytes:
    content = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return HEADER.pack(len(content)) + content
