# SPDX-License-Identifier: GPL-3.0-or-later
# Written by tools/generate, from lib/settings/setting_table.cc and tools/support/dialogs.yml.
id: lora_dts_frame_detector
label: LoRa Frame Detector
category: '[LoRa DtS]/Stages'
flags: [python]
parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: 250e3 if samp_rate == 32000 else samp_rate
- id: sf
  label: Spreading Factor
  dtype: raw
  default: '7'
  options: ['5', '6', '7', '8', '9', '10', '11', '12', '''auto''']
  option_labels: ['5', '6', '7', '8', '9', '10', '11', '12', 7 to 12 at once]
- id: bw_hz
  label: Bandwidth (Hz)
  dtype: real
  default: 125e3
  options: [7.8e3, 10.4e3, 15.6e3, 20.8e3, 31.25e3, 41.7e3, 62.5e3, 125e3, 250e3, 500e3, 203.125e3,
    406.25e3, 812.5e3, 1625e3]
  option_labels: [7.8 kHz, 10.4 kHz, 15.6 kHz, 20.8 kHz, 31.25 kHz, 41.7 kHz, 62.5 kHz, 125 kHz, 250
      kHz, 500 kHz, 203 kHz (2.4 GHz), 406 kHz (2.4 GHz), 812 kHz (2.4 GHz), 1625 kHz (2.4 GHz)]
- id: freq_hz
  label: Frequency (Hz)
  dtype: raw
  default: None
  options: [None]
  option_labels: [Not known]
  hide: ${ 'part' if freq_hz == None else 'none' }
- id: offset_hz
  label: Channel Offset (Hz)
  dtype: real
  default: '0'
  hide: ${ 'part' if offset_hz == 0 else 'none' }
- id: estimator
  label: Pilots For
  dtype: raw
  default: '''tracking'''
  options: ['''none''', '''point''', '''linear''', '''midamble-point''', '''midamble-linear''', '''tracking''']
  option_labels: [None, Point, Linear, Midamble point, Midamble linear, Tracking]
- id: ldro
  label: Low Data Rate (LDRO)
  category: Frame
  dtype: raw
  default: '''auto'''
  options: ['''auto''', 'True', 'False']
  option_labels: [Find out, 'On', 'Off']
  hide: ${ 'part' if ldro == 'auto' else 'none' }
- id: sync_word
  label: Sync Word
  category: Frame
  dtype: raw
  default: '''any'''
  options: ['''any''', '0x12', '0x34']
  option_labels: [Any, 0x12 (private), 0x34 (LoRaWAN)]
  hide: ${ 'part' if sync_word == 'any' else 'none' }
- id: invert_iq
  label: Invert IQ
  category: Frame
  dtype: raw
  default: 'False'
  options: ['True', 'False', '''auto''']
  option_labels: ['Yes', 'No', Both]
  hide: ${ 'part' if invert_iq == False else 'none' }
- id: implicit_bytes
  label: Implicit Length (bytes)
  category: Frame
  dtype: raw
  default: '0'
  options: ['0', '''auto''']
  option_labels: [Explicit header, Find out]
  hide: ${ 'part' if implicit_bytes == 0 else 'none' }
- id: cr
  label: Coding Rate
  category: Frame
  dtype: string
  default: 4/5
  options: [4/5, 4/6, 4/7, 4/8]
  option_labels: [4/5, 4/6, 4/7, 4/8]
  hide: ${ 'all' if implicit_bytes in (0, 'auto') else 'none' }
- id: crc
  label: CRC
  category: Frame
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'all' if not implicit_bytes else 'none' }
- id: preamble
  label: Preamble (chirps)
  category: Frame
  dtype: raw
  default: None
  options: [None]
  option_labels: [Find out]
  hide: ${ 'part' if preamble == None else 'none' }
- id: downchirps
  label: Downchirps
  category: Frame
  dtype: raw
  default: None
  options: [None]
  option_labels: [As the estimator needs]
  hide: ${ 'part' if downchirps == None else 'none' }
- id: midamble_interval
  label: Midamble Interval (symbols)
  category: Frame
  dtype: raw
  default: None
  options: [None, '0']
  option_labels: [As the estimator needs, No midambles]
  hide: ${ 'part' if midamble_interval == None else 'none' }
- id: max_offset_hz
  label: Max Offset (Hz)
  category: Search
  dtype: raw
  default: None
  options: [None]
  option_labels: [Automatic]
  hide: ${ 'part' if max_offset_hz == None else 'none' }
- id: max_rate_hz_s
  label: Max Doppler Rate (Hz/s)
  category: Search
  dtype: raw
  default: None
  options: [None]
  option_labels: [Automatic]
  hide: ${ 'part' if max_rate_hz_s == None else 'none' }
- id: sx127x_sf6
  label: SX127x SF6
  category: Frame
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'all' if 6 not in (sf if isinstance(sf, (list, tuple)) else [sf]) else 'part' if sx127x_sf6
    == False else 'none' }
- id: start_time
  label: Start Time (UTC)
  dtype: string
  default: ''
  hide: ${ 'part' if not start_time else 'none' }
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: stream
  dtype: complex
asserts:
- '${ sf == ''auto'' or set(sf if hasattr(sf, ''__iter__'') else [sf]) <= set(range(5, 13))  # Spreading
  Factor is 5 to 12, a list of those, or ''auto'' }'
