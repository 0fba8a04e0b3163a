# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: FossaSat-2E19
aliases: [TAT-E]
norad: 62676
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2025-04-15
transmitters:
  - freq_hz: 401.7M
    bw_hz: 125k
    sf: 11
    cr: 4/8
    ldro: on
signature: {at: 0, text: FO019}
telemetry: fossasat-2e18
