"""Cropped, shifted, stacked, smoothed, compressed and padded frames, each against NumPy."""
import numpy as np
import pytest
import scipy.signal

import pghi
from harness import error_db, flags_of, invert, level_db, refusal, report, run, stft
from models import assert_restored, slaney, speech, stacked
from promises.other_servers import relayed

pytestmark = pytest.mark.filterwarnings("error::pghi.PghiWarning")
SPEECH = speech(16000)[8000:32448]  # 192 frames, which fill every stack.
BANK = slaney(16000, 512, 80)
SIZES = {"fft_size": 512, "hop": 128, "sample_rate": 16000}


def bins(audio):
    return abs(stft(audio))


def smoothed(values, share):
    return scipy.signal.lfilter([1 - share], [1, -share], values)


# The options; then the magnitudes that they stand for, and what is stored of those.
STAGES = {
    "cropped": ({"bins": "cropped", "bin_count": 180}, lambda x: bins(x)[:180], lambda q: q),
    "earlier": ({"frame_offset": -700}, lambda x: bins(np.pad(x, (700, 0))), lambda q: q),
    "later": ({"frame_offset": 77}, lambda x: bins(np.pad(x, (51, 0)))[:, 1:], lambda q: q),
    "exponent": ({"exponent": 0.3}, bins, lambda q: q ** 0.3),
    "exponent of power": ({"exponent": 0.25, "scale": "power", "mel_bands": 80},
                          lambda x: (BANK @ bins(x) ** 2) ** 0.5, lambda q: q ** 0.5),
    "stack": ({"stack": 3}, bins, lambda q: stacked(q, 3)),
    "smoothing": ({"smoothing": 0.8, "scale": "db"}, bins,
                  lambda q: 20 * np.log10(np.maximum(smoothed(q, 0.8), 1e-5))),
    "log_offset": ({"log_offset": 0.01, "scale": "log"}, bins, lambda q: np.log(q + 0.01)),
    "together": (
        {"frame_offset": -100, "mel_bands": 80, "power": 2, "smoothing": 0.5, "scale": "log",
         "log_offset": 1e-6, "mean": -np.linspace(3, 9, 80), "stack": 2},
        lambda x: (BANK @ bins(np.pad(x, (100, 0))) ** 2) ** 0.5,
        lambda q: stacked(np.log(smoothed(q ** 2, 0.5) + 1e-6) + np.linspace(3, 9, 80)[:, None],
                          2))}
each_stage = pytest.mark.parametrize("name", STAGES)


def assert_near(ours, values):
    assert ours.shape == values.shape
    assert np.quantile(abs(ours - values), 0.999) < 1e-3 * np.ptp(values)


@each_stage
@pytest.mark.parametrize("layout", ["bins-frames", "frames-bins"])
def test_both_directions_whole_and_streamed(client, name, layout):
    options, magnitudes, store = STAGES[name]
    options = {**SIZES, **options, "layout": layout}
    time = -1 if layout == "bins-frames" else -2
    values = np.moveaxis(store(magnitudes(SPEECH)), -1, time)
    assert_near(client.analyze(SPEECH, **options), values)
    audio = client.invert(values, length=len(SPEECH), **options)
    assert len(audio) == len(SPEECH)
    assert_restored(SPEECH, audio, magnitudes, -25)
    for more, below_db in (({}, -25), ({"lookahead": 3}, -14)):
        pieces = client.stream(np.array_split(values, 17, time), length=len(SPEECH), **options,
                               **more)
        assert_restored(SPEECH, np.concatenate(list(pieces)), magnitudes, below_db)


@each_stage
@pytest.mark.parametrize("streamed", ["--no-stream", "--stream"])
def test_stereo_through_an_archive(where, name, streamed):
    options, magnitudes, store = STAGES[name]
    stereo = np.stack([SPEECH, 0.5 * SPEECH[::-1]])
    np.save("in.npy", stereo)
    run("analyze in.npy -o a.npz", flags_of({**SIZES, **options}), streamed, where)
    archive = np.load("a.npz")
    assert archive["pghi_format_version"] == 3  # An earlier release must not pass over the option.
    assert_near(archive["spectrogram"], np.stack([store(magnitudes(one)) for one in stereo]))
    audio, found = invert("a.npz", streamed, where)
    assert found["warnings"] == [] and audio.shape == stereo.shape
    for original, rebuilt in zip(stereo, audio):
        assert_restored(original, rebuilt, magnitudes, -22)


@each_stage
def test_a_round_trip_from_audio(name):
    options, magnitudes, _ = STAGES[name]
    np.save("in.npy", SPEECH)
    for streamed in ("--no-stream", "--stream"):
        run("roundtrip in.npy -o out.npy", flags_of({**SIZES, **options}), streamed)
        assert_restored(SPEECH, np.load("out.npy"), magnitudes, -25)


