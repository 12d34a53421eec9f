"""pghi.identify on every feature extractor of the real transformers, and on torch and librosa."""
import librosa
import numpy as np
import pytest
import torch
import torchaudio
import transformers

import pghi
import recipes
from harness import level_db
from models import assert_restored, speech

pytestmark = pytest.mark.filterwarnings("error::pghi.PghiWarning")


def mel(convention, size, length, hop, count, power, scale, floor=None, **more):
    return {"convention": convention, "fft_size": size, "window_length": length, "hop": hop,
            "mel_bands": count, "power": power, "scale": scale, "floor": floor, "window": "hann",
            "layout": "frames-bins", "mel_scale": "htk", "mel_norm": "none", **more}


SLANEY = {"mel_scale": "slaney", "mel_norm": "slaney"}
WHISPER = mel("whisper", 400, 400, 160, 128, 2, "whisper", layout="bins-frames", **SLANEY)
# What each one's source says. A test holds these to what it really gives.
TRUE_OPTIONS = {
    "AST": mel("kaldi", 512, 400, 160, 128, 2, "log", 2 ** -23, mel_scale="tensorflow",
               mel_min_hz=20, preemphasis=0.97, mean=-4.2677393, std=2 * 4.5689974),
    "Clap": mel("torch", 1024, 1024, 480, 64, 2, "db", 1e-10, mel_max_hz=14000),
    "Clvp": mel("torch", 1024, 1024, 256, 80, 2, "log", 1e-5, mel_max_hz=8000, mel_norm="slaney",
                layout="bins-frames"),
    "Gemma3nAudio": mel("tensorflow", 1024, 512, 160, 128, 1, "log", 1e-5, mel_min_hz=125,
                        mel_max_hz=7600, preemphasis=0.97),
    "Gemma4Audio": mel("tensorflow", 512, 320, 160, 128, 1, "log", log_offset=1e-3,
                       frame_offset=-160),
    "GraniteSpeech": mel("torch", 512, 400, 160, 80, 2, "log10", 1e-10, mean=-4, std=4, stack=2),
    "Inkling": mel("tensorflow", 1600, 1600, 800, 80, 1, "log10", 1e-10, frame_offset=-800,
                   **SLANEY),
    "Lasr": mel("tensorflow", 512, 400, 160, 128, 2, "log", 1e-5, symmetric_window=True,
                mel_scale="tensorflow", mel_min_hz=125, mel_max_hz=7500),
    "NemotronAsrStreaming": mel("librosa", 512, 400, 160, 80, 2, "log", log_offset=2 ** -24,
                                symmetric_window=True, preemphasis=0.97, **SLANEY),
    "Phi4Multimodal": mel("tensorflow", 512, 400, 160, 80, 2, "log", 1, window="hamming",
                          symmetric_window=True, preemphasis=0.97, full_scale=32768,
                          mel_scale="tensorflow", mel_max_hz=7690),
    "Qwen3ASR": WHISPER,
    "SpeechT5": mel("torch", 1024, 1024, 256, 80, 1, "log10", 1e-10, mel_min_hz=80,
                    mel_max_hz=7600, **SLANEY),
    "UnivNet": mel("hifigan", 1024, 1024, 256, 100, 1, "log", 1e-5, **SLANEY),
    "VoxtralRealtime": WHISPER,
    "Whisper": {**WHISPER, "mel_bands": 80}}
STANDARDISED = ["CohereAsr", "NeuCodec", "Parakeet", "SeamlessM4T", "Speech2Text", "Xcodec2"]
REFUSED = {
    "FunAsrNano": "stacks of frames overlap", "GraniteSpeech5": "no recipe fits.*deltas",
    "MusicgenMelody": "chroma", "Gemma4UnifiedAudio": "samples",
    **dict.fromkeys(["Dac", "Dia", "Encodec", "KyutaiSpeechToText", "PeAudio",
                     "VibeVoiceAcousticTokenizer", "Wav2Vec2"], "a waveform")}
# Two are bases, one takes HTML, and one needs Essentia.
NOT_BUILT = ["Auto", "Sequence", "MarkupLM", "Pop2Piano"]
NEWER = sorted({name.removesuffix("FeatureExtractor") for name in dir(transformers)
                if name.endswith("FeatureExtractor")}
               - {*TRUE_OPTIONS, *STANDARDISED, *REFUSED, *NOT_BUILT})


def extractor_of(name):
    return getattr(transformers, name + "FeatureExtractor")()


def features_of(extractor, audio):
    key = "audio_target" if "SpeechT5" in type(extractor).__name__ else None
    batch, rate = [np.asarray(audio, "f")], {"sampling_rate": extractor.sampling_rate}
    found = (extractor(**{key: batch}, **rate) if key
             else extractor(batch, **({} if "Granite" in type(extractor).__name__ else rate)))
    values = np.asarray(next(found[name] for name in extractor.model_input_names if name in found))
    return values.reshape(-1, *values.shape[-2:])[0]


