# SPDX-License-Identifier: GPL-3.0-or-later
# Written by tools/generate, from lib/settings/setting_table.cc and tools/support/dialogs.yml.
id: lora_dts_receiver
label: LoRa Receiver
category: '[LoRa DtS]'
flags: [python]
parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: 250e3 if samp_rate == 32000 else samp_rate
- id: satellite
  label: Satellite
  dtype: string
  hide: ${ 'part' if not satellite else 'none' }
  options: ['', from-file, 2022-167f, 2023-003a, 2023-091t, astroline-1, astroline-2, astroline-3, astroline-4,
    cstp-1.1, cstp-1.2, cstp-2.1, cstp-2.2, cstp-2.11, cstp-4.1, cstp-4.2, cstp-4.3, cstp-4.4, fees,
    fossasat-2e18, fossasat-2e19, fossasat-2e20, fossasat-2e21, gossamer, grifon-3, hod-hod-1a, hype,
    jilin-1-gaofen-2f, jilin-01-gaofen-3d-29, kosar-1.5, mdqubesat-2, mordovia-iot, morsat-1, mtusi-1,
    norbi, norby-2, norby-3, ondosat-owl, ondosat-owl-1, ondosat-owl-2, ondosat-owl-4, ondosat-owl-5,
    pico-1a-1, pico-1a-2, pico-1a-3, pico-1b-1, pico-1b-2, pico-1b-3, pico-1b-4, pico-1b-6, pico-1b-7,
    pico-1b-9, platform-5, polytech-universe-3, polytech-universe-4, polytech-universe-5, py4-1, py4-3,
    reshucube-2, rs52sb, rs52sd, rs52se, rs52sv, ruzaevka-390, satlla-2b, skykraft-1, sr-0-demosat,
    stork-1, tecms, tianqi, tianqi-18, tianqi-21, tianqi-22, tianqi-23, tianqi-24, tianqi-25, tianqi-26,
    tianqi-27, tianqi-28, tianqi-29, tianqi-30, tianqi-31, tianqi-32, tianqi-39, v-r3x-a, vladivostok-1,
    wren-1]
  option_labels: [None, From a file, '2022-167F: 400.45 MHz, SF9, 500 kHz', '2023-003A: 400.13 MHz,
      SF9, 500 kHz', '2023-091T: 435.05 MHz, SF8, 62.5 kHz', 'AstroLine-1: 436.865 MHz, SF9, 250 kHz',
    'AstroLine-2: 436.365 MHz, SF8, 125 kHz', 'AstroLine-3: 435.865 MHz, SF8, 125 kHz', 'AstroLine-4:
      435.365 MHz, SF8, 125 kHz', 'CSTP-1.1: 436.075 MHz, SF8, 62.5 kHz', 'CSTP-1.2: 436.27 MHz, SF8,
      62.5 kHz', 'CSTP-2.1: 437.485 MHz, SF8, 62.5 kHz', 'CSTP-2.2: 437.05 MHz, SF8, 62.5 kHz', 'CSTP-2.11:
      437.985 MHz, SF8, 62.5 kHz', 'CSTP-4.1: 437.32 MHz, SF8, 62.5 kHz', 'CSTP-4.2: 437.24 MHz, SF8,
      62.5 kHz', 'CSTP-4.3: 437.16 MHz, SF8, 62.5 kHz', 'CSTP-4.4: 436.725 MHz, SF8, 62.5 kHz', 'FEES:
      437.2 MHz, SF9, 125 kHz', 'FossaSat-2E18: 401.7 MHz, SF11, 125 kHz', 'FossaSat-2E19: 401.7 MHz,
      SF11, 125 kHz', 'FossaSat-2E20: 401.7 MHz, SF11, 125 kHz', 'FossaSat-2E21: 401.7 MHz, SF9, 125
      kHz', 'Gossamer: 917.5 MHz, SF12, 250 kHz', 'Grifon-3: 401.4 MHz, SF9, 125 kHz', 'HOD-HOD-1A:
      436.25 MHz, SF10, 125 kHz', 'HYPE: 437.4 MHz, SF10, 125 kHz', 'JILIN-1 GAOFEN 2F: 400.45 MHz,
      SF9, 500 kHz', 'JILIN-01 GAOFEN 3D 29: 400.13 MHz, SF9, 500 kHz', 'KOSAR-1.5: 436.1 MHz, SF8,
      125 kHz', 'MDQUBESAT-2: 436.9 MHz, SF10, 250 kHz', 'MORDOVIA-IOT: 437.865 MHz, SF9, 125 kHz',
    'MorSat-1: 435 MHz, SF7, 125 kHz', 'MTUSI-1: 438.1 MHz, SF8, 125 kHz', 'Norbi: 436.703 MHz, SF10,
      250 kHz', 'Norby-2: 436.5 MHz, SF10, 250 kHz', 'Norby-3: 436.57 MHz, SF10, 250 kHz', 'ONDOSAT-OWL:
      400.16 MHz, SF10, 250 kHz', 'ONDOSAT-OWL-1: 435 MHz, SF10, 250 kHz', 'ONDOSAT-OWL-2: 435 MHz,
      SF10, 250 kHz', 'ONDOSAT-OWL-4: 400.16 MHz, SF10, 250 kHz', 'ONDOSAT-OWL-5: 400.16 MHz, SF10,
      250 kHz', 'PICO-1A-1: 454.3 MHz, SF9, 125 kHz', 'PICO-1A-2: 454.3 MHz, SF9, 125 kHz', 'PICO-1A-3:
      454.3 MHz, SF9, 125 kHz', 'PICO-1B-1: 450.1875 MHz, SF9, 125 kHz', 'PICO-1B-2: 450.0625 MHz, SF9,
      125 kHz', 'PICO-1B-3: 450.1875 MHz, SF9, 125 kHz', 'PICO-1B-4: 450.0625 MHz, SF9, 125 kHz', 'PICO-1B-6:
      450.0625 MHz, SF9, 125 kHz', 'PICO-1B-7: 450.1875 MHz, SF9, 125 kHz', 'PICO-1B-9: 450.1875 MHz,
      SF9, 125 kHz', 'Platform-5: 137.1 MHz, SF10, 125 kHz', 'Polytech Universe-3: 436.55 MHz, SF8,
      62.5 kHz', 'Polytech Universe-4: 437.785 MHz, SF8, 62.5 kHz', 'Polytech Universe-5: 437.885 MHz,
      SF8, 62.5 kHz', 'PY4-1: 915.6 MHz, SF7, 62.5 kHz', 'PY4-3: 915.6 MHz, SF7, 62.5 kHz', 'ReshUCube-2:
      436 MHz, SF7, 125 kHz', 'RS52SB: 436.26 MHz, SF10, 250 kHz', 'RS52SD: 436.26 MHz, SF10, 250 kHz',
    'RS52SE: 436.26 MHz, SF10, 250 kHz', 'RS52SV: 436.26 MHz, SF10, 250 kHz', 'RUZAEVKA-390: 437.865
      MHz, SF9, 125 kHz', 'SATLLA-2B: 437.25 MHz, SF10, 62.5 kHz', 'SKYKRAFT-1: 400.45 MHz, SF9, 500
      kHz', 'SR-0 DemoSAT: 437.4 MHz, SF9, 125 kHz', 'STORK-1: 868.1 MHz, SF10, 125 kHz', 'TECMS: 400.45
      MHz, SF9, 500 kHz', 'Tianqi: 400.265 MHz, SF10, 125 kHz', 'Tianqi-18: 400.265 MHz, SF10, 125 kHz',
    'Tianqi-21: 400.45 MHz, SF9, 500 kHz', 'Tianqi-22: 400.45 MHz, SF9, 500 kHz', 'Tianqi-23: 400.45
      MHz, SF9, 500 kHz', 'Tianqi-24: 400.45 MHz, SF9, 500 kHz', 'Tianqi-25: 400.45 MHz, SF9, 500 kHz',
    'Tianqi-26: 400.45 MHz, SF9, 500 kHz', 'Tianqi-27: 400.45 MHz, SF9, 500 kHz', 'Tianqi-28: 400.45
      MHz, SF9, 500 kHz', 'Tianqi-29: 400.45 MHz, SF9, 500 kHz', 'Tianqi-30: 400.45 MHz, SF9, 500 kHz',
    'Tianqi-31: 400.45 MHz, SF9, 500 kHz', 'Tianqi-32: 400.45 MHz, SF9, 500 kHz', 'Tianqi-39: 400.265
      MHz, SF10, 125 kHz', 'V-R3x A: 915.6 MHz, SF7, 62.5 kHz', 'Vladivostok-1: 436.805 MHz, SF8, 62.5
      kHz', 'WREN-1: 137.925 MHz, SF10, 125 kHz']
- id: satellite_file
  label: Satellite File
  dtype: file_open
  hide: ${ 'all' if satellite != 'from-file' else 'none' }
- id: sf
  label: Spreading Factor
  dtype: raw
  default: '7'
  options: ['5', '6', '7', '8', '9', '10', '11', '12', '''auto''']
  option_labels: ['5', '6', '7', '8', '9', '10', '11', '12', 7 to 12 at once]
  hide: ${ 'all' if satellite else 'none' }
- id: bw_hz
  label: Bandwidth (Hz)
  dtype: real
  default: 125e3
  options: [7.8e3, 10.4e3, 15.6e3, 20.8e3, 31.25e3, 41.7e3, 62.5e3, 125e3, 250e3, 500e3, 203.125e3,
    406.25e3, 812.5e3, 1625e3]
  option_labels: [7.8 kHz, 10.4 kHz, 15.6 kHz, 20.8 kHz, 31.25 kHz, 41.7 kHz, 62.5 kHz, 125 kHz, 250
      kHz, 500 kHz, 203 kHz (2.4 GHz), 406 kHz (2.4 GHz), 812 kHz (2.4 GHz), 1625 kHz (2.4 GHz)]
  hide: ${ 'all' if satellite else 'none' }
- id: freq_hz
  label: Frequency (Hz)
  dtype: raw
  default: None
  options: [None]
  option_labels: [Not known]
  hide: ${ 'all' if satellite else 'part' if freq_hz == None else 'none' }
- id: offset_hz
  label: Channel Offset (Hz)
  dtype: real
  default: '0'
  hide: ${ 'part' if offset_hz == 0 else 'none' }
- id: estimator
  label: Estimator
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
  hide: ${ 'all' if satellite else 'part' if invert_iq == False else 'none' }
- id: implicit_bytes
  label: Implicit Length (bytes)
  category: Frame
  dtype: raw
  default: '0'
  options: ['0', '''auto''']
  option_labels: [Explicit header, Find out]
  hide: ${ 'all' if satellite else 'part' if implicit_bytes == 0 else 'none' }
- id: cr
  label: Coding Rate
  category: Frame
  dtype: string
  default: 4/5
  options: [4/5, 4/6, 4/7, 4/8]
  option_labels: [4/5, 4/6, 4/7, 4/8]
  hide: ${ 'all' if satellite or implicit_bytes in (0, 'auto') else 'none' }
- id: crc
  label: CRC
  category: Frame
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'all' if satellite or not implicit_bytes else 'none' }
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
- id: fft_padding
  label: FFT Padding
  category: Search
  dtype: int
  default: '8'
  hide: ${ 'all' if estimator in ('tracking', 'none') else 'part' if fft_padding == 8 else 'none' }
