#include <algorithm>
#include <numeric>
#include <optional>
#include <utility>

#include "core/values/array_parts.h"
#include "formats/numpy/npy.h"
#include "formats/result_writer.h"

namespace pghi {
namespace {

// A streamed array is row-major, like any other. If its length is known only at the end, the pieces
// go to a scratch file first.
class ArrayWriter final : public ResultWriter {
 public:
  explicit ArrayWriter(ArrayTarget target)
      : target_(std::move(target)), file_(target_.path), npy_(file_.sink()) {
    if (target_.key.empty()) return;
    member_.emplace(OpenScratchFile(), target_.path);
    npy_ = FileSink::Scratch(member_->descriptor());
  }

  void Write(const Array& whole) override {
    npy_.WriteAt(WriteHeader(whole.shape, whole.complex), whole.view().bytes);
  }

  void Append(const Array& piece) override {
    if (piece.shape.empty()) return;
    if (target_.length) return Gather(piece);
    if (!pieces_) pieces_.emplace(OpenScratchFile(), target_.path);
    stored_ = {piece.shape, {}, piece.complex};
    lengths_.push_back(StepsOf(piece));
    FileSink::Scratch(pieces_->descriptor()).Append(piece.view().bytes);
  }

  void Commit(const StoredParameters& parameters) override {
    if (pieces_) GatherStoredPieces();
    if (member_) WriteNpz(file_.sink(), target_.key, member_->descriptor(), parameters);
    file_.Commit();
  }

 private:
  int64_t WriteHeader(const std::vector<int64_t>& shape, bool complex) {
    const std::string header = MakeNpyHeader(complex ? "<c8" : "<f4", shape);
    npy_.WriteAt(0, std::as_bytes(std::span(header)));
    return std::ssize(header);
  }

  int64_t StepsOf(const Array& piece) const { return target_.inner.Steps(piece.shape); }

  // Joins short pieces along time, until they are worth writing or their item ends.
  void Gather(const Array& piece) {
    const int64_t steps = StepsOf(piece);
    if (steps == 0) return Place(piece);
    item_steps_ = (item_steps_ + steps) % *target_.length;
    short_steps_ += steps;
    const bool enough = short_steps_ >= kLeastStepsAtOnce || item_steps_ == 0;
    if (!enough || !short_pieces_.empty()) short_pieces_.push_back(piece);
    if (!enough) return;
    Array joined = {piece.shape, {}, piece.complex};
    joined.shape.end()[target_.inner.time_axis()] = std::exchange(short_steps_, 0);
    if (short_pieces_.empty()) return Place(piece);
    joined.values.resize(piece.values.size() / steps * StepsOf(joined));
    PieceJoiner joiner(StepsOf(joined), target_.inner);
    for (const Array& part : std::exchange(short_pieces_, {})) {
      joiner.Place(part, [&](int64_t offset, std::span<const float> run) {
        std::ranges::copy(run, joined.values.begin() + offset);
      });
    }
    Place(joined);
  }

  void Place(const Array& piece) {
    if (!joiner_) {
      joiner_.emplace(*target_.length, target_.inner);
      std::vector<int64_t> shape = target_.inner.Whole(target_.channel_shape, piece.shape);
      shape.end()[target_.inner.time_axis()] = *target_.length;
      start_ = WriteHeader(shape, piece.complex);
    }
    joiner_->Place(piece, [&](int64_t offset, std::span<const float> run) {
      npy_.WriteAt(start_ + 4 * offset, std::as_bytes(run));
    });
  }

  void GatherStoredPieces() {
    target_.length = std::accumulate(lengths_.begin(), lengths_.end(), int64_t{0});
    for (int64_t offset = 0; const int64_t steps : lengths_) {
      stored_.shape.end()[target_.inner.time_axis()] = steps;
      stored_.values.resize((stored_.complex ? 2 : 1) * Product(stored_.shape));
      pieces_->Read(offset, std::as_writable_bytes(std::span(stored_.values)));
      offset += std::ssize(stored_.view().bytes);
      Gather(stored_);
    }
  }

  ArrayTarget target_;
  OutputFile file_;
  FileSink npy_;  // The output itself, or the member that goes into its archive.
  std::optional<InputFile> member_;
  std::optional<PieceJoiner> joiner_;
  std::vector<Array> short_pieces_;
  int64_t short_steps_ = 0;
  int64_t item_steps_ = 0;  // Of the item that is coming.
  int64_t start_ = 0;       // Of the values, once the header is written.
  std::optional<InputFile> pieces_;
  std::vector<int64_t> lengths_;
  Array stored_;  // One of those pieces.
};

}  // namespace

std::unique_ptr<ResultWriter> MakeArrayWriter(ArrayTarget target) {
  return std::make_unique<ArrayWriter>(std::move(target));
}

}  // namespace pghi
