# SPDX-License-Identifier: GPL-3.0-or-later
id: lora_dts_doppler_plot
label: QT GUI Doppler Plot
category: '[LoRa DtS]/Sources and Sinks'
flags: [python, need_qt_gui]

parameters:
# A new flowgraph's samp_rate of 32000 is too low for the default bandwidth.
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: 250e3 if samp_rate == 32000 else samp_rate
- id: span_s
  label: Span (s)
  dtype: real
  default: '60'
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- domain: message
  id: truth
  optional: true
- domain: message
  id: frames
- domain: message
  id: estimates
  optional: true
- domain: message
  id: sent
  optional: true

asserts:
- '${ sample_rate > 0  # Sample Rate must be above 0 }'
- '${ 1 <= span_s <= 1800  # Span is 1 to 1800 s }'

templates:
  imports: from gnuradio.lora_dts.companion import doppler_plot
  make: |-
    doppler_plot.doppler_plot(sample_rate=${sample_rate}, span_s=${span_s})
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: >-
  Counts the frames of a Receiver and plots the Doppler measured in each.


  With the Receiver's estimates connected, it shows the estimator's own estimate through the latest
  frame. With a Doppler Channel's truth, it also shows the true Doppler and the estimator's error.
  Sample Rate is that channel's. With the Transmitter's PDUs connected to sent, it counts those too.

file_format: 1
