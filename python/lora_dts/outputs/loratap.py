# SPDX-License-Identifier: GPL-3.0-or-later
"""pcap files with the LoRaTap header, version 0: Wireshark 4.0 misreads version 1."""

import functools
import os
import struct
from typing import BinaryIO

from .base import Frame, channel_level_dbfs, payload_of, unix_time_of
from .streams import Ending, RecordFormat

_LINK_TYPE = 270
_SNAP_BYTES = 65535
_FILE_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, _SNAP_BYTES, _LINK_TYPE)
_RECORD_HEADER = struct.Struct("<IIII")  # seconds, microseconds, bytes kept, bytes on air
_LORATAP = struct.Struct(">BxHIBBBBBbB")
_MAX_PACKET_BYTES = 1024  # a payload behind any version of the header
_RSSI_FLOOR_DBM = -139
_MAX_RSSI = 254  # 255 stands for "not available", which Wireshark shows as 116 dBm.


def _clamp(value: float, low: int, high: int) -> int:
    return round(max(low, min(value, high)))


def encode_record(frame: Frame, rssi_offset_db: float = 0) -> bytes:
    """A frequency or bandwidth that LoRaTap cannot express is 0. With no UTC, time is `time_s`."""
    freq_hz = round(frame.get("freq_hz") or 0)
    steps = frame["bw_hz"] / 125e3
    snr_quarters = _clamp(4 * frame["snr_db"], -128, 127)
    # The packet's, the greatest and the idle channel's. LoRaTap's header has the first in quarter
    # dB under 0 dB SNR, but Wireshark reads whole ones, and quarters would end at -75.5 dBm.
    levels_dbfs = (
        frame["level_dbfs"],
        channel_level_dbfs(frame),
        frame["level_dbfs"] - frame["snr_db"],
    )
    packet = _LORATAP.pack(
        0,
        _LORATAP.size,
        freq_hz if 0 <= freq_hz < 2**32 else 0,
        int(steps) if steps.is_integer() else 0,
        frame["sf"],
        *(_clamp(db + rssi_offset_db - _RSSI_FLOOR_DBM, 0, _MAX_RSSI) for db in levels_dbfs),
        snr_quarters,
        int(frame["sync_word"], 16) & 0xFF,
    ) + payload_of(frame)
    unix_s = unix_time_of(frame)
    time_us = _clamp(1e6 * (frame["time_s"] if unix_s is None else unix_s), 0, 2**32 * 10**6 - 1)
    return _RECORD_HEADER.pack(*divmod(time_us, 10**6), len(packet), len(packet)) + packet


def _inspect(file: BinaryIO) -> Ending | None:
    header = file.read(len(_FILE_HEADER))
    if len(header) < len(_FILE_HEADER):
        return Ending(torn_bytes=len(header)) if _FILE_HEADER.startswith(header) else None
    if header[:8] != _FILE_HEADER[:8] or header[20:] != _FILE_HEADER[20:]:
        return None
    size_bytes = os.fstat(file.fileno()).st_size
    position = len(header)
    while len(record := file.read(_RECORD_HEADER.size)) == _RECORD_HEADER.size:
        kept_bytes = _RECORD_HEADER.unpack(record)[2]
        if kept_bytes > _MAX_PACKET_BYTES:
            return None  # Damage further in: cutting here would lose the records behind it.
        if position + len(record) + kept_bytes > size_bytes:
            break
        position = file.seek(kept_bytes, os.SEEK_CUR)
    return Ending(torn_bytes=size_bytes - position)


def pcap_format(rssi_offset_db: float = 0) -> RecordFormat:
    encode = functools.partial(encode_record, rssi_offset_db=rssi_offset_db)
    return RecordFormat("a sound LoRaTap pcap file", encode, _inspect, _FILE_HEADER)
