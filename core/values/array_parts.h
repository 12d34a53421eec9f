// Cuts an array into the chunks of a stream, and puts a stream's replies together again.

#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "core/base/buffer.h"
#include "core/base/function_ref.h"
#include "core/options/axes.h"
#include "pghi/array.h"

namespace pghi {

// Some frames or samples of some channels. Channels count through all leading axes, as in C order.
struct Part {
  int64_t first_channel = 0;
  int64_t channels = 0;
  int64_t first_step = 0;
  int64_t steps = 0;
};

// Walks over an array in parts. Its items have `item.channels` channels of `item.steps` each, and
// `channels` in all. A part has at most `steps`, and if that is a whole item, at most `items`.
struct Parts {
  // Nothing after the last part.
  std::optional<Part> Next();
  double fraction_done() const {
    return (Real(item.first_channel) +
            Real(item.channels) * Real(item.first_step) / Real(item.steps)) /
           Real(channels);
  }

  Part item;  // It starts where the next part does.
  int64_t channels = 0;
  int64_t steps = 0;
  int64_t items = 1;
};

// Copies a part of an array into `out`, through read(byte offset, bytes), and returns a view of the
// copy. The bytes of `whole` are not used. It asks for runs that are as long as may be, in the
// order in which they are stored.
ArrayView CutPart(const ArrayView& whole, InnerAxes inner, const Part& part,
                  FunctionRef<void(int64_t, std::span<std::byte>)> read, Buffer<std::byte>& out);
// The same for an array in memory.
ArrayView CutPart(const ArrayView& whole, InnerAxes inner, const Part& part,
                  Buffer<std::byte>& out);

// Says where the pieces of one of a stream's arrays belong in the whole, which is row-major.
class PieceJoiner {
 public:
  // Each channel of the whole has `length` frames or samples.
  PieceJoiner(int64_t length, InnerAxes inner) : length_(length), inner_(inner) {}

  // Calls write(offset in floats, run) for each run of the next piece.
  void Place(const Array& piece, FunctionRef<void(int64_t, std::span<const float>)> write);

 private:
  int64_t length_;
  InnerAxes inner_;
  int64_t channel_ = 0;
  int64_t step_ = 0;
};

}  // namespace pghi
