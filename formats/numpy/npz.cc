// NumPy's .npz archives. Ours hold, beside the array, `pghi_format_version` and `pghi_parameters`.

#include "formats/numpy/npy.h"

#include <unistd.h>
#include <zip.h>

#include <algorithm>

#include "core/base/limits.h"

namespace pghi {
namespace {

constexpr std::string_view kVersionKey = "pghi_format_version";
constexpr std::string_view kParametersKey = "pghi_parameters";

using Archive = std::unique_ptr<zip_t, void (*)(zip_t*)>;
using Member = std::unique_ptr<zip_file_t, int (*)(zip_file_t*)>;

// libzip's tables take at most this many times the bytes of an archive's directory, and parsed
// JSON that many times those of its text.
constexpr double kGrowthOfDirectory = 16;
constexpr double kGrowthOfParameters = 48;
// Each member is opened to see whether it holds a matrix, and libzip tries each end record.
constexpr int kMostMembersInMemory = 1000;
constexpr int kMostEndRecords = 8;

zip_t* OpenArchive(InputFile& file) {
  const int descriptor = dup(file.descriptor());
  zip_t* const archive = zip_fdopen(descriptor, 0, nullptr);
  if (archive == nullptr) close(descriptor);
  return archive;
}

int CountMarks(std::string_view bytes, std::string_view mark) {
  int count = 0;
  for (size_t at = 0; (at = bytes.find(mark, at)) != std::string_view::npos; ++at) ++count;
  return count;
}

zip_t* OpenArchive(std::string_view bytes, const std::string& name, Reserve reserve) {
  constexpr std::string_view kEntryMark = "PK\1\2";
  const std::string_view directory = bytes.substr(std::min(bytes.find(kEntryMark), bytes.size()));
  if (CountMarks(directory, kEntryMark) > kMostMembersInMemory ||
      CountMarks(directory, "PK\5\6") > kMostEndRecords)
    Fail(name, "the archive has too many members; save the one array with numpy.save");
  reserve(kGrowthOfDirectory * Real(std::ssize(directory)));
  zip_source_t* const source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  zip_t* const archive = zip_open_from_source(source, ZIP_RDONLY, nullptr);
  if (archive == nullptr) zip_source_free(source);
  return archive;
}

class NpzReader {
 public:
  // It takes over the archive, which is null if it could not be opened.
  NpzReader(zip_t* archive, std::string name, int64_t file_size)
      : name_(std::move(name)), file_size_(file_size), archive_(archive, zip_discard) {
    if (!archive_) Fail(name_, "it is a damaged or cut-off zip archive; save or copy it again");
    for (int64_t i = 0; i < zip_get_num_entries(archive_.get(), 0); ++i) {
      const char* const entry = zip_get_name(archive_.get(), i, 0);
      const std::string_view member = entry != nullptr ? entry : "";
      if (member.ends_with(".pkl")) RefusePickle(name_);
      if (member.starts_with("xl/")) Fail(name_, "it is an Excel workbook; save the sheet as CSV");
      if (member.ends_with(".npy")) keys_.emplace_back(member.substr(0, member.size() - 4));
    }
  }

  NpzContent Read(const std::string& wanted) {
    const std::string parameters = ReadParameters([](double /*bytes*/) {});
    const std::string& key = Pick(wanted);
    return {OpenNpy(Extract(key)), key, parameters};
  }

  NumpyContent ReadInMemory(const std::string& wanted, int64_t most_bytes, Reserve reserve) {
    std::string parameters = ReadParameters(reserve);
    const std::string& key = Pick(wanted);
    const int64_t size = CheckedSize(key, kLargestSpooled);
    CheckLimit(name_, "unpacked bytes", Real(size), most_bytes, "send a shorter piece");
    reserve(Real(size));
    Member member = Open(key);
    const std::string bytes = Take(member, size);
    Take(member, 1);  // libzip compares the checksum when a read passes the end.
    NumpyContent content = ReadNpy(bytes, name_, reserve);
    content.key = key;
    content.parameters = std::move(parameters);
    return content;
  }

