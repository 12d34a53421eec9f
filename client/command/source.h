#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "audio/sound_reader.h"
#include "client/command/arguments.h"
#include "client/formats/stored_array.h"
#include "core/base/fail.h"

namespace pghi {

// One input file, read whole or in chunks along time. Views hold until the next call.
class Source {
 public:
  // A `live` pipe is read as it comes instead of being copied to a file first.
  Source(const std::string& path, const Arguments& arguments, bool live);

  ArrayView All();
  std::optional<ArrayView> Next(int64_t count);
  void Rewind();  // Not for a live pipe.

  int64_t channels() const;
  bool is_pipe() const { return file_->is_pipe(); }
  double fraction_read() const;
  // What is doubtful about the file. They are complete once all of it has been read.
  const Warnings& notes() const;

  // The flags, with what the file itself says filled in.
  TransformOptions transform;
  ValueOptions values;
  std::vector<int64_t> channel_shape;
  int64_t rows = 1;
  std::optional<int64_t> length;  // Frames or samples.

 private:
  void OpenSound();
  void OpenArray(const Arguments& arguments);
  ArrayView ViewOfSamples() const;

  std::shared_ptr<InputFile> file_;
  std::optional<StoredArray> array_;
  size_t time_axis_ = 0;
  std::unique_ptr<SoundReader> sound_;
  std::vector<float> samples_;
  int64_t position_ = 0;
  Warnings notes_;  // Of an array.
};

// Replaces each folder by the files in it, in order of name.
std::vector<std::string> ExpandFolders(const std::vector<std::string>& inputs);

}  // namespace pghi
