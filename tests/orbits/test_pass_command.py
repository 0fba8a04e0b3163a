# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio.lora_dts.units import format_utc, parse_utc


@pytest.fixture
def run_pass(lora_dts_cli, samples):
    common = "--elements", samples / "two.json", "--station=52.83,6.38,10"
    return lambda *more, **keywords: lora_dts_cli(
        "pass", *common, "--start", "2026-03-01T20:00Z", *more, **keywords
    )


def rows(result):
    return [json.loads(line) for line in result.stdout.splitlines()]


def test_the_curve_fits_the_measured_passes_of_smog_p(lora_dts_cli, shared_data, write):
    data = json.loads((shared_data / "doppler" / "smog-p.json").read_text())
    errors_hz = []
    for measured in data["passes"]:
        times, received_hz = np.transpose(measured["unix_s_and_received_hz"])
        result = lora_dts_cli(
            *("pass", "--elements", write("\n".join(data["tle"])), "--freq", data["carrier_hz"]),
            "--station=" + ",".join(map(str, measured["station_lat_lon_alt_m"])),
            *("--start", format_utc(times[0] - 1), "--duration", np.ptp(times) + 3),
            *("--step", 1, "--json"),
        )
        curve = np.transpose([(parse_utc(row["utc"]), row["doppler_hz"]) for row in rows(result)])
        errors_hz.extend(received_hz - data["carrier_hz"] - np.interp(times, *curve))
    rms_hz = np.sqrt(np.mean(np.square(errors_hz)))
    print(f"{rms_hz:.1f} Hz rms over {len(errors_hz)} points")
    assert len(errors_hz) > 200 and rms_hz < 160


def test_it_lists_passes(run_pass, orbit):
    passes = rows(run_pass("--satellite", "norbi", "--min-elevation", 30, "--json"))
    assert [one["peak_utc"][:16] for one in passes[:2]] == ["2026-03-01T20:12", "2026-03-02T09:18"]
    rise_hz = orbit.doppler_hz(parse_utc(passes[0]["rise_utc"]), 436.703e6)
    assert passes[0]["max_doppler_hz"] == pytest.approx(rise_hz, rel=0.005)
    text = run_pass("--satellite", "oscar 999", "--days", 0.5)
    assert "(100123)" in text.stderr and text.stdout.startswith("Rise")


def test_elements_come_from_a_pipe(run_pass, samples):
    piped = run_pass("--elements", "-", "--norad", 46494, input=(samples / "two.json").read_text())
    assert piped.stdout == run_pass("--norad", 46494).stdout != ""


def test_the_curves_columns_agree_with_each_other(run_pass):
    curve = rows(run_pass("--norad", 46494, "--freq", "437M", "--curve", "--json"))
    column = {key: np.array([row[key] for row in curve]) for key in curve[0]}
    assert " ".join(column) == "utc elevation_deg azimuth_deg range_m doppler_hz doppler_rate_hz_s"
    assert column["elevation_deg"][[0, -1]] == pytest.approx(0, abs=0.1)
    from_range = -np.gradient(column["range_m"], edge_order=2) * 437e6 / 299792458
    assert column["doppler_hz"] == pytest.approx(from_range, abs=1)
    assert column["doppler_rate_hz_s"] == pytest.approx(np.gradient(column["doppler_hz"]), abs=0.1)


def test_files_are_written_and_never_silently_replaced(run_pass, orbit, tmp_path):
    out, plot = tmp_path / "doppler.txt", tmp_path / "curve.png"
    options = "--satellite", 46494, "--duration", 900, "--step", 0.1, "--out", out
    out.write_text("precious")
    refused = run_pass(*options, "--plot", plot, check=False)
    assert refused.returncode == 2 and "--overwrite" in refused.stderr
    assert out.read_text() == "precious" and not plot.exists()

    run_pass(*options, "--plot", plot, "--overwrite")
    times, hz = np.loadtxt(out).T
    assert len(times) == 9001 and times[0] == parse_utc("2026-03-01T20:00Z")
    assert hz == pytest.approx(orbit.doppler_hz(times, 436.703e6), abs=0.01)
    assert plot.read_bytes().startswith(b"\x89PNG")
    assert sorted(tmp_path.iterdir()) == [plot, out]


def test_stale_elements_warn_on_standard_error(run_pass):
    result = run_pass("--satellite", "norbi", "--start", "2026-04-01", "--duration", 2)
    assert "stale" in result.stderr and len(result.stdout.splitlines()) == 4


@pytest.mark.parametrize(
    "options, status, message",
    [
        ("", 2, "choose with --norad"),
        ("--norad 46494 --curve", 2, "--freq"),
        ("--satellite norbi --station 100,0,0", 2, "latitude must be -90 to 90"),
        ("--satellite norbi --duration 1M --step 0.01", 2, "limit is 2000000"),
        ("--satellite norbi --curve --min-elevation 90", 2, "stays under 90 degrees"),
        ("--satellite norbi --out /dev/full", 1, "disk is full"),
    ],
)
def test_failures_are_named(run_pass, options, status, message):
    result = run_pass(*options.split(), check=False)
    assert result.returncode == status and message in result.stderr


def test_several_satellites_are_listed_together(run_pass, samples, write):
    other = json.loads((samples / "two.json").read_text())[1]
    alone = [
        [
            {"satellite": name, "norad": norad} | row
            for row in rows(run_pass("--satellite", name, "--json"))
        ]
        for name, norad in (("Norbi", 46494), (other["OBJECT_NAME"], other["NORAD_CAT_ID"]))
    ]
    both = "--satellite", "norbi", "--satellite", other["OBJECT_NAME"]
    assert all(alone)
    assert rows(run_pass(*both, "--json")) == sorted(sum(alone, []), key=lambda r: r["rise_utc"])
    everything = run_pass("--satellite", "all")
    assert everything.stdout.startswith("Rise") and "no usable elements" in everything.stderr
    assert "one satellite" in run_pass(*both, "--out", "-", check=False).stderr


def test_a_command_for_one_satellite_refuses_two(lora_dts_cli):
    result = lora_dts_cli("plan", "--satellite", "norbi", "--satellite", "fees", check=False)
    assert result.returncode == 2 and "--satellite is given twice" in result.stderr
