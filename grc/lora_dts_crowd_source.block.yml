# SPDX-License-Identifier: GPL-3.0-or-later
id: lora_dts_crowd_source
label: LoRa Crowd Source
category: '[LoRa DtS]/Sources and Sinks'
flags: [python]

parameters:
# A new flowgraph's samp_rate of 32000 is too low for the default bandwidth.
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: 250e3 if samp_rate == 32000 else samp_rate
- id: devices
  label: Devices
  dtype: raw
  default: None
  options: [None]
  option_labels: [Give the load]
  hide: ${ 'part' if devices is None else 'none' }
- id: interval_s
  label: Reporting Interval (s)
  dtype: real
  default: '600'
  hide: ${ 'all' if devices is None else 'none' }
- id: load
  label: Load (frames on the air)
  dtype: real
  default: '4'
  hide: ${ 'none' if devices is None else 'all' }
- id: sf
  label: Spreading Factor
  dtype: raw
  default: '7'
  options: ['7', '8', '9', '10', '11', '12', '[9, 10, 11, 12]']
  option_labels: ['7', '8', '9', '10', '11', '12', 9 to 12 mixed]
- id: payload_bytes
  label: Payload (bytes)
  dtype: int
  default: '20'
- id: bw_hz
  label: Bandwidth (Hz)
  dtype: real
  default: 125e3
  hide: part
- id: cr
  label: Coding Rate
  dtype: string
  default: 4/5
  options: [4/5, 4/6, 4/7, 4/8]
  hide: part
- id: freq_hz
  label: Frequency (Hz)
  dtype: real
  default: 868e6
- id: duration_s
  label: Duration (s)
  dtype: raw
  default: None
  options: [None]
  option_labels: [No end]
  hide: ${ 'part' if duration_s is None else 'none' }
- id: frames
  label: Frames
  dtype: raw
  default: None
  options: [None]
  option_labels: [No end]
  hide: ${ 'part' if frames is None else 'none' }
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: part
- id: altitude_km
  label: Altitude (km)
  category: Devices
  dtype: real
  default: '550'
  hide: part
- id: min_elevation_deg
  label: Min Elevation (deg)
  category: Devices
  dtype: real
  default: '20'
  hide: part
- id: level
  label: Level From
  category: Devices
  dtype: enum
  default: snr
  options: [snr, budget]
  option_labels: [SNR, Link budget]
  hide: part
- id: snr_db
  label: SNR Straight Below (dB)
  category: Devices
  dtype: real
  default: '2'
  hide: ${ 'none' if level == 'snr' else 'all' }
- id: tx_power_dbm
  label: Transmit Power (dBm)
  category: Devices
  dtype: real
  default: '14'
  hide: ${ 'none' if level == 'budget' else 'all' }
- id: tx_gain_dbi
  label: Device Antenna (dBi)
  category: Devices
  dtype: real
  default: '2'
  hide: ${ 'none' if level == 'budget' else 'all' }
- id: rx_gain_dbi
  label: Satellite Antenna (dBi)
  category: Devices
  dtype: real
  default: '2'
  hide: ${ 'none' if level == 'budget' else 'all' }
- id: losses_db
  label: Losses (dB)
  category: Devices
  dtype: real
  default: '3'
  hide: ${ 'none' if level == 'budget' else 'all' }
- id: noise_figure_db
  label: Noise Figure (dB)
  category: Devices
  dtype: real
  default: '3'
  hide: ${ 'none' if level == 'budget' else 'all' }
- id: snr_spread_db
  label: SNR Spread (dB)
  category: Devices
  dtype: real
  default: '2'
  hide: part
- id: crystal_ppm
  label: Crystals (ppm)
  category: Devices
  dtype: real
  default: '2'
  hide: part
- id: chip_like
  label: Chip-like
  category: Devices
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: part

outputs:
- domain: stream
  dtype: complex
- domain: message
  id: sent
  optional: true

asserts:
- '${ 0 <= load <= 1000  # Load is 0 to 1000 }'
- '${ devices is None or (devices >= 0 and interval_s > 0)  # Devices is 0 or more, and Reporting Interval over 0 }'
- "${ set(sf if hasattr(sf, '__iter__') else [sf]) <= set(range(5, 13))  # Spreading Factor is 5 to 12, or a list of those }"
- '${ 1 <= payload_bytes <= 255  # Payload is 1 to 255 bytes }'
- '${ 100 <= altitude_km <= 50000  # Altitude is 100 to 50000 km }'
- '${ 0 <= min_elevation_deg <= 90  # Min Elevation is 0 to 90 degrees }'
- '${ sample_rate > bw_hz  # Sample Rate must hold the bandwidth, and the Doppler on both sides }'

templates:
  imports: from gnuradio.lora_dts import companion
  make: |-
    companion.crowd_source(${sample_rate}, duration_s=${duration_s}, frames=${frames}, seed=${seed}, **{
        'load': ${load},
        'devices': ${devices},
        'interval_s': ${interval_s},
        'sf': ${sf},
        'payload_bytes': ${payload_bytes},
        'bw_hz': ${bw_hz},
        'cr': ${cr},
        'freq_hz': ${freq_hz},
        'altitude_m': 1e3 * (${altitude_km}),
        'min_elevation_deg': ${min_elevation_deg},
        'snr_db': ${'companion.LinkBudget(%s, %s, %s, %s, %s)' % (tx_power_dbm, tx_gain_dbi, rx_gain_dbi, losses_db, noise_figure_db) if str(level) == 'budget' else snr_db},
        'snr_spread_db': ${snr_spread_db},
        'crystal_ppm': ${crystal_ppm},
        'chip_like': ${chip_like},
    })
  callbacks:
  - |-
    self.${id}.configure(**{
        'load': ${load},
        'devices': ${devices},
        'interval_s': ${interval_s},
        'sf': ${sf},
        'payload_bytes': ${payload_bytes},
        'bw_hz': ${bw_hz},
        'cr': ${cr},
        'freq_hz': ${freq_hz},
        'altitude_m': 1e3 * (${altitude_km}),
        'min_elevation_deg': ${min_elevation_deg},
        'snr_db': ${'companion.LinkBudget(%s, %s, %s, %s, %s)' % (tx_power_dbm, tx_gain_dbi, rx_gain_dbi, losses_db, noise_figure_db) if str(level) == 'budget' else snr_db},
        'snr_spread_db': ${snr_spread_db},
        'crystal_ppm': ${crystal_ppm},
        'chip_like': ${chip_like},
    })

documentation: >-
  What a satellite hears of a crowd of devices that send at random times, with noise. Each frame has
  a random payload and its own place in the footprint, and so its own level, Doppler and stretch. The
  noise is -40 dBFS inside the bandwidth. For real time, follow it with a Throttle.


  Load is the mean number of frames on the air, shared equally among the spreading factors. Devices
  and Reporting Interval give it too. Chip-like adds the arbitrary padding and the wandering phase of
  real radios.


  sent gives a PDU for each frame as it starts, with sf, start_s, duration_s, snr_db, freq_offset_hz,
  freq_rate_hz_s, elevation_deg and crystal_ppm.

file_format: 1
