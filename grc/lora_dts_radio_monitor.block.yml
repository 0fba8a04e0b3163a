# SPDX-License-Identifier: GPL-3.0-or-later
id: lora_dts_radio_monitor
label: Radio Monitor
category: '[LoRa DtS]/Sources and Sinks'
flags: [python]

parameters:
# A new flowgraph's samp_rate of 32000 is too low for the default bandwidth.
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: 250e3 if samp_rate == 32000 else samp_rate
- id: start_time
  label: Start Time (UTC)
  dtype: string
  hide: ${ 'part' if not start_time else 'none' }
- id: duration_s
  label: Stop After (s)
  dtype: raw
  default: None
  options: [None]
  option_labels: [Never]
  hide: ${ 'part' if duration_s is None else 'none' }
- id: timestamps
  label: Use Radio's Timestamps
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'part' if timestamps else 'none' }

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: complex

asserts:
- '${ sample_rate > 0  # Sample Rate must be above 0 }'
- '${ not start_time or companion.unix_time(start_time) >= 0  # Start Time is like 2026-03-01T18:30:00Z, or Unix seconds }'
- '${ duration_s is None or duration_s > 0  # Stop After must be above 0 }'

templates:
  imports: |-
    from gnuradio import lora_dts
    from gnuradio.lora_dts import companion
  make: |-
    lora_dts.radio_monitor(
        sample_rate=${sample_rate},
        start_time=companion.unix_time(${start_time}),
        duration_s=${duration_s},
        timestamps=${timestamps},
    )

documentation: >-
  Goes straight after a Soapy or UHD source. It tags the stream with Unix time, so that frames get a
  UTC time, and keeps that right across overflows. Its second of buffer keeps a pause downstream
  from overflowing the radio.


  Time comes from the computer's clock, unless Start Time gives that of the first sample. With a
  Start Time and an RTL-SDR, do not use the radio's timestamps: its driver miscounts them.

file_format: 1
