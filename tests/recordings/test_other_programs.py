# SPDX-License-Identifier: GPL-3.0-or-later
"""Files as SDRangel, SatDump, SDR Console and GNU Radio write them, and compressed ones."""

import bz2
import gzip
import json
import lzma
import struct
import tarfile
import zlib
from contextlib import suppress

import numpy as np
import pmt
import pytest
import zstandard
from gnuradio import blocks, gr
from gnuradio.lora_dts.errors import InputError
from gnuradio.lora_dts.recordings import open_recording
from hypothesis import given
from hypothesis import strategies as st

MOMENT = 1772389805  # 2026-03-01T18:30:05Z
PACKERS = {"gz": gzip.compress, "zst": zstandard.compress, "xz": lzma.compress, "bz2": bz2.compress}


def integers(samples, bits, stored):
    return np.rint(samples.view(np.float32) * 2.0 ** (bits - 1)).astype(stored).tobytes()


def sdriq(samples, bits=24, stamp=MOMENT * 1000 + 250):
    header = struct.pack("<IQQII", 1000, 436_703_000, stamp, bits, 0)
    body = integers(samples, bits, "<i2" if bits == 16 else "<i4")
    return header + struct.pack("<I", zlib.crc32(header)) + body


def ziq(samples, bits=16, compressed=True):
    body = samples.tobytes() if bits == 32 else integers(samples, bits, f"<i{bits // 8}")
    if compressed:  # SatDump never ends the frame.
        packer = zstandard.ZstdCompressor(write_checksum=True).compressobj()
        body = packer.compress(body) + packer.flush(zstandard.COMPRESSOBJ_FLUSH_BLOCK)
    return b"ZIQ_" + struct.pack("<?BQQ", compressed, bits, 1000, 2) + b"{}" + body


def wav(samples, before=b"", after=b""):
    def chunk(tag, body):
        return tag + struct.pack("<I", len(body)) + body if body else b""

    chunks = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 2, 1000, 4000, 4, 16)) + chunk(
        b"auxi", before
    )
    chunks += chunk(b"data", integers(samples, 16, "<i2")) + chunk(b"auxi", after)
    return chunk(b"RIFF", b"WAVE" + chunks)


def auxi(hour=18):
    return struct.pack("<8H16xI", 2026, 3, 0, 1, hour, 30, 5, 250, 436_703_000).ljust(164, b"\0")


CONSOLE = (
    '<?xml version="1.0"?>\r\n<SDR-XML-Root xml:lang="EN"><Definition '
    'CurrentTimeUTC="01-03-2026 18:31:00" Filename="02-Mar-2026 023005.250 436.703MHz.wav" '
    'Folder="D:\\R&D" UTC="01-03-2026 18:30:05" RadioCenterFreq="436703000" '
    f'UTCSeconds="{MOMENT}"></Definition></SDR-XML-Root>\r\n\0'
)
SATDUMP = "2026-03-01_18-30-05-250_1000SPS_436703000Hz"
WRITERS = {
    "24.sdriq": sdriq,
    "renamed.bin": lambda samples: sdriq(samples, 16),
    "a.sdriq.gz": lambda samples: gzip.compress(sdriq(samples)),
    f"8_{SATDUMP}.ziq": lambda samples: ziq(samples, 8),
    f"16_{SATDUMP}.ziq": ziq,
    f"32_{SATDUMP}.ziq": lambda samples: ziq(samples, 32),
    f"plain_{SATDUMP}.ziq": lambda samples: ziq(samples, compressed=False),
    f"{SATDUMP}.cs32": lambda samples: integers(samples, 32, "<i4"),
    "hdsdr.wav": lambda samples: wav(samples, auxi()),
    "auxi-last.wav": lambda samples: wav(samples, after=auxi()),
    "hdsdr.wav.zst": lambda samples: zstandard.compress(wav(samples, auxi())),
    # SDRangel puts local time in the header and UTC in the name.
    "rec_2026-03-01T18_30_05_190.wav": lambda samples: wav(samples, auxi(hour=23)),
    "console.wav": lambda samples: wav(samples, CONSOLE.encode("utf-16-le")),
    "console-8.wav": lambda s: wav(s, CONSOLE.replace("UTCSeconds", "X").encode().ljust(600)),
    **{
        f"{SATDUMP}.cf32.{suffix}": lambda s, pack=pack: (
            pack(s[:7].tobytes()) + pack(s[7:].tobytes())
        )
        for suffix, pack in PACKERS.items()
    },
}


