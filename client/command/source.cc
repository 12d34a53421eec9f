#include "client/command/source.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "client/formats/array_file.h"
#include "client/formats/migration.h"
#include "client/formats/parameters.h"
#include "core/base/limits.h"
#include "core/options/framing.h"
#include "core/plan/preview.h"

namespace pghi {

Source::Source(const std::string& path, const Arguments& arguments, bool live)
    : transform(arguments.transform),
      values(arguments.values),
      file_(std::make_shared<InputFile>(path)) {
  if (!live) file_->Spool();
  if (arguments.takes_audio() && !IsNumpyFile(*file_)) {
    OpenSound();
  } else {
    OpenArray(arguments);
  }
}

void Source::OpenSound() {
  sound_ = SoundReader::Open(*file_, file_->name());
  if (transform.sample_rate.value_or(sound_->sample_rate()) != sound_->sample_rate()) {
    Fail("--sample-rate",
         "{} Hz contradicts the file's {} Hz, and nothing is resampled; leave it out",
         *transform.sample_rate, sound_->sample_rate());
  }
  transform.sample_rate = sound_->sample_rate();
  if (sound_->channels() > 1) channel_shape = {sound_->channels()};
  length = sound_->length();
}

void Source::OpenArray(const Arguments& arguments) {
  const bool riffusion =
      FirstSet(values.scale, transform.preset == Preset::kRiffusion ? Scale::kRiffusion
                                                                    : Scale{}) == Scale::kRiffusion;
  ArrayFile content = OpenArrayFile(file_, arguments.key, {arguments.value_range, riffusion});
  notes_ = content.notes;
  picture_ = content.picture;
  if (content.picture &&
      std::exchange(transform.layout, Layout::kBinsFrames) != Layout::kUnspecified)
    WarnOfIdle("transform.layout", "time always runs across a picture", notes_);
  if (arguments.value_range && !content.picture)
    Fail("--value-range", "it is for pictures only; leave it out");
  if (!content.parameters.empty()) {
    if (arguments.takes_audio() || content.key == "phase") {
      Fail(file_->name(),
           "it holds the array '{}', which is not this command's input; see `pghi --help`",
           content.key);
    }
    ApplyParameters(content.parameters, file_->name(), transform, values, notes_);
  }
  array_.emplace(std::move(content.array));
  const std::vector<int64_t>& shape = array_->header().shape;
  const size_t inner = arguments.takes_audio() ? 1 : 2;
  inner_ = {inner, arguments.takes_audio() || LayoutOf(transform) == Layout::kBinsFrames};
  if (shape.size() < inner) {  // A single frame.
    rows = shape[0];
    length = 1;
    return;
  }
  channel_shape.assign(shape.data(), shape.data() + shape.size() - inner);
  const size_t time_axis = shape.size() - (inner_.time_last ? 1 : 2);
  length = shape[time_axis];
  if (inner == 2) rows = shape[shape.size() - (inner_.time_last ? 2 : 1)];
  if (!content.parameters.empty()) MigrateStoredFrames(*length, transform, notes_);
  // Only one recording that is stored in order of time can be read as it comes.
  const size_t slowest = array_->header().column_major ? shape.size() - 1 : 0;
  if (time_axis != slowest || channel_shape.size() > 1) file_->Spool();
}

void Source::Describe(StreamConfig& job) const {
  DescribeInput(channel_shape, inner_.count == 1, rows, length.value_or(0), job);
  // The channels of these are interleaved, and so are read side by side.
  if (sound_ || is_pipe()) {
    job.channels = channels();
    job.items.reset();
  }
  // A live recorder's header may state any length. An empty file is refused for what it is, later.
  if (sound_ && (is_pipe() || length.value_or(0) == 0)) job.input_length.reset();
}

std::optional<double> Source::Peak() {
  return array_ && !is_pipe() ? array_->Peak() : std::nullopt;
}

void Source::Rewind() {
  if (std::exchange(started_, false)) OpenSound();
}

const Warnings& Source::notes() const { return sound_ ? sound_->warnings() : notes_; }

int64_t Source::channels() const {
  int64_t count = 1;
  for (const int64_t size : channel_shape) count *= size;
  return count;
}

ArrayView Source::ViewOfSamples() const {
  ArrayView view = {channel_shape, std::as_bytes(std::span(samples_)), DType::kFloat32, true};
  view.shape.push_back(std::ssize(samples_) / channels());
  return view;
}

ArrayView Source::All() {
  if (array_) return array_->All();
  // The header's length is not trusted with an allocation.
  started_ = true;
  samples_.clear();
  for (int64_t count = 1; count > 0;) {
    const size_t held = samples_.size();
    CheckLimit(file_->name(), "bytes at once", 4 * static_cast<double>(held), kLargestInMemory,
               "let it stream");
    samples_.resize(held + channels() * (1 << 14));
    count = sound_->Read(std::span(samples_).subspan(held));
    samples_.resize(held + channels() * count);
  }
  return ViewOfSamples();
}

std::optional<ArrayView> Source::Read(const std::optional<Part>& part) {
  if (array_) return part ? std::optional(array_->Cut(inner_, *part)) : std::nullopt;
  started_ = true;
  // Only reading on shows how an audio file ends.
  samples_.resize((part ? part->steps : 1) * channels());
  const int64_t count = sound_->Read(samples_);
  if (count == 0) return std::nullopt;
  if (!part)
    Fail(file_->name(), "it holds more audio than it states; rewrite it with sox or ffmpeg");
  samples_.resize(count * channels());
  return ViewOfSamples();
}

std::vector<std::string> ExpandFolders(const std::vector<std::string>& inputs) {
  namespace fs = std::filesystem;
  std::vector<std::string> files;
  for (const std::string& input : inputs) {
    if (std::error_code ignored; !fs::is_directory(input, ignored)) {
      files.push_back(input);
      continue;
    }
    const auto before = std::ssize(files);
    for (const fs::directory_entry& entry : fs::directory_iterator(input)) {
      if (entry.is_regular_file() && !entry.path().filename().string().starts_with('.'))
        files.push_back(entry.path());
    }
    if (std::ssize(files) == before)
      Fail(input, "the folder holds no files; name the one that does");
    std::sort(files.begin() + before, files.end());
  }
  return files;
}

}  // namespace pghi
