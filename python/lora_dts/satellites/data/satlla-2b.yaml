# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: SATLLA-2B
norad: 51014
source: github.com/dernasherbrezon/r2cloud, satellites.json as of 2023-08-25
transmitters:
  - freq_hz: 437.25M
    bw_hz: 62.5k
    sf: 10
    cr: 4/5
    sync_word: 0x2A
signature: {at: 0, hex: "b2"}
# From the operator's github.com/kcglab/satllazero; lengths and the long beacon's places as received.
telemetry:
  - length: 69
    match: [{at: 0, hex: "b2"}, {at: 2, hex: "00"}]
    fields:
      battery_v: {at: 47, type: u16, scale: 0.001}
      battery_a: {at: 49, type: s16, scale: 0.001}
      battery_w: {at: 55, type: s16, scale: 0.001}
      battery_charge_percent: {at: 45, type: s8}
      battery_health_percent: {at: 46, type: s8}
      battery_charge_ah: {at: 53, type: u16, scale: 0.001}
      battery_capacity_ah: {at: 51, type: u16, scale: 0.001}
      thermistor_1_temp_c: {at: 43, type: s8}
      thermistor_2_temp_c: {at: 44, type: s8}
      board_temp_c: {at: 41, type: s16, scale: 0.01}
      rotation_x_rad_s: {at: 29, type: s16, scale: 0.01}
      rotation_y_rad_s: {at: 31, type: s16, scale: 0.01}
      rotation_z_rad_s: {at: 33, type: s16, scale: 0.01}
      magnetic_x_ut: {at: 35, type: s16, scale: 0.01}
      magnetic_y_ut: {at: 37, type: s16, scale: 0.01}
      magnetic_z_ut: {at: 39, type: s16, scale: 0.01}
      clock_s: {at: 6, type: u16}
      frame_count: {at: 4, type: u16}
      waiting_file_count: {at: 57, type: u8}
  - length: 22
    match: [{at: 0, hex: "b2"}, {at: 2, hex: "06"}]
    fields:
      battery_v: {at: 6, type: u16, scale: 0.001}
      battery_a: {at: 8, type: s16, scale: 0.001}
      thermistor_1_temp_c: {at: 10, type: s8}
      thermistor_2_temp_c: {at: 11, type: s8}
      frame_count: {at: 4, type: u16}
      uplink_count: {at: 3, type: u8}
      waiting_file_count: {at: 1, type: u8}