 private:
  const std::string& Pick(const std::string& wanted) const {
    std::vector<size_t> matrices;
    for (size_t i = 0; wanted.empty() && keys_.size() > 1 && i < keys_.size(); ++i) {
      Member member = Open(keys_[i]);
      const NpyFields fields = ParseNpyHeader(ReadHeader(member), name_);
      const bool numbers = fields.descr.find_first_of("OUSVMm") == std::string::npos;
      if (fields.shape.size() > 1 && numbers) matrices.push_back(i);
    }
    return keys_[PickArray(name_, keys_, matrices, wanted)];
  }

  Member Open(std::string_view key) const {
    Member member(zip_fopen(archive_.get(), (std::string(key) + ".npy").c_str(), 0), zip_fclose);
    if (!member)
      Fail(name_, "'{}' cannot be read: {}; save it with numpy.savez", key,
           zip_strerror(archive_.get()));
    return member;
  }

  // Reads `count` bytes, or all that are left.
  std::string Take(Member& member, int64_t count) const {
    std::string bytes(count, '\0');
    const int64_t got = zip_fread(member.get(), bytes.data(), count);
    if (got < 0)
      Fail(name_, "the archive is damaged: {}; copy it again", zip_file_strerror(member.get()));
    bytes.resize(got);
    return bytes;
  }

  std::string ReadHeader(Member& member) const {
    const std::string start = Take(member, 12);
    return start + Take(member, NpyHeaderSize(start, name_) - 12);
  }

  int64_t CheckedSize(std::string_view key, int64_t limit) const {
    zip_stat_t stat{};
    zip_stat(archive_.get(), (std::string(key) + ".npy").c_str(), 0, &stat);
    const int64_t most = file_size_ * (stat.comp_method == ZIP_CM_STORE ? 1 : kBestCompression);
    if (stat.size > static_cast<uint64_t>(std::min(most, limit))) {
      Fail(name_,
           "'{}' claims {} bytes, more than the archive can hold or than the limit of {}; "
           "save it again, as .npy if it is that large",
           key, stat.size, limit);
    }
    return static_cast<int64_t>(stat.size);
  }

  // Unpacks to a scratch file, so that memory stays small and slices can be taken.
  std::shared_ptr<InputFile> Extract(const std::string& key) const {
    Member member = Open(key);
    const int64_t size = CheckedSize(key, kLargestSpooled);
    std::string block = ReadHeader(member);
    const int64_t claimed = ToArrayHeader(ParseNpyHeader(block, name_), name_).Bytes(name_);
    if (claimed > size - std::ssize(block)) {
      Fail(name_, "'{}' is cut off: its header claims {} bytes, but it holds {}; save it again",
           key, claimed, size - std::ssize(block));
    }
    const InputFile scratch(OpenScratchFile(), name_);
    FileSink sink = FileSink::Scratch(scratch.descriptor());
    for (int64_t done = 0; !block.empty() && done <= size; block = Take(member, 1 << 20)) {
      sink.Append(block);
      done += std::ssize(block);
    }
    return std::make_shared<InputFile>(dup(scratch.descriptor()), name_);
  }

  std::string ReadScalar(std::string_view key, Reserve reserve) {
    std::erase(keys_, key);
    Member member = Open(key);
    const int64_t size = CheckedSize(key, kLargestInMemory);
    reserve(kGrowthOfParameters * Real(size));
    ReadHeader(member);
    return Take(member, size);
  }

  std::string ReadParameters(Reserve reserve) {
    if (std::ranges::count(keys_, kVersionKey) == 0) return "";
    int64_t version = 0;
    ReadScalar(kVersionKey, reserve).copy(reinterpret_cast<char*>(&version), sizeof(version));
    if (version < 1 || version > kLatestFormatVersion) {
      Fail(name_, "it has format version {}, and this pghi reads 1 to {}; upgrade pghi", version,
           kLatestFormatVersion);
    }
    return ReadScalar(kParametersKey, reserve);
  }

