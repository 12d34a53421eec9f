#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/values/array_parts.h"
#include "formats/output_file.h"
#include "pghi/array.h"

namespace pghi {

// What an .npz file stores beside its array.
struct StoredParameters {
  int64_t version = 1;
  std::string json;
};

// Writes one array of a result to a file, whole or in pieces along its time axis.
class ResultWriter {
 public:
  virtual ~ResultWriter() = default;

  // Call either Write once, or Append any number of times. Pieces are a stream's replies.
  virtual void Write(const Array& whole) = 0;
  virtual void Append(const Array& piece) = 0;

  // For a stream that starts again. If this returns false, nothing has left the writer, and a new
  // one takes its place. Otherwise it passes over what it has already sent down a pipe.
  virtual bool Replay() { return false; }

  // Makes the file appear. Only .npz keeps the parameters.
  virtual void Commit(const StoredParameters& parameters) = 0;
};

struct ArrayTarget {
  std::string path;
  std::string key;  // The array's name in an .npz archive; empty for .npy.
  std::vector<int64_t> channel_shape;
  InnerAxes inner;
  // Along time. Only if it is known may items come one after another.
  std::optional<int64_t> length;
};

std::unique_ptr<ResultWriter> MakeArrayWriter(ArrayTarget target);

struct AudioTarget {
  std::string path;
  int64_t channels;
  int64_t sample_rate;
  std::optional<int64_t> length;
  bool by_item;  // The channels come one after another, which needs the length.
};

struct SoundFormat;
// The format must have passed its Check.
std::unique_ptr<ResultWriter> MakeAudioWriter(const AudioTarget& target, const SoundFormat& format);

}  // namespace pghi
