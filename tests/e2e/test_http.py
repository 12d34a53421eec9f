"""The routes of the HTTP door: files, forms, options, Connect, errors and the description."""
import base64
import contextlib
import io
import json
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest
import soundfile
from google.protobuf import json_format

import pghi
from harness import (RELEASES, ROOT, SERVER, SERVICE, Server, inversion, invert,
                     recording, run, speech_as_wav, stft)
from models import HIFIGAN, MODELS
from pghi._requests import keywords_of
from pghi.v1 import service_pb2 as pb
from web import JSON, WEB, connect, curl, exchange, form, npy, post, request

pytestmark = pytest.mark.filterwarnings("ignore::pghi.PghiWarning")


def sound(reply):
    assert reply.status == 200, reply.body
    samples, rate = soundfile.read(io.BytesIO(reply.body), dtype="float32")
    return samples.T, rate


def npz(save=np.savez, **arrays):
    save(file := io.BytesIO(), **arrays)
    return file.getvalue()


def refused(reply, status=400):
    assert reply.status == status, reply.body[:300]
    error = reply.json
    assert error["message"].endswith("; " + error["fix"])
    return error


def test_a_mel_spectrogram_comes_back_as_a_wav_file(server):
    mel = MODELS["tacotron2"].features(recording())
    reply = post(server, "invert", mel, preset="tacotron2")
    expected, report = invert(mel, "--preset tacotron2")
    audio, rate = sound(reply)
    assert np.array_equal(audio, expected) and rate == 22050
    assert reply.headers["Content-Type"] == "audio/wav" and reply.warnings == []
    assert all(report[key] == value for key, value in reply.report.items() if key != "seconds")


def test_every_route_and_output(server, magnitudes):
    speech, wav = soundfile.read(io.BytesIO(speech_as_wav()), dtype="float32")[0], speech_as_wav()
    for output in ("phase", "coefficients"):
        assert np.array_equal(post(server, "phase", magnitudes, hop=128, output=output).array,
                              getattr(pghi.reconstruct(magnitudes, hop=128, outputs=[output]),
                                      output))
    for output in ("spectrogram", "phase", "coefficients"):
        assert np.array_equal(post(server, "analyze", wav, output=output).array,
                              pghi.analyze(speech, output=output))
    assert np.array_equal(sound(post(server, "stretch", wav, rate=1.5, semitones=-2))[0],
                          pghi.stretch(speech, sample_rate=16000, rate=1.5, semitones=-2))
    assert np.array_equal(sound(post(server, "invert", wav))[0],
                          pghi.reconstruct(audio=speech).audio)
    flac = post(server, "invert", wav, format="flac", sample_bits=16)
    assert flac.body.startswith(b"fLaC") and flac.headers["Content-Type"] == "audio/flac"
    assert np.array_equal(sound(flac)[0], pghi.reconstruct(audio=speech, sample_bits=16).audio)


@pytest.mark.parametrize("save", [
    lambda x: npy(x.astype(">f4")), lambda x: npy(np.asfortranarray(x)),
    lambda x: npy(x.astype(">c16")), lambda x: npz(rate=8000, x=x),
    lambda x: npz(np.savez_compressed, x=x.astype("f8"))])
def test_however_numpy_has_saved_it(server, magnitudes, save):
    assert np.array_equal(post(server, "phase", save(magnitudes), hop=128).array,
                          pghi.phase(magnitudes, hop=128))


@pytest.mark.parametrize("path", [ROOT / "tests/data/format-1.npz", *(
    path for release in RELEASES for path in sorted(release.glob("stored/*.npz")))],
    ids=lambda path: f"{path.parents[1].name}/{path.name}")
def test_a_stored_file_opens_as_it_does_for_the_command(server, path):
    done = run("invert", path, "-o audio.npy --json", status=None)
    reply = post(server, "invert", path.read_bytes(), format="npy")
    if done.returncode:
        assert "phase" in refused(reply)["message"] and "'phase'" in done.stderr
        return
    assert np.array_equal(reply.array, np.load("audio.npy"))
    assert len(reply.warnings) == len(json.loads(done.stdout)["warnings"])


