// A unary stretch is the stream, fed in pieces.

#include <cmath>

#include "core/jobs/job.h"
#include "core/stream/stream_job.h"

namespace pghi {
namespace {

constexpr Index kSamplesPerPush = 1 << 14;

StreamConfig ToStream(const StretchRequest& request, Index channels) {
  StreamConfig config;
  config.transform = request.transform;
  config.method = request.method;
  config.sample_bits = request.sample_bits;
  config.channels = channels;
  config.stretch = request.stretch;
  return config;
}

class StretchJob final : public Job {
 public:
  StretchJob(const StretchRequest& request, const Limits& limits)
      : audio_(CheckedAudio(request.audio, limits)),
        plan_(ToStream(request, audio_.channels()), limits),
        frames_(static_cast<Index>(static_cast<double>(audio_.rows()) / plan_.input_hop())),
        length_(std::llrint(static_cast<double>(audio_.rows()) / plan_.rate)) {
    CheckSize("audio", plan_.setup, audio_.channels(), {.frames = frames_, .length = length_},
              limits);
  }

  Cost cost() const override {
    const Cost stream = plan_.cost();
    const auto channels = static_cast<double>(audio_.channels());
    return {stream.bytes + 4 * channels * static_cast<double>(audio_.rows()),
            stream.seconds * static_cast<double>(frames_ + 2 * plan_.schedule.lookahead),
            4 * channels * static_cast<double>(length_)};
  }

  AudioKind audio_kind() const override {
    return {audio_.channels(), plan_.setup.framing.options().sample_rate};
  }

  Result Run(const Control& control) override {
    const Index channels = audio_.channels();
    Plane input(channels, audio_.rows());
    for (Index channel = 0; channel < channels; ++channel)
      audio_.ReadAudio(channel, input[channel]);
    Result result;
    result.audio.shape = audio_.channel_shape();
    result.audio.shape.push_back(length_);
    result.audio.values.resize(channels * length_);
    Index written = 0;
    const auto keep = [&](const Result& part) {
      const Index count = part.audio.shape[1];
      for (Index channel = 0; channel < channels; ++channel) {
        std::copy_n(part.audio.values.data() + channel * count, count,
                    result.audio.values.data() + channel * length_ + written);
      }
      written += count;
    };
    const auto stream = StreamJob::Make(plan_, control);
    Array piece;
    for (Index first = 0; first < audio_.rows(); first += kSamplesPerPush) {
      const Index count = std::min(kSamplesPerPush, audio_.rows() - first);
      piece.shape = {channels, count};
      piece.values.resize(channels * count);
      for (Index channel = 0; channel < channels; ++channel) {
        std::copy_n(input[channel] + first, count, piece.values.data() + channel * count);
      }
      keep(stream->PushAudio(piece.view()));
      if (control.progress)
        control.progress(static_cast<double>(first) / static_cast<double>(audio_.rows()));
    }
    keep(stream->Finish());
    if (control.progress) control.progress(1);
    result.report = stream->report();
    result.report.delay_samples.reset();
    return result;
  }

 private:
  ArrayReader audio_;
  StreamPlan plan_;
  Index frames_;
  Index length_;
};

}  // namespace

std::unique_ptr<Job> PlanStretch(const StretchRequest& request, const Limits& limits) {
  return std::make_unique<StretchJob>(request, limits);
}

}  // namespace pghi
