# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: KOSAR-1.5
norad: 67264
norad_certain: false
source: github.com/sgoudelis/ground-station, as received in October 2026
note: r2cloud's entry of 2026-01-26 has the number 67255, sync word 0x12 and a preamble of 12.
transmitters:
  - freq_hz: 436.1M
    bw_hz: 125k
    sf: 8
    cr: 4/5
    sync_word: 0x34
