#include "client/command/source.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "client/formats/array_file.h"
#include "client/formats/migration.h"
#include "client/formats/parameters.h"
#include "core/options/framing.h"
#include "core/plan/idle_options.h"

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
  if (shape.size() < inner) {  // A single frame.
    rows = shape[0];
    length = 1;
    time_axis_ = 1;
    return;
  }
  channel_shape.assign(shape.data(), shape.data() + shape.size() - inner);
  const bool time_last = arguments.takes_audio() || LayoutOf(transform) == Layout::kBinsFrames;
  time_axis_ = shape.size() - (time_last ? 1 : 2);
  length = shape[time_axis_];
  if (inner == 2) rows = shape[shape.size() - (time_last ? 2 : 1)];
  if (!content.parameters.empty()) MigrateStoredFrames(*length, transform, notes_);
  // Only an array that is stored in order of time can be read as it comes.
  const size_t slowest = array_->header().column_major ? shape.size() - 1 : 0;
  if (time_axis_ != slowest) file_->Spool();
}

void Source::Rewind() {
  position_ = 0;
  if (sound_) OpenSound();
}

const Warnings& Source::notes() const { return sound_ ? sound_->warnings() : notes_; }

int64_t Source::channels() const {
  int64_t count = 1;
  for (const int64_t size : channel_shape) count *= size;
  return count;
}

double Source::fraction_read() const {
  return length > 0 ? static_cast<double>(position_) / static_cast<double>(*length) : 0;
}

ArrayView Source::ViewOfSamples() const {
  ArrayView view = {channel_shape, std::as_bytes(std::span(samples_)), DType::kFloat32, true};
  view.shape.push_back(std::ssize(samples_) / channels());
  return view;
}

ArrayView Source::All() {
  if (array_) return array_->All();
  // The header's length is not trusted with an allocation.
  samples_.clear();
  for (int64_t count = 1; count > 0;) {
    const size_t held = samples_.size();
    CheckLimit(file_->name(), "bytes at once", 4 * static_cast<double>(held), kLargestInMemory,
               "let it stream");
    samples_.resize(held + channels() * (1 << 14));
    count = sound_->Read(std::span(samples_).subspan(held));
    samples_.resize(held + channels() * count);
  }
  position_ = std::ssize(samples_) / channels();
  return ViewOfSamples();
}

std::optional<ArrayView> Source::Next(int64_t count) {
  if (array_) {
    count = std::min(count, *length - position_);
    if (count == 0) return std::nullopt;
    position_ += count;
    return time_axis_ < array_->header().shape.size()
               ? array_->Slice(time_axis_, position_ - count, count)
               : array_->All();
  }
  samples_.resize(count * channels());
  count = sound_->Read(samples_);
  if (count == 0) return std::nullopt;
  samples_.resize(count * channels());
  position_ += count;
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
