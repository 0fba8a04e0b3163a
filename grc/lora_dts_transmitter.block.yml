# SPDX-License-Identifier: GPL-3.0-or-later
id: lora_dts_transmitter
label: LoRa Transmitter
category: '[LoRa DtS]'
flags: [python]

parameters:
# A new flowgraph's samp_rate of 32000 is too low for the default bandwidth.
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: 250e3 if samp_rate == 32000 else samp_rate
- id: satellite
  label: Satellite
  dtype: string
  # tools/generate writes these two lists
  options: ['', from-file, 2022-167f, 2023-003a, 2023-091t, astroline-1, astroline-2,
    astroline-3, astroline-4, cstp-1.1, cstp-1.2, cstp-2.1, cstp-2.2, cstp-2.11, cstp-4.1,
    cstp-4.2, cstp-4.3, cstp-4.4, fees, fossasat-2e18, fossasat-2e19, fossasat-2e20,
    fossasat-2e21, gossamer, grifon-3, hod-hod-1a, hype, jilin-1-gaofen-2f, jilin-01-gaofen-3d-29,
    kosar-1.5, mdqubesat-2, mordovia-iot, morsat-1, mtusi-1, norbi, norby-2, norby-3,
    ondosat-owl, ondosat-owl-1, ondosat-owl-2, ondosat-owl-4, ondosat-owl-5, pico-1a-1,
    pico-1a-2, pico-1a-3, pico-1b-1, pico-1b-2, pico-1b-3, pico-1b-4, pico-1b-6, pico-1b-7,
    pico-1b-9, platform-5, polytech-universe-3, polytech-universe-4, polytech-universe-5,
    py4-1, py4-3, reshucube-2, rs52sb, rs52sd, rs52se, rs52sv, ruzaevka-390, satlla-2b,
    skykraft-1, sr-0-demosat, stork-1, tecms, tianqi, tianqi-18, tianqi-21, tianqi-22,
    tianqi-23, tianqi-24, tianqi-25, tianqi-26, tianqi-27, tianqi-28, tianqi-29, tianqi-30,
    tianqi-31, tianqi-32, tianqi-39, v-r3x-a, vladivostok-1, wren-1]
  option_labels: [None, From a file, '2022-167F: 400.45 MHz, SF9, 500 kHz', '2023-003A:
      400.13 MHz, SF9, 500 kHz', '2023-091T: 435.05 MHz, SF8, 62.5 kHz', 'AstroLine-1:
      436.865 MHz, SF9, 250 kHz', 'AstroLine-2: 436.365 MHz, SF8, 125 kHz', 'AstroLine-3:
      435.865 MHz, SF8, 125 kHz', 'AstroLine-4: 435.365 MHz, SF8, 125 kHz', 'CSTP-1.1:
      436.075 MHz, SF8, 62.5 kHz', 'CSTP-1.2: 436.27 MHz, SF8, 62.5 kHz', 'CSTP-2.1:
      437.485 MHz, SF8, 62.5 kHz', 'CSTP-2.2: 437.05 MHz, SF8, 62.5 kHz', 'CSTP-2.11:
      437.985 MHz, SF8, 62.5 kHz', 'CSTP-4.1: 437.32 MHz, SF8, 62.5 kHz', 'CSTP-4.2:
      437.24 MHz, SF8, 62.5 kHz', 'CSTP-4.3: 437.16 MHz, SF8, 62.5 kHz', 'CSTP-4.4:
      436.725 MHz, SF8, 62.5 kHz', 'FEES: 437.2 MHz, SF9, 125 kHz', 'FossaSat-2E18:
      401.7 MHz, SF11, 125 kHz', 'FossaSat-2E19: 401.7 MHz, SF11, 125 kHz', 'FossaSat-2E20:
      401.7 MHz, SF11, 125 kHz', 'FossaSat-2E21: 401.7 MHz, SF9, 125 kHz', 'Gossamer:
      917.5 MHz, SF12, 250 kHz', 'Grifon-3: 401.4 MHz, SF9, 125 kHz', 'HOD-HOD-1A:
      436.25 MHz, SF10, 125 kHz', 'HYPE: 437.4 MHz, SF10, 125 kHz', 'JILIN-1 GAOFEN
      2F: 400.45 MHz, SF9, 500 kHz', 'JILIN-01 GAOFEN 3D 29: 400.13 MHz, SF9, 500
      kHz', 'KOSAR-1.5: 436.1 MHz, SF8, 125 kHz', 'MDQUBESAT-2: 436.9 MHz, SF10, 250
      kHz', 'MORDOVIA-IOT: 437.865 MHz, SF9, 125 kHz', 'MorSat-1: 435 MHz, SF7, 125
      kHz', 'MTUSI-1: 438.1 MHz, SF8, 125 kHz', 'Norbi: 436.703 MHz, SF10, 250 kHz',
    'Norby-2: 436.5 MHz, SF10, 250 kHz', 'Norby-3: 436.57 MHz, SF10, 250 kHz', 'ONDOSAT-OWL:
      400.16 MHz, SF10, 250 kHz', 'ONDOSAT-OWL-1: 435 MHz, SF10, 250 kHz', 'ONDOSAT-OWL-2:
      435 MHz, SF10, 250 kHz', 'ONDOSAT-OWL-4: 400.16 MHz, SF10, 250 kHz', 'ONDOSAT-OWL-5:
      400.16 MHz, SF10, 250 kHz', 'PICO-1A-1: 454.3 MHz, SF9, 125 kHz', 'PICO-1A-2:
      454.3 MHz, SF9, 125 kHz', 'PICO-1A-3: 454.3 MHz, SF9, 125 kHz', 'PICO-1B-1:
      450.1875 MHz, SF9, 125 kHz', 'PICO-1B-2: 450.0625 MHz, SF9, 125 kHz', 'PICO-1B-3:
      450.1875 MHz, SF9, 125 kHz', 'PICO-1B-4: 450.0625 MHz, SF9, 125 kHz', 'PICO-1B-6:
      450.0625 MHz, SF9, 125 kHz', 'PICO-1B-7: 450.1875 MHz, SF9, 125 kHz', 'PICO-1B-9:
      450.1875 MHz, SF9, 125 kHz', 'Platform-5: 137.1 MHz, SF10, 125 kHz', 'Polytech
      Universe-3: 436.55 MHz, SF8, 62.5 kHz', 'Polytech Universe-4: 437.785 MHz, SF8,
      62.5 kHz', 'Polytech Universe-5: 437.885 MHz, SF8, 62.5 kHz', 'PY4-1: 915.6
      MHz, SF7, 62.5 kHz', 'PY4-3: 915.6 MHz, SF7, 62.5 kHz', 'ReshUCube-2: 436 MHz,
      SF7, 125 kHz', 'RS52SB: 436.26 MHz, SF10, 250 kHz', 'RS52SD: 436.26 MHz, SF10,
      250 kHz', 'RS52SE: 436.26 MHz, SF10, 250 kHz', 'RS52SV: 436.26 MHz, SF10, 250
      kHz', 'RUZAEVKA-390: 437.865 MHz, SF9, 125 kHz', 'SATLLA-2B: 437.25 MHz, SF10,
      62.5 kHz', 'SKYKRAFT-1: 400.45 MHz, SF9, 500 kHz', 'SR-0 DemoSAT: 437.4 MHz,
      SF9, 125 kHz', 'STORK-1: 868.1 MHz, SF10, 125 kHz', 'TECMS: 400.45 MHz, SF9,
      500 kHz', 'Tianqi: 400.265 MHz, SF10, 125 kHz', 'Tianqi-18: 400.265 MHz, SF10,
      125 kHz', 'Tianqi-21: 400.45 MHz, SF9, 500 kHz', 'Tianqi-22: 400.45 MHz, SF9,
      500 kHz', 'Tianqi-23: 400.45 MHz, SF9, 500 kHz', 'Tianqi-24: 400.45 MHz, SF9,
      500 kHz', 'Tianqi-25: 400.45 MHz, SF9, 500 kHz', 'Tianqi-26: 400.45 MHz, SF9,
      500 kHz', 'Tianqi-27: 400.45 MHz, SF9, 500 kHz', 'Tianqi-28: 400.45 MHz, SF9,
      500 kHz', 'Tianqi-29: 400.45 MHz, SF9, 500 kHz', 'Tianqi-30: 400.45 MHz, SF9,
      500 kHz', 'Tianqi-31: 400.45 MHz, SF9, 500 kHz', 'Tianqi-32: 400.45 MHz, SF9,
      500 kHz', 'Tianqi-39: 400.265 MHz, SF10, 125 kHz', 'V-R3x A: 915.6 MHz, SF7,
      62.5 kHz', 'Vladivostok-1: 436.805 MHz, SF8, 62.5 kHz', 'WREN-1: 137.925 MHz,
      SF10, 125 kHz']
  hide: ${ 'part' if not satellite else 'none' }
- id: satellite_file
  label: Satellite File
  dtype: file_open
  hide: ${ 'all' if satellite != 'from-file' else 'none' }
- id: sf
  label: Spreading Factor
  dtype: int
  default: '7'
  options: ['5', '6', '7', '8', '9', '10', '11', '12']
  hide: ${ 'all' if satellite else 'none' }
- id: bw_hz
  label: Bandwidth (Hz)
  dtype: real
  default: 125e3
  options: [7.8e3, 10.4e3, 15.6e3, 20.8e3, 31.25e3, 41.7e3, 62.5e3, 125e3, 250e3, 500e3,
    203.125e3, 406.25e3, 812.5e3, 1625e3]
  option_labels: [7.8 kHz, 10.4 kHz, 15.6 kHz, 20.8 kHz, 31.25 kHz, 41.7 kHz, 62.5 kHz, 125 kHz,
    250 kHz, 500 kHz, 203 kHz (2.4 GHz), 406 kHz (2.4 GHz), 812 kHz (2.4 GHz), 1625 kHz (2.4 GHz)]
  hide: ${ 'all' if satellite else 'none' }
- id: cr
  label: Coding Rate
  dtype: string
  default: 4/5
  options: [4/5, 4/6, 4/7, 4/8]
  hide: ${ 'all' if satellite else 'none' }
- id: estimator
  label: Pilots For
  dtype: raw
  default: "'tracking'"
  options: ["'tracking'", "'linear'", "'midamble-point'", "'midamble-linear'"]
  option_labels: [Standard frame, Linear, Midamble point, Midamble linear]
  hide: ${ 'part' if estimator == 'tracking' else 'none' }
- id: freq_hz
  label: Frequency (Hz)
  dtype: raw
  default: None
  options: [None]
  option_labels: [Not stated]
  hide: ${ 'all' if satellite else 'part' if freq_hz is None else 'none' }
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
- id: crc
  label: CRC
  category: Frame
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'all' if satellite else 'part' if crc else 'none' }
- id: implicit_header
  label: Header
  category: Frame
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Explicit, Implicit]
  hide: ${ 'all' if satellite else 'part' if not implicit_header else 'none' }
