# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: FEES
norad: 48082
source: github.com/dernasherbrezon/r2cloud, satellites.json as of 2024-01-21
note: r2cloud has a preamble of 8. The 6 is from TinyGS's modem settings.
transmitters:
  - freq_hz: 437.2M
    bw_hz: 125k
    sf: 9
    cr: 4/5
    preamble: 6
signature: {at: 0, hex: "00fe"}
# From TinyGS's values. Each reading is a share of that of a 2.5 V reference.
telemetry:
  length: 47
  match: {at: 0, hex: "00fe"}
  checksum: {kind: crc-16/ccitt-false, first: 0, last: 44, at: 45}
  fields:
    reference_raw: {at: 20, type: u16}
    battery_v: {at: 22, type: u16, scale: 5, per: reference_raw}
    solar_v: {at: 24, type: u16, scale: 5, per: reference_raw}
    load_a: {at: 34, type: u16, scale: 2.5, per: reference_raw}
    charger_a: {at: 36, type: u16, scale: 2.5, per: reference_raw}
    panel_plus_x_v: {at: 26, type: u16, scale: 2.5, per: reference_raw}
    panel_minus_x_v: {at: 28, type: u16, scale: 2.5, per: reference_raw}
    panel_plus_y_v: {at: 30, type: u16, scale: 2.5, per: reference_raw}
    panel_plus_z_v: {at: 32, type: u16, scale: 2.5, per: reference_raw}
    panel_plus_x_a: {at: 38, type: u16, scale: 2.5, per: reference_raw}
    panel_minus_x_a: {at: 40, type: u16, scale: 2.5, per: reference_raw}
    panel_plus_y_a: {at: 42, type: u16, scale: 2.5, per: reference_raw}
    clock_s: {at: 5, type: u32}
    automatic_check_count: {at: 9, type: u32}
    commanded_check_count: {at: 13, type: u32}
