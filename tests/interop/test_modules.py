"""pghi.torch, beside the transforms of torchaudio that it stands in for."""
import copy
import inspect
import io

import pytest
import torch
from torchaudio import transforms

import pghi.torch
import python_page
from harness import error_db, level_db, python, recording
from models import speech

pytestmark = pytest.mark.filterwarnings("error::pghi.PghiWarning")
SPEECH = torch.tensor(recording()[5000:29000])
SIZES = {"n_fft": 512, "hop_length": 128}


@pytest.fixture(autouse=True)
def seeded():
    torch.manual_seed(0)


def test_griffinlim_has_torchaudios_arguments_and_state():
    def arguments(module):
        return [(part.name, part.default) for part in inspect.signature(module).parameters.values()]

    theirs = arguments(transforms.GriffinLim)
    assert arguments(pghi.torch.GriffinLim) == [*theirs, ("channels", None)]
    ours = pghi.torch.GriffinLim()
    ours.load_state_dict(transforms.GriffinLim(window_fn=torch.hamming_window).state_dict())
    assert torch.equal(ours.window, torch.hamming_window(400))


@pytest.mark.filterwarnings("ignore::pghi.PghiWarning")
@pytest.mark.parametrize("options", [
    {}, {**SIZES, "power": 1}, {**SIZES, "power": 0.3}, {"n_fft": 401, "hop_length": 80},
    {**SIZES, "win_length": 400, "window_fn": torch.hamming_window, "wkwargs": {"periodic": False}},
    {**SIZES, "window_fn": torch.kaiser_window}], ids=lambda options: ",".join(options))
@pytest.mark.parametrize("length", [None, 24000])
def test_griffinlim_returns_torchaudios_shape_with_less_error(either_place, options, length):
    values = transforms.Spectrogram(**options)(torch.stack([SPEECH, SPEECH.flip(0)])[:, None])
    ours, theirs = (module(length=length, **options)(values)
                    for module in (pghi.torch.GriffinLim, transforms.GriffinLim))
    assert (ours.shape, ours.dtype, ours.device) == (theirs.shape, theirs.dtype, theirs.device)
    measure = transforms.Spectrogram(**{**options, "power": 1})
    wanted = (values ** (1 / options.get("power", 2)))[..., :-1]
    errors = [error_db(wanted, measure(audio)[..., :wanted.shape[-1]]) for audio in (ours, theirs)]
    assert errors[0] < errors[1] - 2
    assert abs(level_db(SPEECH, ours[0, 0])) < 0.3


@pytest.mark.parametrize("bank", [
    {"n_mels": 60}, {"n_mels": 80, "norm": "slaney", "mel_scale": "slaney", "f_min": 40},
    {"n_mels": 48, "f_max": 7000, "sample_rate": 22050}], ids=str)
@pytest.mark.parametrize("power", [1, 2])
def test_inverse_mel_spectrogram(either_place, bank, power):
    forward = transforms.MelSpectrogram(power=power, **SIZES, **bank)
    # Without the rumble, which lies below the first band and so cannot be restored.
    values = forward(torch.tensor(speech(16000), dtype=torch.float32))
    ours = pghi.torch.InverseMelSpectrogram(n_stft=257, hop_length=128, power=power, **bank)(values)
    linear = transforms.InverseMelScale(257, **bank)
    theirs = transforms.GriffinLim(power=power, **SIZES)(linear(values))
    errors = [error_db(values ** (1 / power), forward(audio) ** (1 / power))
              for audio in (ours, theirs)]
    assert ours.shape == theirs.shape and errors[0] < min(-24, errors[1] - 6)


def test_an_odd_fft_size_has_torchaudios_bank():
    sizes = {"n_fft": 551, "hop_length": 137, "n_mels": 80}
    forward = transforms.MelSpectrogram(**sizes)
    values = forward(torch.tensor(speech(16000), dtype=torch.float32))
    ours = pghi.torch.InverseMelSpectrogram(**sizes)(values)
    exact = pghi.invert(values, convention="torch", fft_size=551, hop=137, scale="power",
                        mel_bands=80, mel_filters=forward.mel_scale.fb.T, iterations=32)
    errors = [error_db(values.sqrt(), forward(torch.as_tensor(audio)).sqrt())
              for audio in (ours, exact)]
    assert errors[0] < errors[1] + 1


