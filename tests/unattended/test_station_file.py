# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import re
from pathlib import Path

import pytest
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.orbits import Station as Location
from gnuradio.lora_dts.outputs.addresses import Address
from gnuradio.lora_dts.outputs.opening import OutputSettings
from gnuradio.lora_dts.radios.settings import RadioSettings
from gnuradio.lora_dts.station import settings
from gnuradio.lora_dts.station.station_file import TEMPLATE, read_station_file
from hypothesis import given
from hypothesis import strategies as st

SAMPLES = Path(__file__).parent / "samples"
FULL = (SAMPLES / "version-1.yaml").read_text()
LEAST = "location: JO32eu\nradio: rtlsdr\nsatellites: all\n"


def read(folder, text, encoding="utf-8"):
    (folder / "station.yaml").write_bytes(text.encode(encoding))
    return read_station_file(folder / "station.yaml")


def test_version_1_reads_as_it_did():
    assert read_station_file(SAMPLES / "version-1.yaml") == settings.StationSettings(
        name="Café Zuid",
        location=Location(52.83, 6.38, 10),
        radio=RadioSettings(
            "driver=rtlsdr", {"LNA": 24, "VGA": 20}, ppm=-1.5, bias_tee=True, sample_rate=2.4e6
        ),
        satellites=("norbi", "62686", str(SAMPLES / "mine.yaml"), "all"),
        elements=(str(SAMPLES / "sky.tle"), "https://example.org/gp.php?GROUP=satnogs&FORMAT=json"),
        data=SAMPLES / "kept",
        web=Address("0.0.0.0", 8080),
        min_elevation_deg=5,
        max_wrong_chance=1e-4,
        outputs=OutputSettings(
            quiet=True, jsonl=str(SAMPLES / "frames.jsonl"), kiss_server=Address("127.0.0.1", 8100)
        ),
        record=settings.RecordSettings(1_500_000_000, "cs8"),
        rotator=settings.RotatorSettings(Address("localhost", 4533)),
        before_pass=("./amplifier", "on now"),
        after_pass=("./amplifier", "off"),
        upload=settings.UploadSettings("N0CALL"),
        folder=SAMPLES,
    )


def test_nothing_leaves_the_machine_unless_it_is_asked_for(tmp_path):
    for text in (LEAST, TEMPLATE.read_text(), LEAST + "satnogs:\n  source: me\n"):
        got = read(tmp_path, text)
        assert (got.web.host, got.elements, got.upload) == ("127.0.0.1", (), None)
    assert read(tmp_path, LEAST + "web: off").web is None


def test_every_commented_setting_of_the_template_can_be_switched_on(tmp_path):
    got = read(tmp_path, re.sub(r"(?m)^( *)# (?= *[a-z_]+:( |$))", r"\1", TEMPLATE.read_text()))
    assert all((got.elements, got.record, got.rotator, got.upload, got.after_pass, got.radio.gain))


def test_a_file_as_windows_saves_it(tmp_path):
    typed = "\n" + FULL.replace("radio:", "Radio:").replace("bias_tee", "Bias-Tee")
    assert read(tmp_path, typed.replace("\n", "\r\n"), "utf-16") == read(tmp_path, FULL)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version: 1", "version: 2", "line 1, version: this release reads version 1"),
        ("52.83,", "152.83,", "line 3, location: the latitude"),
        ("  ppm", "  pmm", "line 7: unknown key 'pmm'; did you mean 'ppm'"),
        ("-1.5", "fast", "line 7, radio.ppm: 'fast' is not a number"),
        ("  device: driver=rtlsdr\n", "", "line 4, radio: the key 'device' is missing"),
        ("norbi,", "\n  norbi,\n  norbbi,", "line 12, satellites: unknown satellite 'norbbi'"),
        ("[norbi, 62686, mine.yaml, all]", "[]", "line 10, satellites: must list 1"),
        ("https://", "ftp://", "line 13, elements: must be like https"),
        ("8080", "80800", "line 15, web: "),
        ("1.5G", "big", "line 23, record.max_size: must be a size"),
        ("satellites:", "satelites:", "line 10: unknown key 'satelites'"),
        ('"on now"', '"on now', "line 26, before_pass: No closing quotation"),
        ("N0CALL", "N" * 46, "line 30, satnogs.source: .* at most 45"),
        ("data:", "  data:", "line 14: not valid YAML"),
        (FULL, "", "line 1: expected lines of 'key: value', found nothing"),
    ],
)
def test_a_fault_is_named_with_its_line_and_key(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"station.yaml, {message}"):
        read(tmp_path, FULL.replace(old, new))


@given(
    st.sampled_from(range(FULL.count("\n"))),
    st.sampled_from(
        ["", "[]", "{}", "{a: 1}", "[[1]]", "off", "on", "-1", ".inf", '"\\0"', "~", "[~]"]
    )
    | st.text("a1:/[]{}&*<-, '", max_size=8),
)
def test_any_value_gives_settings_or_a_refusal(tmp_path_factory, index, value):
    lines = FULL.splitlines()
    key, colon, _ = lines[index].partition(":")
    lines[index] = f"{key}{colon} {value}"
    if not key.startswith(" "):
        lines[index + 1 :] = [line for line in lines[index + 1 :] if not line.startswith(" ")]
    with contextlib.suppress(InputError):
        read(tmp_path_factory.getbasetemp(), "\n".join(lines))
