# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: FossaSat-2E21
norad: 64536
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2025-12-29
transmitters:
  - freq_hz: 401.7M
    bw_hz: 125k
    sf: 9
    cr: 4/8
    ldro: on
signature: {at: 0, text: FO021}
telemetry: fossasat-2e18
