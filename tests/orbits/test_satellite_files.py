# SPDX-License-Identifier: GPL-3.0-or-later
import json

import pytest
from gnuradio.lora_dts import core
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.satellites import (
    Downlink,
    Satellite,
    find_satellite,
    read_satellite,
    shipped_satellites,
)
from hypothesis import given
from hypothesis import strategies as st

VERSION_1 = Satellite(
    "Démo-1",
    (
        Downlink(437.2e6, 125e3, 10, "4/6", ldro="on", sync_word=0x2A, preamble=12),
        Downlink(868.1e6, 500e3 / 12, 6, "4/5", False, "off", 0x12, 8, True, 20, True, 6, 4),
    ),
    100123,
    ("Demo", "RS00S"),
    "made up for this test",
    "Two transmitters that share a bandwidth.",
)
TINYGS = Satellite(
    "Demo",
    (Downlink(436.703e6, 62.5e3, 10, "4/7", ldro="on", sync_word=0x34, preamble=9),),
    46494,
    source="TinyGS settings",
)
MINIMAL = "freq_hz: 437M\nbw_hz: 125k\n"


@pytest.mark.parametrize("name, expected", [("version-1.yaml", VERSION_1), ("tinygs.json", TINYGS)])
def test_files_read_however_they_were_saved(samples, resave, name, expected):
    assert find_satellite(samples / name) == expected
    assert find_satellite(resave((samples / name).read_text("utf-8"))) == expected


@pytest.mark.parametrize(
    "name, norad, mhz, khz, sf, other",
    [
        ("NORBI", 46494, 436.703, 250, 10, {"ldro": "on"}),
        ("norby 2", 57179, 436.5, 250, 10, {}),
        ("ondosat_owl_1", 59114, 435.0, 250, 10, {"preamble": 64}),
        ("gossamer", 50993, 917.5, 250, 12, {"ldro": "on"}),
        ("TIANQI25", 59909, 400.45, 500, 9, {"ldro": "on"}),
        ("Tianqi, 2026", None, 400.265, 125, 10, {"ldro": "on", "preamble": 9}),
        ("fossasat-2e18", 62686, 401.7, 125, 11, {"cr": "4/8", "ldro": "on"}),
        ("wren-1", 60478, 137.925, 125, 10, {"ldro": "on"}),
        ("Polytech Universe-3", 57191, 436.55, 62.5, 8, {"cr": "4/6"}),
        ("v-r3x a", 47463, 915.6, 62.5, 7, {"cr": "4/8", "crc": False}),
        ("fees", 48082, 437.2, 125, 9, {"preamble": 6}),
        ("satlla-2b", 51014, 437.25, 62.5, 10, {"sync_word": 0x2A}),
        (" Stork-1 ", 51087, 868.1, 125, 10, {"sync_word": 0x34}),
    ],
)
def test_published_settings(name, norad, mhz, khz, sf, other):
    satellite = find_satellite(name)
    assert satellite.norad == norad
    assert satellite.transmitters == (Downlink(round(mhz * 1e6), khz * 1e3, sf, **other),)


def test_each_shipped_satellite_has_a_source_and_is_the_only_one_of_its_names():
    assert len(shipped_satellites()) > 70
    for satellite in shipped_satellites():
        assert satellite.source
        for wanted in filter(None, [satellite.name.upper(), satellite.norad, *satellite.aliases]):
            assert find_satellite(wanted) == satellite
        assert core.FrameFormat(**satellite.transmitter_keywords()).sf == satellite.downlink().sf


@pytest.mark.parametrize("typed, offered", [("nrobi", "Norbi"), ("fossa", "FossaSat-2E18")])
def test_an_unknown_name_suggests_near_ones(typed, offered):
    with pytest.raises(InputError, match=f"did you mean {offered}"):
        find_satellite(typed)