@pytest.mark.parametrize("name", TRUE_OPTIONS)
def test_speech_comes_back_as_by_the_true_options(name):
    extractor = extractor_of(name)
    options = {**TRUE_OPTIONS[name], "sample_rate": extractor.sampling_rate}
    original = speech(extractor.sampling_rate)
    ours, theirs = pghi.analyze(original, **options), features_of(extractor, original)
    shared = tuple(slice(min(sizes)) for sizes in zip(ours.shape, theirs.shape))
    assert np.median(abs(ours[shared] - theirs[shared])) < 1e-3 * np.ptp(ours)
    if name == "Phi4Multimodal":  # It emphasises each frame by itself, which no option says.
        with pytest.warns(pghi.PghiWarning, match="only to -4"):
            recipe = pghi.identify(extractor)
    else:
        recipe = pghi.identify(extractor)
    assert "filters" not in recipe and "window_samples" not in recipe["transform"]
    plain = {**options, "scale": "power" if options["power"] == 2 else "magnitude",
             **dict.fromkeys(["floor", "log_offset", "mean", "std", "stack"])}
    case = recipes.Case(options["sample_rate"], lambda x: pghi.analyze(x, **plain), None, options)
    case.features = lambda audio: features_of(extractor, audio)
    assert recipes.fault_of(case, recipe) == ""
    audio = pghi.invert(theirs, config=recipe, length=len(original))
    assert abs(level_db(case.magnitudes(original), case.magnitudes(audio))) < 0.2
    # Inkling's bands fix sums of magnitudes, not energy, and its long window resolves peaks within
    # them. The bins nearest to the truth are smoother than those peaks, and so hold less energy.
    assert_restored(original, audio, case.magnitudes, -15, 0.7 if name == "Inkling" else 0.5)


@pytest.mark.parametrize("name", STANDARDISED)
def test_a_standardised_utterance_comes_back_at_a_usual_level(name):
    extractor = extractor_of(name)
    original = speech(16000)
    with pytest.warns(pghi.PghiWarning, match="standardised over the utterance"):
        recipe = pghi.identify(extractor)
    values = features_of(extractor, original)
    with pytest.warns(pghi.PghiWarning, match="standardised over the utterance"):
        audio = pghi.invert(values, config=recipe, length=len(original))
    assert abs(level_db(original, audio)) < 8
    assert np.corrcoef(values.ravel(), features_of(extractor, audio).ravel())[0, 1] > 0.95


@pytest.mark.parametrize("name", REFUSED)
def test_the_others_are_refused_with_the_reason(name):
    with pytest.raises(pghi.InvalidArgumentError, match=REFUSED[name]):
        pghi.identify(extractor_of(name))


@pytest.mark.filterwarnings("ignore::pghi.PghiWarning")
def test_those_of_a_newer_release_are_found_or_refused():
    assert len(TRUE_OPTIONS) + len(STANDARDISED) >= 14
    for name in NEWER:
        try:
            assert pghi.identify(extractor_of(name))["error_db"] < -22, name
        except pghi.InvalidArgumentError as error:
            assert str(error).startswith("features: "), name
        except ImportError:
            continue


def test_a_processor():
    processor = transformers.WhisperProcessor(transformers.WhisperFeatureExtractor(),
                                              transformers.WhisperTokenizer())
    assert pghi.identify(processor)["transform"]["preset"] == "whisper"


def test_a_torch_module_is_measured_without_its_masks_and_left_as_it_was():
    transform = torchaudio.transforms.MelSpectrogram(22050, 1024, 800, 200, 30, 9000, n_mels=64)
    module = torch.nn.Sequential(transform, torchaudio.transforms.AmplitudeToDB(top_db=80),
                                 torch.nn.Dropout(0.3), torch.nn.BatchNorm1d(64)).double()
    module[3].running_mean[:] = torch.linspace(0, -40, 64)
    module[3].running_var[:] = torch.linspace(100, 300, 64)
    recipe = pghi.identify(module, sample_rate=22050)
    assert module.training and module[2].training
    original = speech(22050)
    values = module.eval()(torch.tensor(original)[None]).detach()
    audio = pghi.invert(values, config=recipe, length=len(original))
    assert_restored(original, np.asarray(audio[0]),
                    lambda x: transform(torch.tensor(x)).sqrt().numpy(), -25)
    assert pghi.identify(transform)["transform"]["sample_rate"] == 22050


def test_librosas_cepstrum():
    def terms(audio):
        return librosa.feature.mfcc(y=audio, sr=22050, n_mfcc=40, n_mels=64, hop_length=256)

    values = pghi.identify(terms, sample_rate=22050)["values"]
    assert (values["mfcc"], values["mel_bands"], values["scale"]) == (40, 64, "db")


@pytest.mark.parametrize("code", [
    librosa.feature.chroma_stft, librosa.feature.spectral_contrast, librosa.feature.rms,
    lambda y: abs(librosa.cqt(y)), lambda y: librosa.pcen(librosa.feature.melspectrogram(y=y))],
    ids=["chroma", "contrast", "envelope", "constant-q", "pcen"])
def test_librosas_other_features_are_refused(code):
    with pytest.raises(pghi.InvalidArgumentError, match="no spectrogram"):
        pghi.identify(lambda audio: code(y=audio), sample_rate=22050)
