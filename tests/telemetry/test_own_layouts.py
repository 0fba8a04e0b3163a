# SPDX-License-Identifier: GPL-3.0-or-later
"""Layouts as users write them."""

import json
import struct

import numpy as np
import pytest
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.satellites import find_satellite, read_satellite
from gnuradio.lora_dts.telemetry import claims, decode, sample_payload
from gnuradio.lora_dts.telemetry.checksums import KINDS
from hypothesis import given
from hypothesis import strategies as st

RADIO = "freq_hz: 437M\nbw_hz: 125k\nsf: 7\n"


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    def read(text, radio=RADIO):
        path.write_text(radio + text)
        return read_satellite(path)

    path = tmp_path_factory.mktemp("layouts") / "mine.yaml"
    return read


@pytest.mark.parametrize(
    ("field", "payload", "value"),
    [
        ("type: u16", b"\x01\x02", 0x0201),
        ("type: U16, byte_order: Big", b"\x01\x02", 0x0102),
        ("type: s24", b"\xfe\xff\xff", -2),
        ("type: u64", b"\xff" * 8, 2**64 - 1),
        ("type: u8, scale: 2, add: -40", b"\x03", -34),
        ("type: u8, scale: 0.1", b"\x03", 0.3),
        ("type: u32, scale: 0.001, add: 1.5e9", b"\x01\0\0\0", 1500000000.001),
        ("type: s16, bits: [11, 4]", b"\xe5\x5f", -2),
        ("type: u8, bits: 7", b"\x80", 1),
        ("type: f32", struct.pack("<f", 4.16), 4.16),
        ("type: f32", struct.pack("<f", 1.8e9 + 128), 1800000128.0),
        ("type: f32", b"\xff" * 4, None),
        ("type: f64, scale: 1e20", struct.pack("<d", 1e300), None),
        ("type: u16, missing: 0xffff", b"\xff\xff", None),
        ("type: text, length: 7", b"a\x1b[J\x9b\0b", "a?[J?"),
    ],
)
def test_a_field(own, field, payload, value):
    satellite = own(f"telemetry: {{fields: {{x: {{at: 1, {field}}}}}}}")
    found = decode(satellite, b"\0" + payload).get("x")
    assert (found, type(found)) == (value, type(value))
    assert decode(satellite, payload) is None


def test_a_share_of_a_reference_needs_the_reference(own):
    satellite = own("telemetry: {fields: {r: {at: 0, type: u8}, x_v: {at: 1, type: u8, per: r}}}")
    assert decode(satellite, b"\3\1") == {"r": 3, "x_v": 0.3333333}
    assert decode(satellite, b"\0\1") == {"r": 0}


def test_each_checksum_gives_the_catalogues_check_value():
    assert {name: kind.compute(b"123456789") for name, kind in KINDS.items()} == {
        "crc-16/ccitt-false": 0x29B1,
        "crc-16/xmodem": 0x31C3,
        "crc-16/x-25": 0x906E,
        "crc-16/kermit": 0x2189,
        "crc-32": 0xCBF43926,
        "xor": 0x31,
        "sum": 0xDD,
    }


def test_the_first_layout_whose_match_and_checksum_hold_is_read(own):
    satellite = own("""
telemetry:
  - match: {at: 0, text: A}
    checksum: {kind: sum, first: 0, last: 1, at: 2}
    fields: {a: {at: 1, type: u8}}
  - {length: 3, fields: {b: {at: 1, type: u8}}}
""")
    assert [decode(satellite, p) for p in (b"A\1B", b"A\1C", b"B\1C", b"A\1C.")] == [
        {"a": 1},
        {"b": 1},
        {"b": 1},
        None,
    ]


def test_a_file_can_use_a_shipped_satellites_layouts(own):
    assert own("telemetry: RS52SE").telemetry == find_satellite("rs52sb").telemetry != ()


def test_a_tinygs_filter_is_a_signature(own, caplog):
    def with_filter(value):
        return own(json.dumps({"freq": 437, "bw": 125, "sf": 7, "filter": value}), "")

    assert [claims(with_filter([2, 1, 65, 66, 0]), p) for p in (b".AB.", b"AB")] == [True, None]
    assert with_filter([0, 0, 0]).signature == () and not caplog.text
    assert with_filter([3, 0, 65]).signature == () and "filter is not" in caplog.text


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("signature: {at: 0, hex: 0010}", "signature: hex must be pairs of hex digits in quotes"),
        ("signature: {at: 0}", "either hex or text"),
        ("signature: {at: 254, text: ab}", "past the 255 bytes"),
        ("telemetry: sputnik", "'sputnik' is no shipped satellite with a layout"),
        ("telemetry: {length: 3}", "telemetry: missing fields"),
        ("telemetry: {fields: [a]}", "like 'battery_v: "),
        ("telemetry: {fields: {<b>: {at: 0, type: u8}}}", "a name is up to 48"),
        ("telemetry: {fields: {a: {at: 0, type: int}}}", "field 'a': type must be one of u8"),
        ("telemetry: {fields: {a: {at: 0, type: u8, scal: 2}}}", "did you mean 'scale'"),
        ("telemetry: {fields: {a: {at: 0, type: u8, scale: 1,5}}}", "unknown key '5'"),
        ("telemetry: {fields: {a: {at: 0, type: u8, bits: 8}}}", "the bits 0 to 7"),
        ("telemetry: {fields: {a: {at: 0, type: f32, bits: 1}}}", "f32 takes no bits"),
        ("telemetry: {fields: {a: {at: 0, type: text}}}", "missing length"),
        ("telemetry: {fields: {a: {at: 0, type: u8, per: a}}}", "an earlier number"),
        ("telemetry: {length: 2, fields: {a: {at: 1, type: u16}}}", "a runs past the payload's 2"),
        ("telemetry: [" + "{}, " * 17 + "]", "17 entries; the limit is 16"),
    ],
)
def test_a_mistake_is_named(own, text, said):
    with pytest.raises(InputError, match=said):
        own(text)


ANY = (
    st.none()
    | st.integers()
    | st.floats()
    | st.text(max_size=3)
    | st.lists(st.integers(-1, 70), max_size=3)
)
FIELD = st.fixed_dictionaries(
    {"at": st.integers(0, 9), "type": st.sampled_from(["u8", "s24", "u64", "f32", "f64", "text"])},
    optional={"scale": st.floats(), "add": st.integers(), "per": st.just("r")},
)


@given(
    FIELD,
    st.dictionaries(st.sampled_from(["at", "bits", "length", "missing"]), ANY, max_size=1),
    st.binary(min_size=20),
)
def test_any_field_is_refused_or_gives_plain_json(own, field, odd, payload):
    fields = {"r": {"at": 0, "type": "f32"}, "x": field | odd}
    document = {"freq_hz": 437e6, "bw_hz": 125e3, "sf": 7, "telemetry": {"fields": fields}}
    try:
        satellite = own(json.dumps(document), "")
    except InputError as error:
        assert str(error).isprintable()
    else:
        json.dumps(decode(satellite, payload), allow_nan=False)
        assert decode(satellite, sample_payload(satellite, 0, np.random.default_rng(0))) is not None
