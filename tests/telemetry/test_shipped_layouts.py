# SPDX-License-Identifier: GPL-3.0-or-later
"""The shipped layouts on frames that others received, against the values that they state."""

import json

import numpy as np
import pytest
from gnuradio.lora_dts.satellites import find_satellite, read_satellite, shipped_satellites
from gnuradio.lora_dts.satellites.files import as_file
from gnuradio.lora_dts.telemetry import claims, decode, sample_payload
from gnuradio.lora_dts.units import parse_utc

MILLI, CENTI = 1e-3, 1e-2
# For each family: the satellite whose layout it is, its frames that fit, and for each of our
# fields the source's name, with the factor between the two if there is one.
STATED = {
    "Norbi": (
        "norbi",
        4,
        {
            "bus_v": ("sesVoltage", MILLI),
            "battery_charge_ah": ("sesChargeLevelMAh", MILLI),
            "charging_w": ("sesTotalChargingPower", MILLI),
            "solar_w": ("sesTotalGeneratedPower", MILLI),
            "load_w": ("sesTotalPowerLoad", MILLI),
            "radio_temp_c": "brkTempActive",
            "attitude_board_temp_c": "sopBoardTemp",
            "panel_plus_x_temp_c": "sesMedianPanelXTempPositive",
            "panel_minus_x_temp_c": "sesMedianPanelXTempNegative",
            **{f"power_{n}_temp_c": f"sesMedian{n.title()}Temp" for n in ("pmm", "pam", "pdm")},
            "transmit_power_w": ("tinygsTxPower", MILLI),
            "amplifier_bias_raw": "brkVoltageOffsetAmplifierActive",
            "uplink_rssi_dbm": "brkLastReceivedPacketRssiActive",
            "uplink_snr_db": "brkLastReceivedPacketSnrActive",
            "magnetic_field_raw": "sopMagneticInductionModule",
            "rotation_z_raw": "sopAngularVelocityVectorZ",
            "clock_s": "frameGenerationTime",
            "frame_count": "frameNumber",
            "restart_count": "brkRestartsCountActive",
            "mode_id": "brkCurrentModeId",
        },
    ),
    "RS52S": (
        "rs52sv",
        1,
        {
            "bus_v": "mainVoltage",
            "charger_v": "vCharge",
            "discharge_current_raw": "iDischarge",
            "computer_temp_c": "bcvmTemp",
            "panel_d_temp_c": "tempSolarCellD",
            **{f"panel_{n}_raw": f"solarCell{n.upper()}" for n in "abcde"},
            **{f"imu_{n}_raw": f"imu{n.upper()}" for n in "xyz"},
            **{f"magnetic_{n}_raw": f"mag{n.upper()}" for n in "xyz"},
            "pressure_raw": "preassure",
            "clock_raw": "timestamp",
            "restart_count": "reset",
            "frame_count": "txIndex",
        },
    ),
    "Tianqi": ("tianqi-25", 7, {"satellite_id": "sat_id", "message_id": "msg_type_id"}),
    "FossaSat": ("fossasat-2e21", 12, {"temp_c": "tinygsTemp", "eclipse_raw": "eclipseFlag"}),
    "SATLLA": (
        "satlla-2b",
        5,
        {
            "battery_v": ("batteryVolts", MILLI),
            "battery_a": ("batteryCurrent", MILLI),
            "battery_charge_percent": "batterySoc",
            "battery_health_percent": "batteryHealth",
            "battery_charge_ah": ("batteryCapacity", MILLI),
            "battery_capacity_ah": ("batteryFullCapacity", MILLI),
            **{f"thermistor_{n}_temp_c": f"snsNtc{n}" for n in "12"},
            "board_temp_c": ("snsBmpTempC", CENTI),
            **{f"rotation_{n}_rad_s": f"calcSnsG{n}" for n in "xyz"},
            **{f"magnetic_{n}_ut": f"calcSnsM{n}" for n in "xyz"},
            "clock_s": "msgTime",
            "frame_count": "msgIndex",
            "uplink_count": "msgReceived",
            "waiting_file_count": "sdOutbox",
        },
    ),
    "FEES": (
        "fees",
        4,
        {
            "reference_raw": "vacd2v5",
            "battery_v": "vBat",
            "solar_v": "vSol",
            "load_a": "iLoad",
            "charger_a": "iCharger",
            **{f"panel_plus_{n}_v": f"vP{n}Cell" for n in "xyz"},
            **{f"panel_plus_{n}_a": f"iP{n}Cell" for n in "xy"},
            "panel_minus_x_v": "vMxCell",
            "panel_minus_x_a": "iMxCell",
            "clock_s": "timestamp",
            "automatic_check_count": "automaticFwCheckerCounter",
            "commanded_check_count": "commandedFwCheckerCounter",
        },
    ),
}
WITH_A_LAYOUT = [satellite for satellite in shipped_satellites() if satellite.telemetry]


