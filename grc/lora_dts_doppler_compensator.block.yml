# SPDX-License-Identifier: GPL-3.0-or-later
id: lora_dts_doppler_compensator
label: LoRa Doppler Compensator
category: '[LoRa DtS]/Stages'
flags: [python]

parameters:
- id: estimator
  label: Estimator
  dtype: raw
  default: "'tracking'"
  options: ["'tracking'", "'none'", "'point'", "'linear'", "'midamble-point'", "'midamble-linear'"]
  option_labels: [Tracking, None, Point, Linear, Midamble point, Midamble linear]
- id: fft_padding
  label: FFT Padding
  dtype: int
  default: '8'
  hide: ${ 'all' if estimator in ('tracking', 'none') else 'part' if fft_padding == 8 else 'none' }

inputs:
- domain: stream
  dtype: complex

outputs:
- domain: stream
  dtype: complex
- domain: message
  id: estimates
  optional: true

asserts:
- '${ not isinstance(estimator, str) or estimator in lora_dts.core.estimator_names  # Estimator is one from the list, or a core.CarrierEstimator }'
- '${ 1 <= fft_padding <= 64  # FFT Padding is 1 to 64 }'

templates:
  imports: from gnuradio import lora_dts
  make: lora_dts.doppler_compensator(estimator=${estimator}, fft_padding=${fft_padding})
  callbacks:
  - set_estimator(${estimator}, ${fft_padding})

documentation: >-
  Estimates each frame's Doppler and removes it. It takes the Frame Detector's bursts, and gives the
  data chirps at one sample per chip, for the Demodulator.


  Tracking follows carrier and timing through a standard frame, and needs no orbit. Point, Linear,
  Midamble point and Midamble linear are the estimators of Farhat et al.; the last three need frames
  with extra pilots, and FFT Padding sets the resolution of all four. A variable may also hold your
  own core.CarrierEstimator.


  estimates gives, for each frame, its measurements and what the estimator took the carrier to be in
  each symbol. The QT GUI Doppler Plot draws it.

file_format: 1
