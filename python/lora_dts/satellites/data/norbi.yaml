# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: Norbi
aliases: [Norby]
norad: 46494
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2023-11-12
note: r2cloud leaves LDRO to the rule, which makes it off. TinyGS's tuning guide has it on.
transmitters:
  - freq_hz: 436.703M
    bw_hz: 250k
    sf: 10
    cr: 4/5
    ldro: on
signature: {at: 5, hex: "0a0601c9"}
# Places from github.com/dernasherbrezon/jradio and TinyGS's decoder; units from TinyGS's values.
telemetry:
  length: 143
  match: {at: 13, hex: "0000 f10f 0000"}
  checksum: {kind: crc-16/x-25, first: 15, last: 140, at: 141}
  fields:
    bus_v: {at: 139, type: u16, scale: 0.001}
    battery_charge_ah: {at: 119, type: u16, scale: 0.001}
    charging_w: {at: 127, type: s16, scale: 0.001}
    solar_w: {at: 129, type: u16, scale: 0.001}
    load_w: {at: 131, type: u16, scale: 0.001}
    radio_temp_c: {at: 56, type: s8}
    attitude_board_temp_c: {at: 102, type: s8}
    panel_plus_x_temp_c: {at: 112, type: s8}
    panel_minus_x_temp_c: {at: 113, type: s8}
    power_pmm_temp_c: {at: 133, type: s8}
    power_pam_temp_c: {at: 134, type: s8}
    power_pdm_temp_c: {at: 135, type: s8}
    transmit_power_w: {at: 55, type: s8}
    amplifier_bias_raw: {at: 59, type: u16}
    uplink_rssi_dbm: {at: 61, type: s8, missing: 127}
    uplink_snr_db: {at: 62, type: s8}
    magnetic_field_raw: {at: 88, type: u16}
    rotation_x_raw: {at: 90, type: s16}
    rotation_y_raw: {at: 92, type: s16}
    rotation_z_raw: {at: 94, type: s16}
    clock_s: {at: 21, type: u32}
    frame_count: {at: 19, type: u16}
    restart_count: {at: 50, type: u32}
    mode_id: {at: 54, type: u8}
    firmware_text: {at: 25, type: text, length: 24}
