# SPDX-License-Identifier: GPL-3.0-or-later
id: lora_dts_pass_position
label: QT GUI Pass Position
category: '[LoRa DtS]/Sources and Sinks'
flags: [python, need_qt_gui]

parameters:
- id: rise_s
  label: Rise (s)
  dtype: real
  default: '-366'
- id: set_s
  label: Set (s)
  dtype: real
  default: '366'
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- domain: message
  id: truth

outputs:
- domain: message
  id: position
  optional: true

asserts:
- '${ -1e6 <= rise_s < set_s <= 1e6  # Rise must be before Set }'

templates:
  imports: from gnuradio.lora_dts.companion import pass_position
  make: |-
    pass_position.pass_position(rise_s=${rise_s}, set_s=${set_s})
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: >-
  A slider that follows a Doppler Channel along its pass. Connect the channel's truth to it, and its
  position to the channel: dragging the slider then moves the satellite.


  Rise and Set are the slider's ends, in seconds from the highest point. The defaults are those of
  an overhead pass at 550 km.

file_format: 1