def test_linked_channels_keep_their_image():
    stereo = torch.stack([SPEECH, 0.5 * SPEECH + 1e-3 * SPEECH.flip(0)])
    for forward, inverse, more in (
            (transforms.Spectrogram, pghi.torch.GriffinLim, {}),
            (transforms.MelSpectrogram, pghi.torch.InverseMelSpectrogram, {"n_mels": 60})):
        audio = inverse(channels="linked", **SIZES, **more)(forward(**SIZES, **more)(stereo))
        assert torch.corrcoef(audio)[0, 1] > 0.98


def test_precisions_lists_and_copies():
    values = transforms.Spectrogram(**SIZES)(SPEECH)
    module = pghi.torch.GriffinLim(n_iter=4, **SIZES)
    expected = module(values)
    for kind in (torch.float64, torch.bfloat16, torch.float16):
        audio = copy.deepcopy(module).to(kind)(values.to(kind))
        assert audio.dtype == kind and abs(level_db(expected, audio.float())) < 0.1
    whole, part = module([values, values[:, :50]])
    assert torch.equal(whole, expected) and len(part) == 49 * 128
    torch.save(torch.nn.Sequential(module), file := io.BytesIO())
    loaded = torch.load(io.BytesIO(file.getvalue()), weights_only=False)
    assert torch.equal(loaded(values), expected)
    for listed in ([values] * 2, [values.clone().requires_grad_(), values[:, :50]]):
        assert len(pghi.invert(listed, hop=128, convention="torch", power=2)[0]) == len(expected)


def test_the_audio_goes_to_the_device_of_the_input():
    """There is no accelerator to test on, so this tensor only claims to be on another device."""
    class Elsewhere(torch.Tensor):
        device = torch.device("meta")

    values = transforms.Spectrogram(**SIZES)(SPEECH).as_subclass(Elsewhere)
    assert pghi.torch.GriffinLim(**SIZES)(values).is_meta


@pytest.mark.filterwarnings("error::UserWarning")
def test_inside_a_compiled_model():
    values = transforms.Spectrogram(**SIZES)(SPEECH)
    model = torch.nn.Sequential(torch.nn.ReLU(), pghi.torch.GriffinLim(**SIZES))
    compiled = torch.compile(model, backend="eager")
    assert all(torch.equal(compiled(part), model(part)) for part in (values, values[:, :50] / 2))


def test_what_cannot_be_done_is_said():
    values = transforms.Spectrogram(**SIZES)(SPEECH).requires_grad_()
    audio = pghi.torch.GriffinLim(**SIZES)(values)
    with pytest.raises(RuntimeError, match="no gradient"):
        (audio.sum() + values.sum()).backward()
    for power in (2, 0.5):
        with pytest.raises(pghi.InvalidArgumentError, match="negative"):
            pghi.torch.GriffinLim(power=power, **SIZES)(values.log())
    with pytest.raises(pghi.InvalidArgumentError, match="257"):
        pghi.torch.GriffinLim(n_fft=1024)(values)
    for bad in ({"n_stft": 257, "n_fft": 400}, {"power": 3}):
        with pytest.raises(pghi.InvalidArgumentError, match=next(iter(bad))):
            pghi.torch.InverseMelSpectrogram(**bad)


@pytest.mark.parametrize("imports", ["pghi.torch, torchaudio, scipy.signal", "scipy.signal, torch"])
def test_data_loader_workers_whichever_is_imported_first(imports):
    assert python(f"""
        import {imports}
        import pghi, torch
        module = pghi.torch.GriffinLim(512, hop_length=128)
        clips = [torch.stft(torch.randn(9000 + n) / 9, 512, 128, window=module.window,
                            return_complex=True).abs() ** 2 for n in range(0, 900, 100)]
        expected = module(clips)
        loader = torch.utils.data.DataLoader(clips, None, num_workers=2, collate_fn=module)
        print(all(map(torch.equal, loader, expected)))""") == "True\n"


def test_the_python_page(server):
    names = {}
    exec(python_page.script(server.address, torch=True), names)
    assert names["waveform"].shape == (16000,)