- id: ldro
  label: Low Data Rate (LDRO)
  category: Frame
  dtype: raw
  default: "'auto'"
  options: ["'auto'", 'True', 'False']
  option_labels: [For symbols over 16 ms, 'On', 'Off']
  hide: ${ 'all' if satellite else 'part' if ldro == 'auto' else 'none' }
- id: sync_word
  label: Sync Word
  category: Frame
  dtype: int
  default: '0x12'
  options: ['0x12', '0x34']
  option_labels: [0x12 (private), 0x34 (LoRaWAN)]
  hide: ${ 'all' if satellite else 'part' if sync_word == 0x12 else 'none' }
- id: preamble
  label: Preamble (chirps)
  category: Frame
  dtype: int
  default: '8'
  hide: ${ 'all' if satellite else 'part' if preamble == 8 else 'none' }
- id: invert_iq
  label: Invert IQ
  category: Frame
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'all' if satellite else 'part' if not invert_iq else 'none' }
- id: sx127x_sf6
  label: SF6 Frame
  category: Frame
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [SX126x, SX127x]
  hide: ${ 'all' if satellite or sf != 6 else 'part' if not sx127x_sf6 else 'none' }
- id: textbook
  label: Waveform
  category: Frame
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [As chips send it, Textbook]
  hide: ${ 'part' if not textbook else 'none' }