- '${ 1000 <= bw_hz <= 2e6  # Bandwidth is 1 kHz to 2 MHz }'
- '${ freq_hz is None or 1000 <= freq_hz <= 1e+11  # Frequency is 1 kHz to 100 GHz }'
- '${ -1e+10 <= offset_hz <= 1e+10  # Channel Offset is -10 GHz to 10 GHz }'
- '${ not isinstance(estimator, str) or estimator in lora_dts.core.estimator_names  # Estimator is one
  from the list, or a core.CarrierEstimator }'
- '${ sync_word == ''any'' or 0 <= sync_word <= 0xFF  # Sync Word is one byte, or ''any'' }'
- '${ implicit_bytes == ''auto'' or 0 <= implicit_bytes <= 255  # Implicit Length is 0 to 255, or ''auto''
  }'
- '${ cr in (''4/5'', ''4/6'', ''4/7'', ''4/8'')  # Coding Rate is 4/5 to 4/8 }'
- '${ preamble is None or 6 <= preamble <= 65535  # Preamble is 6 to 65535 }'
- '${ downchirps is None or 2 <= downchirps <= 16  # Downchirps is 2 to 16 }'
- '${ midamble_interval is None or 0 <= midamble_interval <= 1000  # Midamble Interval is 0 to 1000
  }'
- '${ max_offset_hz is None or 0 <= max_offset_hz <= sample_rate / 2  # Max Offset is 0 to half the
  sample rate }'
- '${ max_rate_hz_s is None or 0 <= max_rate_hz_s <= 100000  # Max Doppler Rate is 0 to 100000 }'
- '${ not start_time or companion.unix_time(start_time) >= 0  # Start Time is like 2026-03-01T18:30:00Z,
  or Unix seconds }'
- '${ sample_rate >= bw_hz + 2 * abs(offset_hz)  # Sample Rate must hold the channel: its bandwidth
  plus twice its offset }'
templates:
  imports: |-
    from gnuradio import lora_dts
    from gnuradio.lora_dts import companion
  make: |-
    lora_dts.frame_detector(${sample_rate}, start_time=companion.unix_time(${start_time}), **{
        'sf': ${sf},
        'bw_hz': ${bw_hz},
        'freq_hz': ${freq_hz},
        'offset_hz': ${offset_hz},
        'estimator': ${estimator},
        'ldro': ${ldro},
        'sync_word': ${sync_word},
        'invert_iq': ${invert_iq},
        'implicit_bytes': ${implicit_bytes},
        'cr': ${cr},
        'crc': ${crc},
        'preamble': ${preamble},
        'downchirps': ${downchirps},
        'midamble_interval': ${midamble_interval},
        'max_offset_hz': ${max_offset_hz},
        'max_rate_hz_s': ${max_rate_hz_s},
        'sx127x_sf6': ${sx127x_sf6},
    })
  callbacks:
  - |-
    self.${id}.configure(**{
        'sf': ${sf},
        'bw_hz': ${bw_hz},
        'freq_hz': ${freq_hz},
        'offset_hz': ${offset_hz},
        'estimator': ${estimator},
        'ldro': ${ldro},
        'sync_word': ${sync_word},
        'invert_iq': ${invert_iq},
        'implicit_bytes': ${implicit_bytes},
        'cr': ${cr},
        'crc': ${crc},
        'preamble': ${preamble},
        'downchirps': ${downchirps},
        'midamble_interval': ${midamble_interval},
        'max_offset_hz': ${max_offset_hz},
        'max_rate_hz_s': ${max_rate_hz_s},
        'sx127x_sf6': ${sx127x_sf6},
    })
documentation: |-
  Finds frames at any sample rate. Once a frame has ended it comes out as one tagged burst, centred on the channel, for the Doppler Compensator. Nothing flows between bursts.

  Pilots For names the Compensator's estimator, and only sets the default Downchirps and Midamble Interval.

  With the radio tuned 300 kHz below the channel, Channel Offset is 300e3.

  Frames get a UTC time from Start Time, or else from the tags of a Radio Monitor or a Recording Source.

  A change of settings while the graph runs loses only the frames that are then in the air.

  Sample Rate: of the input, from the bandwidth to 8192 times that.
  Spreading Factor: one, a list, or auto for 7 to 12.
  Bandwidth: of the channel.
  Frequency: the channel's nominal radio frequency; it sizes the Doppler search.
  Channel Offset: the channel's centre minus the input's.
  Estimator: the Doppler estimator; it also sets the default pilots.
  Low Data Rate (LDRO): low data rate optimisation; auto finds out from each frame.
  Sync Word: frames that clearly carry another are dropped.
  Invert IQ: as in LoRaWAN downlinks; auto listens for both polarities.
  Implicit Length: frames have no header, and payloads of this length; auto finds it and the coding rate, by their CRC.
  Coding Rate: 4/5 to 4/8, for frames with no header.
  CRC: whether frames with no header have one.
  Preamble: upchirps before the sync word.
  Downchirps: whole downchirps in a frame.
  Midamble Interval: data symbols between pilot chirps, 0 for none.
  Max Offset: carrier offsets to search, up to 3 bandwidths; by default the larger of BW/4 and 40 ppm of the frequency.
  Max Doppler Rate: the fastest change of frequency to search; by default 0.8 ppm/s of the frequency, or 700 Hz/s.
  SX127x SF6: SF6 as SX127x radios send it.
  Start Time: the Unix time of the first sample.
file_format: 1
