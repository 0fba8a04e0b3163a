# SPDX-License-Identifier: GPL-3.0-or-later
id: lora_dts_satellite_receiver
label: LoRa Satellite Receiver
category: '[LoRa DtS]'
flags: [python]

parameters:
# A new flowgraph's samp_rate of 32000 is too low for any satellite.
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: 1e6 if samp_rate == 32000 else samp_rate
- id: center_hz
  label: Centre Frequency (Hz)
  dtype: real
  default: 436.5e6
- id: satellites
  label: Satellites
  dtype: string
  default: norbi, norby-2
- id: elements
  label: Elements
  dtype: file_open
  hide: ${ 'part' if not elements else 'none' }
- id: station
  label: Station (lat,lon,m)
  dtype: string
  hide: ${ 'all' if not elements else 'none' }
- id: start_time
  label: Start Time (UTC)
  dtype: string
  hide: ${ 'part' if not start_time else 'none' }

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: message
  id: frames
  optional: true

asserts:
- '${ sample_rate > 0  # Sample Rate must be above 0 }'
- '${ satellites  # name the Satellites, or give all }'
- '${ not elements or station  # Elements need the Station }'
- '${ not start_time or companion.unix_time(start_time) >= 0  # Start Time is like 2026-03-01T18:30:00Z, or Unix seconds }'

templates:
  imports: from gnuradio.lora_dts import companion
  make: |-
    companion.satellite_receiver(
        sample_rate=${sample_rate},
        center_hz=${center_hz},
        satellites=${satellites},
        elements=${elements},
        station=${station} if ${elements} else '',
        start_time=companion.unix_time(${start_time}),
    )

documentation: >-
  Hears every listed satellite that the band holds, as lora-dts station does. Satellites are names,
  NORAD numbers or files with commas between them, or all. Each transmission gives one PDU, with
  its sender's name, whether that is certain, and its telemetry.


  The payload's signature names the sender. With Elements, the Station and the time, from Start
  Time or from the source's tags, so does the fit of its Doppler to each orbit.

file_format: 1
