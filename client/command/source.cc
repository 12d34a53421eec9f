#include "client/command/source.h"

#include <algorithm>
#include <filesystem>
#include <tuple>
#include <utility>

#include "core/base/limits.h"
#include "core/options/presets.h"
#include "core/plan/preview.h"
#include "core/values/array_reader.h"
#include "formats/models/model_config.h"
#include "formats/numpy/parameters.h"

namespace pghi {

Source::Source(const std::string& path, const Arguments& arguments, bool live)
    : transform(arguments.transform),
      values(arguments.values),
      file_(std::make_shared<InputFile>(path)) {
  live ? file_->GiveUpAfter(arguments.client.timeout_seconds) : file_->Spool();
  if (arguments.takes_audio() && !IsNumpyFile(*file_)) {
    OpenSound();
    ApplyConfig(arguments, {});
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

int Source::ApplyConfig(const Arguments& arguments, const std::vector<int64_t>& shape) {
  Job job = {{arguments.transform, arguments.values}, {shape}, arguments.takes_audio()};
  if (sound_) job.options.transform.sample_rate = sound_->sample_rate();
  ApplyModelConfig(arguments.config, job);
  std::tie(transform, values, notes_) =
      std::tie(job.options.transform, job.options.values, job.notes);
  return job.planes_axis;
}

void Source::OpenArray(const Arguments& arguments) {
  const bool audio = arguments.takes_audio();
  // A picture cannot be read without the configuration, while an array's shape may choose a part of
  // it.
  ApplyConfig(arguments, {});
  const PictureOptions picture = {arguments.row_order, transform, values};
  ArrayFile content = OpenArrayFile(file_, arguments.key, &picture);
  file_->CheckUnchanged();
  if (content.kind != ArrayFile::kPicture && !audio) {
    const int planes_axis = ApplyConfig(arguments, content.array.header().shape);
    if (planes_axis != 0 && !IsComplex(content.array.header().dtype)) {
      file_->Spool();
      content.array = content.array.WithPlanesJoined(planes_axis, file_->name());
    }
  }
  notes_.insert(notes_.end(), content.notes.begin(), content.notes.end());
  if (!content.parameters.empty()) {
    if (audio || content.key == "phase") {
      Fail(file_->name(),
           "it holds the array '{}', which is not this command's input; see `pghi --help`",
           content.key);
    }
    if (!arguments.config.empty())
      Fail("--config",
           "the file stores its own parameters; leave it out, and override them one by one");
    ApplyParameters(content.parameters, file_->name(), transform, values, notes_);
  }
  if (!audio) FollowFormat(content, arguments);
  array_.emplace(std::move(content.array));
  FindAxes(audio);
  if (content.kind == ArrayFile::kKaldi && !audio) FindKaldiUnits();
  if (!content.parameters.empty()) MigrateStoredFrames(*length, transform, notes_);
}

void Source::FollowFormat(ArrayFile& content, const Arguments& arguments) {
  picture_ = content.kind == ArrayFile::kPicture;
  if (picture_) transform.layout = Layout::kBinsFrames;
  if (picture_ && arguments.transform.layout != Layout::kUnspecified)
    WarnOfIdle("transform.layout", "time always runs across a picture", notes_);
  if (!picture_ && arguments.row_order != RowOrder::kUnspecified)
    Fail("--row-order", "it is for pictures only; leave it out, and flip the array itself");
  if (content.kind == ArrayFile::kKaldi)
    transform.layout = FirstSet(transform.layout, Layout::kFramesBins);
  if (content.kind == ArrayFile::kMatlab && ChannelsLast(transform.layout))
    content.array = content.array.WithChannelsLast();
  if (content.kind == ArrayFile::kMatlab && transform.center == false &&
      transform.convention == Convention::kUnspecified &&
      transform.preset == Preset::kUnspecified) {
    notes_.emplace_back(
        "the frames were placed as librosa places them; if they are from MATLAB's spectrogram or "
        "stft, set transform.convention to matlab-spectrogram or matlab-stft, else to librosa");
  }
  FitLayout(content.array.header().shape, transform, values);
}

// Kaldi's own programs analyse 16-bit integers, and others that write its archives analyse floats.
// A band of samples within 1 stays below e^12, and one of audible 16-bit samples goes far above.
void Source::FindKaldiUnits() {
  constexpr double kAboveFullScale = 13;
  constexpr int64_t kFramesPerRead = 1024;
  if (transform.preset != Preset::kKaldi || transform.full_scale || !values.value_range.empty() ||
      FirstSet(values.scale, Scale::kLog) != Scale::kLog)
    return;
  const auto in_row = [](const std::vector<float>& statistic, size_t row, float otherwise) {
    return statistic.empty() ? otherwise : statistic[std::min(row, statistic.size() - 1)];
  };
  std::vector<float> frame(inner_.Rows(array_->header().shape));
  for (int64_t first = 0; first < *length && !transform.full_scale; first += kFramesPerRead) {
    const ArrayView part = array_->Cut(
        inner_,
        {.channels = 1, .first_step = first, .steps = std::min(kFramesPerRead, *length - first)});
    const auto reader = ArrayReader::Spectral(part, "spectrogram", transform.layout);
    for (Index step = 0; step < reader.frames(); ++step) {
      reader.Read(0, step, 1, frame.data(), 0);
      // Of cepstral coefficients, only the first tells the level.
      for (size_t row = 0; row < (values.mfcc.value_or(0) != 0 ? 1 : frame.size()); ++row) {
        if (frame[row] * in_row(values.std, row, 1) + in_row(values.mean, row, 0) > kAboveFullScale)
          transform.full_scale = 32768;
      }
    }
  }
}

void Source::FindAxes(bool audio) {
  const ArrayHeader& header = array_->header();
  inner_ = InnerAxes::Of(audio, LayoutOf(transform));
  CheckShape(audio ? "audio" : "spectrogram", header.shape, inner_);
  channel_shape = inner_.Channels(header.shape);
  length = inner_.Steps(header.shape);
  // Only one recording that is stored in order of time can be read as it comes.
  const Index slowest_axis = header.column_major ? -1 : -std::ssize(header.shape);
  if (header.shape.size() >= inner_.count &&
      (inner_.time_axis() != slowest_axis || channel_shape.size() > 1))
    file_->Spool();
}

void Source::Describe(StreamConfig& job) const {
  DescribeInput(array_ ? array_->header().shape : std::vector{channels(), length.value_or(0)},
                inner_.count == 1, job);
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

Warnings Source::notes() const {
  Warnings all = notes_;
  if (sound_) all.insert(all.end(), sound_->warnings().begin(), sound_->warnings().end());
  return all;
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

std::vector<std::string> ExpandFolders(const std::vector<std::string>& inputs, Console& console) {
  namespace fs = std::filesystem;
  std::vector<std::string> files;
  for (const std::string& input : inputs) {
    if (std::error_code ignored; !fs::is_directory(input, ignored)) {
      files.push_back(input);
      continue;
    }
    const auto before = std::ssize(files);
    for (const fs::directory_entry& entry : fs::directory_iterator(input)) {
      if (entry.path().filename().string().starts_with('.')) continue;
      std::error_code broken;
      const fs::file_status status = entry.status(broken);
      if (broken || !fs::exists(status) || fs::is_regular_file(status)) {
        files.push_back(entry.path());
      } else {
        console.Alert(
            "warning",
            fmt::format("{}: it is {}, and was passed over; name it as an input to have it read",
                        entry.path().string(),
                        fs::is_directory(status) ? "a folder" : "no plain file"));
      }
    }
    if (std::ssize(files) == before)
      Fail(input, "the folder holds no files; name the one that does");
    std::sort(files.begin() + before, files.end());
  }
  return files;
}

}  // namespace pghi