def test_a_form_carries_options_and_other_arrays(server, magnitudes):
    phase = np.angle(stft(recording(length=16000)))
    bank = np.maximum(0, 1 - abs(np.arange(257) - np.linspace(4, 252, 40)[:, None]) / 7)
    mean = np.linspace(0, 1, 40)
    for values, options in (
            (magnitudes, {"known_phase": phase, "known_mask": magnitudes > 0.1}),
            (magnitudes, {"initial_phase": phase, "window": np.hamming(512), "iterations": 3}),
            (np.log(bank @ magnitudes) - mean[:, None],
             {"mel_filters": bank.T, "mean": mean, "scale": "log"})):
        reply = post(server, "invert", {**options, "file": values, "empty": ""}, hop=128,
                     format="npy")
        assert np.array_equal(reply.array, pghi.invert(values, hop=128, **options))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_configuration_from_curl(server, encoding):
    np.save("mel.npy", mel := MODELS["hifigan"].features(recording()))
    Path("a; name=b.json").write_text(json.dumps(HIFIGAN), encoding)
    curl("-f -F spectrogram=@mel.npy -F", Path('config=@"a; name=b.json"'), "-F quality=fast",
         f"-o out.wav {server.web_address}/v1/invert")
    assert np.array_equal(soundfile.read("out.wav", dtype="float32")[0],
                          pghi.invert(mel, config=HIFIGAN, quality="fast"))


def test_a_recipe_may_name_an_axis_of_real_and_imaginary_parts(server):
    def features(audio):
        return np.stack([stft(audio).real, stft(audio).imag])

    recipe, planes = pghi.identify(features, sample_rate=16000), features(recording())
    reply = post(server, "invert", {"file": planes, "config": json.dumps(recipe)})
    assert np.array_equal(sound(reply)[0], pghi.invert(planes, config=recipe))


@pytest.mark.parametrize("query, options", [
    ("center=False&window=sqrt_hann&hop=128.0", {"center": False, "window": "sqrt-hann"}),
    ("transform.hop=128&symmetric-window&gamma=6e+04&seed=18446744073709551615&",
     {"symmetric_window": True, "gamma": 6e4, "seed": 2**64 - 1}),
    ("hop=128&stored_range=0,40&value_range=0:80",
     {"stored_range": (0, 40), "value_range": (0, 80)})])
def test_options_are_spelled_as_python_and_the_command_spell_them(server, magnitudes, query,
                                                                  options):
    assert np.array_equal(request(server, f"/v1/phase?{query}", npy(magnitudes)).array,
                          pghi.phase(magnitudes, hop=128, **options))


def test_warnings_stay_text_and_within_a_header(server, magnitudes):
    assert "only one array" in post(server, "phase", magnitudes, hop=128, key="x").warnings[0]
    odd = "\r\nSet-Cookie: \u20ac" * 200
    config = json.dumps({**HIFIGAN, "mel_" + odd: 1, "fmax_for_loss": odd})
    mel = MODELS["hifigan"].features(recording())
    reply = post(server, "phase", {"file": mel, "config": config, "mean": np.zeros(80) + 1e-7},
                 sample_rate=16000)
    assert reply.status == 200 and "Set-Cookie" not in reply.headers
    assert reply.warnings and len(str(reply.headers)) < 4096


def bomb():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x.npy", npy(np.zeros((257, 4000), "f")))
    return file.getvalue()


def damaged(archive):
    return archive[:1000] + bytes([archive[1000] ^ 1]) + archive[1001:]


