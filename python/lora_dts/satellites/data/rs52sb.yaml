# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: RS52SB
norad: 57324
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2025-03-30
transmitters:
  - freq_hz: 436.26M
    bw_hz: 250k
    sf: 10
    cr: 4/5
signature: {at: 0, text: RS52SB}
# From github.com/dernasherbrezon/jradio, which gives no units: volts and degrees are inferred.
telemetry:
  length: 102
  match: {at: 0, text: RS52S}
  byte_order: big
  fields:
    call_sign_text: {at: 0, type: text, length: 6}
    bus_v: {at: 10, type: f32}
    charger_v: {at: 90, type: f32}
    discharge_current_raw: {at: 66, type: f32}
    computer_temp_c: {at: 14, type: f32}
    panel_a_temp_c: {at: 70, type: f32, missing: -127}
    panel_b_temp_c: {at: 74, type: f32, missing: -127}
    panel_c_temp_c: {at: 78, type: f32, missing: -127}
    panel_d_temp_c: {at: 82, type: f32, missing: -127}
    panel_e_temp_c: {at: 86, type: f32, missing: -127}
    panel_a_raw: {at: 42, type: f32}
    panel_b_raw: {at: 46, type: f32}
    panel_c_raw: {at: 50, type: f32}
    panel_d_raw: {at: 54, type: f32}
    panel_e_raw: {at: 58, type: f32}
    imu_x_raw: {at: 18, type: f32}
    imu_y_raw: {at: 22, type: f32}
    imu_z_raw: {at: 26, type: f32}
    magnetic_x_raw: {at: 30, type: f32}
    magnetic_y_raw: {at: 34, type: f32}
    magnetic_z_raw: {at: 38, type: f32}
    pressure_raw: {at: 62, type: f32}
    clock_raw: {at: 6, type: f32}
    restart_count: {at: 94, type: f32}
    frame_count: {at: 98, type: f32}
