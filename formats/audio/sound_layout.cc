#include "formats/audio/sound_layout.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdlib>

#include "core/base/index.h"

namespace pghi {
namespace {

using namespace std::string_view_literals;

// No file is this large, so sums of such sizes cannot overflow.
constexpr int64_t kLargestSize = int64_t{1} << 56;
// A pipe holds its header in memory, so one with more than this before the audio becomes a file.
constexpr int64_t kLongestPipedHeader = 16 << 20;
constexpr int kMostChunks = 4096;

constexpr ChunkStyle kRiffChunks = {};
constexpr ChunkStyle kIffChunks = {.big_endian = true};
constexpr ChunkStyle kWave64Chunks = {16, 8, false, 8, true};
constexpr ChunkStyle kCafChunks = {4, 8, true, 1};

// An unsigned number, at most kLargestSize. Bytes past the end of the source count as zero.
int64_t Number(ByteSource& source, int64_t offset, int size, bool big_endian) {
  std::string bytes = source.Peek(offset, size);
  bytes.resize(size);
  if (!big_endian) std::ranges::reverse(bytes);
  uint64_t value = 0;
  for (const char byte : bytes) value = value << 8 | static_cast<uint8_t>(byte);
  return static_cast<int64_t>(std::min<uint64_t>(value, kLargestSize));
}

int64_t Product(int64_t a, int64_t b, int64_t c = 1) {
  const double product = static_cast<double>(a) * static_cast<double>(b) * static_cast<double>(c);
  return product < static_cast<double>(kLargestSize) ? a * b * c : kLargestSize;
}

struct Chunk {
  std::string name;
  int64_t begin;  // Of its content.
  int64_t size;
  int64_t next;
};

// Nothing if the bytes there are no chunk, or are the start of another file.
std::optional<Chunk> ChunkAt(ByteSource& source, int64_t offset, const ChunkStyle& style) {
  constexpr std::array kFileStarts = {"RIFF"sv, "RIFX"sv, "RF64"sv, "riff"sv, "FORM"sv, "caff"sv};
  const int header = style.name_bytes + style.size_bytes;
  std::string name = source.Peek(offset, header);
  if (std::ssize(name) < header) return std::nullopt;
  name.resize(4);
  if (!std::ranges::all_of(name, [](char c) { return c >= ' ' && c <= '~'; }) ||
      std::ranges::count(kFileStarts, name) > 0) {
    return std::nullopt;
  }
  int64_t size = Number(source, offset + style.name_bytes, style.size_bytes, style.big_endian);
  if (style.size_counts_header && size < kLargestSize) size = std::max<int64_t>(0, size - header);
  return Chunk{name, offset + header, size, offset + header + RoundUp(size, style.alignment)};
}

std::optional<Chunk> FindChunk(ByteSource& source, int64_t offset, const ChunkStyle& style,
                               std::string_view name) {
  for (int count = 0; count < kMostChunks && offset < kLargestSize; ++count) {
    if (offset > kLongestPipedHeader && offset > source.size()) break;
    std::optional<Chunk> chunk = ChunkAt(source, offset, style);
    if (!chunk || chunk->name == name) return chunk;
    offset = chunk->next;
  }
  return std::nullopt;
}

// What sox, ffmpeg, arecord and GStreamer write for a size that they do not know: about the largest
// that the field holds, signed or not. sox rounds it down to whole samples.
bool IsPlaceholder(int64_t size) {
  constexpr int64_t kNear = 1 << 16;
  return size == kLargestSize ||
         std::ranges::any_of(std::array<int64_t, 3>{0x7F000000, 0x80000000, 0xFFFFFFFF},
                             [&](int64_t usual) { return std::abs(size - usual) <= kNear; });
}

// Samples that run from `begin` for `size` bytes, unless that size only holds a place.
SoundLayout Run(ByteSource& source, int64_t begin, int64_t size,
                const std::optional<ChunkStyle>& chunks = std::nullopt) {
  constexpr int64_t kWrap = int64_t{1} << 32;
  constexpr int64_t kLongestTrailer = 1 << 20;
  SoundLayout layout = {.begin = begin, .chunks = chunks};
  const int64_t beyond = source.is_pipe() ? -1 : source.size() - begin - size;
  if (size <= 0) {
    layout.placeholder = !chunks || !ChunkAt(source, begin, *chunks);
  } else {
    layout.placeholder = IsPlaceholder(size) && (beyond < 0 || beyond > kLongestTrailer);
  }
  // Some writers let a size of 32 bits wrap around.
  if (beyond >= kWrap && beyond % kWrap <= kLongestTrailer) size += beyond / kWrap * kWrap;
  if (!layout.placeholder) layout.end = begin + std::max<int64_t>(0, size);
  return layout;
}

SoundLayout Wave(ByteSource& source, int64_t first_chunk, const ChunkStyle& style) {
  constexpr int kIntegers = 1;
  constexpr int kMpegLayer3 = 0x55;
  const auto format = FindChunk(source, first_chunk, style, "fmt ");
  const auto data = FindChunk(source, first_chunk, style, "data");
  if (!format || !data) return {};
  // RF64 keeps its sizes in a first chunk of their own.
  const auto sizes = ChunkAt(source, first_chunk, style);
  SoundLayout layout =
      Run(source, data->begin,
          sizes->name == "ds64" ? Number(source, sizes->begin + 8, 8, false) : data->size, style);
  const auto field = [&](int at) {
    return Number(source, format->begin + at, 2, style.big_endian);
  };
  const int64_t encoding = field(0);
  const int64_t channels = field(2);
  const int64_t frame_bytes = field(12);
  const int64_t bits = field(14);
  layout.padded_24_bits = encoding == kIntegers && bits == 24 && frame_bytes == 4 * channels;
  layout.mpeg = encoding == kMpegLayer3;
  return layout;
}

// AIFF, and the Amiga's 8SVX.
SoundLayout Iff(ByteSource& source, int64_t start) {
  if (!source.Peek(start + 8, 3).starts_with("AIF")) {
    const auto body = FindChunk(source, start + 12, kIffChunks, "BODY");
    return body ? Run(source, body->begin, body->size, kIffChunks) : SoundLayout{};
  }
  const auto sound = FindChunk(source, start + 12, kIffChunks, "SSND");
  if (!sound) return {};
  const int64_t skipped = 8 + Number(source, sound->begin, 4, true);
  if (skipped > kLongestPipedHeader) return {};
  return Run(source, sound->begin + skipped, sound->size - skipped, kIffChunks);
}

// The data chunk starts with four bytes that count edits.
SoundLayout Caf(ByteSource& source, int64_t start) {
  const auto data = FindChunk(source, start + 8, kCafChunks, "data");
  if (!data) return {};
  SoundLayout layout = Run(source, data->begin + 4,
                           data->size == kLargestSize ? kLargestSize : data->size - 4, kCafChunks);
  layout.patch_offset = data->begin - 8;
  layout.patch = "\0\0\0\0\0\0\0\4"sv;
  return layout;
}

SoundLayout Au(ByteSource& source, int64_t start, bool big_endian) {
  const int64_t header = Number(source, start + 4, 4, big_endian);
  if (header > kLongestPipedHeader) return {};
  SoundLayout layout = Run(source, start + header, Number(source, start + 8, 4, big_endian));
  layout.patch_offset = start + 8;
  layout.patch = "\xFF\xFF\xFF\xFF";
  return layout;
}

// NIST SPHERE has a header of text, with lines such as "sample_count -i 16000".
SoundLayout Nist(ByteSource& source, int64_t start) {
  const std::string text = source.Peek(start, 1024);
  const auto value = [&](std::string_view key) -> int64_t {
    const size_t line = text.find(key);
    const size_t blank = line == std::string::npos ? line : text.find(' ', line + key.size());
    if (blank == std::string::npos) return 0;
    return std::clamp<int64_t>(std::strtoll(&text[blank], nullptr, 10), 0, kLargestSize);
  };
  const int64_t header = text.size() > 8 ? std::strtoll(&text[8], nullptr, 10) : 0;
  if (header < 1024 || header > kLongestPipedHeader || text.find("shorten") != std::string::npos)
    return {};
  return Run(source, start + header,
             Product(value("\nsample_count "), value("\nchannel_count "),
                     std::max<int64_t>(1, value("\nsample_n_bytes "))));
}

// Creative's VOC is a list of blocks, each with one byte of type and three of size.
SoundLayout Voc(ByteSource& source, int64_t start) {
  constexpr int kOldSound = 1;
  constexpr int kMoreSound = 2;
  constexpr int kSound = 9;
  const int64_t size = source.size();
  int64_t offset = start + Number(source, start + 20, 2, false);
  for (int count = 0; count < kMostChunks && offset < size; ++count) {
    const int64_t type = Number(source, offset, 1, false);
    offset += 4 + Number(source, offset + 1, 3, false);
    if (type != kOldSound && type != kSound) continue;
    // sox counts eight bytes too few, so a short remainder is no block.
    return {.end = offset,
            .in_blocks = size - offset > 16 && Number(source, offset, 1, false) == kMoreSound};
  }
  return {};
}

// libsndfile's MATLAB files hold two matrices: the sample rate, and then the samples.
SoundLayout Mat4(ByteSource& source, int64_t start, bool big_endian) {
  // By the type's second last digit.
  constexpr std::array kWidths = {8, 4, 4, 2, 2, 1, 1, 1, 1, 1};
  const auto word = [&](int64_t offset) { return Number(source, offset, 4, big_endian); };
  if (start + word(start + 16) > source.size()) return {};
  const int64_t second = start + 20 + word(start + 16) + 8;
  return {.end = second + 20 + word(second + 16) +
                 Product(word(second + 4), word(second + 8), kWidths[word(second) / 10 % 10])};
}

SoundLayout Mat5(ByteSource& source, int64_t start) {
  const bool big_endian = source.Peek(start + 126, 2) == "MI";
  const auto word = [&](int64_t offset) {
    return offset < source.size() ? Number(source, offset, 4, big_endian) : 0;
  };
  // An element of up to four bytes keeps its size in the upper half of its type.
  const auto after = [&](int64_t offset) {
    return offset + 8 + (word(offset) >> 16 != 0 ? 0 : RoundUp(word(offset + 4), 8));
  };
  const int64_t flags = after(start + 128) + 8;
  const int64_t samples = after(after(after(flags)));  // Past the flags, the shape and the name.
  return {.end = samples + 8 + word(samples + 4)};
}

// A MIDI sample dump counts in seven bits a byte, and sends 120 bytes in each packet of 127.
SoundLayout Sds(ByteSource& source, int64_t start) {
  const auto byte = [&](int at) { return Number(source, start + at, 1, false) & 0x7F; };
  const int64_t samples = byte(10) | byte(11) << 7 | byte(12) << 14;
  const int64_t width = std::max<int64_t>(1, CeilDiv(byte(6), 7));
  return {.end = start + 21 + 127 * CeilDiv(samples, 120 / width)};
}

}  // namespace

SoundLayout FindLayout(ByteSource& source, int64_t start) {
  const std::string head = source.Peek(start, 12);
  const auto is = [&](std::string_view magic) { return head.starts_with(magic); };
  const auto big = [&](int at, int size) { return Number(source, start + at, size, true); };
  const auto little = [&](int at, int size) { return Number(source, start + at, size, false); };
  if (is("RIFF") || is("RF64")) return Wave(source, start + 12, kRiffChunks);
  if (is("RIFX")) return Wave(source, start + 12, kIffChunks);
  if (is("riff")) return Wave(source, start + 40, kWave64Chunks);
  if (is("FORM")) return Iff(source, start);
  if (is("caff")) return Caf(source, start);
  if (is(".snd") || is("dns.")) return Au(source, start, is(".snd"));
  if (is("NIST")) return Nist(source, start);
  if (is("\x64\xA3")) return {.begin = start + 1024};  // IRCAM
  if (is("Creative")) return Voc(source, start);
  if (is("MATLAB 5")) return Mat5(source, start);
  if (is("\0\0\0\0\1\0\0\0\1\0\0\0"sv) || is("\0\0\3\xE8\0\0\0\1\0\0\0\1"sv))
    return Mat4(source, start, head[3] != 0);
  if (is("\xF0\x7E")) return Sds(source, start);
  // These have a header of a fixed size, which counts the samples: Atari's AVR, Psion's WVE and
  // Akai's MPC 2000.
  if (is("2BIT"))
    return Run(source, start + 128, Product(big(26, 4), big(12, 2) != 0 ? 2 : 1, big(14, 2) / 8));
  if (is("ALawSoundFil")) return Run(source, start + 32, big(18, 4));
  if (is("\1\4"))
    return Run(source, start + 42, Product(little(30, 4), little(21, 1) != 0 ? 4 : 2));
  return {};
}

int64_t SkipTrailingChunks(ByteSource& source, const SoundLayout& layout) {
  int64_t offset = *layout.end;
  if (!layout.chunks) return offset;
  // Not every writer pads the audio as it should.
  if (!ChunkAt(source, offset, *layout.chunks))
    offset = *layout.begin + RoundUp(offset - *layout.begin, layout.chunks->alignment);
  for (int count = 0; count < kMostChunks; ++count) {
    const std::optional<Chunk> chunk = ChunkAt(source, offset, *layout.chunks);
    // Samples can spell a name by chance, but then seldom a size that a tag might have.
    if (!chunk || chunk->size > kLongestPipedHeader) break;
    source.Release(offset = chunk->next);
  }
  return offset;
}

}  // namespace pghi
