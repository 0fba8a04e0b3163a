# A station for `lora-dts station`. Names of files count from this file's folder.
version: 1
name: my-station

# Yours: degrees north, degrees east and metres, or a locator like JO32eu.
location: 52.83,6.38,10

radio:
  device: driver=rtlsdr
  # gain: 35          # in dB, by stage like LNA=24,VGA=20, or auto; default: 2/3 of the range
  # ppm: 0            # the error of the radio's crystal
  # bias_tee: true    # power an amplifier over the cable
  # antenna: RX2
  # rate: 2.4M        # default: what each pass needs, up to 2.4M

# Names from `lora-dts satellites`, NORAD numbers, satellite files, or all.
# Earlier ones win when the radio cannot cover all that are in view.
satellites: [norbi, all]

# Files or URLs of TLEs or OMMs. Without elements there is no schedule: the station listens to
# the first satellite, and to those that fit the band beside it. To download them, use this line:
# elements: ["https://celestrak.org/NORAD/elements/gp.php?GROUP=satnogs&FORMAT=json"]

data: ./station-data

# The page. 0.0.0.0:8073 shows it to your whole network, with no password; off serves none.
web: 127.0.0.1:8073

# min_elevation: 0          # degrees; a pass starts and ends there
# max_wrong_chance: 0.002   # a frame with a greater chance of being wrong counts as bad

# scan:                     # between passes, receive any LoRa frame in the band; or just `on`
#   center: 437M            # default: where the radio waits for the next pass
#   bw: [125k, 250k]        # default: 62.5k to 500k, which takes about a core at 2.4M

# record:                   # keep each pass's samples; the oldest make room
#   max_size: 20G
#   format: cs8             # all that an RTL-SDR has; default: cs16

# outputs:                  # those of `lora-dts rx`
#   jsonl: frames.jsonl
#   kiss_server: 8100
#   quiet: true             # print no frames

# rotator:                  # Hamlib's rotctld
#   address: 127.0.0.1:4533
#   park: true

# Programs, run with no shell. LORA_DTS_SATELLITE and other variables describe the pass.
# before_pass: ./amplifier on
# after_pass: ./amplifier off

# satnogs:                  # Uploads publish the frames and your location, under CC BY-SA 4.0.
#   upload: true
#   source: N0CALL
