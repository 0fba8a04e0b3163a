# SPDX-License-Identifier: GPL-3.0-or-later
id: lora_dts_modulator
label: LoRa Modulator
category: '[LoRa DtS]/Stages'
flags: [python]

parameters:
# A new flowgraph's samp_rate of 32000 is too low for the default bandwidth.
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: 250e3 if samp_rate == 32000 else samp_rate
- id: offset_hz
  label: Channel Offset (Hz)
  dtype: real
  default: '0'
  hide: ${ 'part' if offset_hz == 0 else 'none' }
- id: amplitude
  label: Amplitude
  dtype: real
  default: '1'
  hide: ${ 'part' if amplitude == 1 else 'none' }
- id: gap_s
  label: Gap After Frame (s)
  dtype: real
  default: '0.25'
  hide: ${ 'part' if gap_s == 0.25 else 'none' }
- id: continuous
  label: Output
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Bursts, Continuous]
  hide: ${ 'part' if not continuous else 'none' }

inputs:
- domain: stream
  dtype: short

outputs:
- domain: stream
  dtype: complex

asserts:
- '${ sample_rate > 2 * abs(offset_hz)  # Channel Offset must lie inside the sampled band }'
- '${ amplitude >= 0  # Amplitude cannot be negative }'
- '${ 0 <= gap_s <= 86400  # Gap After Frame is 0 to 86400 s }'

templates:
  imports: from gnuradio import lora_dts
  make: |-
    lora_dts.modulator(
        sample_rate=${sample_rate},
        offset_hz=${offset_hz},
        amplitude=${amplitude},
        gap_s=${gap_s},
        continuous=${continuous},
    )
  callbacks:
  - set_offset_hz(${offset_hz})
  - set_amplitude(${amplitude})
  - set_gap_s(${gap_s})

documentation: >-
  Symbols in, chirps out, at any sample rate from the bandwidth up. The Encoder's tags give each
  frame's settings. A frame that does not fit the sampled band is logged and dropped.


  Each burst is a frame and then the gap of zeros, with the tags packet_len, tx_sob and tx_eob. In a
  simulation the gap moves the pass on and pushes the frame through the receiver. Continuous output
  also fills idle time with zeros: use it ahead of a Throttle, or of a radio that must not stop.


  Channel Offset is the channel's centre minus the radio's.

file_format: 1
