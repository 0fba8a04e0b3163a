# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: Tianqi
aliases: [Tianqi-2026]
source: github.com/f1gbd/F1GBD, gslorasat/README.md, for the frequency alone
note: The constellation's downlink in 2026; no source confirms the other values. Numbered
  entries hold older settings.
transmitters:
  - freq_hz: 400.265M
    bw_hz: 125k
    sf: 10
    cr: 4/5
    ldro: on
    preamble: 9
# From github.com/sgoudelis/ground-station. The rest of each frame that it has heard is zeros.
telemetry:
  length: 100
  match: {at: 0, hex: "eb"}
  byte_order: big
  fields:
    satellite_id: {at: 7, type: u8}
    message_id: {at: 1, type: u8}
    clock_unix_s: {at: 3, type: u32, add: 1514764800} # It counts from the start of 2018.
