# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: RS52SD
norad: 57326
source: github.com/dernasherbrezon/r2cloud, satellites.json, entry of 2023-08-25
transmitters:
  - freq_hz: 436.26M
    bw_hz: 250k
    sf: 10
    cr: 4/5
signature: {at: 0, text: RS52SD}
telemetry: rs52sb
