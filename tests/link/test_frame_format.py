# SPDX-License-Identifier: GPL-3.0-or-later
"""Frame settings, symbols and time on air."""

import json
import math
import pickle

import numpy as np
import pytest
from gnuradio.lora_dts import core
from hypothesis import given
from hypothesis import strategies as st

formats = st.builds(
    lambda sx127x_sf6, **rest: core.FrameFormat(
        sx127x_sf6=sx127x_sf6 and rest["implicit_header"], **rest
    ),
    sf=st.integers(5, 12),
    bw_hz=st.sampled_from([7.8e3, 41.7e3, 125e3, 500e3]),
    cr=st.sampled_from(["4/5", "4/6", "4/7", "4/8"]),
    crc=st.booleans(),
    implicit_header=st.booleans(),
    ldro=st.sampled_from(["on", "off", "auto"]),
    sync_word=st.integers(0, 255),
    preamble=st.integers(6, 20),
    sx127x_sf6=st.booleans(),
)
payloads = st.binary(min_size=1, max_size=255)


def test_encoder_matches_the_software_vectors(shared_data):
    vectors = json.loads((shared_data / "vectors" / "software.json").read_text())["vectors"]
    assert {vector["sf"] for vector in vectors} == set(range(5, 13))
    for vector in vectors:
        fmt = core.FrameFormat(
            sf=vector["sf"],
            cr=f"4/{4 + vector['cr']}",
            ldro=vector["ldro"],
            implicit_header=vector["implicit"],
            crc=vector["crc"],
            sx127x_sf6=vector["legacy_sf56"],
        )
        symbols = core.encode(bytes.fromhex(vector["payload_hex"]), fmt)
        assert list((symbols + 1) % fmt.chips) == vector["symbols"], fmt


@pytest.mark.parametrize(
    ("payload_bytes", "milliseconds"),
    [
        (32, (92.4, 575.5, 2138.1)),
        (21, (77.1, 452.6, 1810.4)),
        (8, (56.6, 370.7, 1482.8)),
        (10, (61.7, 370.7, 1482.8)),
        (12, (61.7, 411.6, 1482.8)),
    ],
)
def test_time_on_air_is_the_papers_table(payload_bytes, milliseconds):
    lorawan_bytes = payload_bytes + 13
    for sf, expected in zip((7, 10, 12), milliseconds, strict=True):
        textbook_s = core.time_on_air_s(core.FrameFormat(sf, textbook=True), lorawan_bytes)
        assert round(1e3 * textbook_s, 1) == expected
        chip_s = core.time_on_air_s(core.FrameFormat(sf), lorawan_bytes)
        assert textbook_s - chip_s == pytest.approx(1 / 125e3)


@given(formats, payloads)
def test_symbol_count_is_the_data_sheets(fmt, payload):
    """The formula of the SX1261/2 data sheet, section 6.1.4."""
    bits = 8 * len(payload) + 16 * fmt.crc - 4 * fmt.sf + 20 * (not fmt.implicit_header)
    bits += 0 if fmt.short_sf_frame else 8
    blocks = math.ceil(max(bits, 0) / (4 * (fmt.sf - 2 * fmt.uses_ldro)))
    symbols = core.encode(payload, fmt)
    assert len(symbols) == core.symbol_count(fmt, len(payload)) == 8 + blocks * int(fmt.cr[2])
    assert symbols.min() >= 0 and symbols.max() < fmt.chips
    if fmt.uses_ldro:
        assert not np.any(symbols[8:] % 4)


@given(formats, payloads, st.data())
def test_any_changed_bit_changes_the_symbols(fmt, payload, data):
    other = bytearray(payload)
    other[data.draw(st.integers(0, len(payload) - 1))] ^= 1 << data.draw(st.integers(0, 7))
    assert np.count_nonzero(core.encode(payload, fmt) != core.encode(other, fmt)) >= 2


@given(st.integers(1, 60), st.integers(0, 70))
def test_midambles_lie_where_the_layout_says(count, interval):
    symbols = np.arange(1, count + 1)
    slots = core.insert_midambles(symbols, interval)
    layout = core.FrameLayout(core.FrameFormat(midamble_interval=interval), count)
    assert len(slots) == layout.slots == count + ((count - 1) // interval if interval else 0)
    assert [layout.is_midamble(slot) for slot in range(len(slots))] == list(slots == 0)
    assert [slots[layout.slot_of(index)] for index in range(count)] == list(symbols)


@given(formats)
def test_a_format_survives_being_written_out(fmt):
    assert pickle.loads(pickle.dumps(fmt)) == fmt
    assert eval(repr(fmt), vars(core)) == fmt
    assert fmt.replace(textbook=True) != fmt


def test_settings_read_as_users_write_them():
    fmt = core.FrameFormat(np.int64(12), 10.4e3, sync_word="0x34", ldro="OFF", crc=0)
    assert (fmt.sf, fmt.sync_word, fmt.ldro, fmt.crc) == (12, 0x34, False, False)
    assert fmt.bw_hz == 500e3 / 48
    assert [core.FrameFormat(sf, ldro=None).uses_ldro for sf in (10, 11)] == [False, True]
    with pytest.raises(ValueError, match="sf"):
        fmt.sf = 13
    assert fmt.sf == 12


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"sf": 4}, "sf must be from 5 to 12"),
        ({"sf": 7.5}, "sf must be a whole number"),
        ({"sf": [7]}, "sf cannot be"),
        ({"bw_hz": 125}, "bw_hz must be from 1000"),
        ({"bw_hz": math.nan}, "bw_hz"),
        ({"cr": 5}, "cr must be 4/5"),
        ({"cr": "4/9\x1b[2J"}, r"not '4/9\?\[2J'"),
        ({"ldro": "maybe"}, "ldro must be on, off or auto"),
        ({"crc": "no"}, "crc must be true or false"),
        ({"sync_word": 0x1424}, "sync_word must be from 0 to 255"),
        ({"preamble": 5}, "preamble must be from 6"),
        ({"preamble": 2**32 + 8}, "preamble"),
    ],
)
def test_a_bad_setting_is_named(keywords, message):
    with pytest.raises(ValueError, match=message):
        core.FrameFormat(**keywords)


@pytest.mark.parametrize(
    ("payload", "error"),
    [
        (bytes(256), ValueError),
        ([256], ValueError),
        ("hi", TypeError),
        (5, TypeError),
    ],
)
def test_a_bad_payload_is_refused(payload, error):
    with pytest.raises(error):
        core.encode(payload, core.FrameFormat())