@pytest.mark.parametrize("name", WRITERS)
def test_it_opens_with_its_rate_centre_time_and_level(tmp_path, noise, load, caplog, name):
    (tmp_path / name).write_bytes(WRITERS[name](noise))
    recording, samples = load(tmp_path / name)
    facts = recording.sample_rate, recording.center_hz, recording.start_time
    assert facts == (1000, 436.703e6, MOMENT + 0.25)
    np.testing.assert_allclose(samples, noise, atol=0.006 if name.startswith("8_") else 3e-5)
    assert "WARNING" not in caplog.text


def test_an_early_sdriq_has_seconds(tmp_path, noise, load):
    (tmp_path / "a.sdriq").write_bytes(sdriq(noise, stamp=MOMENT))
    assert load(tmp_path / "a.sdriq")[0].start_time == MOMENT


@pytest.mark.parametrize("rx_bits", [16, 24])
@pytest.mark.parametrize("stored, bits", [(32, 24), (16, 16)])
def test_sdrangel_sigmf_has_its_true_level(sigmf_pair, noise, load, rx_bits, stored, bits):
    path = sigmf_pair(integers(noise, bits, f"<i{stored // 8}"), datatype=f"ci{stored}_le")
    document = json.loads(path.read_text())
    document["global"]["sdrangel:rx_bits"] = rx_bits
    path.write_text(json.dumps(document))
    np.testing.assert_allclose(load(path)[1], noise, atol=3e-5)


@pytest.mark.parametrize("archive", [False, True])
def test_compressed_sigmf_keeps_its_gaps(tmp_path, sigmf_pair, noise, play, archive):
    captures = [{"sample_start": 0}, {"sample_start": 400, "global_index": 900}]
    path = sigmf_pair(noise, captures)
    data = path.with_suffix(".sigmf-data")
    if archive:
        with tarfile.open(tmp_path / "b.sigmf.gz", "w:gz") as tar:
            tar.add(data, "b/b.sigmf-data")
            tar.add(path, "b/b.sigmf-meta")
        path = tmp_path / "b.sigmf.gz"
    else:
        data.with_suffix(".sigmf-data.zst").write_bytes(zstandard.compress(data.read_bytes()))
    data.unlink()
    with open_recording(path) as recording:
        samples, times = play(recording)
    assert np.array_equal(samples, noise) and times == {0: 0, 400: 0.9}


@pytest.mark.parametrize("suffix", ["gz", "zst", "xz"])
def test_a_cut_compressed_file_gives_what_it_has(tmp_path, load, caplog, suffix):
    values = np.random.default_rng(3).integers(-60, 60, 300_000, np.int8)
    (path := tmp_path / f"a.cs8.{suffix}").write_bytes(PACKERS[suffix](values.tobytes())[:-20_000])
    samples = load(path, sample_rate=1)[1].view(np.float32) * 128
    assert 250_000 < len(samples) < 300_000 and np.array_equal(samples, values[: len(samples)])
    assert "is cut short" in caplog.text


def test_a_damaged_compressed_file_is_an_error(tmp_path, load):
    packed = bytearray(gzip.compress(np.random.default_rng(3).bytes(50_000)))
    packed[30_000] ^= 1
    (tmp_path / "a.cs8.gz").write_bytes(packed)
    with pytest.raises(InputError, match="a.cs8.gz is damaged: gzip: CRC"):
        load(tmp_path / "a.cs8.gz", sample_rate=1)