- id: downchirps
  label: Downchirps
  category: Frame
  dtype: raw
  default: None
  options: [None]
  option_labels: [As the estimator needs]
  hide: ${ 'part' if downchirps is None else 'none' }
- id: midamble_interval
  label: Midamble Interval (symbols)
  category: Frame
  dtype: raw
  default: None
  options: [None, '0']
  option_labels: [As the estimator needs, No midambles]
  hide: ${ 'part' if midamble_interval is None else 'none' }

inputs:
- domain: message
  id: pdus

outputs:
- domain: stream
  dtype: complex

asserts:
- "${ not satellite or companion.is_satellite(satellite_file if satellite == 'from-file' else satellite)  # no such satellite or file; `lora-dts satellites NAME` says why }"
- '${ 5 <= sf <= 12  # Spreading Factor is 5 to 12 }'
- '${ 1e3 <= bw_hz <= 2e6  # Bandwidth is 1 kHz to 2 MHz }'
- "${ cr in ('4/5', '4/6', '4/7', '4/8')  # Coding Rate is 4/5 to 4/8 }"
- '${ 0 <= sync_word <= 0xFF  # Sync Word is one byte }'
- '${ 6 <= preamble <= 65535  # Preamble is 6 to 65535 chirps }'
- '${ implicit_header or not (sf == 6 and sx127x_sf6)  # an SX127x frame at SF6 has an implicit header }'
- '${ estimator in lora_dts.core.estimator_names  # Pilots For is the name of an estimator }'
- '${ downchirps is None or 2 <= downchirps <= 16  # Downchirps is 2 to 16 }'
- '${ midamble_interval is None or 0 <= midamble_interval <= 1000  # Midamble Interval is 0 to 1000 }'
- '${ freq_hz is None or freq_hz >= 1  # Frequency must be above 0 }'
- '${ amplitude >= 0  # Amplitude cannot be negative }'
- '${ 0 <= gap_s <= 86400  # Gap After Frame is 0 to 86400 s }'
- "${ sample_rate >= (companion.downlink(satellite_file if satellite == 'from-file' else satellite).bw_hz if satellite else bw_hz) + 2 * abs(offset_hz)  # Sample Rate must hold the channel: its bandwidth plus twice its offset }"

