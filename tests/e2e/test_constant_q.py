"""Constant-Q spectrograms from the command, Python and HTTP. tests/interop has the real librosa."""
import inspect

import numpy as np
import pytest
import soundfile

import pghi
from harness import (MUSIC, SPEECH, error_db, flags_of, invert, level_db, recording, refusal,
                     report, run, stft)
from pghi._older_servers import check_understood
from web import post

pytestmark = pytest.mark.filterwarnings("ignore:.*longer than the filters")
RATE = 22050
CQT = {"cqt": True, "sample_rate": RATE, "hop": 512}
LONG_HOP = "longer than the filters"


def guitar(length=50_000):
    return recording(MUSIC.with_stem("guit_em9"), length)


def cqt(audio, **options):
    return pghi.analyze(audio, **{**CQT, **options})


def test_an_analysis_is_inverted_from_its_file_alone(where):
    filters = "--hop 64 --bins-per-octave 24 --cqt-bins 140 --cqt-min-hz 55 --cqt-gamma -1"
    made = report("analyze", SPEECH, "-o c.npz --cqt --filter-scale 1.5 --scale db", filters, where)
    assert np.load("c.npz")["pghi_format_version"] == 3
    done = run("invert c.npz -o out.wav", where)
    assert "140 constant-Q bins from 55 Hz, 24 to the octave" in done.stderr
    assert "warning" not in done.stderr
    audio, rate = soundfile.read("out.wav")
    assert (len(audio), rate) == (made["samples"], 16000)
    # The bins end at 3 kHz, and see nothing of the recording's offset.
    assert abs(level_db(stft(recording())[3:96], stft(audio)[3:96])) < 0.5
    assert report("roundtrip", SPEECH, "-o out.wav --cqt", filters,
                  where)["spectral_convergence_db"] < -25


@pytest.mark.parametrize("values", [
    {"scale": "power"}, {"scale": "db", "reference": 3}, {"scale": "db", "power": 2},
    {"scale": "log", "log_offset": 1e-3}, {"scale": "log10"}, {"scale": "log1p"},
    {"scale": "whisper"}, {"scale": "riffusion", "reference": 1e6}, {"exponent": 0.3},
    {"scale": "db", "mean": -30, "std": 12}, {"normalization": "none", "full_scale": 32768},
    {"scale": "db", "stored_range": (0, 1), "value_range": (-90, 30)}], ids=str)
def test_every_scale_gives_the_audio_of_the_plain_magnitudes(values):
    plain = cqt(guitar())
    audio, found = invert(cqt(guitar(), **values), flags_of({**CQT, **values}), "--length 50000")
    assert error_db(plain, cqt(audio)) < -28
    assert [LONG_HOP in warning for warning in found["warnings"]] == [True]


@pytest.mark.parametrize("layout, axes", [
    ("frames-bins", (0, 1, 3, 2)), ("bins-frames-channels", (0, 2, 3, 1)),
    ("frames-bins-channels", (0, 3, 2, 1))])
def test_layouts_and_batches(client, layout, axes):
    batch = guitar(60_000).reshape(3, 2, -1)
    usual = cqt(batch)
    assert np.array_equal(usual[2, 1], cqt(batch[2, 1]))
    assert np.array_equal(client.analyze(batch, layout=layout, **CQT), usual.transpose(axes))
    audio = client.invert(usual.transpose(axes), layout=layout, **CQT)
    assert np.array_equal(audio[2, 1], pghi.invert(usual[2, 1], **CQT))
    assert np.array_equal(client.phase(usual.transpose(axes), layout=layout, **CQT),
                          pghi.phase(usual, **CQT).transpose(axes))


def test_the_phase_is_the_same_at_every_door(server, where):
    values = cqt(guitar(300_000))
    np.save("c.npy", values)
    phase = pghi.phase(values, **CQT)
    for flags in ("", "--stream"):
        run("phase c.npy -o p.npy", flags_of(CQT), flags, where)
        assert np.array_equal(np.load("p.npy"), phase)
    assert np.array_equal(post(server, "phase", values, **CQT).array, phase)


def test_a_stream_of_unknown_length_gives_the_audio_of_one_call(client):
    values = cqt(guitar(600_000))
    pieces = list(client.stream(np.array_split(values, 23, axis=1), **CQT))
    assert len(pieces) > 2
    assert np.array_equal(np.concatenate(pieces, axis=-1), pghi.invert(values, **CQT))