def test_disputed_settings_do_not_constrain_the_receiver():
    norbi = find_satellite("norbi")
    assert norbi.transmitter_keywords()["ldro"] == "on"
    assert not {"ldro", "sync_word", "preamble"} & set(norbi.receiver_keywords())
    no_crc = VERSION_1.receiver_keywords(868e6)
    assert (no_crc["ldro"], no_crc["implicit_bytes"]) == ("off", 20)
    assert VERSION_1.transmitter_keywords(868e6)["implicit_header"]


@pytest.mark.parametrize(
    "text, message",
    [
        (MINIMAL + "sf: 7\nsyncword: 18", "unknown key 'syncword'; did you mean 'sync_word'"),
        (MINIMAL + "transmitters: [{sf: 7}, {sff: 8}]", "transmitter 2: unknown key 'sff'"),
        ("freq: 437M", "did you mean 'freq_hz'"),
        (MINIMAL + "sf: 13", "sf must be a whole number from 5 to 12, not 13"),
        (MINIMAL + "sf: yes", "sf must be"),
        (MINIMAL + "sf: 7\nSF: 8", "given twice"),
        (MINIMAL, "missing sf"),
        ("freq_hz: 437.2\nbw_hz: 125k\nsf: 7", "freq_hz must be 1 MHz to 100 GHz"),
        ("version: 2\nnew_key: 1", "format version 2"),
        ("transmitters: []", "0 transmitters"),
        ("", "found nothing"),
        ('{"mode": "FSK", "freq": 437.77}', "only LoRa"),
        ('{"mode": "LoRa", "freq": 437000000, "bw": 125, "sf": 7}', "freq must .* in MHz"),
        pytest.param("#" * 300_000, "limit of 256 KiB", id="large"),
    ],
)
def test_a_fault_is_named(write, text, message):
    with pytest.raises(InputError, match=message):
        read_satellite(write(text))


def test_tinygs_codes(write, caplog):
    base = {"mode": "LoRa", "freq": 437, "bw": 7.8, "sf": 7, "NORAD": "unknown"}
    entries = [
        base | {"fldro": 0, "len": 0, "cl": 120},
        {"mode": "FSK"},
        base | {"fldro": 2, "len": 12, "iIQ": True, "cr": 8.0, "novel": 1},
    ]
    satellite = read_satellite(write(json.dumps(entries), "mine.json"))
    assert (satellite.name, satellite.norad) == ("mine", None)
    assert satellite.transmitters == (
        Downlink(437e6, 7812.5, 7, ldro="off"),
        Downlink(437e6, 7812.5, 7, "4/8", invert_iq=True, implicit_bytes=12),
    )
    assert "unknown key 'novel'" in caplog.text


@given(
    st.sampled_from(["name", "norad", "aliases", "version", "transmitters", "mode", "sf", "cr"]),
    st.recursive(st.none() | st.integers() | st.floats() | st.text(), st.lists, max_leaves=3),
)
def test_any_value_is_read_or_refused(tmp_path_factory, key, value):
    path = tmp_path_factory.getbasetemp() / "any-satellite.json"
    path.write_text(json.dumps({"freq_hz": 437e6, "bw_hz": 125e3, "sf": 7, key: value}))
    try:
        satellite = read_satellite(path)
    except InputError as error:
        assert str(error).isprintable()
    else:
        assert satellite.name.isprintable()
        core.FrameFormat(**satellite.transmitter_keywords())


def test_the_command_lists_them(lora_dts_cli):
    lines = lora_dts_cli("satellites").stdout.splitlines()
    assert len(lines) == 1 + sum(len(each.transmitters) for each in shipped_satellites())
    assert "Norbi 46494 436.7030 250 10 4/5 on 0x12 8 telemetry" in (
        " ".join(x.split()) for x in lines
    )
    family = lora_dts_cli("satellites", "norby").stdout
    assert "Norby-3" in family and "r2cloud" in family and "FEES" not in family
    unknown = lora_dts_cli("satellites", "nrobi", check=False)
    assert unknown.returncode == 2 and "Norbi" in unknown.stderr


def test_the_commands_json_is_a_satellite_file(lora_dts_cli, samples, write):
    line = lora_dts_cli("satellites", "--json", samples / "version-1.yaml").stdout
    assert read_satellite(write(line)) == VERSION_1
