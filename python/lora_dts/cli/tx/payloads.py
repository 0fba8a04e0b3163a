# SPDX-License-Identifier: GPL-3.0-or-later
"""The payloads that tx sends: from options, from standard input, or made up."""

import argparse
import codecs
import io
import itertools
import os
import random
import re
from collections.abc import Iterator

from ...errors import InputError
from ..common import values

MAX_PAYLOAD_BYTES = 255
MAX_REPEATED = 100_000
_MAX_LINE_BYTES = 4096


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("payloads", "Each is 1 to 255 bytes.").add_argument
    add(
        "--hex",
        dest="payloads",
        action="append",
        type=values.checked(parse_hex),
        metavar="HEX",
        help="a frame's bytes; --hex and --text can be given many times",
    )
    add(
        "--text",
        dest="payloads",
        action="append",
        type=values.checked(lambda text: _sized(os.fsencode(text))),
        metavar="TEXT",
    )
    add(
        "--stdin",
        type=values.choice("hex", "text", "raw"),
        metavar="hex|text|raw",
        help="a frame for each line of standard input as it comes, or one frame of all its bytes",
    )
    add(
        "--random",
        type=values.integer(1, MAX_PAYLOAD_BYTES),
        metavar="BYTES",
        help="new random bytes in each frame",
    )
    add("--seed", type=values.integer(0), default=0, metavar="N", help="of --random (default 0)")
    add(
        "--repeat",
        type=_repeat,
        default=1,
        metavar="N|forever",
        help="send the payloads this many times in all",
    )


def parse_hex(text: str) -> bytes:
    """Hex as it gets pasted: with or without 0x, and with spaces, colons or commas in between."""
    words = re.sub(r"\b0[xX]|[:,-]", " ", text)
    try:
        payload = bytes.fromhex(words)
    except ValueError:
        raise InputError(f"must be pairs of hex digits, like 48690a, not {text[:40]!r}") from None
    return _sized(payload)


def frame_count(args: argparse.Namespace) -> int | None:
    """None if it is endless or not known in advance."""
    if args.repeat is None or args.stdin in ("hex", "text"):
        return None
    return int(args.repeat * len(args.payloads or [b""]))


def payloads(args: argparse.Namespace, length: int = 0) -> Iterator[bytes]:
    """Every payload in turn. All are `length` bytes, if that is not 0.

    What can be checked in advance, the first line of standard input included, is checked here.
    """
    if sum(source is not None for source in (args.payloads, args.stdin, args.random)) != 1:
        raise InputError("give the payloads in one way: --hex and --text, --stdin or --random")
    rounds = itertools.count() if args.repeat is None else range(args.repeat)
    if args.random:
        _sized(bytes(args.random), length)
        generator = random.Random(args.seed)
        return (generator.randbytes(args.random) for _ in rounds)

    found = iter(args.payloads) if args.payloads else _read(args.stdin)
    sized = (_sized(payload, length) for payload in found)
    if (first := next(sized, None)) is None:
        raise InputError("standard input holds no payload")
    if args.stdin and args.repeat == 1:
        return itertools.chain([first], sized)
    listed = [first, *itertools.islice(sized, MAX_REPEATED)]
    if len(listed) > MAX_REPEATED:
        raise InputError(f"--repeat takes up to {MAX_REPEATED} payloads")
    return (payload for _ in rounds for payload in listed)


def _read(form: str) -> Iterator[bytes]:
    # Not sys.stdin: Python aborts at exit if another thread is still waiting on that.
    with open(0, "rb", closefd=False) as stream:
        yield from read_payloads(stream, form)


def read_payloads(stream: io.BufferedReader, form: str) -> Iterator[bytes]:
    """Those of standard input, in a form of --stdin."""
    if form == "raw":
        data = stream.read(MAX_PAYLOAD_BYTES + 1)
        if len(data) > MAX_PAYLOAD_BYTES:
            raise InputError(f"standard input holds more than {MAX_PAYLOAD_BYTES} bytes")
        yield _sized(data)
        return
    for number, line in enumerate(_lines(stream), 1):
        try:
            if form == "text" and line:
                yield _sized(line.encode(errors="surrogateescape"))
            elif form == "hex" and line.strip() and not line.lstrip().startswith("#"):
                yield parse_hex(" ".join(line.split()))
        except InputError as error:
            raise InputError(f"standard input, line {number}: {error}") from None


def _lines(stream: io.BufferedReader) -> Iterator[str]:
    """Lines as they arrive, with any line end. Bytes that are not UTF-8 are kept as they are."""
    head = stream.peek(2)
    utf16 = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    encoding, errors = ("utf-16", "replace") if utf16 else ("utf-8-sig", "surrogateescape")
    with io.TextIOWrapper(stream, encoding, errors) as text:
        while line := text.readline(_MAX_LINE_BYTES):
            if len(line) == _MAX_LINE_BYTES:
                raise InputError(f"standard input has a line of over {len(line) - 1} characters")
            yield line.removesuffix("\n")


def _sized(payload: bytes, length: int = 0) -> bytes:
    if not 1 <= len(payload) <= MAX_PAYLOAD_BYTES:
        raise InputError(f"a payload must be 1 to {MAX_PAYLOAD_BYTES} bytes, not {len(payload)}")
    if length and len(payload) != length:
        raise InputError(f"--implicit says {length} bytes, but a payload has {len(payload)}")
    return payload


def _repeat(text: str) -> int | None:
    return None if text.lower() == "forever" else values.integer(1)(text)