def record_with_meta_sink(path, samples, tags, detached):
    """By GNU Radio's own block, in segments of 300 samples."""
    made = [
        gr.tag_utils.python_to_tag((at, pmt.intern(key), value, pmt.PMT_F))
        for at, key, value in tags
    ]
    sink = blocks.file_meta_sink(
        8, str(path), 1000, 1, blocks.GR_FILE_FLOAT, True, 300, pmt.make_dict(), detached
    )
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(samples, False, 1, made), sink)
    graph.run()
    sink.close()


def rx_time(whole_s, fraction_s):
    return pmt.make_tuple(pmt.from_uint64(whole_s), pmt.from_double(fraction_s))


@pytest.mark.parametrize("first_s", [MOMENT, 12])
@pytest.mark.parametrize("name", ["inline.dat", "a.dat", "a.dat.hdr"])
def test_file_meta_sink(tmp_path, noise, play, caplog, name, first_s):
    tags = [
        (0, "rx_time", rx_time(first_s, 0.25)),
        (0, "rx_freq", pmt.from_double(436.703e6)),
        (350, "note", pmt.intern("a tag that starts a segment and leaves its time behind")),
        (800, "rx_time", rx_time(first_s + 3, 0.25)),
    ]
    record_with_meta_sink(tmp_path / name.removesuffix(".hdr"), noise, tags, "inline" not in name)
    with open_recording(tmp_path / name) as recording:
        samples, times = play(recording)
    assert (recording.sample_rate, recording.center_hz) == (1000, 436.703e6)
    assert recording.start_time == (MOMENT + 0.25 if first_s == MOMENT else None)
    assert np.array_equal(samples, noise) and not caplog.text
    assert times == pytest.approx({0: 0, 300: 0.3, 350: 0.35, 650: 0.65, 800: 3}, abs=1e-6)


@pytest.mark.parametrize(
    "name, content, message",
    [
        ("satnogs_123.ogg", b"OggS\0\2" + bytes(99), "is audio, and LoRa .* IQ"),
        ("renamed.cu8", b"OggS\0\2" + bytes(99), "is audio"),
        ("a.mp3", bytes(99), "is audio"),
        ("a.zip", b"PK\3\4\x14\0", "unpack it first"),
        ("a.cu8.gz", bytes(99), "take .gz off its name"),
        ("a.sdriq", bytes(99), "no SDRangel header"),
        ("a.ziq", b"ZIQ_\0\x0c" + bytes(99), "gives 12 bits"),
        ("a.ziq", b"ZIQ_\0\x08" + bytes(8) + b"\xff" * 99, "cut short"),
        ("a.ziq", b"ZIQ2" + bytes(99), "ZIQ2"),
        ("a.bin", bytes(99), r"--format cf32\|cs32\|"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        open_recording(tmp_path / name)


@pytest.fixture(scope="module")
def good_files(tmp_path_factory):
    samples = np.full(20, 0.5, np.complex64)
    path = tmp_path_factory.mktemp("good") / "meta.dat"
    record_with_meta_sink(path, samples, [(9, "rx_freq", pmt.from_double(1e6))], False)
    return [path.read_bytes()] * 8 + [write(samples) for write in WRITERS.values()]


@given(st.data())
def test_any_damage_gives_samples_or_a_message(tmp_path_factory, good_files, data):
    content = bytearray(good_files[data.draw(st.integers(0, len(good_files) - 1))])
    for _ in range(3):
        content[data.draw(st.integers(0, len(content) - 1))] = data.draw(st.integers(0, 255))
    path = tmp_path_factory.getbasetemp() / "damaged.cs8"
    path.write_bytes(content[: len(content) - data.draw(st.integers(0, 60))])
    with suppress(InputError), open_recording(path, sample_rate=1000) as recording:
        assert recording.sample_count in (None, sum(map(len, recording.chunks())))
