# SPDX-License-Identifier: GPL-3.0-or-later
id: lora_dts_delivery_plot
label: QT GUI Delivery Plot
category: '[LoRa DtS]/Sources and Sinks'
flags: [python, need_qt_gui]

parameters:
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
  id: sent
- domain: message
  id: frames

asserts:
- '${ 1 <= span_s <= 3600  # Span is 1 to 3600 s }'

templates:
  imports: from gnuradio.lora_dts.companion import delivery_plot
  make: |-
    delivery_plot.delivery_plot(span_s=${span_s})
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: >-
  Plots the frames that a LoRa Crowd Source sent against those that a Receiver got with no bad CRC,
  by the second in which each started. Frames that were freed late fill in behind.

file_format: 1
