# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: Tianqi-25
norad: 59909
norad_certain: false
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2025-03-22
note: The number is unconfirmed. r2cloud has 59910, and gives 59909 to Tianqi-28, whose settings
  are the same.
transmitters:
  - freq_hz: 400.45M
    bw_hz: 500k
    sf: 9
    cr: 4/5
    ldro: on
signature: [{at: 0, hex: "eb"}, {at: 7, hex: "19"}]
telemetry: tianqi
