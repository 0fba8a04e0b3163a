# SPDX-License-Identifier: GPL-3.0-or-later
# Written by tools/generate, from lib/settings/setting_table.cc and tools/support/dialogs.yml.
id: lora_dts_scanner
label: LoRa Scanner
category: '[LoRa DtS]'
flags: [python]
parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: 1e6 if samp_rate == 32000 else samp_rate
- id: sf
  label: Spreading Factors
  dtype: raw
  default: '''auto'''
  options: ['''auto''', '''all''']
  option_labels: [7 to 12, 5 to 12]
- id: bw_hz
  label: Bandwidths (Hz)
  dtype: raw
  default: '''auto'''
  options: ['''auto''', '''all''']
  option_labels: [62.5 to 500 kHz, 7.8 to 500 kHz]
- id: center_hz
  label: Centre Frequency (Hz)
  dtype: raw
  default: None
  options: [None]
  option_labels: [Not known]
- id: low_hz
  label: Lowest Offset (Hz)
  category: Search
  dtype: raw
  default: None
  options: [None]
  option_labels: [The band's edge]
  hide: ${ 'part' if low_hz is None else 'none' }
- id: high_hz
  label: Highest Offset (Hz)
  category: Search
  dtype: raw
  default: None
  options: [None]
  option_labels: [The band's edge]
  hide: ${ 'part' if high_hz is None else 'none' }
- id: channel_hz
  label: One Channel's Offset (Hz)
  category: Search
  dtype: raw
  default: None
  options: [None]
  option_labels: [The whole band]
  hide: ${ 'part' if channel_hz is None else 'none' }
- id: invert_iq
  label: Invert IQ
  category: Search
  dtype: raw
  default: '''auto'''
  options: ['''auto''', 'False', 'True']
  option_labels: [Both, 'No', 'Yes']
  hide: ${ 'part' if invert_iq == 'auto' else 'none' }
- id: threads
  label: Threads
  category: Search
  dtype: int
  default: '0'
  hide: ${ 'part' if not threads else 'none' }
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
- id: cancel
  label: Cancel Frames
  category: Cancellation
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'part' if cancel == True else 'none' }
- id: cancel_delay_s
  label: Longest Delay (s)
  category: Cancellation
  dtype: raw
  default: None
  options: [None]
  option_labels: [Automatic]
  hide: ${ 'all' if not cancel else 'part' if cancel_delay_s == None else 'none' }
- id: live
  label: Live Input
  category: Cancellation
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'all' if not cancel else 'part' if live == False else 'none' }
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
- '${ sample_rate > 0  # Sample Rate must be above 0 }'
- '${ 0 <= threads <= 256  # Threads is 0, for one on each core, to 256 }'
- '${ sync_word == ''any'' or 0 <= sync_word <= 0xFF  # Sync Word is one byte, or ''any'' }'
- '${ implicit_bytes == ''auto'' or 0 <= implicit_bytes <= 255  # Implicit Length is 0 to 255, or ''auto''
  }'
- '${ cr in (''4/5'', ''4/6'', ''4/7'', ''4/8'')  # Coding Rate is 4/5 to 4/8 }'
- '${ preamble is None or 6 <= preamble <= 65535  # Preamble is 6 to 65535 }'
- '${ downchirps is None or 2 <= downchirps <= 16  # Downchirps is 2 to 16 }'
- '${ midamble_interval is None or 0 <= midamble_interval <= 1000  # Midamble Interval is 0 to 1000
  }'
- '${ max_rate_hz_s is None or 0 <= max_rate_hz_s <= 100000  # Max Doppler Rate is 0 to 100000 }'
- '${ not start_time or companion.unix_time(start_time) >= 0  # Start Time is like 2026-03-01T18:30:00Z,
  or Unix seconds }'
