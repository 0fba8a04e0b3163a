# SPDX-License-Identifier: GPL-3.0-or-later
id: lora_dts_recording_source
label: Recording Source
category: '[LoRa DtS]/Sources and Sinks'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_open
- id: sample_format
  label: Format
  dtype: string
  options: ['', cf32, cs32, cs16, cs8, cu8]
  option_labels: [From the file, cf32 (GNU Radio), cs32, cs16, cs8 (HackRF), cu8 (RTL-SDR)]
  hide: ${ 'part' if not sample_format else 'none' }
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: '0'
  options: ['0']
  option_labels: [From the file]
  hide: ${ 'part' if sample_rate == 0 else 'none' }
- id: start_time
  label: Start Time (UTC)
  dtype: string
  hide: ${ 'part' if not start_time else 'none' }
- id: swap_iq
  label: Swap I and Q
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'part' if not swap_iq else 'none' }

outputs:
- domain: stream
  dtype: complex

asserts:
- '${ path  # name the File }'
- '${ sample_rate >= 0  # Sample Rate cannot be negative }'
- '${ not start_time or companion.unix_time(start_time) >= 0  # Start Time is like 2026-03-01T18:30:00Z, or Unix seconds }'

templates:
  imports: from gnuradio.lora_dts import companion
  make: |-
    companion.recording_source(
        path=${path},
        sample_format=${sample_format},
        sample_rate=${sample_rate},
        start_time=${start_time},
        swap_iq=${swap_iq},
    )

documentation: >-
  Plays a recording once, as fast as the flowgraph takes it: SigMF, WAV, .sdriq, .ziq, a File Meta
  Sink's file, or raw samples as Gqrx, SDR++, SDR#, SatDump and rtl_sdr write them, also as .gz or
  .zst. A pattern such as pass_*.wav joins several files. Format, rate and start time come from the
  file or its name, unless you give them. Frames get the recording's time, and a block whose Sample
  Rate is not the recording's says so.


  For the flowgraph's samp_rate, use companion.recording_facts(path).sample_rate. That also has
  center_hz.

file_format: 1
