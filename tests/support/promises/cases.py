"""What is recorded of a release. Each case names the truth that its audio is held against: the
speech that it was made from, or the frequency of a tone."""
import io

import numpy as np
import soundfile

import pghi
from harness import array_message, stft
from pghi.v1 import service_pb2 as pb
from promises.outcomes import HOP, RATE, SIZE, speech, tone

SIZES = f"--fft-size {SIZE} --hop {HOP}"
INVERT = f"-o out.wav --hop {HOP} --sample-rate {RATE}"

# The command line, its exit status, and its truth.
COMMANDS = [(line, 0, "speech") for line in (
    f"invert s.npy {INVERT}",
    f"invert s.npy {INVERT} --quality fast --threads 1 --quiet --timeout 60",
    f"invert s.npy {INVERT} --quality best --sample-format pcm24 --no-stream --length 4100",
    f"invert s.npy {INVERT} --init pghi-paper --first-pass-tolerance 0.2 --tolerance 1e-6",
    f"invert s.npy {INVERT} --init random --seed 3 --refine fgla --iterations 20 --momentum 0.9",
    f"invert s.npy {INVERT} --stream",
    f"invert s.npy {INVERT} --lookahead 2 --iterations 8",
    f"invert s.npy {INVERT} --known-phase phase.npy --known-mask mask.npy",
    f"invert s.npy {INVERT} --initial-phase phase.npy",
    f"invert s.csv {INVERT} -o out.flac",
    f"invert two.npz {INVERT} --key S",
    f"invert db.npy {INVERT} --scale db --db-reference 2 --layout frames-bins",
    f"phase s.npy -o out.npy --hop {HOP}",
    f"phase s.npy -o out.npy --hop {HOP} --complex",
    "analyze speech.wav -o out.npy --preset whisper",
    f"analyze speech.wav -o out.npy {SIZES} --phase --convention tensorflow --pad-end",
    f"roundtrip speech.wav -o out.wav {SIZES}",
    f"roundtrip speech.wav -o out.wav {SIZES} --use-input-phase --no-center --window hamming",
    f"invert s.npy {INVERT} --init pghi --gradient learned --channels independent --jobs 2",
    f"invert s.npy {INVERT} --init onsets --plot out.png",
    f"invert db.npy {INVERT} --scale db --mean 6.0206 --std 1 --layout frames-bins --full-scale 1",
    f"roundtrip speech.wav -o out.wav {SIZES} --mel-bands 40 --quality best",
    f"analyze speech.wav -o out.npy {SIZES} --convention matlab-stft --periodic-window",
    "analyze speech.wav -o out.npy --preset kaldi --mfcc 13 --lifter 20 --floor 1e-6",
    "compare speech.wav -o out.html --csv out.csv --iterations 2 --seconds 0.2",
    "info", "info --preset nemo", "health")] + [
    ("stretch tone.wav -o out.wav --rate 0.5 --semitones 12", 0, 880),
    (f"invert in -o out --hop {HOP} --sample-rate {RATE} --format flac", 2, "speech"),
    (f"invert s.npy {INVERT} --hop 0", 2, "speech")]

# How each stored file is made. They are then inverted without any flag.
STORED = {
    "linear": f"speech.wav {SIZES}",
    "stereo-db": f"stereo.wav {SIZES} --scale db --reference 3 --convention torch",
    "coefficients": f"speech.wav {SIZES} --complex --convention ltfat-freqinv --window gauss",
    "streamed-frames-first": f"speech.wav {SIZES} --convention tensorflow --scale log1p --stream",
    "own-window-and-bank": f"speech.wav --hop {HOP} --window window.npy --mel-filters bank.npy",
    "whisper": "speech.wav --preset whisper",
    "hifigan": "speech.wav --preset hifigan --mel-max-hz 6000",
    "torchaudio-mel": f"speech.wav {SIZES} --preset torchaudio --mel-bands 40",
    "riffusion": f"speech.wav {SIZES} --preset riffusion --window-length {SIZE} --mel-bands 64",
    "ltfat-nuttall": f"speech.wav {SIZES} --convention ltfat --window nuttall",
    "scipy-symmetric": f"speech.wav --fft-size 257 --hop {HOP} --convention scipy "
                       "--symmetric-window",
    "scipy-symmetric-reflected": "speech.wav --fft-size 201 --hop 50 --convention scipy "
                                 "--symmetric-window --window blackman --padding reflect "
                                 "--normalization window-sum --complex",
    "scipy-window-with-a-tail": f"speech.wav {SIZES} --convention scipy --window tailed.npy",
    # Each of these uses an option of format version 2.
    "tacotron": "speech.wav --preset tacotron",
    "coqui": "speech.wav --preset coqui",
    "ast": "speech.wav --preset ast",
    "nemo": "speech.wav --preset nemo",
    "kaldi-16-bit": "speech.wav --preset kaldi --mel-bands 80 --full-scale 32768",
    "kaldi-bins": "speech.wav --preset kaldi --mel-bands 0",
    "kaldi-mfcc": "speech.wav --preset kaldi --mfcc",
    "liftered-mfcc": f"speech.wav {SIZES} --mel-bands 40 --mfcc 30 --lifter 22",
    "standardised-rows": f"speech.wav {SIZES} --scale log --floor 1e-4 --mean rows.npy --std 2",
    "stored-range": f"speech.wav {SIZES} --scale db --stored-range 0:255 --value-range=-80:20",
    "emphasised-no-nyquist": f"speech.wav {SIZES} --preemphasis 0.9 --bins no-nyquist",
    "two-sided-stereo": f"stereo.wav {SIZES} --bins two-sided --layout frames-bins-channels",
    "matlab-centered": f"speech.wav {SIZES} --convention matlab-stft --complex",
}


