"""Spectrograms that come as pictures, and the picture that --plot draws."""
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest
from PIL import Image

import models
from harness import error_db, invert, level_db, refusal, run, stft
from models import MODELS, assert_restored, features, speech

FLAGS = "--hop 128 --scale db --value-range=-70:30"


def linear(audio):
    return abs(stft(audio))


def levels():
    """From 0 to 1, with the highest frequency first."""
    return ((models.decibels(linear(speech(16000)), 1e-9) + 70) / 100).clip(0, 1)[::-1]


def greys():
    return (255 * levels()).round().astype("u1")


def assert_right(name, flags=FLAGS, expected=()):
    audio, found = invert(name, flags)
    assert len(found["warnings"]) == len(expected)
    assert all(part in text for part, text in zip(expected, found["warnings"]))
    return assert_restored(speech(16000), audio, linear, -17)


@pytest.mark.parametrize("colors", ["viridis", "magma", "inferno", "plasma", "cividis", "gray"])
def test_colour_maps(colors):
    Image.fromarray(greys()).save("grey.png")
    for name in ("a.png", "a.jpg"):
        matplotlib.image.imsave(name, levels(), vmin=0, vmax=1, cmap=colors,
                                pil_kwargs={"quality": 95} if "jpg" in name else None)
    assert assert_right("a.png") < assert_right("grey.png") + 1
    assert_right("a.jpg", expected=["JPEG"])


def test_colours_that_do_not_map_back():
    matplotlib.image.imsave("jet.png", levels(), cmap="jet")
    matplotlib.image.imsave("jet.jpg", levels(), cmap="jet")
    framed = np.pad(matplotlib.colormaps["magma"](levels(), bytes=True)[..., :3],
                    ((9, 9), (9, 9), (0, 0)), constant_values=255)
    Image.fromarray(framed).save("framed.png")
    Image.fromarray(framed).save("framed.jpg")
    for name in ("jet.png", "jet.jpg", "framed.png", "framed.jpg"):
        assert "without axes" in refusal("invert", name, "-o a.npy", FLAGS)


def test_nearly_grey():
    tint = np.random.default_rng(0).integers(-1, 2, (*greys().shape, 3))
    for strength, expected in ((1, []), (3, ["6 levels off grey"])):
        Image.fromarray((greys()[..., None] + strength * tint).clip(0,
                                                                    255).astype("u1")).save("a.png")
        assert_right("a.png", expected=expected)


def test_the_lowest_row_on_top_and_dark_for_loud():
    Image.fromarray(greys()[::-1]).save("low.png")
    assert "--row-order low-first" in invert("low.png", FLAGS)[1]["warnings"][0]
    assert_right("low.png", f"{FLAGS} --row-order low-first")
    Image.fromarray(255 - greys()).save("dark.png")
    assert "swap the two ends of --value-range" in invert("dark.png", FLAGS)[1]["warnings"][0]
    assert_right("dark.png", f"{FLAGS} --value-range=30:-70")


def test_audio_diffusion():
    model = MODELS["audio-diffusion"]
    Image.fromarray(features("audio-diffusion").round().astype("u1")).save("a.png")
    assert "audio-diffusion" in refusal("invert a.png -o a.npy")
    audio, found = invert("a.png", "--preset audio-diffusion --reference",
                          model.bands(speech(22050)).max())
    assert found["warnings"] == []
    assert_restored(speech(22050), audio, model.magnitudes)


def riffusion(audio, top, exponent):
    """Saves a.png and a.jpg with their EXIF, and returns the function that gives the bands."""
    def bands(channel):
        return models.htk(44100, 17640, 512, top) @ models.centered(32768 * channel, 17640, 441,
                                                                    4410)

    values = np.array([bands(channel) for channel in audio])
    planes = (255 - 255 * (values / values.max()) ** exponent).round().astype("u1")[:, ::-1]
    image = Image.fromarray(np.dstack([planes[0]] * 3 if len(audio) == 1 else [0 * planes[0],
                                                                               *planes]))
    exif = image.getexif()
    exif.update({11000: 44100, 11005: len(audio) == 2, 11010: 10, 11020: 100, 11030: 400,
                 11040: 512,
                 11050: 0, 11060: top, 11070: exponent, 11080: float(values.max())})
    image.save("a.png", exif=exif)
    image.save("a.jpg", exif=exif, quality=75)
    return bands


@pytest.mark.parametrize("top, exponent", [(10000, 0.25), (20000, 0.25), (10000, 0.3)])
def test_riffusions_exif(top, exponent):
    original = speech(44100)[20000:64100]
    bands = riffusion([original], top, exponent)
    for flags in ("", "--preset riffusion"):
        audio, found = invert("a.png", flags, "--iterations 8")
        assert found["warnings"] == []
        assert_restored(original, audio, bands, -18)
    audio, found = invert("a.jpg", "--iterations 8")
    assert ["JPEG" in text for text in found["warnings"]] == [True]
    assert_restored(original, audio, bands, -15)
    assert invert("a.png", "--quality fast --reference 5")[1]["values"]["reference"] == 5


