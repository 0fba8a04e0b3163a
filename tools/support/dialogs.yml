# SPDX-License-Identifier: GPL-3.0-or-later
# What Companion's dialogs for the Receiver, the Frame Detector and the Scanner need beyond the
# declared settings. tools/generate reads it. A plain number or flag needs no entry.
# An entry's keys replace those of Companion's parameter, but for these:
#   choices         a drop-down's values and their labels
#   check           an assertion, in place of the declared range
#   hidden          when the field does not apply
#   minor           when the block's face leaves it out; by default, while it has its default
#   from_satellite  a satellite gives it
#   tracking_only   it does not apply under another estimator
fields:
  # A new flowgraph's samp_rate of 32000 is too low for the default bandwidth.
  sample_rate: {default: 250e3 if samp_rate == 32000 else samp_rate, minor: false}
  sf:
    choices: {'5': '5', '6': '6', '7': '7', '8': '8', '9': '9', '10': '10', '11': '11', '12': '12',
      "'auto'": 7 to 12 at once}
    check: "sf == 'auto' or set(sf if hasattr(sf, '__iter__') else [sf]) <= set(range(5, 13))  # Spreading Factor is 5 to 12, a list of those, or 'auto'"
    minor: false
    from_satellite: true
  bw_hz:
    default: 125e3
    choices: {7.8e3: 7.8 kHz, 10.4e3: 10.4 kHz, 15.6e3: 15.6 kHz, 20.8e3: 20.8 kHz, 31.25e3: 31.25 kHz,
      41.7e3: 41.7 kHz, 62.5e3: 62.5 kHz, 125e3: 125 kHz, 250e3: 250 kHz, 500e3: 500 kHz,
      203.125e3: 203 kHz (2.4 GHz), 406.25e3: 406 kHz (2.4 GHz), 812.5e3: 812 kHz (2.4 GHz),
      1625e3: 1625 kHz (2.4 GHz)}
    minor: false
    from_satellite: true
  freq_hz: {from_satellite: true}
  estimator:
    check: 'not isinstance(estimator, str) or estimator in lora_dts.core.estimator_names  # Estimator is one from the list, or a core.CarrierEstimator'
    minor: false
  ldro:
    choices: {"'auto'": Find out, 'True': 'On', 'False': 'Off'}
  sync_word:
    choices: {"'any'": Any, '0x12': 0x12 (private), '0x34': 0x34 (LoRaWAN)}
    check: "sync_word == 'any' or 0 <= sync_word <= 0xFF  # Sync Word is one byte, or 'any'"
  invert_iq:
    choices: {'True': 'Yes', 'False': 'No', "'auto'": Both}
    from_satellite: true
  implicit_bytes:
    dtype: raw
    choices: {'0': Explicit header, "'auto'": Find out}
    check: "implicit_bytes == 'auto' or 0 <= implicit_bytes <= 255  # Implicit Length is 0 to 255, or 'auto'"
    from_satellite: true
  cr:
    dtype: string
    default: 4/5
    choices: {4/5: 4/5, 4/6: 4/6, 4/7: 4/7, 4/8: 4/8}
    check: "cr in ('4/5', '4/6', '4/7', '4/8')  # Coding Rate is 4/5 to 4/8"
    hidden: implicit_bytes in (0, 'auto')
    minor: false
    from_satellite: true
  crc: {hidden: not implicit_bytes, minor: false, from_satellite: true}
  downchirps: {dtype: raw, choices: {None: As the estimator needs}}
  midamble_interval: {dtype: raw, choices: {None: As the estimator needs, '0': No midambles}}
  max_offset_hz:
    check: 'max_offset_hz is None or 0 <= max_offset_hz <= sample_rate / 2  # Max Offset is 0 to half the sample rate'
  fft_padding: {hidden: "estimator in ('tracking', 'none')"}
  sx127x_sf6:
    hidden: 6 not in (sf if isinstance(sf, (list, tuple)) else [sf])
    from_satellite: true
  start_time:
    dtype: string
    default: ''
    check: 'not start_time or companion.unix_time(start_time) >= 0  # Start Time is like 2026-03-01T18:30:00Z, or Unix seconds'
    minor: not start_time
  cancel: {tracking_only: true}
  cancel_delay_s: {tracking_only: true, hidden: not cancel}
  live: {tracking_only: true, hidden: not cancel}

satellite:
- {id: satellite, label: Satellite, dtype: string, hide: "${ 'part' if not satellite else 'none' }"}
- id: satellite_file
  label: Satellite File
  dtype: file_open
  hide: ${ 'all' if satellite != 'from-file' else 'none' }