ONES = np.ones((257, 9), "f")
MISTAKES = [
    ("invert?n_fft=512", npy(ONES), "n_fft", "did you mean fft_size?"),
    ("analyze?quality=best", npy(ONES), "quality", "no option of this route"),
    ("invert?hop=1.5", npy(ONES), "transform.hop", "whole number"),
    ("invert?hop=4294967424", npy(ONES), "transform.hop", "fits in int32"),
    ("invert?hop=128%00", npy(ONES), "transform.hop", "whole number"),
    ("invert?hop=", npy(ONES), "transform.hop", "whole number"),
    ("invert?center=maybe", npy(ONES), "transform.center", "true or false"),
    ("phase?momentum=nan", npy(ONES), "method.momentum", "out of range"),
    ("invert?preset=%FF%0A", npy(ONES), "transform.preset", "tacotron2"),
    ("invert?hop=1&transform.hop=2", npy(ONES), "transform.hop", "twice"),
    ("phase?format=wav", npy(ONES), "format", "use one of: npy"),
    ("invert?known_phase=1", npy(ONES), "known_phase", "part of a form"),
    ("invert?hop=128", npy(ONES), "transform.sample_rate", "give the rate in Hz"),
    ("invert", b"", "spectrogram", "no file came"),
    ("invert", npy(ONES)[:-1], "spectrogram", "cut off"),
    ("invert", npy(ONES)[:40], "spectrogram", "damaged"),
    ("invert", npy(np.array([{}])), "spectrogram", "pickle"),
    ("invert", npz(a=ONES, b=ONES), "spectrogram", "pick one with key: a, b"),
    ("invert", damaged(npz(a=ONES)), "spectrogram", "damaged"),
    ("invert", npz(a=ONES)[:-30], "spectrogram", "cut-off"),
    ("invert", npz(**{f"a{i}": 0 for i in range(1001)}), "spectrogram", "too many members"),
    ("invert?input=spectrogram", speech_as_wav(), "spectrogram", "no .npy or .npz"),
    ("analyze", speech_as_wav()[:5000], "audio.encoded", "cut off"),
    ("analyze", bytes(range(256)), "audio.encoded", ""),
    *[("invert", (ROOT / "tests/fuzz/inputs/files" / name).read_bytes(), "spectrogram",
       "no other format is read over HTTP")
      for name in ("grey.png", "grey.jpg", "table.csv", "array.json", "tensor.safetensors",
                   "octave.txt")],
    ("invert", b"MATLAB 5.0 MAT-file".ljust(200, b"\0"), "spectrogram", "use the command")]


@pytest.mark.parametrize("target, body, field, part", MISTAKES,
                         ids=[f"{case[0]}: {case[3]}" for case in MISTAKES])
def test_a_mistake_names_its_field_and_its_fix(server, target, body, field, part):
    error = refused(request(server, f"/v1/{target}", body))
    assert (error["code"], error["field"]) == ("invalid_argument", field)
    assert part in error["message"]


def test_mistakes_in_a_form_and_with_curl(server):
    body, headers = form({"file": ONES})
    for broken, type_, part in (
            (body[:-12], headers, "cut off"),
            (body, {"Content-Type": "multipart/form-data"}, "no boundary"),
            (body.replace(b' name="file"', b' filename="file"'), headers, "without a name"),
            (*form({"file": ONES, "audio": ONES}), "two inputs"),
            (*form({"hop": 1}), "no file came"),
            (*form({"file": ONES, 'config"; filename="a.json': ""}), "'a.json' is empty"),
            (*form({"file": ONES, "config": ONES}), "no text"),
            (*form({"file": ONES, "window": ONES}), "it is a matrix")):
        assert part in refused(request(server, "/v1/invert", broken, type_))["message"]
    np.save("ones.npy", ONES)
    assert b"use --data-binary" in curl(f"-d @ones.npy {server.web_address}/v1/invert")


def test_an_archive_may_unpack_to_no_more_than_a_message():
    with Server(WEB, "--max-message 1MiB") as server:
        assert "unpacked bytes" in refused(post(server, "phase", bomb()), 413)["message"]
        assert refused(post(server, "phase", ONES, iterations=10**5), 413)["code"] == "out_of_range"


def test_connect_in_json_and_in_binary_on_one_connection(server, magnitudes):
    message = inversion(magnitudes, outputs={"audio": True, "phase": True, "coefficients": True})
    expected = server.method("Reconstruct")(message)
    with contextlib.closing(connect(server.web_address)) as connection:
        binary = exchange(connection, SERVICE + "Reconstruct", message.SerializeToString(),
                          {"Content-Type": "application/proto", "Connect-Protocol-Version": "1"})
        text = exchange(connection, SERVICE + "Reconstruct", json_format.MessageToJson(message),
                        {"Content-Type": "application/json; charset=utf-8"})
    assert len({server.call(reply.headers["X-Request-Id"])["peer"]
                for reply in (binary, text)}) == 1
    for response in (pb.ReconstructResponse.FromString(binary.body),
                     json_format.ParseDict(text.json, pb.ReconstructResponse())):
        response.report.seconds.CopyFrom(expected.report.seconds)
        assert response == expected