def test_riffusions_stereo():
    original = speech(44100)[20000:64100] * np.array([[1], [0.4]])
    bands = riffusion(original, 10000, 0.25)
    audio, found = invert("a.png", "--iterations 8")
    assert found["warnings"] == [] and np.corrcoef(audio)[0, 1] > 0.9
    for channel in (0, 1):
        assert_restored(original[channel], audio[channel], bands, -18)
    assert abs(level_db(original, invert("a.jpg", "--iterations 8")[0])) < 1


def test_damaged_pictures():
    Image.fromarray(greys()).save("a.jpg")
    content = Path("a.jpg").read_bytes()
    size = content.index(b"\xff\xc0") + 5
    for damaged, part in ((content[:300], "cut off"), (content[:-99], "cut off"),
                          (content[:size] + b"\x30\x00\x30\x00" + content[size + 4:],
                           "12288 by 12288")):
        Path("b.jpg").write_bytes(damaged)
        assert part in refusal("invert b.jpg -o a.npy", FLAGS)
    exif = Image.Exif()
    exif.update({11000: 44100, 11070: 0.0})
    Image.fromarray(greys()).save("a.png", exif=exif)
    assert "tag 11070" in refusal("invert a.png -o a.npy")


def panels(name="plot.png"):
    """The input and the result in dB, with the lowest frequency first. Grey is NaN."""
    shades = np.asarray(Image.open(name)).astype(float)
    levels = np.where(shades < 250, shades / 2.5 - 100, np.nan)
    return [levels[48:448, left:left + 560][::-1] for left in (90, 740)]


@pytest.mark.parametrize("flags", ["", "--stream"])
def test_the_plot_of_constant_q_bins_gives_each_octave_the_same_height(flags):
    times = np.arange(48000) / 16000
    np.save("tones.npy", sum(0.1 * np.sin(2 * np.pi * 50 * 2 ** octave * times)
                             for octave in (1, 3, 5)))
    run("analyze tones.npy -o c.npz --cqt --cqt-min-hz 50 --cqt-bins 80 --sample-rate 16000")
    invert("c.npz", "--plot plot.png", flags)
    for panel in panels():
        # Each of the 80 bins has five pixels.
        assert list(np.flatnonzero(panel[:, 280] > -22)[::5]) == [60, 180, 300]
        assert panel[:, 280].max() == pytest.approx(-20, abs=0.5)


@pytest.mark.parametrize("flags", ["", "--stream"])
def test_the_plot_puts_a_tone_at_its_time_frequency_and_level(where, flags):
    tone = np.pad(0.1 * np.sin(2 * np.pi * 2000 / 16000 * np.arange(8000)), (16000, 8000))
    batch = np.stack([linear(tone), linear(tone[::-1] + 0.5)])
    invert(batch, "--hop 128 --sample-rate 16000 --plot plot.png", where, flags)
    for panel in panels():
        rows, columns = np.nonzero(panel > -23)
        assert abs(rows.mean() / 400 * 8000 - 2000) < 20 and abs(np.nanmax(panel) + 20) < 1
        assert np.allclose([columns.min() / 280, columns.max() / 280], [1, 1.5], atol=0.02)


@pytest.mark.parametrize("name", ["tacotron2", "kaldi", "ast"])
def test_the_plots_panels_agree_and_show_what_the_bands_do_not_cover(name):
    invert(features(name), f"--preset {name} --plot plot.png")
    given, result = (panel[:, 8:-8] for panel in panels())
    assert np.isnan(given[-30:]).all() == (name == "tacotron2")
    loud = given > -60
    assert loud.mean() > 0.1 and abs(np.median((result - given)[loud])) < 2
    assert np.corrcoef(given[loud], result[loud])[0, 1] > 0.7


def test_where_plots_go(magnitudes):
    np.save("n.npy", magnitudes)
    run("invert m.npy n.npy -o audio/ --hop 128 --format npy --plot plots/")
    assert error_db(*(np.nan_to_num(panels(f"plots/{name}.png")[1]) for name in "mn")) < -200
    assert "folder" in refusal("invert m.npy n.npy -o audio/ --hop 128 --plot plot.png")
    assert ".png" in refusal("invert m.npy -o a.npy --hop 128 --plot plot.pdf")
    Image.fromarray(greys()).save("a.png")
    assert "--plot" in refusal("invert a.png -o a.npy --plot a.png", FLAGS)
    np.save("n.npy", magnitudes * np.nan)
    refusal("invert n.npy -o a.npy --hop 128 --plot plot.png --stream")
    run("invert m.npy -o a.npy --hop 128 --plot missing/plot.png", status=None)
    assert not Path("plot.png").exists() and not Path("a.npy").exists()


def test_a_range_of_decibels_needs_no_scale():
    Image.fromarray(greys()).save("grey.png")
    assert np.array_equal(invert("grey.png", "--hop 128 --value-range=-80:0")[0],
                          invert("grey.png", "--hop 128 --value-range=-80:0 --scale db")[0])