- id: sx127x_sf6
  label: SX127x SF6
  category: Frame
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'all' if satellite or 6 not in (sf if isinstance(sf, (list, tuple)) else [sf]) else 'part'
    if sx127x_sf6 == False else 'none' }
- id: start_time
  label: Start Time (UTC)
  dtype: string
  default: ''
  hide: ${ 'part' if not start_time else 'none' }
- id: cancel
  label: Cancel Frames
  category: Cancellation
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'all' if estimator != 'tracking' else 'part' if cancel == True else 'none' }
- id: cancel_delay_s
  label: Longest Delay (s)
  category: Cancellation
  dtype: raw
  default: None
  options: [None]
  option_labels: [Automatic]
  hide: ${ 'all' if estimator != 'tracking' or not cancel else 'part' if cancel_delay_s == None else
    'none' }
- id: live
  label: Live Input
  category: Cancellation
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'all' if estimator != 'tracking' or not cancel else 'part' if live == False else 'none' }
- id: max_wrong_chance
  label: Max Wrong Chance
  category: Delivery
  dtype: real
  default: '0.002'
  hide: ${ 'part' if max_wrong_chance == 0.002 else 'none' }
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: message
  id: frames
  optional: true
- domain: message
  id: estimates
  optional: true
asserts:
- '${ not satellite or companion.is_satellite(satellite_file if satellite == ''from-file'' else satellite)  #
  no such satellite or file; `lora-dts satellites NAME` says why }'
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
- '${ 1 <= fft_padding <= 64  # FFT Padding is 1 to 64 }'
- '${ not start_time or companion.unix_time(start_time) >= 0  # Start Time is like 2026-03-01T18:30:00Z,
  or Unix seconds }'
