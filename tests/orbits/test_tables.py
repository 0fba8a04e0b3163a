# SPDX-License-Identifier: GPL-3.0-or-later
"""Doppler and range tables with units, and with more columns than two."""

import json
import re
from contextlib import suppress

import numpy as np
import pytest
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.orbits import DopplerFile, RangeFile
from hypothesis import given
from hypothesis import strategies as st

NOON = 1772366400


@pytest.mark.parametrize(
    "text",
    [
        "time_s,doppler_khz\n1772366400,9.0\n1772366460,7.0",
        "1772366400000 9000\n1772366460000 7000",
        "1772366400000000000 9000\n1772366460000000000 7000",
        "# Time (ms)  Doppler [MHz]\n1772366400000 0.009\n1772366460000 0.007",
        "Norbi at 436 MHz\n\nZeit;Verschiebung / kHz\n1772366400;9,0\n1772366460;7,0",
        "Doppler shift of one pass, in kHz\n1772366400 9\n1772366460 7",
        "Pass at 436 MHz\n1772366400 9000\n1772366460 7000",
        "time\tdoppler\ns\tkHz\n1772366400\t9\n1772366460\t7",
        "time_s,elevation,doppler_khz\n,-,-\n1772366400,5,9\n1772366460,6,7",
        "MJD,dopplerKHz\n61100.5,9\n61100.50069444444,7",
        "time,doppler_hz,note\n1772366400,9000\n1772366460,7000,high",
        ",range_km,rate_hz_s,freq_mhz,doppler_khz,unix\n0,1,2,3,9,1772366400\n1,1,2,3,7,1772366460",
        'name,"UTC","Doppler (Hz)"\nA,2026-03-01 12:00:00,9000\nA,2026-03-01T13:01:00+01:00,7000',
        "UTC Elevation deg Doppler Hz Rate Hz/s\n2026-03-01T12:00:00Z 5 9000 1\n"
        "2026-03-01T12:01:00Z 6 7000 1",
    ],
)
def test_a_doppler_table_is_read_in_its_own_units(write, caplog, text):
    table = DopplerFile(write(text))
    assert table.times_s == pytest.approx([NOON, NOON + 60], abs=1e-5, rel=0)
    assert table.doppler_hz(table.times_s) == pytest.approx([9000, 7000])
    assert ("WARNING" in caplog.text) == ("436" in text)  # A title with a number may be a row.


@pytest.mark.parametrize(
    "text",
    [
        "time_s,range_km\n0,900\n30,720",
        "t [min]; Slant range (KM)\n0;900\n0,5;720",
        "TIME_MS RANGE_M\n0 900000\n30000 720000",
        "seconds,elevation_deg,range_rate_km_s,range_km\n0,30,-6,900\n30,45,-5,720",
        "s km\n0 900\n30 720",
    ],
)
def test_a_range_table_is_read_in_its_own_units(write, text):
    table = RangeFile(write(text.replace("\n", " \t\r\n").encode("utf-16")))
    assert [*table.times_s, *table.range_m(table.times_s)] == pytest.approx([0, 30, 9e5, 7.2e5])


@pytest.mark.parametrize(
    "kind, text, message",
    [
        (
            DopplerFile,
            "1 2 3\n2 3 4",
            "3 columns and no header .* first two as Unix seconds and Hz",
        ),
        (RangeFile, "0 900\n30 720", "read as metres; for km, add the header"),
    ],
)
def test_what_had_to_be_assumed_is_said(write, caplog, kind, text, message):
    kind(write(text))
    assert re.search(message, caplog.text)


@pytest.mark.parametrize(
    "kind, text, message",
    [
        (
            DopplerFile,
            "time_s,range_km\n0,900\n30,720",
            "none of the columns .* is a Doppler shift",
        ),
        (DopplerFile, "time,doppler_ppm\n0,9\n30,7", "none of the columns"),
        (DopplerFile, "time,doppler (m/s)\n0,9\n30,7", "none of the columns"),
        (DopplerFile, "t,doppler_up,doppler_down\n0,9,1\n30,7,1", "both 'doppler_up' and"),
        (RangeFile, "time,range (au)\n0,9\n30,7", "unit of 'range .au.' is not one of m, km"),
        (RangeFile, "time,range\n0,900,000\n30,720,000", "line 1: .* 2 columns, and line 2 has 3"),
        (RangeFile, 'time,range\n0,"900,000"\n30,"720,000"', "line 2: expected"),
        (RangeFile, "0 900000\n30 720 000", "line 2: expected seconds and metres"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(write, kind, text, message):
    with pytest.raises(InputError, match=message):
        kind(write(text))


WORDS = 'time range doppler km kHz ms MJD 1 2.5 -3 1e18 2026-03-01T12:00Z ( ) [ / _ # " , ; \n \t'


@given(st.lists(st.sampled_from([*WORDS.split(" "), " "]), max_size=30), st.booleans())
def test_any_text_gives_a_table_or_a_message(tmp_path_factory, words, with_rows):
    path = tmp_path_factory.getbasetemp() / "any-table.txt"
    path.write_text("".join(words) + "\n10,5,1\n20,6,1" * with_rows)
    with suppress(InputError):
        table = DopplerFile(path)
        assert (np.diff(table.times_s) > 0).all()


def test_plan_gives_the_same_for_kilometres_as_for_metres(lora_dts_cli, write):
    rows = [(0, 900), (30, 720), (60, 600), (90, 550), (120, 600), (150, 720)]
    in_km = "time_s,range_km\n" + "".join(f"{s},{km}\n" for s, km in rows)
    in_m = "".join(f"{s} {km}000\n" for s, km in rows)
    first, second = (
        lora_dts_cli("plan", "--range-file", write(text), "--json", "--no-simulation").stdout
        for text in (in_km, in_m)
    )
    assert first == second and json.loads(first.splitlines()[0])
