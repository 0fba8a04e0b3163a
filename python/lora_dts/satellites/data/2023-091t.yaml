# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: 2023-091T
norad: 57183
norad_certain: false
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2023-11-20
note: r2cloud has this entry turned off, and no other source confirms it.
transmitters:
  - freq_hz: 435.05M
    bw_hz: 62.5k
    sf: 8
    cr: 4/6
