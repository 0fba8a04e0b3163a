# SPDX-License-Identifier: GPL-3.0-or-later
id: lora_dts_doppler_channel
label: Doppler Channel
category: '[LoRa DtS]'
flags: [python]

parameters:
# A new flowgraph's samp_rate of 32000 is too low for the default bandwidth.
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: 250e3 if samp_rate == 32000 else samp_rate
# `satellite` is the object in the elements.
- id: downlink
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
  hide: ${ 'part' if not downlink else 'none' }
- id: satellite_file
  label: Satellite File
  dtype: file_open
  hide: ${ 'all' if downlink != 'from-file' else 'none' }
- id: freq_hz
  label: Frequency (Hz)
  dtype: real
  default: 868e6
  hide: ${ 'all' if downlink else 'none' }
- id: bw_hz
  label: Bandwidth (Hz)
  dtype: real
  default: 125e3
  options: [7.8e3, 10.4e3, 15.6e3, 20.8e3, 31.25e3, 41.7e3, 62.5e3, 125e3, 250e3, 500e3,
    203.125e3, 406.25e3, 812.5e3, 1625e3]
  option_labels: [7.8 kHz, 10.4 kHz, 15.6 kHz, 20.8 kHz, 31.25 kHz, 41.7 kHz, 62.5 kHz, 125 kHz,
    250 kHz, 500 kHz, 203 kHz (2.4 GHz), 406 kHz (2.4 GHz), 812 kHz (2.4 GHz), 1625 kHz (2.4 GHz)]
  hide: ${ 'all' if downlink else 'none' }
- id: offset_hz
  label: Channel Offset (Hz)
  dtype: real
  default: '0'
  hide: ${ 'part' if offset_hz == 0 else 'none' }
- id: motion
  label: Motion
  dtype: enum
  default: circular
  options: [circular, orbit, doppler_file, range_file, fixed, custom, none]
  option_labels: [Circular orbit, Orbital elements, Doppler file, Range file, Shift and rate,
    A core.Trajectory, None]
- id: altitude_km
  label: Altitude (km)
  dtype: real
  default: '550'
  hide: ${ 'all' if motion != 'circular' else 'none' }
- id: max_elevation_deg
  label: Peak Elevation (deg)
  dtype: real
  default: '90'
  hide: ${ 'all' if motion != 'circular' else 'none' }
- id: elements
  label: Elements (TLE or OMM)
  dtype: file_open
  hide: ${ 'all' if motion != 'orbit' else 'none' }
- id: station
  label: Station (lat,lon,m)
  dtype: string
  hide: ${ 'all' if motion != 'orbit' else 'none' }
- id: satellite
  label: Object (name or NORAD)
  dtype: string
  hide: ${ 'all' if motion != 'orbit' else 'part' if not satellite else 'none' }
- id: after
  label: First Pass After (UTC)
  dtype: string
  hide: ${ 'all' if motion != 'orbit' else 'part' if not after else 'none' }
- id: path
  label: File
  dtype: file_open
  hide: ${ 'all' if motion not in ('doppler_file', 'range_file') else 'none' }
- id: shift_hz
  label: Shift (Hz)
  dtype: real
  default: '0'
  hide: ${ 'all' if motion != 'fixed' else 'none' }
- id: rate_hz_s
  label: Rate (Hz/s)
  dtype: real
  default: '0'
  hide: ${ 'all' if motion != 'fixed' else 'none' }
- id: trajectory
  label: Trajectory
  dtype: raw
  default: None
  hide: ${ 'all' if motion != 'custom' else 'none' }
- id: start_s
  label: Position (s)
  dtype: real
  default: '0'
  hide: ${ 'all' if motion == 'none' else 'none' }
- id: noise
  label: Noise
  dtype: enum
  default: snr
  options: [snr, esn0, none]
  option_labels: [By SNR, By Es/N0, None]
  hide: part
- id: snr_db
  label: SNR (dB)
  dtype: real
  default: '0'
  hide: ${ 'all' if noise != 'snr' else 'none' }
- id: esn0_db
  label: Es/N0 (dB)
  dtype: real
  default: '20'
  hide: ${ 'all' if noise != 'esn0' else 'none' }
- id: sf
  label: Spreading Factor
  dtype: int
  default: '7'
  options: ['5', '6', '7', '8', '9', '10', '11', '12']
  hide: ${ 'all' if noise != 'esn0' or downlink else 'none' }
