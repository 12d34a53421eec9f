#include "client/library/route.h"

#include <cmath>

#include "core/options/presets.h"
#include "core/plan/preview.h"
#include "core/values/array_reader.h"

namespace pghi {
namespace {

class ArrayIo final : public JobIo {
 public:
  explicit ArrayIo(const Job& job)
      : job_(job),
        layout_(LayoutOf(job.options.transform)),
        inner_(InnerAxes::Of(job.audio, layout_)),
        reader_(job.audio ? ArrayReader::Audio(job.input, "audio")
                          : ArrayReader::Spectral(job.input, "spectrogram", layout_)) {}

  ArrayView ReadAll() override { return job_.input; }

  ArrayView Cut(const Part& part, Buffer<std::byte>& bytes) override {
    return CutPart(job_.input, inner_, part, bytes);
  }

  std::optional<ArrayView> Read(const std::optional<Part>& part) override {
    return part ? std::optional(Cut(*part, chunk_)) : std::nullopt;
  }

  std::optional<double> Peak() override {
    const float peak = reader_.complex() ? NAN : reader_.range().high;
    return std::isfinite(peak) ? std::optional<double>(peak) : std::nullopt;
  }

  void Write(Result whole) override { result = std::move(whole); }

  void Append(const Result& piece) override {
    for (size_t index = 0; index < kResultArrays.size(); ++index) {
      const auto array = kResultArrays[index].second;
      if (!(piece.*array).shape.empty()) Place(piece.*array, joiners_[index], result.*array);
    }
  }

  void Restart() override { joiners_ = {}; }

  Result result;

 private:
  void Place(const Array& piece, std::optional<PieceJoiner>& joiner, Array& whole) {
    // The first piece, be it empty, shows that an array was asked for and how many rows it has.
    if (!joiner) {
      const Report plan = PreviewOf(job_.options).report;
      const bool audio = &whole == &result.audio;
      const InnerAxes inner = InnerAxes::Of(audio, layout_);
      whole = {inner.Whole(inner_.Channels(job_.input.shape), piece.shape), {}, piece.complex};
      joiner.emplace(whole.shape.end()[inner.time_axis()] =
                         StepsOf(plan, audio, &whole == &result.spectrogram),
                     inner);
      whole.values.resize((piece.complex ? 2 : 1) * Product(whole.shape));
    }
    joiner->Place(piece, [&](int64_t offset, std::span<const float> run) {
      if (offset + run.size() > whole.values.size())
        throw std::runtime_error("the stream returned too many channels");
      std::ranges::copy(run, whole.values.begin() + offset);
    });
  }

  const Job& job_;
  Layout layout_;
  InnerAxes inner_;
  ArrayReader reader_;
  Buffer<std::byte> chunk_;
  std::array<std::optional<PieceJoiner>, kResultArrays.size()> joiners_;
};

}  // namespace

Result RunOnArray(Worker& worker, Job job, const Ways& ways) {
  // The worker refuses an empty array in the usual words.
  if (job.input.bytes.empty()) return worker.Call(job);
  if (!job.audio) FitLayout(job.input.shape, job.options.transform, job.options.values);
  ArrayIo io(job);
  DescribeInput(job.input.shape, job.audio, job.options);
  Report report = Route(worker, job, ways, io);
  io.result.report = std::move(report);
  return std::move(io.result);
}

}  // namespace pghi
