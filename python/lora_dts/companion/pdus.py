# SPDX-License-Identifier: GPL-3.0-or-later
"""A base for Python blocks that take the Receiver's PDUs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import pmt
from gnuradio import gr

from ..errors import RunError
from ..units import format_utc

Fields = dict[str, Any]


def _entries(entries: Any) -> Iterator[tuple[str, Any]]:
    # pmt.to_python guesses at the shape of a list, and takes a PDU for a dictionary.
    while pmt.is_pair(entries) and pmt.is_pair(entry := pmt.car(entries)):
        if pmt.is_symbol(key := pmt.car(entry)):
            yield pmt.symbol_to_string(key), pmt.cdr(entry)
        entries = pmt.cdr(entries)
    if not pmt.is_null(entries):
        raise ValueError("it is neither a dictionary nor a PDU of bytes")


def vectors_of(message: Any, key: str) -> Fields:
    """The arrays of the dictionary that a dictionary has under `key`."""
    return {
        name: pmt.to_python(value)
        for name, value in _entries(dict(_entries(message))[key])
        if pmt.is_f64vector(value) or pmt.is_u8vector(value)
    }


def fields_of(message: Any) -> Fields:
    """A dictionary's plain entries, or those of a PDU's with its bytes in hex as `payload`."""
    is_pdu = pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message))
    plain = (pmt.is_bool, pmt.is_symbol, pmt.is_integer, pmt.is_uint64, pmt.is_real)
    fields = {
        key: pmt.to_python(value)
        for key, value in _entries(pmt.car(message) if is_pdu else message)
        if any(is_kind(value) for is_kind in plain)
    }
    if is_pdu and (values := dict(_entries(pmt.car(message))).get("telemetry")) is not None:
        fields["telemetry"] = fields_of(values)
    if isinstance(fields.get("utc"), float):  # as `lora-dts rx --zmq` sends it
        fields["utc"] = format_utc(fields["utc"], 6)
    if is_pdu:
        fields["payload"] = bytes(pmt.u8vector_elements(pmt.cdr(message))).hex()
    return fields


class MessageSink(gr.basic_block):
    """Logs and drops what its handlers cannot read, where an exception would end the block."""

    def __init__(self, name: str, ports: list[str]) -> None:
        gr.basic_block.__init__(self, name, None, None)
        self._ports = ports
        for port in ports:
            self.message_port_register_in(pmt.intern(port))
            self.set_msg_handler(pmt.intern(port), getattr(self, f"_on_{port}"))

    def stop(self) -> bool:
        # The scheduler can see that the sender has ended before it sees the last message.
        for port in self._ports:
            while self.nmsgs(pmt.intern(port)):
                getattr(self, f"_on_{port}")(self.delete_head_nowait(pmt.intern(port)))
        return True

    def _guarded(self, take: Callable[[Fields], None], message: Any) -> None:
        try:
            take(fields_of(message))
        except KeyError as error:
            self.logger.warn(f"dropped a message: it has no {error}")
        except (TypeError, ValueError) as error:
            self.logger.warn(f"dropped a message: {error}")
        except (RunError, BrokenPipeError) as error:
            self.logger.error(f"lost a frame: {error}")