def write_sources():
    """The files that STORED names."""
    soundfile.write("stereo.wav", np.stack([speech(), speech()[::-1]], 1), RATE)
    np.save("window.npy", np.kaiser(SIZE, 8))
    np.save("tailed.npy", np.pad(np.hanning(180), (0, SIZE - 180)))
    np.save("rows.npy", np.linspace(0, -5, SIZE // 2 + 1))
    np.save("bank.npy", np.maximum(0, 1 - abs(np.arange(129) / 3 - np.arange(43)[:, None])))


def requests(address):
    """For each name: the RPC, its messages, and the truth. The server makes the mel bands."""
    coefficients = stft(speech(), SIZE, HOP)
    magnitudes = abs(coefficients)
    sizes = {"fft_size": SIZE, "hop": HOP, "sample_rate": RATE}
    everything = {"audio": True, "phase": True, "coefficients": True}
    samples = {"samples": array_message(speech()), "sample_rate": RATE}
    flac = io.BytesIO()
    soundfile.write(flac, speech(), RATE, format="FLAC")
    with pghi.Client(address) as client:
        whisper = client.analyze(speech(), preset="whisper")
        coqui = client.analyze(speech(), preset="coqui")
        bands = client.analyze(speech(), mel_bands=40, mel_max_hz=4000, scale="log", **sizes)

    def reconstruct(**fields):
        if "audio" not in fields:
            fields.setdefault("spectrogram", array_message(magnitudes))
        return "Reconstruct", [pb.ReconstructRequest(**{"transform": sizes, **fields})], "speech"

    def analyze(**fields):
        return "Analyze", [pb.AnalyzeRequest(audio=samples, **fields)], "speech"

    def stream(kind, array, truth="speech", **config):
        chunks = [{"config": {"transform": sizes, **config}}] + [
            {kind: array_message(chunk)} for chunk in np.array_split(array, 3, -1)]
        return "ReconstructStream", [pb.ReconstructStreamRequest(**one) for one in chunks], truth

    return {
        "capabilities": ("GetCapabilities", [pb.GetCapabilitiesRequest()], "speech"),
        "default": reconstruct(transform={"hop": HOP}),
        "every-output": reconstruct(outputs=everything, method={"quality": "QUALITY_BEST"}),
        "half-floats-by-column": reconstruct(spectrogram={
            "shape": magnitudes.shape, "dtype": "DTYPE_FLOAT16", "column_major": True,
            "data": magnitudes.astype("<f2").tobytes("F")}, encoding="ENCODING_WAV"),
        "batch": reconstruct(spectrogram=array_message(np.stack([magnitudes[:, :30]] * 2))),
        "known-phase": reconstruct(
            known_phase=array_message(np.angle(coefficients)), known_mask={
                "shape": magnitudes.shape, "dtype": "DTYPE_BOOL",
                "data": (np.indices(magnitudes.shape)[1] < 30).tobytes()}),
        "whisper": reconstruct(spectrogram=array_message(whisper),
                               transform={"preset": "PRESET_WHISPER"}),
        "mel": reconstruct(spectrogram=array_message(bands),
                           values={"scale": "SCALE_LOG", "mel_bands": 40, "mel_max_hz": 4000}),
        "coqui": reconstruct(spectrogram=array_message(coqui),
                             transform={"preset": "PRESET_COQUI"}),
        "config": reconstruct(spectrogram=array_message(whisper), transform={},
                              config='{"feature_extractor_type": "WhisperFeatureExtractor"}'),
        "linked": reconstruct(spectrogram=array_message(np.stack([magnitudes, magnitudes / 2])),
                              method={"channels": "CHANNELS_LINKED",
                                      "gradient": "GRADIENT_FORMULA"}),
        "flac": reconstruct(audio={"encoded": flac.getvalue()}, encoding="ENCODING_FLAC",
                            sample_bits=16),
        **{name.lower().replace("_", "-"): reconstruct(
            audio={"encoded": flac.getvalue()}, method={name.split("_")[0].lower(): name})
           for name in ("INIT_RTPGHI", "INIT_SPSI", "REFINE_GLA", "REFINE_FLEGLA", "REFINE_LBFGS",
                        "REFINE_RTISI_LA", "REFINE_ADMM")},
        "refused": reconstruct(audio=samples, transform={"fft_size": SIZE, "hop": 2 * SIZE}),
        "too-large": reconstruct(audio=samples, method={"iterations": 100_000}),
        "analyze": analyze(transform=sizes),
        "analyze-coefficients": analyze(
            transform={**sizes, "convention": "CONVENTION_SCIPY_LEGACY", "hop": 2 * HOP},
            outputs={"coefficients": True}),
        "analyze-hifigan": analyze(transform={"preset": "PRESET_HIFIGAN"}),
        "analyze-mfcc": analyze(transform={**sizes, "preemphasis": 0.97},
                                values={"mel_bands": 40, "mfcc": 13, "lifter": 22}),
        "stretch": ("Stretch", [pb.StretchRequest(
            audio={"samples": array_message(tone()), "sample_rate": RATE},
            stretch={"rate": 0.5, "semitones": 12})], 880),
        "stream-tiles": stream("frames", magnitudes, outputs=everything),
        "stream-known-length": stream("frames", magnitudes, rows=len(magnitudes), items=1,
                                      input_length=magnitudes.shape[1],
                                      input_peak=magnitudes.max()),
        "stream-live": stream("audio", speech(), lookahead=2),
        "stream-analyze": stream("audio", speech(), analyze=True, values={"mel_bands": 20}),
        "stream-stretch": stream("audio", tone(), 440, stretch={"rate": 0.5},
                                 transform={"sample_rate": RATE}),
    }