def test_the_bins_above_a_crop_are_silent(client):
    audio = client.invert(bins(SPEECH)[:60], bins="cropped", **SIZES)
    assert error_db(bins(SPEECH)[:60], bins(audio)[:60]) < -25
    assert level_db(bins(audio)[:60], bins(audio)[64:]) < -50


def test_phase_is_never_stacked(client):
    result = client.reconstruct(stacked(bins(SPEECH), 2), stack=2, outputs=["phase"], **SIZES)
    assert result.phase.shape == bins(SPEECH).shape


def test_complex_values_keep_their_phase_under_an_exponent(client):
    true = stft(SPEECH)
    compressed = abs(true) ** 0.5 * np.exp(1j * np.angle(true))
    audio = client.invert(abs(compressed), known_phase=np.angle(compressed), exponent=0.5,
                          length=len(SPEECH), **SIZES)
    assert error_db(SPEECH, audio) < -90


@pytest.mark.parametrize("streamed", ["--no-stream", "--stream"])
def test_padding_to_a_fixed_length_is_cut_off(where, streamed):
    values = bins(np.pad(SPEECH, (0, 40000)))
    flags = f"--hop 128 --length {len(SPEECH)} {streamed} {where}"
    audio, found = invert(values, flags, "--padded")
    assert len(audio) == len(SPEECH) and found["warnings"] == []
    assert_restored(SPEECH, audio, bins, -25)
    assert "set --padded" in refusal("invert values.npy -o out.npy", flags)


def test_a_model_that_pads_in_its_own_way_may_lack_the_last_frames(client):
    given = {"hop": 128, "length": len(SPEECH)}
    with pytest.warns(pghi.PghiWarning, match="no frame covers the last 128 samples"):
        assert len(client.invert(bins(SPEECH)[:, :-3], padded=True, **given)) == len(SPEECH)
    for padded, lacking in ((False, 3), (True, 5)):
        with pytest.raises(pghi.InvalidArgumentError, match="^length: "):
            client.invert(bins(SPEECH)[:, :-lacking], padded=padded, **given)


@pytest.mark.parametrize("flags, part", [
    ("--exponent 0", "--exponent"), ("--exponent nan", "--exponent"),
    ("--exponent 0.5 --scale db", "--exponent"), ("--stack 17", "--stack"),
    ("--stack 2", "--stack"), ("--smoothing 1", "--smoothing"),
    ("--smoothing=-0.1", "--smoothing"), ("--log-offset=-1 --scale log", "--log-offset"),
    ("--frame-offset 1025", "--frame-offset"), ("--bins cropped", "--fft-size"),
    ("--bins cropped --fft-size 256", "257"),
    ("--bins cropped --fft-size 1024 --bin-count 300", "300")])
def test_what_cannot_be_is_refused(magnitudes, flags, part):
    assert part in refusal("invert m.npy -o out.npy --hop 128", flags)


def test_the_lowest_bins_of_a_stated_size_are_no_smaller_transform():
    np.save("s.npy", abs(stft(speech(44100), 4096, 1024))[:1024])
    text = refusal("invert s.npy -o out.npy --fft-size 4096 --hop 1024")
    assert "--bins cropped" in text.replace(" to ", " ") and "`pghi identify`" in text


# That release itself refuses the bins that it does not know.
@pytest.mark.parametrize("name", [name for name in STAGES if name != "cropped"])
def test_a_server_of_the_last_release_never_passes_over_one(server, name):
    def forget(message):
        for options in (message, getattr(message, "config", None),
                        getattr(message, "options", None)):
            for group, first_new in (("transform", 20), ("values", 18)):
                if hasattr(options, group) and options.HasField(group):
                    part = getattr(options, group)
                    for field, _ in part.ListFields():
                        if field.number >= first_new:
                            part.ClearField(field.name)
        return message

    def forget_in_report(reply):
        if hasattr(reply, "report") and reply.HasField("report"):
            forget(reply.report)
        return reply

    options = {**SIZES, **STAGES[name][0]}
    np.save("in.npy", SPEECH)
    with relayed(server, forget, forget_in_report) as older, pghi.Client(older) as client:
        for streamed in ("--no-stream", "--stream"):
            assert "upgrade pghi-server" in refusal("analyze in.npy -o out.npy", flags_of(options),
                                                    streamed, "--server", older)
        with pytest.raises(pghi.InvalidArgumentError, match="upgrade pghi-server"):
            client.analyze(SPEECH, **options)
        assert report("analyze in.npy -o out.npy --server", older)["frames"] > 0
