# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: FossaSat-2E18
aliases: [TAT-A]
norad: 62686
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2025-04-15
transmitters:
  - freq_hz: 401.7M
    bw_hz: 125k
    sf: 11
    cr: 4/8
    ldro: on
signature: {at: 0, text: FO018}
# From TinyGS's values for FossaSat-2E8, 2E11 and 2E12 in 2022. No frame of a later one was tried.
telemetry:
  length: 103
  match: [{at: 0, text: FO0}, {at: 5, hex: "01"}]
  fields:
    satellite_text: {at: 0, type: text, length: 5}
    temp_c: {at: 6, type: f32}
    eclipse_raw: {at: 10, type: u8}
