# SPDX-License-Identifier: GPL-3.0-or-later
"""Usage: PREFIX. Uses the copy that is installed there, as a user would, in the current folder."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path


def run(*command: str | Path) -> str:
    result = subprocess.run(command, capture_output=True, text=True, timeout=900)
    if result.returncode:
        sys.exit(f"failed: {' '.join(map(str, command))}\n{result.stdout}{result.stderr}")
    return result.stdout


def expect(text: str, output: str) -> None:
    if text.lower() not in output.lower():
        sys.exit(f"expected {text!r} in:\n{output}")


if __name__ == "__main__":
    prefix = Path(sys.argv[1])
    command = prefix / "bin/lora-dts"

    os.environ["SOAPY_SDR_ROOT"] = str(prefix / "none")  # With no driver, doctor opens no radio.
    findings = [json.loads(line) for line in run(command, "doctor", "--json").splitlines()]
    for subject in ("gr-lora_dts", "Companion"):
        found = next(finding for finding in findings if finding["subject"] == subject)
        expect(f" in {prefix}/", found["detail"])
    expect("tracking", run(command, "simulate"))
    expect("norbi", run(command, "satellites"))
    expect(".service", " ".join(map(str, prefix.glob("**/lora-dts*.service"))))

    # grcc can exit 0 on failure, so the test is that the script which it writes runs.
    Path("loopback.py").unlink(missing_ok=True)
    example = prefix / "share/gnuradio/examples/lora_dts/loopback.grc"
    run(sys.executable, shutil.which("grcc") or "grcc", "--output", ".", example)
    run(sys.executable, "loopback.py")
