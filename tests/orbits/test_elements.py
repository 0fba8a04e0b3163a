# SPDX-License-Identifier: GPL-3.0-or-later
import json
import math
from dataclasses import astuple
from importlib.resources import files

import pytest
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.orbits import read_elements
from hypothesis import given
from hypothesis import strategies as st
from sgp4.api import Satrec

EPOCH = 1772366400
DEMO = ("DEMO-2 (OSCAR 999)", 100123, EPOCH, 15.05, 0.0012345, 97.6, 200.25, 88.25, 10.5, 2.5e-4)


def checksummed(line):
    return line[:68] + str(sum(int(c) if c.isdigit() else c == "-" for c in line[:68]) % 10)


@pytest.mark.parametrize("kind", ["tle", "json", "xml", "csv", "kvn"])
def test_every_format_however_it_was_saved(samples, resave, kind):
    path = resave((samples / f"two.{kind}").read_text())
    name, *numbers = astuple(read_elements(path, 100123))
    assert name == DEMO[0] and numbers == pytest.approx(DEMO[1:], rel=1e-14)


def test_a_tle_that_lost_its_alignment(samples, write):
    lines = (samples / "two.tle").read_text().splitlines()
    text = "Elements of 1 March\n" + "\n".join("   ".join(line.split()) for line in lines)
    assert read_elements(write(text), 46494) == read_elements(samples / "two.tle", 46494)


def test_a_spreadsheets_csv(samples, write):
    text = "Orbits;;\n" + (samples / "two.csv").read_text().replace(",", ";").replace(".", ",")
    assert astuple(read_elements(write(text + ";;;\n"), 100123)) == DEMO


def test_json_of_space_track_and_satnogs(samples, write):
    entry = json.loads((samples / "two.json").read_text())[1]
    entry = {key: str(value) for key, value in entry.items()}
    entry |= {"NORAD_CAT_ID": "799500001", "EPOCH": "2026-060T12:00:00"}
    elements = read_elements(write(json.dumps(entry)))
    assert (elements.norad, elements.epoch_unix_s) == (799500001, EPOCH)
    assert elements.satrec().sgp4_tsince(0)[0] == 0

    name, *lines = (samples / "two.tle").read_text().splitlines()
    satnogs = [{"tle0": "0 " + name, "tle1": lines[0], "tle2": lines[1]}]
    assert read_elements(write(json.dumps(satnogs))) == read_elements(samples / "two.tle", 46494)


def test_the_verification_orbits_of_sgp4_agree_with_its_own_reader(write):
    text = (files("sgp4") / "SGP4-VER.TLE").read_text()
    lines = [checksummed(line) for line in text.splitlines() if line[:2] in ("1 ", "2 ")]
    pairs = [pair for pair in zip(lines[::2], lines[1::2], strict=True) if pair[0][2:6] != "3333"]
    assert len(pairs) > 25  # Objects 3333x are broken on purpose.
    for first, second in pairs:
        ours = read_elements(write(f"{first}\n{second}")).satrec()
        theirs = Satrec.twoline2rv(first, second)
        moment = theirs.jdsatepoch, theirs.jdsatepochF + 0.01
        assert math.dist(ours.sgp4(*moment)[1], theirs.sgp4(*moment)[1]) < 1e-3  # km


def test_choosing_from_a_catalogue(samples):
    path = samples / "two.tle"
    assert read_elements(path, name="oscar-999").norad == 100123
    assert read_elements(path, 99999, "Norbi").norad == 46494
    assert read_elements(samples / "one.tle", 99999, or_only=True).norad == 46494
    for keywords, message in [
        ({}, "choose with --norad"),
        ({"name": "norby"}, "did you mean NORBI"),
        ({"norad": 5, "or_only": True}, "no elements for NORAD 5"),
    ]:
        with pytest.raises(InputError, match=message):
            read_elements(path, **keywords)