- id: signal_power
  label: Signal Power
  dtype: real
  default: '1'
  hide: ${ 'all' if noise == 'none' else 'part' if signal_power == 1 else 'none' }
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: ${ 'all' if noise == 'none' else 'part' }
- id: carrier_shift
  label: Shift Carrier
  category: Impairments
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'all' if motion == 'none' else 'part' if carrier_shift else 'none' }
- id: stretch
  label: Stretch Waveform
  category: Impairments
  dtype: bool
  default: 'True'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'all' if motion == 'none' else 'part' if stretch else 'none' }
- id: path_loss
  label: Path Loss
  category: Impairments
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'all' if motion in ('fixed', 'doppler_file', 'none') else 'part' if not path_loss else 'none' }
- id: horizon
  label: Below the Horizon
  category: Impairments
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: [Signal passes, Signal is blocked]
  hide: ${ 'all' if motion not in ('circular', 'orbit') else 'part' if not horizon else 'none' }
- id: clock_ppm
  label: Clock Error (ppm)
  category: Impairments
  dtype: real
  default: '0'
  hide: ${ 'part' if clock_ppm == 0 else 'none' }
- id: extra_shift_hz
  label: Mistuning (Hz)
  category: Impairments
  dtype: real
  default: '0'
  hide: ${ 'part' if extra_shift_hz == 0 else 'none' }
- id: drift_hz_s
  label: Drift (Hz/s)
  category: Impairments
  dtype: real
  default: '0'
  hide: ${ 'part' if drift_hz_s == 0 else 'none' }
- id: precompensate
  label: Precompensate
  category: Impairments
  dtype: bool
  default: 'False'
  options: ['True', 'False']
  option_labels: ['Yes', 'No']
  hide: ${ 'part' if not precompensate else 'none' }

inputs:
- domain: stream
  dtype: complex
- domain: message
  id: position
  optional: true

outputs:
- domain: stream
  dtype: complex
- domain: message
  id: truth
  optional: true

asserts:
- "${ not downlink or companion.is_satellite(satellite_file if downlink == 'from-file' else downlink)  # no such satellite or file; `lora-dts satellites NAME` says why }"
- '${ freq_hz > 0  # Frequency must be above 0 }'
- "${ sample_rate >= (companion.downlink(satellite_file if downlink == 'from-file' else downlink).bw_hz if downlink else bw_hz) + 2 * abs(offset_hz)  # Sample Rate must hold the channel: its bandwidth plus twice its offset }"
- "${ motion != 'circular' or 100 <= altitude_km <= 50000  # Altitude is 100 to 50000 km }"
- "${ motion != 'circular' or 0 <= max_elevation_deg <= 90  # Peak Elevation is 0 to 90 }"
- "${ motion != 'orbit' or elements and station  # an orbit needs Elements and Station }"
- "${ motion not in ('doppler_file', 'range_file') or path  # name the File }"
- '${ -100 <= snr_db <= 200 and -100 <= esn0_db <= 200  # SNR and Es/N0 are -100 to 200 dB }'
- '${ 5 <= sf <= 12  # Spreading Factor is 5 to 12 }'
- '${ signal_power > 0  # Signal Power must be above 0 }'
- '${ seed >= 0  # Seed cannot be negative }'
- '${ abs(clock_ppm) <= 1000  # Clock Error is at most 1000 ppm }'