- '${ cancel_delay_s is None or 0 <= cancel_delay_s <= 3600  # Longest Delay is 0 to 3600 }'
- '${ 0 <= max_wrong_chance <= 1  # Max Wrong Chance is 0 to 1 }'
- '${ sample_rate >= (companion.downlink(satellite_file if satellite == ''from-file'' else satellite).bw_hz
  if satellite else bw_hz) + 2 * abs(offset_hz)  # Sample Rate must hold the channel: its bandwidth
  plus twice its offset }'
templates:
  imports: |-
    from gnuradio import lora_dts
    from gnuradio.lora_dts import companion
  make: |-
    lora_dts.receiver(${sample_rate}, start_time=companion.unix_time(${start_time}), **companion.receiver_settings(
        ${satellite_file if satellite() == 'from-file' else satellite}, {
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
        'fft_padding': ${fft_padding},
        'sx127x_sf6': ${sx127x_sf6},
        'cancel': ${cancel},
        'cancel_delay_s': ${cancel_delay_s},
        'live': ${live},
        'max_wrong_chance': ${max_wrong_chance},
    }))
  callbacks:
  - |-
    self.${id}.configure(**companion.receiver_settings(
        ${satellite_file if satellite() == 'from-file' else satellite}, {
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
        'fft_padding': ${fft_padding},
        'sx127x_sf6': ${sx127x_sf6},
        'cancel': ${cancel},
        'cancel_delay_s': ${cancel_delay_s},
        'live': ${live},
        'max_wrong_chance': ${max_wrong_chance},
    }))
