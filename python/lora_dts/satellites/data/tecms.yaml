# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: TECMS
norad: 53346
norad_certain: false
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2024-01-27
note: r2cloud has this entry turned off, and no other source confirms it.
transmitters:
  - freq_hz: 400.45M
    bw_hz: 500k
    sf: 9
    cr: 4/5
    ldro: on
