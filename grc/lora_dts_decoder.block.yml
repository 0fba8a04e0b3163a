# SPDX-License-Identifier: GPL-3.0-or-later
id: lora_dts_decoder
label: LoRa Decoder
category: '[LoRa DtS]/Stages'
flags: [python]

parameters:
- id: max_wrong_chance
  label: Max Wrong Chance
  dtype: real
  default: '0.002'
  hide: part

asserts:
- '${ 0 <= max_wrong_chance <= 1  # Max Wrong Chance is 0 to 1 }'

inputs:
- domain: stream
  dtype: float

outputs:
- domain: message
  id: frames
  optional: true
- domain: message
  id: estimates
  optional: true

templates:
  imports: from gnuradio import lora_dts
  make: lora_dts.decoder(max_wrong_chance=${max_wrong_chance})

documentation: >-
  Turns the Demodulator's likelihoods into payloads. Tags carry the settings.


  frames gives a PDU for each frame, also for one with a bad CRC. Its metadata has crc (ok, bad or
  none), time_s, utc, sf, bw_hz, cr, ldro, sync_word, snr_db, level_dbfs, freq_offset_hz,
  freq_rate_hz_s, clock_ppm and the other keys of lora-dts rx --json.


  estimates gives, for each frame, its measurements and what the estimator took the carrier to be in
  each symbol. The QT GUI Doppler Plot draws it.

file_format: 1
