# SPDX-License-Identifier: GPL-3.0-or-later
from argparse import ArgumentTypeError

import pytest
from gnuradio.lora_dts.cli.common import values
from gnuradio.lora_dts.cli.tx.payloads import parse_hex
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.radios.select import parse_device
from gnuradio.lora_dts.units import format_number, format_utc, parse_number, parse_utc
from hypothesis import given
from hypothesis import strategies as st


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("125k", 125000),
        ("868.1M", 868100000),
        ("2.4e6", 2400000),
        ("-17.6k", -17600),
        (" 437.2 MHz ", 437200000),
        ("1.024MS/s", 1024000),
        ("\N{MINUS SIGN}.5", -0.5),
    ],
)
def test_numbers_read_as_people_write_them(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize("text", ["", "k", "nan", "inf", "1e999", "868m", "1,5", "1_000", "0x10"])
def test_doubtful_numbers_are_refused(text):
    with pytest.raises(InputError, match="not a number"):
        parse_number(text)


@given(st.integers(-999_999_999, 999_999_999), st.sampled_from(["", "Hz", "S/s"]))
def test_a_written_number_reads_back(value, unit):
    assert parse_number(format_number(value, unit)) == value


@pytest.mark.parametrize(
    "text",
    [
        "2001-09-09T01:46:40Z",
        "2001-09-09 01:46:40",
        "2001-09-09t03:46:40+02:00",
        "20010909T014640z",
    ],
)
def test_times_are_utc_unless_they_say(text):
    assert parse_utc(text) == 1e9


@given(st.integers(0, 4 * 10**12))
def test_a_written_time_reads_back(milliseconds):
    assert round(parse_utc(format_utc(milliseconds / 1e3)) * 1e3) == milliseconds


def test_rounding_a_time_carries():
    assert format_utc(59.9996) == "1970-01-01T00:01:00.000Z"
    assert format_utc(59.6, 0) == "1970-01-01T00:01:00Z"


@given(st.integers(0, 255))
def test_each_form_of_a_sync_word(word):
    forms = (str(word), hex(word), f"0x{word >> 4:X}4{word & 15:X}4")
    # The register form of 0x0Y starts with a zero, and is still more than a byte.
    assert [values.sync_word(form) for form in forms] == [word] * 3


@pytest.mark.parametrize("text", ["0x1234", "256", "-1", "twelve", "0x11424"])
def test_bad_sync_words_are_refused(text):
    with pytest.raises(ArgumentTypeError, match="0x00 to 0xFF"):
        values.sync_word(text)


@given(st.binary(min_size=1, max_size=255))
def test_hex_reads_in_each_pasted_form(payload):
    listed = ", ".join(f"0x{byte:02X}" for byte in payload)
    for text in (payload.hex(), "0x" + payload.hex(), payload.hex(" "), payload.hex(":"), listed):
        assert parse_hex(text) == payload


@given(st.text(max_size=30))
def test_any_text_is_read_or_refused_in_words(text):
    for parse in (parse_number, parse_utc, parse_hex, parse_device):
        try:
            assert parse(text) is not None
        except InputError as error:
            assert len(str(error)) > 20


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("driver=rtlsdr", ("rtlsdr", {})),
        ("rtlsdr, serial = 7", ("rtlsdr", {"serial": "7"})),
        ("driver=UHD,type=b200", ("UHD", {"type": "b200"})),
        ("type=b200", ("uhd", {"type": "b200"})),
    ],
)
def test_device_arguments(text, parts):
    assert parse_device(text) == parts


@pytest.mark.parametrize("text", ["", "serial=7", "driver="])
def test_a_device_needs_a_driver(text):
    with pytest.raises(InputError, match="names no driver"):
        parse_device(text)
