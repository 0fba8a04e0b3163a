version: 1
name: Café Zuid
location: 52.83,6.38,10
radio:
  device: driver=rtlsdr
  gain: LNA=24,VGA=20
  ppm: -1.5
  bias_tee: true
  rate: 2.4M
satellites: [norbi, 62686, mine.yaml, all]
elements:
  - sky.tle
  - https://example.org/gp.php?GROUP=satnogs&FORMAT=json
data: ./kept
web: 0.0.0.0:8080
min_elevation: 5
max_wrong_chance: 1e-4
outputs:
  jsonl: frames.jsonl
  kiss_server: on
  quiet: true
record:
  max_size: 1.5G
  format: cs8
rotator: localhost:4533
before_pass: ./amplifier "on now"
after_pass: [./amplifier, "off"]
satnogs:
  upload: true
  source: N0CALL
