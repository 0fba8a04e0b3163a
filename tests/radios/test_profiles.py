# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of radios, gains, and what the kernel's list of USB devices shows."""

import os

import pytest
from gnuradio.lora_dts.cli import doctor
from gnuradio.lora_dts.radios import troubles
from gnuradio.lora_dts.radios.gains import overall_range, share_out
from gnuradio.lora_dts.radios.profiles import PROFILES, Defect, profile_of
from hypothesis import given
from hypothesis import strategies as st

RANGES = {
    "airspy": {"LNA": (0, 15), "MIX": (0, 15), "VGA": (0, 15)},
    "hackrf": {"LNA": (0, 40), "VGA": (0, 62), "AMP": (0, 14)},
    "rtlsdr": {"TUNER": (-1, 42)},
    "sdrplay": {"IFGR": (20, 59), "RFGR": (0, 9)},
}


@given(st.sampled_from(list(RANGES)), st.floats(0, 1))
def test_the_stages_add_up_to_the_gain(driver, share):
    gains, ranges = PROFILES[driver].receive, RANGES[driver]
    low_db, high_db = overall_range(gains, ranges)
    total_db = low_db + share * (high_db - low_db)
    stages = share_out(total_db, gains, ranges)
    assert all(low <= stages[stage] <= high for stage, (low, high) in ranges.items())
    assert all(stages[stage] % step == 0 for stage, step in gains.steps.items())
    given_db = 59 + 9 - sum(stages.values()) if driver == "sdrplay" else sum(stages.values())
    assert given_db == pytest.approx(total_db, abs=1)
    assert not stages.get("AMP") or total_db > 102


@pytest.mark.parametrize(
    ("version", "has"), [("0.3.3", True), ("0.3.3-b1f568d", True), (None, True), ("0.10.0", False)]
)
def test_a_defect_goes_by_version(version, has):
    assert profile_of("RTLSDR").has(Defect.TIMESTAMPS, version) == has
    assert not profile_of("unheard-of").has(Defect.TIMESTAMPS, version)


def test_a_checkout_installs_the_package_that_an_error_names(checkout):
    rows = map(str.split, (checkout / "tools/support/packages.txt").read_text().splitlines())
    listed = {row[0].removeprefix("radio-"): row[1] for row in rows if row[0].startswith("radio-")}
    assert listed == {name: each.package for name, each in PROFILES.items() if each.package}


@pytest.fixture
def hackrf_on_usb(tmp_path, monkeypatch):
    device = tmp_path / "devices" / "1-2"
    (device / "1-2:1.0").mkdir(parents=True)
    for name, text in {"idVendor": "1d50", "idProduct": "6089", "busnum": 1, "devnum": 9}.items():
        (device / name).write_text(f"{text}\n")
    (tmp_path / "001").mkdir()
    (tmp_path / "001" / "009").touch()
    monkeypatch.setattr(troubles, "USB_DEVICES", device.parent)
    monkeypatch.setattr(troubles, "USB_NODES", tmp_path)
    return device


def test_the_kernel_shows_who_has_a_radio_and_who_may(hackrf_on_usb, monkeypatch):
    assert troubles.why_not_open("hackrf", None, None).cause == ""
    (hackrf_on_usb / "usbfs").mkdir()
    (hackrf_on_usb / "1-2:1.0" / "driver").symlink_to("../usbfs")
    assert "HackRF is busy" in troubles.why_not_open("hackrf", None, None).cause
    monkeypatch.setattr(os, "access", lambda *_: False)  # Root may do anything.
    assert "plugdev" in troubles.why_not_open("hackrf", None, None).remedy


def test_doctor_names_the_package_for_a_radio_that_is_plugged_in(hackrf_on_usb):
    (finding,) = doctor._radios()
    assert "no driver" in finding.detail and finding.remedy.endswith("soapysdr-module-hackrf")
