# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: PY4-1
norad: 59138
source: github.com/maholli/PY4_gs, the operator's; the number is r2cloud's
transmitters:
  - freq_hz: 915.6M
    bw_hz: 62.5k
    sf: 7
    cr: 4/8
    ldro: on
signature: {at: 0, hex: "494a"}
# The part that every beacon has. It was tried on the operator's test frame alone.
telemetry:
  length: 60
  match: {at: 0, hex: "49"}
  byte_order: big
  checksum: {kind: xor, first: 4, last: 58, at: 59}
  fields:
    battery_v: {at: 14, type: u8, scale: 0.1}
    charger_a: {at: 15, type: u8, scale: 0.004}
    load_a: {at: 16, type: u16, bits: [4, 15], scale: 0.00125}
    uplink_rssi_dbm: {at: 23, type: u8, add: -137}
    clock_s: {at: 9, type: u32}
    restart_count: {at: 4, type: u8}
    error_count: {at: 5, type: u8}
    uplink_error_count: {at: 6, type: u8}
    low_battery_count: {at: 7, type: u8}
    tumbling_flag: {at: 8, type: u8, bits: 4}
