# SPDX-License-Identifier: GPL-3.0-or-later
version: 1
name: PY4-3
norad: 59145
source: github.com/maholli/PY4_gs, the operator's; the number is r2cloud's
transmitters:
  - freq_hz: 915.6M
    bw_hz: 62.5k
    sf: 7
    cr: 4/8
    ldro: on
signature: {at: 0, hex: "494c"}
telemetry: py4-1
