#include "server/calls/unary_call.h"

#include <utility>

#include "core/plan/resolve_setup.h"

namespace pghi {
namespace {

constexpr Index kSamplesPerRead = 1 << 16;

}  // namespace

void UnaryCall::OpenAudio(const v1::Audio& audio, const Limits& limits) {
  TransformOptions& transform = job_.options.transform;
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
  if (!encoded_) return;
  if (!encoded_->length()) Fail("audio.encoded", "the file does not state its length; send WAV");
  const Index channels = encoded_->channels();
  const Index length = *encoded_->length();
  CheckLimit("audio.encoded", "decoded samples",
             static_cast<double>(channels) * static_cast<double>(length), limits.samples,
             "decode it and send it through ReconstructStream");
  decoded_.Resize(channels * length);
  job_.input = {
      {length}, std::as_bytes(std::span(decoded_.data(), decoded_.size())), DType::kFloat32, true};
  if (channels > 1) job_.input.shape = {channels, length};
}

void UnaryCall::ChooseEncoding(v1::Encoding encoding) {
  CheckEnum("encoding", encoding, v1::ENCODING_FLAC);
  if (encoding == v1::ENCODING_UNSPECIFIED) return;
  int& bits = job_.options.sample_bits;
  CheckSampleBits(bits);
  format_ = SoundFormat::Choose(encoding == v1::ENCODING_WAV ? "wav" : "flac", bits, "encoding");
  bits = format_->bits;
}

void UnaryCall::CheckEncoding() {
  if (!format_) return;
  const std::optional<Index> sample_rate = plan().framing().options().sample_rate;
  if (!plan().outputs.audio) return WarnOfIdle("encoding", "no audio is asked for", job_.notes);
  if (!sample_rate) Fail("transform.sample_rate", "an encoded file needs it; give the rate in Hz");
  format_->Check(plan().channels * plan().items, *sample_rate);
}

Cost UnaryCall::Price(int threads) {
  Cost cost = planned_->Price(threads);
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
  job_.notes.insert(job_.notes.end(), encoded_->warnings().begin(), encoded_->warnings().end());
}

void UnaryCall::MoveAudio(Result& result, v1::Audio& audio) const {
  const Index rate = result.report.transform.sample_rate.value_or(0);
  audio.set_sample_rate(static_cast<int32_t>(rate));
  if (!format_) return;
  audio.set_encoded(
      EncodeSound(std::exchange(result.audio, {}), *format_, result.report.channels, rate));
}

}  // namespace pghi
