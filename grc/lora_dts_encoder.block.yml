# SPDX-License-Identifier: GPL-3.0-or-later
id: lora_dts_encoder
label: LoRa Encoder
category: '[LoRa DtS]/Stages'
flags: [python]

parameters:
- id: sf
  label: Spreading Factor
  dtype: int
  default: '7'
  options: ['5', '6', '7', '8', '9', '10', '11', '12']
- id: bw_hz
  label: Bandwidth (Hz)
  dtype: real
  default: 125e3
  options: [7.8e3, 10.4e3, 15.6e3, 20.8e3, 31.25e3, 41.7e3, 62.5e3, 125e3, 250e3, 500e3,
    203.125e3, 406.25e3, 812.5e3, 1625e3]
  option_labels: [7.8 kHz, 10.4 kHz, 15.6 kHz, 20.8 kHz, 31.25 kHz, 41.7 kHz, 62.5 kHz, 125 kHz,
    250 kHz, 500 kHz, 203 kHz (2.4 GHz), 406 kHz (2.4 GHz), 812 kHz (2.4 GHz), 1625 kHz (2.4 GHz)]
- id: cr
  label: Coding Rate
  dtype: string
  default: 4/5
  options: [4/5, 4/6, 4/7, 4/8]
- id: crc
  label: CRC
  category: Frame
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'part' if crc else 'none' }
- id: implicit_header
  label: Header
  category: Frame
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Explicit, Implicit]
  hide: ${ 'part' if not implicit_header else 'none' }
- id: ldro
  label: Low Data Rate (LDRO)
  category: Frame
  dtype: raw
  default: "'auto'"
  options: ["'auto'", 'True', 'False']
  option_labels: [For symbols over 16 ms, 'On', 'Off']
  hide: ${ 'part' if ldro == 'auto' else 'none' }
- id: sync_word
  label: Sync Word
  category: Frame
  dtype: int
  default: '0x12'
  options: ['0x12', '0x34']
  option_labels: [0x12 (private), 0x34 (LoRaWAN)]
  hide: ${ 'part' if sync_word == 0x12 else 'none' }
- id: preamble
  label: Preamble (chirps)
  category: Frame
  dtype: int
  default: '8'
  hide: ${ 'part' if preamble == 8 else 'none' }
- id: invert_iq
  label: Invert IQ
  category: Frame
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'part' if not invert_iq else 'none' }
- id: sx127x_sf6
  label: SF6 Frame
  category: Frame
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [SX126x, SX127x]
  hide: ${ 'all' if sf != 6 else 'part' if not sx127x_sf6 else 'none' }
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
  dtype: int
  default: '2'
  options: ['2', '6']
  option_labels: [2 (standard), 6 (linear estimators)]
  hide: ${ 'part' if downchirps == 2 else 'none' }

inputs:
- domain: message
  id: pdus

outputs:
- domain: stream
  dtype: short

asserts:
- '${ 5 <= sf <= 12  # Spreading Factor is 5 to 12 }'
- '${ 1e3 <= bw_hz <= 2e6  # Bandwidth is 1 kHz to 2 MHz }'
- "${ cr in ('4/5', '4/6', '4/7', '4/8')  # Coding Rate is 4/5 to 4/8 }"
- '${ 0 <= sync_word <= 0xFF  # Sync Word is one byte }'
- '${ 6 <= preamble <= 65535  # Preamble is 6 to 65535 chirps }'
- '${ implicit_header or not (sf == 6 and sx127x_sf6)  # an SX127x frame at SF6 has an implicit header }'
- '${ 2 <= downchirps <= 16  # Downchirps is 2 to 16 }'

templates:
  imports: from gnuradio import lora_dts
  make: |-
    lora_dts.encoder(
        sf=${sf},
        bw_hz=${bw_hz},
        cr=${cr},
        crc=${crc},
        implicit_header=${implicit_header},
        ldro=${ldro},
        sync_word=${sync_word},
        preamble=${preamble},
        invert_iq=${invert_iq},
        sx127x_sf6=${sx127x_sf6},
        textbook=${textbook},
        downchirps=${downchirps},
    )
  callbacks:
  - |-
    self.${id}.configure(**{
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
    })

documentation: >-
  Payloads in, symbols out. The frame's settings travel with the symbols in a tag, so the Midamble
  Inserter and the Modulator need none of them.


  pdus takes a PDU of 0 to 255 bytes, or a PMT symbol, which is sent as its text. A PDU's metadata
  overrides the settings for that frame: sf, bw_hz, cr, crc, implicit_header, ldro, sync_word,
  preamble, invert_iq, downchirps, midamble_interval, offset_hz, amplitude, gap_s, and tx_time for a
  USRP. A malformed message is logged and dropped.

file_format: 1