def test_the_nearest_epoch_is_taken(samples, write):
    first, second = (samples / "one.tle").read_text().splitlines()
    path = write("\n".join([first, second, checksummed(first.replace("26060", "26070")), second]))
    assert read_elements(path, near_unix_s=EPOCH + 4 * 86400).epoch_unix_s == EPOCH
    assert read_elements(path, near_unix_s=EPOCH + 6 * 86400).epoch_unix_s == EPOCH + 864000


@pytest.mark.parametrize(
    "kind, old, new, message",
    [
        ("tle", "120.5000", "120.5001", "line 3: bad checksum"),
        ("tle", "120.5000", "12O.5000", "line 3: not a whole TLE line 2"),
        ("tle", "2 46494", "# 46494", "second line of this TLE is missing"),
        ("tle", "2 46494", "2 46449", "two objects"),
        ("csv", ",120.5,", ",nan,", "line 2: RA_OF_ASC_NODE must be a number"),
        ("kvn", "RA_OF_ASC_NODE = 120.5", "", "missing RA_OF_ASC_NODE"),
        ("json", '"SGP4"', '"SGP4-XP"', "MEAN_ELEMENT_THEORY must be SGP4"),
        ("xml", "T12:00:00.000000", "", "EPOCH must be like"),
    ],
)
def test_a_fault_is_named_and_spoils_only_its_object(samples, write, kind, old, new, message):
    path = write((samples / f"two.{kind}").read_text().replace(old, new, 1))
    with pytest.raises(InputError, match=message):
        read_elements(path, 46494)
    assert read_elements(path, 100123).ascending_node_deg == 200.25


@pytest.mark.parametrize(
    "text, message",
    [
        ("No GP data found", "no orbital elements"),
        ("<!DOCTYPE html><html>403</html>", "web page"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        pytest.param("<a>" * 100_000, "16 levels", id="deep-xml"),
        pytest.param("[" * 100_000, "16 levels", id="deep-json"),
        ("<ndm><omm>", "not valid XML"),
    ],
)
def test_other_files_are_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_elements(write(text))


@given(
    st.sampled_from(["tle", "json", "xml", "csv", "kvn"]),
    st.integers(0, 700),
    st.integers(0, 3),
    st.text('0123456789.-+ eA,"<>\n²', max_size=3),
)
def test_a_damaged_file_is_read_or_refused(samples, tmp_path_factory, kind, place, cut, insert):
    text = (samples / f"two.{kind}").read_text()
    place %= len(text)
    path = tmp_path_factory.getbasetemp() / "damaged-elements"
    path.write_text(text[:place] + insert + text[place + cut :], "utf-8")
    try:
        elements = read_elements(path, 46494)
    except InputError as error:
        assert path.name in str(error)
    else:
        assert all(map(math.isfinite, astuple(elements)[2:]))


@pytest.mark.parametrize("norad", [99353, 46494])
def test_satnogs_lists_an_object_under_a_number_that_its_tle_lacks(samples, write, norad):
    first, second = (samples / "one.tle").read_text().splitlines()
    entries = [
        {"tle0": "0 OBJECT L", "tle1": first, "tle2": second, "norad_cat_id": listed}
        for listed in (99353, 99354)
    ]
    elements = read_elements(write(json.dumps(entries)), norad)
    assert (elements.norad, elements.inclination_deg) == (norad, 97.6)


@pytest.mark.parametrize(
    "start, item, count, message",
    [
        ("[", "{},", 1_000_001, "1000000 objects and lists"),
        ('[{"a":[', "0,", 5_000_001, "5000000 values"),
        ("<ndm>", "<a/>", 4_000_001, "4000000 XML tags"),
        ("<ndm>", "<a/>", 2000, "over 1000 keys"),
    ],
)
def test_a_flood_is_refused_before_it_is_parsed(write, start, item, count, message):
    with pytest.raises(InputError, match=message):  # Parsed, it would be "not valid".
        read_elements(write(start + item * count))
