"""Every audio format is read to its true end, from a file or a pipe, and no cut goes unsaid."""
import io
import json
import os
import struct
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile

from harness import ENVIRONMENT, MUSIC, PGHI, error_db, failure, recording, run, words
from pghi.v1 import service_pb2 as pb

# With frames of two samples and no window, the two bins are a pair's sum and difference.
PAIRS = ("--convention scipy-legacy --no-center --fft-size 2 --hop 2 --window rectangular "
         "--normalization none --complex")
WAYS = {"file": "in", "pipe": "-", "live pipe": "- --stream"}
SPEECH = recording()[8000:32000]
STEREO = np.stack([SPEECH, SPEECH[::-1]], 1)

FORMATS = [
    *[("WAV", kind) for kind in "PCM_U8 PCM_16 PCM_24 PCM_32 FLOAT DOUBLE ULAW IMA_ADPCM MS_ADPCM "
                                "GSM610".split()],
    ("WAV", "PCM_24", "BIG"), ("WAVEX", "PCM_24"), ("RF64", "PCM_24"), ("RF64", "FLOAT"),
    ("W64", "PCM_24"), ("W64", "IMA_ADPCM"), ("AIFF", "PCM_S8"), ("AIFF", "PCM_24"),
    ("AIFF", "FLOAT"), ("AIFF", "PCM_16", "LITTLE"), ("AIFF", "IMA_ADPCM"), ("CAF", "PCM_24"),
    ("CAF", "FLOAT", "LITTLE"), ("CAF", "ALAC_16"), ("AU", "PCM_16"), ("AU", "DOUBLE", "LITTLE"),
    ("AU", "G721_32"), ("NIST", "PCM_16"), ("NIST", "ULAW"), ("FLAC", "PCM_16"), ("FLAC", "PCM_24"),
    ("OGG", "VORBIS"), ("OGG", "OPUS"), ("MP3", "MPEG_LAYER_III"), ("SVX", "PCM_16"),
    ("VOC", "PCM_16"), ("VOC", "PCM_U8"), ("MAT4", "FLOAT"), ("MAT4", "PCM_16", "BIG"),
    ("MAT5", "PCM_16"), ("AVR", "PCM_16"), ("HTK", "PCM_16"), ("SDS", "PCM_16"),
    ("MPC2K", "PCM_16"), ("WVE", "ALAW")]
WITHOUT_A_LENGTH = [("IRCAM", "FLOAT"), ("PAF", "PCM_24"), ("PVF", "PCM_16"), ("XI", "DPCM_16")]
MONO_ONLY = {"GSM610", "G721_32", "SVX", "HTK", "SDS", "WVE", "XI"}


def encode(container, kind, endian=None, audio=None, rate=16000):
    if audio is None:
        audio = SPEECH if MONO_ONLY & {container, kind} else STEREO
    file = io.BytesIO()
    soundfile.write(file, audio, rate, kind, endian, container)
    return file.getvalue()


def decode(content):
    """As libsndfile reads a whole, plain file."""
    with soundfile.SoundFile(io.BytesIO(content)) as file:
        return file.read(file.frames, always_2d=True)


def read(content, way="file"):
    """The samples that the command finds, or None if it refuses; and its warnings or its error."""
    Path("in").write_bytes(content)
    done = run("analyze", WAYS[way], "-o out.npy --json", PAIRS, stdin=content, status=None)
    report = json.loads(done.stdout)
    if done.returncode != 0:
        assert done.returncode == 2, done.stderr
        return None, report["error"]
    sums, differences = np.load("out.npy").real.reshape(report["channels"], 2, -1).swapaxes(0, 1)
    samples = np.stack([sums + differences, sums - differences], -1).reshape(len(sums), -1) / 2
    about_the_file = [text for text in report["warnings"] if "overlap" not in text
                      and "far from a Gaussian" not in text]
    return samples.T[:report["samples"]], " ".join(about_the_file)


def assert_reads(content, expected, way, warning=""):
    samples, said = read(content, way)
    assert samples is not None, said
    assert error_db(expected, samples) < -100
    assert warning in said and bool(warning) == bool(said), said


def sox(*arguments, stdin):
    """Between two pipes, so that it cannot know or mend any size."""
    command = words("sox -V1 -D -t raw -r 16000 -e signed -b 16 -c 2 -", *arguments, "-")
    return subprocess.run(command, input=stdin, capture_output=True, check=True).stdout