templates:
  imports: |-
    from gnuradio import lora_dts
    from gnuradio.lora_dts import companion
  make: |-
    <%
    named = satellite_file if downlink() == 'from-file' else downlink
    link = f'companion.downlink({named}).' if downlink() else ''
    picked = f'{satellite} or companion.orbit_object({elements}, {named})' if link else satellite
    %>\
    lora_dts.doppler_channel(
        sample_rate=${sample_rate},
    % if motion == 'circular':
        trajectory=lora_dts.core.Trajectory.circular(1e3 * ${altitude_km}, ${max_elevation_deg}),
    % elif motion == 'fixed':
        trajectory=lora_dts.core.Trajectory.fixed(${shift_hz}, ${rate_hz_s}, ${link + 'freq_hz' if link else freq_hz}),
    % elif motion == 'orbit':
        trajectory=companion.orbit_trajectory(${elements}, ${station}, ${picked}, ${after}),
    % elif motion == 'doppler_file':
        trajectory=companion.doppler_file_trajectory(${path}, ${link + 'freq_hz' if link else freq_hz}),
    % elif motion == 'range_file':
        trajectory=companion.range_file_trajectory(${path}),
    % else:
        trajectory=${trajectory if motion == 'custom' else None},
    % endif
        start_s=${start_s},
        seed=${seed},
        freq_hz=${link + 'freq_hz' if link else freq_hz},
        bw_hz=${link + 'bw_hz' if link else bw_hz},
        offset_hz=${offset_hz},
        signal_power=${signal_power},
        stretch=${stretch},
        carrier_shift=${carrier_shift},
        clock_ppm=${clock_ppm},
        extra_shift_hz=${extra_shift_hz},
        drift_hz_s=${drift_hz_s},
        precompensate=${precompensate},
        path_loss=${False if motion in ('fixed', 'doppler_file', 'none') else path_loss},
    % if noise == 'snr':
        snr_db=${snr_db},
    % elif noise == 'esn0':
        esn0_db=${esn0_db},
        sf=${link + 'sf' if link else sf},
    % endif
    )
    % if horizon != 'False':
    self.${id}.set_horizons(
    % if motion == 'circular':
        companion.circular_horizons(1e3 * ${altitude_km}, ${max_elevation_deg}) if ${horizon} else None,
    % elif motion == 'orbit':
        companion.orbit_horizons(${elements}, ${station}, ${picked}, ${after}) if ${horizon} else None,
    % else:
        None,
    % endif
    )
    % endif
  callbacks:
  - set_start_s(${start_s})
  - |-
    <%
    named = satellite_file if downlink() == 'from-file' else downlink
    link = f'companion.downlink({named}).' if downlink() else ''
    picked = f'{satellite} or companion.orbit_object({elements}, {named})' if link else satellite
    %>\
    self.${id}.set_trajectory(
    % if motion == 'circular':
        lora_dts.core.Trajectory.circular(1e3 * ${altitude_km}, ${max_elevation_deg}),
    % elif motion == 'fixed':
        lora_dts.core.Trajectory.fixed(${shift_hz}, ${rate_hz_s}, ${link + 'freq_hz' if link else freq_hz}),
    % elif motion == 'orbit':
        companion.orbit_trajectory(${elements}, ${station}, ${picked}, ${after}),
    % elif motion == 'doppler_file':
        companion.doppler_file_trajectory(${path}, ${link + 'freq_hz' if link else freq_hz}),
    % elif motion == 'range_file':
        companion.range_file_trajectory(${path}),
    % else:
        ${trajectory if motion == 'custom' else None},
    % endif
    )
    self.${id}.set_horizons(
    % if motion == 'circular':
        companion.circular_horizons(1e3 * ${altitude_km}, ${max_elevation_deg}) if ${horizon} else None,
    % elif motion == 'orbit':
        companion.orbit_horizons(${elements}, ${station}, ${picked}, ${after}) if ${horizon} else None,
    % else:
        None,
    % endif
    )
  - |-
    <%
    named = satellite_file if downlink() == 'from-file' else downlink
    link = f'companion.downlink({named}).' if downlink() else ''
    %>\
    self.${id}.configure(**{
        'freq_hz': ${link + 'freq_hz' if link else freq_hz},
        'bw_hz': ${link + 'bw_hz' if link else bw_hz},
        'offset_hz': ${offset_hz},
        'signal_power': ${signal_power},
        'stretch': ${stretch},
        'carrier_shift': ${carrier_shift},
        'clock_ppm': ${clock_ppm},
        'extra_shift_hz': ${extra_shift_hz},
        'drift_hz_s': ${drift_hz_s},
        'precompensate': ${precompensate},
        'path_loss': ${False if motion in ('fixed', 'doppler_file', 'none') else path_loss},
    % if noise == 'snr':
        'snr_db': ${snr_db},
    % elif noise == 'esn0':
        'esn0_db': ${esn0_db},
        'sf': ${link + 'sf' if link else sf},
    % endif
    })

documentation: >-
  A satellite link. It delays the signal along a trajectory, so that the carrier shifts and the
  waveform stretches, and adds clock error, path loss and noise. With Stretch Waveform off it is the
  carrier-only model of Farhat et al.


  Satellite gives the frequency, the bandwidth and the spreading factor, and picks the object from the
  elements. The block warns if its settings disagree with the Transmitter's, or with the rate and
  frequency that a source has tagged.


  Position is the time at the first sample: from the highest point of an orbit's pass, or from a
  file's first line. Setting it while the graph runs jumps there, and so does a number at the port
  position. Time is the count of samples, so the Transmitter needs a gap or continuous output for the
  pass to go on between frames.


  A Doppler file has lines of Unix seconds and Hz, and a range file lines of seconds and metres.
  Station is like 52.83,6.38,10 or JO32eu. With no First Pass After, the pass is the first after the
  elements' epoch.


  SNR is Signal Power over the noise in Bandwidth; with Path Loss, at the closest approach. Signal
  Power is the square of the Transmitter's amplitude. Channel Offset says where the channel already
  lies in the input.


  Precompensate applies the inverse of the shift and stretch, for an uplink.


  truth gives the true shift, rate, range and SNR for each 0.1 s of output.

file_format: 1
