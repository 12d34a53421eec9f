#include "client/library/routed_call.h"

#include <cmath>

#include "client/library/route.h"
#include "client/library/spread.h"
#include "core/options/presets.h"
#include "core/plan/preview.h"
#include "core/values/array_reader.h"

namespace pghi {
namespace {

// Gathers the pieces of a job's arrays into one result.
class Gathering {
 public:
  Gathering(const Report& plan, std::vector<int64_t> channel_shape)
      : plan_(plan), channel_shape_(std::move(channel_shape)) {}

  void Add(const Result& part) {
    for (size_t index = 0; index < kResultArrays.size(); ++index) {
      if (const Array& piece = part.*kResultArrays[index]; !piece.shape.empty())
        Place(index, piece);
    }
  }

  // The pieces will come again from the first.
  void Restart() { joiners_ = {}; }

  Result Finish(Report report) {
    whole_.report = std::move(report);
    return std::move(whole_);
  }

 private:
  void Place(size_t index, const Array& piece) {
    Array& whole = whole_.*kResultArrays[index];
    // The first piece of an array, be it empty, shows that it was asked for and how many rows it
    // has.
    if (!joiners_[index]) {
      const bool audio = &whole == &whole_.audio;
      const InnerAxes inner = audio ? InnerAxes::OfAudio() : InnerAxes::Of(plan_.transform.layout);
      whole = {WholeShape(channel_shape_, piece.shape, inner.channels_last), {}, piece.complex};
      joiners_[index].emplace(
          whole.shape.end()[inner.time_axis()] = audio ? plan_.samples : plan_.frames, inner);
      size_t size = piece.complex ? 2 : 1;
      for (const int64_t axis : whole.shape) size *= axis;
      whole.values.resize(size);
    }
    joiners_[index]->Place(piece, [&](int64_t offset, std::span<const float> run) {
      if (offset + run.size() > whole.values.size())
        throw std::runtime_error("the stream returned too many channels");
      std::ranges::copy(run, whole.values.begin() + offset);
    });
  }

  const Report& plan_;
  std::vector<int64_t> channel_shape_;
  Result whole_;
  std::array<std::optional<PieceJoiner>, kResultArrays.size()> joiners_;
};

InnerAxes AxesOf(const ArrayReader& input, const Report& plan) {
  return input.audio() ? InnerAxes::OfAudio() : InnerAxes::Of(plan.transform.layout);
}

Result StreamWhole(const Client& client, const StreamConfig& job, const ArrayView& input,
                   const ArrayReader& reader, bool& opened) {
  const Report plan = PreviewOf(job).report;
  Gathering gathering(plan, reader.channel_shape());
  const Chunker from_the_start(job, plan, client.GetCapabilities().limits);
  Chunker chunker = from_the_start;
  Buffer<std::byte> chunk;
  const auto next = [&]() -> std::optional<ArrayView> {
    const std::optional<Part> part = chunker.Next();
    if (!part) return std::nullopt;
    return CutPart(input, AxesOf(reader, plan), *part, chunk);
  };
  const auto receive = [&](const Result& part) {
    opened = true;
    gathering.Add(part);
  };
  const auto restart = [&] {
    chunker = from_the_start;
    gathering.Restart();
  };
  return gathering.Finish(client.Stream(job, {reader.audio(), next, receive, restart}));
}

}  // namespace

Ways WaysOf(const ClientOptions& options) {
  return options.may_stream ? Ways{true, JobsOf(options)} : Ways();
}

Result CallOrStream(const Client& client, const StreamConfig& job, const ArrayView& input,
                    bool audio, Ways ways, FunctionRef<Result(const ArrayView&)> call) {
  // The server refuses an empty array in the usual words.
  if (input.bytes.empty()) return call(input);
  StreamConfig described = job;
  if (!audio) FitLayout(input.shape, described.transform, described.values);
  const ArrayReader reader =
      audio ? ArrayReader::Audio(input, "audio")
            : ArrayReader::Spectral(input, "spectrogram", LayoutOf(described.transform));
  DescribeInput(reader.channel_shape(), audio, reader.rows(), reader.steps(), described);
  if (WorthSpreading(described, ways.jobs)) {
    const Report plan = PreviewOf(described).report;
    Gathering gathering(plan, reader.channel_shape());
    const std::optional<Report> report = Spread(
        described, ways.jobs,
        [&](const Part& part, Buffer<std::byte>& bytes) {
          return CutPart(input, AxesOf(reader, plan), part, bytes);
        },
        [&](const ArrayView& part) { return CallOrStream(client, job, part, audio, {true}, call); },
        [&](const Result& part) { gathering.Add(part); });
    if (report) return gathering.Finish(*report);
  }
  Result result;
  Route(
      described, !ways.stream, [&] { result = call(input); },
      [&](bool& opened) {
        const float peak = audio || reader.complex() ? NAN : reader.range().high;
        if (std::isfinite(peak)) described.input_peak = peak;
        result = StreamWhole(client, described, input, reader, opened);
      });
  return result;
}

}  // namespace pghi