- '${ cancel_delay_s is None or 0 <= cancel_delay_s <= 3600  # Longest Delay is 0 to 3600 }'
- '${ 0 <= max_wrong_chance <= 1  # Max Wrong Chance is 0 to 1 }'
templates:
  imports: |-
    from gnuradio import lora_dts
    from gnuradio.lora_dts import companion
  make: |-
    lora_dts.scanner(${sample_rate}, start_time=companion.unix_time(${start_time}), **{
        'sf': ${sf},
        'bw_hz': ${bw_hz},
        'center_hz': ${center_hz},
        'low_hz': ${low_hz},
        'high_hz': ${high_hz},
        'channel_hz': ${channel_hz},
        'invert_iq': ${invert_iq},
        'threads': ${threads},
        'ldro': ${ldro},
        'sync_word': ${sync_word},
        'implicit_bytes': ${implicit_bytes},
        'cr': ${cr},
        'crc': ${crc},
        'preamble': ${preamble},
        'downchirps': ${downchirps},
        'midamble_interval': ${midamble_interval},
        'max_rate_hz_s': ${max_rate_hz_s},
        'sx127x_sf6': ${sx127x_sf6},
        'cancel': ${cancel},
        'cancel_delay_s': ${cancel_delay_s},
        'live': ${live},
        'max_wrong_chance': ${max_wrong_chance},
    })
  callbacks:
  - |-
    self.${id}.configure(**{
        'sf': ${sf},
        'bw_hz': ${bw_hz},
        'center_hz': ${center_hz},
        'low_hz': ${low_hz},
        'high_hz': ${high_hz},
        'channel_hz': ${channel_hz},
        'invert_iq': ${invert_iq},
        'threads': ${threads},
        'ldro': ${ldro},
        'sync_word': ${sync_word},
        'implicit_bytes': ${implicit_bytes},
        'cr': ${cr},
        'crc': ${crc},
        'preamble': ${preamble},
        'downchirps': ${downchirps},
        'midamble_interval': ${midamble_interval},
        'max_rate_hz_s': ${max_rate_hz_s},
        'sx127x_sf6': ${sx127x_sf6},
        'cancel': ${cancel},
        'cancel_delay_s': ${cancel_delay_s},
        'live': ${live},
        'max_wrong_chance': ${max_wrong_chance},
    })
documentation: |-
  Samples in, frames out, whatever their frequency, bandwidth, spreading factor and polarity, as lora-dts scan gives them. Its ports are the Receiver's. After a radio, set Live Input: it then gives up part of its search rather than lose samples.

  Spreading Factors and Bandwidths also take one value or a list. The Centre Frequency gives each frame its freq_hz and sizes the Doppler search. A frame's carrier is offset_hz plus freq_offset_hz from the centre.

  Lowest and Highest Offset narrow the search to the carriers between them. With One Channel's Offset it searches what a Receiver there would, and measures each frame from there.

  Low Data Rate (LDRO): low data rate optimisation; auto finds out from each frame.
  Sync Word: frames that clearly carry another are dropped.
  Implicit Length: frames have no header, and payloads of this length; auto finds it and the coding rate, by their CRC.
  Coding Rate: 4/5 to 4/8, for frames with no header.
  CRC: whether frames with no header have one.
  Preamble: upchirps before the sync word.
  Downchirps: whole downchirps in a frame.
  Midamble Interval: data symbols between pilot chirps, 0 for none.
  Max Doppler Rate: the fastest change of frequency to search; by default 0.8 ppm/s of the frequency, or 700 Hz/s.
  SX127x SF6: SF6 as SX127x radios send it.
  Start Time: the Unix time of the first sample.
  Cancel Frames: subtract each frame that tracking decodes, and receive those under it.
  Longest Delay: the longest after its end that a freed frame may come out; by default 512 symbols of the slowest SF, and at least 1 s.
  Live Input: the input cannot wait, so give up retries when the processor falls behind it.
  Max Wrong Chance: a payload with a greater chance of being wrong is withheld as bad, and if weak or with no CRC one with a tenth of it.
file_format: 1