@pytest.mark.parametrize("bins, flags, advice", [
    (84, "--hop 16", "if they are constant-Q bins, set --cqt;"),
    (84, "--hop 512", "if they are constant-Q bins, set --cqt;"),
    (84, "--fft-size 2048", "if they are constant-Q bins, set --cqt;"),
    (252, "--hop 64", "set --cqt and --bins-per-octave, perhaps to 36"),
    (12, "--hop 4", "chroma bins, they cannot be inverted"),
    (252, "--cqt", "below which 101 fit; check --bins-per-octave, --cqt-min-hz")])
def test_rows_that_are_given_as_something_else_get_advice(bins, flags, advice):
    np.save("c.npy", cqt(guitar(), cqt_bins=bins, bins_per_octave=36))
    assert advice in run("invert c.npy -o out.wav --sample-rate 22050", flags, status=None).stderr


@pytest.mark.parametrize("flags", ["--fft-size 512", "--mel-bands 84", "--preset whisper",
                                   "--no-center", "--init spsi", "--lookahead 2",
                                   "--known-phase c.npy", "--use-input-phase"])
def test_flags_that_cannot_apply_are_refused_by_name(where, flags):
    np.save("c.npy", cqt(guitar(), output="coefficients"))
    message = refusal("invert c.npy -o out.wav", flags_of(CQT), flags, where)
    assert flags.split()[0] + ": " in message


def test_a_server_that_passes_over_the_option_is_found_out():
    request = {"transform": CQT}
    shown = pghi.reconstruct(cqt(guitar()), **CQT).report
    check_understood(request, shown)
    del shown["transform"]["cqt"]
    with pytest.raises(pghi.InvalidArgumentError, match="too old"):
        check_understood(request, shown)


@pytest.mark.parametrize("theirs, ours", [
    ({}, {}), ({"scale": False}, {"normalization": "none"}),
    ({"fmin": 50, "tuning": 0.5, "bins_per_octave": 24},
     {"cqt_min_hz": 50 * 2 ** (0.5 / 24), "bins_per_octave": 24}),
    ({"sr": 11024.5, "fmin": 20}, {"cqt_min_hz": 20 * RATE / 11024.5}),
    ({"window": ("kaiser", 6), "pad_mode": "reflect", "hop_length": 100, "filter_scale": 2},
     {"window": np.kaiser(999, 6), "padding": "reflect", "hop": 100, "filter_scale": 2})],
    ids=["defaults", "scale", "tuning", "sr", "window"])
def test_the_stand_in_follows_librosas_arguments(either_place, theirs, ours):
    values = cqt(guitar(), **ours)
    audio = pghi.griffinlim_cqt(values, length=50_000, **theirs)
    assert audio.dtype == np.float32 and error_db(values, cqt(audio, **ours)) < -28


def test_the_stand_in_takes_lists_and_any_level():
    values = cqt(guitar()).astype(float)
    loud, short = pghi.griffinlim_cqt([values * 1e40, values[:, :9]], n_iter=4)
    assert loud.dtype == np.float64 and len(short) == 8 * 512
    assert abs(level_db(pghi.griffinlim_cqt(values, n_iter=4), loud) - 800) < 0.1
    with pytest.raises(pghi.InvalidArgumentError, match="have 84 and 83 constant-Q bins"):
        pghi.griffinlim_cqt([values, values[1:]])


@pytest.mark.parametrize("name, value", [
    ("hop_length", 0), ("sr", np.nan), ("fmin", -1), ("fmin", 20_000), ("bins_per_octave", 0),
    ("filter_scale", 0), ("norm", -1), ("init", "other"), ("momentum", -1), ("rng", "other"),
    ("length", 10), ("window", "other"), ("pad_mode", "other")])
def test_the_stand_in_refuses_in_librosas_words(name, value):
    assert name in inspect.signature(pghi.griffinlim_cqt).parameters
    with pytest.raises(pghi.InvalidArgumentError, match=f"^{name}: "):
        pghi.griffinlim_cqt(np.ones((84, 9)), **{name: value})


def test_a_random_start_follows_its_seed_and_is_far_behind_pghi():
    values = cqt(guitar())
    first, again, other = (pghi.griffinlim_cqt(values, init="random", rng=seed, n_iter=4)
                           for seed in (1, 1, 2))
    assert np.array_equal(first, again) and error_db(first, other) > 0
    assert error_db(values, cqt(pghi.griffinlim_cqt(values, n_iter=4))) < error_db(
        values, cqt(first)) - 10


def test_the_stand_in_warns_of_what_it_cannot_follow():
    values = cqt(guitar(9000))
    with pytest.warns(pghi.PghiWarning, match="so PGHI was used"):
        assert np.array_equal(pghi.griffinlim_cqt(values, init=None), pghi.griffinlim_cqt(values))
    with pytest.warns(pghi.PghiWarning, match="^hop_length: 512 samples are longer"):
        pghi.griffinlim_cqt(values)
