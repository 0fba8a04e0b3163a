# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: Tianqi-18
source: github.com/sgoudelis/ground-station, which heard it at SF10 and 125 kHz in October 2026
note: The other settings are those of Tianqi.
transmitters:
  - freq_hz: 400.265M
    bw_hz: 125k
    sf: 10
    cr: 4/5
    ldro: on
    preamble: 9
signature: [{at: 0, hex: "eb"}, {at: 7, hex: "12"}]
telemetry: tianqi
