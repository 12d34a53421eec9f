#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "client/command/arguments.h"
#include "client/command/console.h"
#include "core/base/fail.h"
#include "formats/arrays/array_file.h"
#include "formats/audio/sound_reader.h"
#include "pghi/stream.h"

namespace pghi {

// One input file, read whole or in parts. Views hold until the next call.
class Source {
 public:
  // A `live` pipe is read as it comes instead of being copied to a file first.
  Source(const std::string& path, const Arguments& arguments, bool live);

  // Fills in what the job's stream would be told about this input.
  void Describe(StreamConfig& job) const;
  // The largest value of an array, if that can be known before it is read.
  std::optional<double> Peak();

  ArrayView All();
  // Nothing if there is no part, or at the end of audio whose length is not known. The parts of an
  // audio file or a live pipe must come in order, with all channels.
  std::optional<ArrayView> Read(const std::optional<Part>& part);
  // A part of an array that is no live pipe, in `bytes`.
  ArrayView Cut(const Part& part, Buffer<std::byte>& bytes) {
    return array_->Cut(inner_, part, bytes);
  }
  void Rewind();  // A live pipe must not have been read yet.

  int64_t channels() const { return Product(channel_shape); }
  InputFile& file() { return *file_; }
  bool is_pipe() const { return file_->is_pipe(); }
  // Whether the file itself says that its channels belong together.
  bool is_recording() const { return sound_ || picture_; }
  // What is doubtful about the file. They are complete once all of it has been read.
  Warnings notes() const;

  // The flags, with what the file itself says filled in.
  TransformOptions transform;
  ValueOptions values;
  std::vector<int64_t> channel_shape;
  std::optional<int64_t> length;  // Frames or samples.

 private:
  void OpenSound();
  // Starts again from the flags, and fills in what the model's configuration says.
  // Returns the axis of real and imaginary parts, if a recipe has one, and else 0.
  int ApplyConfig(const Arguments& arguments, const std::vector<int64_t>& shape);
  void OpenArray(const Arguments& arguments);
  // Settles the options that the format of a spectrogram's file implies.
  void FollowFormat(ArrayFile& content, const Arguments& arguments);
  void FindKaldiUnits();
  void FindAxes(bool audio);
  ArrayView ViewOfSamples() const;

  std::shared_ptr<InputFile> file_;
  std::optional<StoredArray> array_;
  InnerAxes inner_ = {1, true};
  bool picture_ = false;
  std::unique_ptr<SoundReader> sound_;
  std::vector<float> samples_;
  bool started_ = false;  // On the audio file.
  Warnings notes_;        // Of an array, and of the configuration.
};

// Replaces each folder by the files in it, in order of name. A link that leads nowhere counts as a
// file, and so fails in its turn. A warning names what else is passed over, unless it is hidden.
std::vector<std::string> ExpandFolders(const std::vector<std::string>& inputs, Console& console);

}  // namespace pghi
