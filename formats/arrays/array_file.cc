#include "formats/arrays/array_file.h"

#include <algorithm>
#include <array>
#include <mutex>

#include "formats/arrays/readers.h"
#include "formats/numpy/npy.h"
#include "formats/pictures/pixels.h"

namespace pghi {
namespace {

// HDF5 and matio, which uses it, keep their state for the whole process.
std::mutex hdf5_mutex;

ArrayFile OpenHdf5Alone(InputFile& file, const std::string& key) {
  const std::lock_guard lock(hdf5_mutex);
  Warnings notes;
  StoredArray array = OpenHdf5(file, key, notes);
  return {.array = std::move(array), .notes = notes};
}

void RefuseLookalikes(std::string_view head, const std::string& name) {
  constexpr std::array kSound = {"RIFF", "RIFX", "RF64", "fLaC", "OggS", "FORM", "ID3\3", "ID3\4"};
  if (head.empty()) Fail(name, "it is empty; give a spectrogram");
  if (std::ranges::any_of(kSound, [&](const char* magic) { return head.starts_with(magic); })) {
    Fail(name, "it is audio, not an array; use `pghi roundtrip` or `pghi analyze` on audio");
  }
  if ((head.size() > 1 && head[0] == '\x80' && head[1] >= 2 && head[1] <= 5) ||
      head.starts_with("cnumpy"))
    RefusePickle(name);
  if (head.starts_with("Octave-1-"))
    Fail(name, "it is in Octave's binary format; save it with -v7, or with no option");
  if (head.starts_with("\x1F\x8B"))
    Fail(name, "it is compressed with gzip; unpack it, or pipe it in from zcat");
}

}  // namespace

bool IsNumpyFile(InputFile& file) { return IsNumpy(file.Head(6)); }

ArrayFile OpenArrayFile(const std::shared_ptr<InputFile>& file, const std::string& key,
                        const PictureOptions* picture) {
  const auto keyless = [&](ArrayFile content) {
    if (!key.empty()) WarnOfIdle("--key", "this format holds only one array", content.notes);
    return content;
  };
  if (file->Head(6) == kNpyMagic) return keyless({OpenNpy(file)});
  const std::string head = file->Head(128);
  if (IsZip(head)) {
    NpzContent content = OpenNpz(*file, key);
    return {std::move(content.array), content.key, content.parameters};
  }
  if (head.starts_with(kPngMagic) || head.starts_with(kJpegMagic)) {
    if (picture == nullptr)
      Fail(file->name(), "it is a picture, which only a spectrogram may be; save it as .npy");
    Warnings notes;
    StoredArray greys = OpenPicture(*file, *picture, notes);
    return keyless({.array = std::move(greys), .notes = notes, .kind = ArrayFile::kPicture});
  }
  if (head.starts_with(kHdf5Magic)) return OpenHdf5Alone(*file, key);
  if (LooksLikeSafetensors(head)) return {OpenSafetensors(file, key)};
  if (LooksLikeMat(head)) {
    const std::lock_guard lock(hdf5_mutex);
    return {.array = OpenMat(*file, key), .kind = ArrayFile::kMatlab};
  }
  RefuseLookalikes(head, file->name());
  if (HasUserBlock(*file)) return OpenHdf5Alone(*file, key);
  if (LooksLikeJsonArray(file->Head(1024)))
    return keyless({ParseJsonArray(file->ReadAll(), file->name())});
  if (LooksLikeKaldiArchive(file->Head(1024)))
    return {.array = OpenKaldiArchive(file, key), .kind = ArrayFile::kKaldi};
  const std::string bytes = file->ReadAll();
  if (LooksLikeOctaveText(bytes))
    return {.array = ParseOctaveText(bytes, file->name(), key), .kind = ArrayFile::kMatlab};
  Warnings notes;
  StoredArray table = ParseTable(bytes, file->name(), notes);
  return keyless({.array = std::move(table), .notes = notes});
}

StoredArray OpenOnlyArray(const std::string& path, Warnings& notes) {
  ArrayFile content = OpenArrayFile(std::make_shared<InputFile>(path));
  for (const std::string& note : content.notes) notes.push_back(fmt::format("{}: {}", path, note));
  return std::move(content.array);
}

}  // namespace pghi