  std::string name_;
  int64_t file_size_ = 0;
  Archive archive_;
  std::vector<std::string> keys_;
};

struct ArchiveOutput {
  ByteSink& sink;
  int64_t position = 0;
  int64_t size = 0;
  std::exception_ptr failure;
};

// Lets libzip write a new archive to a sink; given a path, it would make files of its own.
zip_int64_t WriteToSink(void* state, void* data, zip_uint64_t size, zip_source_cmd_t command) {
  auto& output = *static_cast<ArchiveOutput*>(state);
  switch (command) {
    case ZIP_SOURCE_SUPPORTS:
      return ZIP_SOURCE_SUPPORTS_WRITABLE;
    case ZIP_SOURCE_STAT:
      zip_stat_init(static_cast<zip_stat_t*>(data));
      return sizeof(zip_stat_t);
    case ZIP_SOURCE_WRITE:
      try {
        output.sink.WriteAt(output.position, {static_cast<const std::byte*>(data), size});
      } catch (...) {
        output.failure = std::current_exception();
        return -1;
      }
      output.position += static_cast<int64_t>(size);
      output.size = std::max(output.size, output.position);
      return static_cast<zip_int64_t>(size);
    case ZIP_SOURCE_TELL_WRITE:
      return output.position;
    case ZIP_SOURCE_SEEK_WRITE:
      output.position =
          zip_source_seek_compute_offset(output.position, output.size, data, size, nullptr);
      return output.position < 0 ? -1 : 0;
    case ZIP_SOURCE_ERROR: {
      const zip_error_t error = {ZIP_ER_WRITE, errno};
      return zip_error_to_data(&error, data, size);
    }
    default:
      return 0;
  }
}

}  // namespace

NpzContent OpenNpz(InputFile& file, const std::string& key) {
  const int64_t size = file.size();  // This makes a pipe a file.
  return NpzReader(OpenArchive(file), file.name(), size).Read(key);
}

NumpyContent ReadNpz(std::string_view bytes, const std::string& name, const std::string& key,
                     int64_t most_bytes, Reserve reserve) {
  return NpzReader(OpenArchive(bytes, name, reserve), name, std::ssize(bytes))
      .ReadInMemory(key, most_bytes, reserve);
}

void WriteNpz(ByteSink& sink, const std::string& key, int array,
              const StoredParameters& parameters) {
  ArchiveOutput output = {sink};
  zip_source_t* const target = zip_source_function_create(WriteToSink, &output, nullptr);
  Archive archive(zip_open_from_source(target, ZIP_CREATE | ZIP_TRUNCATE, nullptr), zip_discard);
  const auto check = [&](bool done) {
    if (output.failure) std::rethrow_exception(output.failure);
    if (done) return;
    throw std::runtime_error(fmt::format("cannot write the archive: {}",
                                         archive ? zip_strerror(archive.get()) : "no memory"));
  };
  check(archive != nullptr);
  const auto add = [&](std::string_view name, zip_source_t* source) {
    const int64_t index =
        zip_file_add(archive.get(), (std::string(name) + ".npy").c_str(), source, 0);
    check(index >= 0);
    zip_set_file_compression(archive.get(), index, ZIP_CM_STORE, 0);
    constexpr uint16_t kFirstOfJanuary1980 = 0x21;  // So that equal content gives equal bytes.
    zip_file_set_dostime(archive.get(), index, 0, kFirstOfJanuary1980, 0);
  };
  const std::string version =
      MakeNpyHeader("<i8", {}) +
      std::string(reinterpret_cast<const char*>(&parameters.version), sizeof(int64_t));
  const std::string text =
      MakeNpyHeader(fmt::format("|S{}", parameters.json.size()), {}) + parameters.json;
  lseek(array, 0, SEEK_SET);
  add(key, zip_source_filep(archive.get(), fdopen(dup(array), "rb"), 0, -1));
  add(kVersionKey, zip_source_buffer(archive.get(), version.data(), version.size(), 0));
  add(kParametersKey, zip_source_buffer(archive.get(), text.data(), text.size(), 0));
  const bool closed = zip_close(archive.get()) == 0;
  if (closed) std::ignore = archive.release();
  check(closed);
}

}  // namespace pghi
