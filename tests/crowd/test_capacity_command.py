# SPDX-License-Identifier: GPL-3.0-or-later
"""`lora-dts capacity`."""

import json
import signal
import subprocess

import pytest

QUICK = "capacity --load 0.03,0.5,6 --payload-bytes 4 --runs 1"


@pytest.fixture
def cli(lora_dts_cli, tmp_path):
    return lambda line, **keywords: lora_dts_cli(*line.split(), cwd=tmp_path, **keywords)


@pytest.fixture(scope="module")
def quick(lora_dts_cli):
    return json.loads(lora_dts_cli(*QUICK.split(), "--json", "--interval", 60).stdout)


def test_the_receivers_rank_as_they_should(quick):
    light, medium, heavy = quick["points"]
    assert light["aloha_delivery"] == pytest.approx(0.94, abs=0.04)
    assert medium["chip_delivery"] < medium["no_cancel_delivery"] < medium["cancel_delivery"]
    assert heavy["no_cancel_delivery"] < 0.8 < 0.98 < heavy["cancel_delivery"]
    # 4 bytes at SF7 take 30.25 symbols, less the chip that radios leave out.
    assert heavy["cancel_bit_s"] == pytest.approx(heavy["cancel_delivery"] * 6 * 32 / 0.030968)
    assert quick["capacity"]["cancel"] == {
        "load": 6,
        "devices": int(6 * 60 / 0.030968),
        "bound": ">",
    }
    assert 0.03 < quick["capacity"]["aloha"]["load"] < 0.1


def test_the_table_the_plot_and_a_file_that_a_spreadsheet_saved(cli, quick, tmp_path):
    printed = cli(f"{QUICK} --out kept.csv --plot plot.png --interval 60 --workers 1").stdout
    assert "gr-lora_dts" in printed and "over 11,624" in printed
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")

    kept = tmp_path / "kept.csv"
    heading, *rows = kept.read_text().replace("false", "FALSE").replace(",", ";").splitlines()
    kept.write_text("\r\n".join(["My study", heading, *reversed(rows)]), encoding="utf-16")
    again = cli(f"{QUICK} --out kept.csv --json --interval 60")
    assert "already holds 100%" in again.stderr
    assert json.loads(again.stdout) == quick

    refused = cli(f"{QUICK} --out kept.csv --snr 5", check=False)
    assert refused.returncode == 2 and "its snr_db is 2.0, and this one's 5.0" in refused.stderr


def test_an_interrupted_study_resumes_to_the_same_counts(cli, lora_dts_command, tmp_path):
    line = "capacity --load 2 --payload-bytes 4 --runs 6 --workers 1 --json"
    kept = tmp_path / "kept.jsonl"
    with subprocess.Popen([*lora_dts_command, *line.split(), "--out", kept]) as process:
        while not kept.exists():
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.01)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 130
    assert 0 < json.loads(kept.read_text())["runs"] < 6
    assert (
        cli(f"{line} --out kept.jsonl").stdout == cli(line.replace("workers 1", "workers 2")).stdout
    )


def test_counts_are_the_same_on_a_cluster(cli, quick, local_cluster):
    with local_cluster(workers=1, threads=2) as cluster:
        there = cli(f"{QUICK} --json --interval 60 --scheduler {cluster.scheduler_address}")
    assert json.loads(there.stdout) == quick


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--load 0", "--load: must be 0.001 to 1000"),
        ("--load 4,5000", "--load: must be 0.001 to 1000"),
        ("--altitude 50", "--altitude: must be 100 to 40000 km"),
        ("--sf 13", "--sf: must be 5 to 12"),
        ("--snr 3 --tx-power 20", "--snr or a link budget, not both"),
        ("--load 1000 --frame-lengths 5000", "over the limit of 1000000"),
        ("--min-elevation 91", "--min-elevation: must be 0 to 90"),
        ("--bw 7.8k --freq 2.4G", "Doppler"),
        ("--out results.txt", "must end in .csv or .jsonl"),
    ],
)
def test_a_bad_option_is_refused(options, message, cli):
    result = cli(f"capacity {options}", check=False)
    assert result.returncode == 2 and message in result.stderr