templates:
  imports: |-
    from gnuradio import lora_dts
    from gnuradio.lora_dts import companion
  make: |-
    lora_dts.transmitter(${sample_rate}, continuous=${continuous}, **companion.transmitter_settings(
        ${satellite_file if satellite() == 'from-file' else satellite}, {
        'sf': ${sf},
        'bw_hz': ${bw_hz},
        'cr': ${cr},
        'crc': ${crc},
        'implicit_header': ${implicit_header},
        'ldro': ${ldro},
        'sync_word': ${sync_word},
        'preamble': ${preamble},
        'invert_iq': ${invert_iq},
        'sx127x_sf6': ${sx127x_sf6},
        'textbook': ${textbook},
        'downchirps': ${downchirps},
        'midamble_interval': ${midamble_interval},
        'estimator': ${estimator},
        'offset_hz': ${offset_hz},
        'amplitude': ${amplitude},
        'gap_s': ${gap_s},
        'freq_hz': ${freq_hz},
    }))
  callbacks:
  - |-
    self.${id}.configure(**companion.transmitter_settings(
        ${satellite_file if satellite() == 'from-file' else satellite}, {
        'sf': ${sf},
        'bw_hz': ${bw_hz},
        'cr': ${cr},
        'crc': ${crc},
        'implicit_header': ${implicit_header},
        'ldro': ${ldro},
        'sync_word': ${sync_word},
        'preamble': ${preamble},
        'invert_iq': ${invert_iq},
        'sx127x_sf6': ${sx127x_sf6},
        'textbook': ${textbook},
        'downchirps': ${downchirps},
        'midamble_interval': ${midamble_interval},
        'estimator': ${estimator},
        'offset_hz': ${offset_hz},
        'amplitude': ${amplitude},
        'gap_s': ${gap_s},
        'freq_hz': ${freq_hz},
    }))

documentation: >-
  Payloads in, LoRa frames out: the Encoder, Midamble Inserter and Modulator as one block.


  pdus takes a PDU of 0 to 255 bytes, or a PMT symbol, which is sent as its text. A PDU's metadata
  overrides the settings for that frame: sf, bw_hz, cr, crc, implicit_header, ldro, sync_word,
  preamble, invert_iq, downchirps, midamble_interval, offset_hz, amplitude, gap_s, and tx_time for a
  USRP. A malformed message is logged and dropped.


  Satellite sends frames as that satellite does. It takes a name, a NORAD number, or a YAML or
  TinyGS file. It does not tune the radio.


  Pilots For adds the downchirps and midambles that an estimator of Farhat et al. needs. Stock
  radios read only the standard frame.


  Each burst is a frame and then the gap of zeros, with the tags packet_len, tx_sob and tx_eob. In a
  simulation the gap moves the pass on and pushes the frame through the receiver. Continuous output
  also fills idle time with zeros: use it ahead of a Throttle, or of a radio that must not stop.


  Channel Offset is the channel's centre minus the radio's. Frequency tunes nothing: it is tagged, so
  that a Doppler Channel can check its own.

file_format: 1