def test_connect_serves_the_manuals_request_and_the_small_calls(server):
    example = (ROOT / "docs/api.md").read_text().split("```json")[1].split("```")[0]
    reply = request(server, SERVICE + "Reconstruct", example, JSON).json
    assert base64.b64decode(reply["audio"]["encoded"]).startswith(b"RIFF")
    assert reply["phase"]["shape"] == ["5", "4"]
    plan = request(server, SERVICE + "Plan", '{"shape": [257, 11]}', JSON).json
    assert plan["report"]["samples"] == "1280"
    assert request(server, SERVICE + "GetCapabilities", "{}", JSON).json["limits"]["channels"]


@pytest.mark.parametrize("path, body, headers, status, code", [
    ("Reconstruct", '{"hop": 1}', JSON, 400, "invalid_argument"),
    ("Reconstruct", "[" * 100_000, JSON, 400, "invalid_argument"),
    ("Reconstruct", '{"config":' * 10_000, JSON, 400, "invalid_argument"),
    ("Reconstruct", json.dumps({"spectrogram": {"shape": [1] * 10**5}}), JSON, 400,
     "invalid_argument"),
    ("Plan", json.dumps({"shape": [1] * 10**5}), JSON, 400, "invalid_argument"),
    ("Plan", '{"shape": [100001, 9]}', JSON, 400, "out_of_range"),
    ("Plan?hop=1", "{}", JSON, 400, "invalid_argument"),
    ("Plan", "{}", {**JSON, "Connect-Timeout-Ms": "-1"}, 400, "invalid_argument"),
    ("Analyze", b"\xff", {"Content-Type": "application/proto"}, 400, "invalid_argument"),
    ("Analyze", "{}", {"Content-Type": "application/grpc"}, 415, "invalid_argument"),
    ("Analyze", "{}", {**JSON, "Content-Encoding": "gzip"}, 501, "unimplemented"),
    ("ReconstructStream", "{}", JSON, 501, "unimplemented"),
    ("Other", "{}", JSON, 404, "unimplemented")], ids=lambda value: str(value)[:24])
def test_connects_errors(server, path, body, headers, status, code):
    error = refused(request(server, SERVICE + path, body, headers), status)
    assert error["code"] == code and len(error["message"]) < 500


def test_what_is_no_job(server):
    assert refused(request(server, "/v1/invert", method="GET"), 405)["fix"] == "use POST"
    assert request(server, "/", b"x").headers["Allow"].startswith("GET")
    for path in ("/metrics", "/../page.js", "/protocol.binpb", "/%ff%0d%0a"):
        refused(request(server, path, method="GET"), 404)
    for file in (ROOT / "server/web/page").iterdir():
        reply = request(server, "/" + file.name.replace("index.html", ""), method="GET")
        assert reply.body == file.read_bytes()
        policy = reply.headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy and "unsafe" not in policy
    assert request(server, "/", method="HEAD").status == 200


def test_the_description_has_pythons_keywords_and_the_protos_comments(server):
    api = request(server, "/openapi.json", method="GET").json
    for route, call in (("invert", "Reconstruct"), ("analyze", "Analyze"), ("stretch", "Stretch")):
        operation = api["paths"][f"/v1/{route}"]["post"]
        parts = operation["requestBody"]["content"]["multipart/form-data"]["schema"]["properties"]
        described = {**parts, **{one["name"]: one for one in operation["parameters"]}}
        assert described.keys() - {"file", "input", "key", "output", "format"} == set(
            keywords_of(call))
        assert all(one["description"] for one in described.values())
        for name, (_, kind) in keywords_of(call).items():
            assert not isinstance(kind, tuple) or described[name]["schema"]["enum"] == list(kind)
    hop = api["components"]["schemas"]["TransformOptions"]["properties"]["hop"]["description"]
    assert f"  // {hop}\n  optional int32 hop" in (ROOT / "proto/pghi/v1/options.proto").read_text()
    assert "security" not in api


def test_the_server_links_no_parser_of_other_formats():
    needed = subprocess.check_output(["readelf", "-d", SERVER], text=True)
    assert "libzip" in needed
    assert not any(name in needed for name in ("hdf5", "matio", "png", "jpeg", "exif"))
