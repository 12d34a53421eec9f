#include "server/calls/unary_call.h"

#include "core/advice/idle_options.h"
#include "formats/audio/sound_writer.h"
#include "formats/models/model_config.h"
#include "proto/convert.h"

namespace pghi {
namespace {

constexpr Index kSamplesPerRead = 1 << 16;

}  // namespace

void PutIfPresent(const Array& array, FunctionRef<v1::Array*()> field) {
  if (!array.shape.empty()) PutArray(array.view(), field());
}

UnaryCall::UnaryCall(v1::ReconstructRequest& request, const Limits& limits) {
  ReconstructRequest& out = reconstruct_;
  out.transform = FromProto<TransformOptions>(request.transform());
  out.values = FromProto<ValueOptions>(request.values());
  out.method = FromProto<MethodOptions>(request.method());
  out.outputs = FromProto<Outputs>(request.outputs());
  if (request.has_spectrogram()) out.spectrogram = ViewOf(request.spectrogram(), "spectrogram");
  if (request.has_audio()) out.audio = OpenAudio(request.audio(), limits, out.transform);
  if (!request.config().empty())
    ApplyModelConfig(request.config(), request.has_audio(), out.transform, out.values, warnings_,
                     out.spectrogram.value_or(ArrayView()).shape);
  if (request.has_known_phase()) out.known_phase = ViewOf(request.known_phase(), "known_phase");
  if (request.has_known_mask()) out.known_mask = ViewOf(request.known_mask(), "known_mask");
  if (request.has_initial_phase())
    out.initial_phase = ViewOf(request.initial_phase(), "initial_phase");
  out.sample_bits = ChooseEncoding(request.encoding(), request.sample_bits());
  job_.emplace(out, limits);
  CheckEncoding();
  free_spectrogram_ = [&request] {
    std::string().swap(*request.mutable_spectrogram()->mutable_data());
  };
}

UnaryCall::UnaryCall(const v1::AnalyzeRequest& request, const Limits& limits) {
  analyze_.transform = FromProto<TransformOptions>(request.transform());
  analyze_.values = FromProto<ValueOptions>(request.values());
  analyze_.outputs = FromProto<Outputs>(request.outputs());
  analyze_.audio = OpenAudio(request.audio(), limits, analyze_.transform);
  if (!request.config().empty())
    ApplyModelConfig(request.config(), true, analyze_.transform, analyze_.values, warnings_);
  job_.emplace(analyze_, limits);
}

UnaryCall::UnaryCall(const v1::StretchRequest& request, const Limits& limits) {
  stretch_.stretch = FromProto<StretchOptions>(request.stretch());
  stretch_.transform = FromProto<TransformOptions>(request.transform());
  stretch_.method = FromProto<MethodOptions>(request.method());
  stretch_.audio = OpenAudio(request.audio(), limits, stretch_.transform);
  stretch_.sample_bits = ChooseEncoding(request.encoding(), request.sample_bits());
  job_.emplace(stretch_, limits);
  CheckEncoding();
}

ArrayView UnaryCall::OpenAudio(const v1::Audio& audio, const Limits& limits,
                               TransformOptions& transform) {
  if (audio.content_case() == v1::Audio::CONTENT_NOT_SET) {
    Fail("audio", "it is missing; set audio.samples or audio.encoded");
  }
  if (audio.has_encoded())
    encoded_ = SoundReader::Open(encoded_bytes_.emplace(audio.encoded()), "audio.encoded");
  for (const Index rate : {Index{audio.sample_rate()}, encoded_ ? encoded_->sample_rate() : 0}) {
    if (rate == 0) continue;
    if (transform.sample_rate.value_or(rate) != rate) {
      Fail("transform.sample_rate",
           "{} Hz contradicts the audio's {} Hz, and nothing is "
           "resampled; leave it out",
           *transform.sample_rate, rate);
    }
    transform.sample_rate = rate;
  }
  if (!encoded_) return ViewOf(audio.samples(), "audio.samples");
  if (!encoded_->length()) Fail("audio.encoded", "the file does not state its length; send WAV");
  const Index channels = encoded_->channels();
  const Index length = *encoded_->length();
  CheckLimit("audio.encoded", "decoded samples",
             static_cast<double>(channels) * static_cast<double>(length), limits.samples,
             "decode it and send it through ReconstructStream");
  decoded_.Resize(channels * length);
  ArrayView view = {
      {length}, std::as_bytes(std::span(decoded_.data(), decoded_.size())), DType::kFloat32, true};
  if (channels > 1) view.shape = {channels, length};
  return view;
}

int UnaryCall::ChooseEncoding(v1::Encoding encoding, int sample_bits) {
  CheckEnum("encoding", encoding, v1::ENCODING_FLAC);
  if (encoding == v1::ENCODING_UNSPECIFIED) return sample_bits;
  CheckSampleBits(sample_bits);
  format_ =
      SoundFormat::Choose(encoding == v1::ENCODING_WAV ? "wav" : "flac", sample_bits, "encoding");
  return format_->bits;
}

void UnaryCall::CheckEncoding() {
  if (!format_) return;
  const std::optional<Index> sample_rate = plan().framing().options().sample_rate;
  if (!plan().outputs.audio) return WarnOfIdle("encoding", "no audio is asked for", warnings_);
  if (!sample_rate) Fail("transform.sample_rate", "an encoded file needs it; give the rate in Hz");
  format_->Check(plan().channels * plan().items, *sample_rate);
}

Cost UnaryCall::Price(int threads) {
  Cost cost = job_->Price(threads);
  if (format_) {
    const Report report = plan().MakeReport();
    cost = Then(cost, PriceEncoding(*format_, Real(report.channels) * Real(report.samples)));
  }
  return encoded_ ? cost + SoundReader::Price(Real(decoded_.size())) : cost;
}

void UnaryCall::Decode(const Control& control) {
  Context context(control);
  for (Index done = 0; done < decoded_.size();) {
    context.Poll();
    const std::span block(decoded_.data() + done,
                          std::min(decoded_.size() - done, kSamplesPerRead * encoded_->channels()));
    const Index count = encoded_->Read(block) * encoded_->channels();
    std::fill(block.begin() + count, block.end(), 0.0F);
    done += std::ssize(block);
  }
  // Only reading on shows how the file ends.
  std::vector<float> more(encoded_->channels());
  if (encoded_->Read(more) > 0)
    Fail("audio.encoded", "the file is longer than it states; send WAV");
  warnings_.insert(warnings_.end(), encoded_->warnings().begin(), encoded_->warnings().end());
}

Result UnaryCall::RunJob(const Control& control) {
  if (encoded_) Decode(control);
  Result result = job_->Run(control, free_spectrogram_);
  result.report.warnings.insert(result.report.warnings.begin(), warnings_.begin(), warnings_.end());
  return result;
}

void UnaryCall::PutAudio(const Result& result, v1::Audio* audio) const {
  const Index rate = result.report.transform.sample_rate.value_or(0);
  audio->set_sample_rate(static_cast<int32_t>(rate));
  if (!format_) return PutArray(result.audio.view(), audio->mutable_samples());
  audio->set_encoded(EncodeSound(result.audio, *format_, result.report.channels, rate));
}

void UnaryCall::Run(const Control& control, v1::ReconstructResponse& response) {
  const Result result = RunJob(control);
  if (!result.audio.shape.empty()) PutAudio(result, response.mutable_audio());
  PutIfPresent(result.phase, [&] { return response.mutable_phase(); });
  PutIfPresent(result.coefficients, [&] { return response.mutable_coefficients(); });
  PutReport(result.report, response.mutable_report());
}

void UnaryCall::Run(const Control& control, v1::AnalyzeResponse& response) {
  const Result result = RunJob(control);
  PutIfPresent(result.spectrogram, [&] { return response.mutable_spectrogram(); });
  PutIfPresent(result.phase, [&] { return response.mutable_phase(); });
  PutIfPresent(result.coefficients, [&] { return response.mutable_coefficients(); });
  PutReport(result.report, response.mutable_report());
}

void UnaryCall::Run(const Control& control, v1::StretchResponse& response) {
  const Result result = RunJob(control);
  PutAudio(result, response.mutable_audio());
  PutReport(result.report, response.mutable_report());
}

}  // namespace pghi