receiver:
  label: LoRa Receiver
  category: '[LoRa DtS]'
  outputs:
  - {domain: message, id: frames, optional: true}
  - {domain: message, id: estimates, optional: true}
  asserts:
  - "${ not satellite or companion.is_satellite(satellite_file if satellite == 'from-file' else satellite)  # no such satellite or file; `lora-dts satellites NAME` says why }"
  documentation:
  - >-
    Samples in, frames out: the Frame Detector, Doppler Compensator, Demodulator and Decoder as one
    block. With Tracking it also subtracts each frame, and receives those that it overlapped. These
    come late, and so out of order. After a radio, set Live Input.
  - >-
    frames gives a PDU for each frame, also for one with a bad CRC. Its metadata has crc (ok, bad or
    none), time_s, utc, sf, bw_hz, cr, ldro, sync_word, snr_db, level_dbfs, freq_offset_hz,
    freq_rate_hz_s, clock_ppm and the other keys of lora-dts rx --json.
  - >-
    estimates gives, for each frame, its measurements and what the estimator took the carrier to be
    in each symbol. The QT GUI Doppler Plot draws it.
  - >-
    Satellite fills in frequency, bandwidth, spreading factor, polarity and header. It takes a name,
    a NORAD number, or a YAML or TinyGS file. To tune the radio to it, use
    companion.downlink('norbi').freq_hz. LDRO, sync word and preamble are found out from each frame.
  - >-
    Tracking follows carrier and timing through a standard frame, and needs no orbit. Point, Linear,
    Midamble point and Midamble linear are the estimators of Farhat et al.; the last three need
    frames with extra pilots. A variable may also hold your own core.CarrierEstimator.

frame_detector:
  label: LoRa Frame Detector
  category: '[LoRa DtS]/Stages'
  outputs: [{domain: stream, dtype: complex}]
  fields: {estimator: {label: Pilots For}}
  documentation:
  - >-
    Finds frames at any sample rate. Once a frame has ended it comes out as one tagged burst, centred
    on the channel, for the Doppler Compensator. Nothing flows between bursts.
  - >-
    Pilots For names the Compensator's estimator, and only sets the default Downchirps and Midamble
    Interval.

# Of both blocks. A line for each setting follows it.
documentation:
- With the radio tuned 300 kHz below the channel, Channel Offset is 300e3.
- >-
  Frames get a UTC time from Start Time, or else from the tags of a Radio Monitor or a Recording
  Source.
- A change of settings while the graph runs loses only the frames that are then in the air.

scanner:
  label: LoRa Scanner
  category: '[LoRa DtS]'
  fields:
    sample_rate:
      label: Sample Rate (S/s)
      dtype: real
      default: 1e6 if samp_rate == 32000 else samp_rate
    sf:
      label: Spreading Factors
      dtype: raw
      default: "'auto'"
      options: ["'auto'", "'all'"]
      option_labels: [7 to 12, 5 to 12]
    bw_hz:
      label: Bandwidths (Hz)
      dtype: raw
      default: "'auto'"
      options: ["'auto'", "'all'"]
      option_labels: [62.5 to 500 kHz, 7.8 to 500 kHz]
    center_hz:
      label: Centre Frequency (Hz)
      dtype: raw
      default: None
      options: [None]
      option_labels: [Not known]
    low_hz:
      label: Lowest Offset (Hz)
      category: Search
      dtype: raw
      default: None
      options: [None]
      option_labels: [The band's edge]
      hide: ${ 'part' if low_hz is None else 'none' }
    high_hz:
      label: Highest Offset (Hz)
      category: Search
      dtype: raw
      default: None
      options: [None]
      option_labels: [The band's edge]
      hide: ${ 'part' if high_hz is None else 'none' }
    channel_hz:
      label: One Channel's Offset (Hz)
      category: Search
      dtype: raw
      default: None
      options: [None]
      option_labels: [The whole band]
      hide: ${ 'part' if channel_hz is None else 'none' }
    invert_iq:
      label: Invert IQ
      category: Search
      dtype: raw
      default: "'auto'"
      options: ["'auto'", 'False', 'True']
      option_labels: [Both, 'No', 'Yes']
      hide: ${ 'part' if invert_iq == 'auto' else 'none' }
    threads:
      label: Threads
      category: Search
      dtype: int
      default: '0'
      hide: ${ 'part' if not threads else 'none' }
  asserts:
  - '${ sample_rate > 0  # Sample Rate must be above 0 }'
  - '${ 0 <= threads <= 256  # Threads is 0, for one on each core, to 256 }'
  documentation:
  - >-
    Samples in, frames out, whatever their frequency, bandwidth, spreading factor and polarity, as
    lora-dts scan gives them. Its ports are the Receiver's. After a radio, set Live Input: it then
    gives up part of its search rather than lose samples.
  - >-
    Spreading Factors and Bandwidths also take one value or a list. The Centre Frequency gives each
    frame its freq_hz and sizes the Doppler search. A frame's carrier is offset_hz plus
    freq_offset_hz from the centre.
  - >-
    Lowest and Highest Offset narrow the search to the carriers between them. With One Channel's
    Offset it searches what a Receiver there would, and measures each frame from there.