@pytest.fixture(scope="module")
def heard(shared_data):
    def of(family):
        return [each for each in frames if each["satellite"].startswith(family)]

    frames = json.loads((shared_data / "frames/satellites.json").read_text())
    return of


def decoded(satellite, frame):
    return decode(find_satellite(satellite), bytes.fromhex(frame["hex"]))


@pytest.mark.parametrize("family", STATED)
def test_each_value_is_the_one_that_the_source_states(heard, family):
    satellite, count, names = STATED[family]
    fitting = [frame for frame in heard(family) if decoded(satellite, frame)]
    compared = set()
    for frame in fitting:
        values, stated = decoded(satellite, frame), frame["stated"]
        parts = [stated.get(key) for key in ("payload", "telemetry")]
        stated = next((part for part in parts if isinstance(part, dict)), stated)
        for ours in names.keys() & values.keys():
            theirs, factor = names[ours] if isinstance(names[ours], tuple) else (names[ours], 1)
            if theirs in stated:
                assert values[ours] == pytest.approx(stated[theirs] * factor, rel=1e-6), ours
                compared.add(ours)
    assert (len(fitting), compared) == (count, names.keys())


def test_values_that_agree_with_another_fact(heard):
    for frame in heard("Tianqi"):
        assert decoded("tianqi", frame)["clock_unix_s"] == pytest.approx(
            parse_utc(frame["utc"]), abs=3
        )
    satlla = decoded("satlla-2b", heard("SATLLA")[-1])
    assert satlla["battery_w"] == pytest.approx(satlla["battery_v"] * satlla["battery_a"], rel=0.01)
    assert decoded("norbi", heard("Norbi")[0])["firmware_text"] == "BRK MW VER:05a_01"


def test_py4s_test_frame_reads_as_in_its_operators_decoder(heard):
    values = decoded("py4-3", heard("PY4")[0])
    assert [values[key] for key in ("battery_v", "load_a", "restart_count")] == [8.2, 0.205, 5]
    assert (values["clock_s"], values["uplink_rssi_dbm"]) == (0x386D49F3, -137)


def test_a_frame_is_claimed_by_its_sender_alone_and_read_by_its_family_alone(heard):
    shipped = {satellite.name for satellite in shipped_satellites() if satellite.signature}
    for frame in heard(""):
        payload, sender = bytes.fromhex(frame["hex"]), frame["satellite"].replace("PY4", "PY4-3")
        assert {s.name for s in shipped_satellites() if claims(s, payload)} == {sender} & shipped
        assert {s.name[:3] for s in WITH_A_LAYOUT if decode(s, payload)} <= {sender[:3]}


@pytest.mark.parametrize("satellite", WITH_A_LAYOUT, ids=lambda satellite: satellite.name)
def test_a_simulated_frame_fits_and_a_cut_or_longer_one_does_not(satellite):
    payload = sample_payload(satellite, 1.8e9, np.random.default_rng(0))
    values = decode(satellite, payload)
    assert len(values) == len(satellite.telemetry[0].fields)
    assert all(3.5 < value < 4.3 for name, value in values.items() if name.endswith("_v"))
    assert claims(satellite, payload) is (True if satellite.signature else None)
    assert decode(satellite, payload[:-1]) is decode(satellite, payload + b"\0") is None


def test_only_a_frame_of_the_family_is_denied():
    ours, sibling = find_satellite("tianqi-25"), find_satellite("tianqi-26")
    assert claims(ours, sample_payload(sibling, 0, np.random.default_rng(0))) is False
    assert claims(ours, b"hello") is claims(ours, b"") is None


def test_every_satellite_reads_back_from_the_file_that_the_command_prints(tmp_path):
    for satellite in shipped_satellites():
        (tmp_path / "copy.json").write_text(json.dumps(as_file(satellite)))
        assert read_satellite(tmp_path / "copy.json") == satellite


def test_the_numbers_that_sources_dispute_are_marked():
    disputed = ["KOSAR-1.5", "CSTP-4.1", "CSTP-4.4", "Tianqi-21", "Tianqi-24", "Tianqi-25"]
    assert not any(find_satellite(name).norad_certain for name in disputed)
    assert find_satellite("norbi").norad_certain
    kosar, py4 = find_satellite(67264).downlink(), find_satellite("py4-1").downlink()
    assert (kosar.sync_word, kosar.preamble, py4.cr, py4.ldro) == (0x34, 8, "4/8", "on")
