"""The stored formats, written from pam_lithium(8) and not from the code."""

import ctypes
from collections.abc import Iterable, Sequence

XXH3 = ctypes.CDLL("libxxhash.so.0").XXH3_64bits_withSeed
XXH3.argtypes, XXH3.restype = [ctypes.c_char_p, ctypes.c_size_t, ctypes.c_uint64], ctypes.c_uint64

Grant = tuple[str, str, str, int, int]  # user, role, granter, start, end


def sealed(records: Iterable[Sequence[object]]) -> bytes:
    """The fields must need no escapes."""
    file = bytearray()
    for fields in records:
        line = "".join(f"{field}\t" for field in fields).encode()
        file += line + b"%016x\n" % XXH3(line, len(line), len(file))
    return bytes(file)


def store(grants: Sequence[Grant]) -> dict[str, bytes]:
    history = sealed([("lithium-history", 1), *(("grant", *grant, "why") for grant in grants)])
    latest_first = sorted(grants, key=lambda grant: -grant[4])
    return {"history": history,
            "grants": sealed([("lithium-grants", 1, len(history)),
                              *(("grant", *grant) for grant in latest_first), ("end",)])}
