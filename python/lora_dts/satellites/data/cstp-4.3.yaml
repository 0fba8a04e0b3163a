# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: CSTP-4.3
norad: 64884
norad_certain: false
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2025-08-08
note: The SatNOGS database has another number for it.
transmitters:
  - freq_hz: 437.16M
    bw_hz: 62.5k
    sf: 8
    cr: 4/6