every_way = pytest.mark.parametrize("way", WAYS)


@pytest.mark.parametrize("form", FORMATS + WITHOUT_A_LENGTH, ids=" ".join)
def test_a_whole_file(form):
    content = encode(*form)
    for way in WAYS:
        assert_reads(content, decode(content), way,
                     "does not state its length" if form in WITHOUT_A_LENGTH else "")


@pytest.mark.parametrize("form", FORMATS, ids=" ".join)
def test_a_cut_file_is_refused(form):
    content = encode(*form)
    for size in (3, 30, len(content) // 2, len(content) - 4 * 24, len(content) - 12):
        for way in ("file", "live pipe"):
            samples, said = read(content[:size], way)
            assert samples is None and "cut off" in said, (size, way, said)


@pytest.mark.parametrize("form", WITHOUT_A_LENGTH, ids=" ".join)
def test_a_cut_that_the_format_cannot_show_is_warned_of(form):
    content = encode(*form)
    assert "a cut would not show" in read(content[:len(content) // 2])[1]


def chunk(name, content):
    return name + struct.pack("<I", len(content)) + content + bytes(len(content) % 2)


@every_way
def test_tags_before_and_after_the_audio(way):
    plain = encode("WAV", "PCM_16")
    tags = chunk(b"LIST", b"INFO" + chunk(b"ICMT", b"x" * 99) * 40)
    tagged = chunk(b"RIFF", plain[8:36] + tags + plain[36:] + tags)
    assert_reads(tagged, decode(plain), way)
    assert "cut off" in read(tagged[:len(tagged) // 2], way)[1]
    for form in (("FLAC", "PCM_16"), ("MP3", "MPEG_LAYER_III"), ("OGG", "VORBIS")):
        content = encode(*form)
        id3 = b"ID3\3\0\0\0\0\1\0" + bytes(128)
        assert_reads(id3 + content + b"TAG" + bytes(125), decode(content), way)


@every_way
@pytest.mark.parametrize("codec", ["VORBIS", "OPUS"])
def test_a_chained_ogg(codec, way):
    links = [encode("OGG", codec, audio=part) for part in (STEREO, STEREO[:5000], STEREO[::-1])]
    chain = b"".join(links)
    assert_reads(chain, np.concatenate([decode(link) for link in links]), way)
    for size in (len(links[0]) + 2, len(links[0]) + 200, len(chain) - 1):
        assert "cut off" in read(chain[:size], way)[1]
    assert "cut off" in read(links[0][:-300] + links[1], way)[1]
    assert "to 1 at 8000 Hz" in read(chain + encode("OGG", codec, audio=SPEECH, rate=8000), way)[1]


@every_way
@pytest.mark.parametrize("form", [("OGG", "VORBIS"), ("OGG", "OPUS"), ("FLAC", "PCM_16"),
                                  ("MP3", "MPEG_LAYER_III")], ids=" ".join)
def test_a_hole_in_the_middle(form, way):
    content = encode(*form, audio=np.tile(STEREO, (4, 1)))
    middle = len(content) // 2
    holed = content[:middle] + content[middle + 3000:]
    assert "cut off or damaged" in read(holed, way)[1]
    if form[0] == "OGG":
        page = content.index(b"OggS", middle)
        following = content.index(b"OggS", page + 4)
        assert "damaged" in read(content[:page] + content[following:], way)[1]


@every_way
def test_an_mp3_without_a_xing_frame_is_read_to_its_end(way):
    music = np.concatenate([recording(MUSIC, 44100), np.zeros(3 * 44100)])
    content = subprocess.run(words("lame --quiet -V2 - -"), capture_output=True, check=True,
                             input=encode("WAV", "PCM_16", audio=music, rate=44100)).stdout
    samples, said = read(content, way)
    assert len(music) <= len(samples) < len(music) + 3000 and "a cut would not show" in said
    delay = 1105  # The coder's and the decoder's, which only a Xing frame would take off.
    assert error_db(music, samples[delay:delay + len(music), 0]) < -15


@every_way
def test_files_that_were_joined(way):
    mp3 = encode("MP3", "MPEG_LAYER_III")
    assert len(read(mp3 + mp3, way)[0]) >= 2 * len(STEREO)
    assert "at 8000 Hz" in read(mp3 + encode("MP3", "MPEG_LAYER_III", rate=8000), way)[1]
    for form in (("WAV", "PCM_16"), ("AIFF", "PCM_16"), ("FLAC", "PCM_16")):
        content = encode(*form)
        assert_reads(content + content, decode(content), way, "the rest was not read")


@pytest.mark.parametrize("flags", ["-t wav", "-t wav -b 24", "-t wav -b 32 -e float",
                                   "-t aiff -b 24", "-t au", "-t sph"])
def test_what_sox_writes_to_a_pipe(flags):
    samples = (STEREO * 2**15).astype("<i2")
    content = sox(flags, stdin=samples.tobytes())
    for way in WAYS:
        assert_reads(content, samples / 2**15, way, "a cut would not show" if way == "file" else "")
    assert "a cut would not show" in read(content[:-1], "live pipe")[1]


@every_way
def test_a_header_that_was_never_finished(way):
    content = encode("WAV", "PCM_16")
    assert error_db(decode(content), read(content[:40] + bytes(4) + content[44:], way)[0]) < -100
    stale = content[:40] + struct.pack("<I", 4000) + content[44:]
    assert_reads(stale, decode(content)[:1000], way, "the rest was not read")


@every_way
def test_whole_files_with_unusual_headers(way):
    content = encode("WAV", "PCM_24", audio=SPEECH[:1001])
    counting_its_padding = content[:40] + struct.pack("<I", 3004) + content[44:44 + 3003]
    assert_reads(counting_its_padding, decode(content), way)
    content = encode("AIFF", "PCM_16")
    sound = content.index(b"SSND")
    assert_reads(content[:12] + content[sound:] + content[12:sound], decode(content), way)


def test_soxs_piped_wav_runs_past_the_size_in_its_header():
    channels, hop = 4, 2048
    header = sox(f"-t wav -b 64 -e float -c {channels}", stdin=b"")
    assert header.endswith(b"data" + struct.pack("<I", 0x7FFFF000))
    block, blocks = bytes(1 << 20), 2048 + 8
    process = subprocess.Popen(
        [PGHI, *words(f"analyze - -o out.npy --stream --json --fft-size {hop} --hop {hop}",
                      "--window rectangular --mel-bands 1")],
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=ENVIRONMENT, bufsize=0)
    for part in [header] + [block] * blocks:
        process.stdin.write(part)
    assert json.loads(process.communicate()[0])["samples"] == blocks * len(block) // (8 * channels)


@pytest.mark.parametrize("form", [("WAV", "PCM_16"), ("RF64", "PCM_24"), ("CAF", "PCM_24"),
                                  ("FLAC", "PCM_24"), ("OGG", "VORBIS"), ("OGG", "OPUS"),
                                  ("MP3", "MPEG_LAYER_III")], ids=" ".join)
def test_a_live_pipe_is_answered_before_it_ends(form):
    content = encode(*form, audio=np.tile(SPEECH, 10))
    process = subprocess.Popen(
        ["timeout", "60", PGHI, *words("roundtrip - -o - --lookahead 1 --fft-size 256 -q")],
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=ENVIRONMENT)
    sent = min(len(content) // 2, 60000)
    os.write(process.stdin.fileno(), content[:sent])
    early = os.read(process.stdout.fileno(), 1000)
    late = process.communicate(content[sent:])[0]
    assert early and process.returncode == 0 and len(decode(early + late)) == 10 * len(SPEECH)


def test_an_array_of_samples_on_a_live_pipe():
    np.save("a.npy", SPEECH)
    assert_reads(Path("a.npy").read_bytes(), SPEECH[:, None], "live pipe")


def test_the_server_reads_encoded_audio_alike(server):
    def analyze(content):
        return server.method("Analyze")(pb.AnalyzeRequest(audio={"encoded": content})).report

    ogg, mp3 = encode("OGG", "VORBIS"), encode("MP3", "MPEG_LAYER_III")
    assert (analyze(ogg + ogg).samples, analyze(ogg).warnings) == (2 * len(STEREO), [])
    assert analyze(mp3 + mp3).samples == len(read(mp3 + mp3)[0])
    assert "a cut would not show" in analyze(encode("IRCAM", "FLOAT")).warnings[0]
    for content in (ogg, mp3, encode("RF64", "PCM_24"), encode("FLAC", "PCM_16")):
        details = failure(lambda: analyze(content[:len(content) * 2 // 3])).details()
        assert details.startswith("audio.encoded: the file is cut off")
