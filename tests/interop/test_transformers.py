"""Features and configurations of the real transformers."""
import pytest
import transformers

from models import MODELS, assert_restored, speech

pytestmark = pytest.mark.filterwarnings("error::pghi.PghiWarning")
SPEECH = speech(16000)[:40000]


@pytest.mark.parametrize("kind, model", [("Whisper", "whisper"), ("AST", "ast"),
                                         ("SpeechT5", "speecht5")])
def test_an_extractors_features_come_back(client, kind, model):
    extractor = getattr(transformers, kind + "FeatureExtractor")()
    given = {"audio_target" if kind == "SpeechT5" else "raw_speech": SPEECH}
    found = extractor(**given, sampling_rate=16000, return_tensors="np")
    audio = client.invert(found[extractor.model_input_names[0]][0], config=extractor,
                          length=len(SPEECH))
    assert len(audio) == len(SPEECH)
    assert_restored(SPEECH, audio, MODELS[model].magnitudes, -18)


def test_a_processor_and_its_file(client):
    processor = transformers.WhisperProcessor(transformers.WhisperFeatureExtractor(),
                                              transformers.WhisperTokenizer())
    processor.save_pretrained("saved")
    values = processor(SPEECH, sampling_rate=16000, return_tensors="np").input_features[0]
    for config in (processor, "saved/processor_config.json"):
        assert_restored(SPEECH, client.invert(values, config=config, length=len(SPEECH)),
                        MODELS["whisper"].magnitudes)
