# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: Tianqi-29
norad: 61196
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2025-03-22
note: github.com/sgoudelis/ground-station heard it at SF10 and 125 kHz in October 2026, so it also
  has the settings of Tianqi.
transmitters:
  - freq_hz: 400.45M
    bw_hz: 500k
    sf: 9
    cr: 4/5
    ldro: on
  - freq_hz: 400.265M
    bw_hz: 125k
    sf: 10
    cr: 4/5
    ldro: on
    preamble: 9
signature: [{at: 0, hex: "eb"}, {at: 7, hex: "1d"}]
telemetry: tianqi