documentation: |-
  Samples in, frames out: the Frame Detector, Doppler Compensator, Demodulator and Decoder as one block. With Tracking it also subtracts each frame, and receives those that it overlapped. These come late, and so out of order. After a radio, set Live Input.

  frames gives a PDU for each frame, also for one with a bad CRC. Its metadata has crc (ok, bad or none), time_s, utc, sf, bw_hz, cr, ldro, sync_word, snr_db, level_dbfs, freq_offset_hz, freq_rate_hz_s, clock_ppm and the other keys of lora-dts rx --json.

  estimates gives, for each frame, its measurements and what the estimator took the carrier to be in each symbol. The QT GUI Doppler Plot draws it.

  Satellite fills in frequency, bandwidth, spreading factor, polarity and header. It takes a name, a NORAD number, or a YAML or TinyGS file. To tune the radio to it, use companion.downlink('norbi').freq_hz. LDRO, sync word and preamble are found out from each frame.

  Tracking follows carrier and timing through a standard frame, and needs no orbit. Point, Linear, Midamble point and Midamble linear are the estimators of Farhat et al.; the last three need frames with extra pilots. A variable may also hold your own core.CarrierEstimator.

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
  FFT Padding: the paper's estimators resolve a bin into this many steps.
  SX127x SF6: SF6 as SX127x radios send it.
  Start Time: the Unix time of the first sample.
  Cancel Frames: subtract each frame that tracking decodes, and receive those under it.
  Longest Delay: the longest after its end that a freed frame may come out; by default 512 symbols of the slowest SF, and at least 1 s.
  Live Input: the input cannot wait, so give up retries when the processor falls behind it.
  Max Wrong Chance: a payload with a greater chance of being wrong is withheld as bad, and if weak or with no CRC one with a tenth of it.
file_format: 1
