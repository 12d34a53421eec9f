// Where a file's header says that its audio lies. libsndfile reads a cut-off file as far as it
// goes, stops at a size that was only a placeholder, and mentions either only in its log.

#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "formats/bytes.h"

namespace pghi {

// How a container writes the name and the size that precede each of its chunks.
struct ChunkStyle {
  int name_bytes = 4;
  int size_bytes = 4;
  bool big_endian = false;
  int alignment = 2;
  bool size_counts_header = false;
};

// Offsets are in bytes, from the start of the source.
struct SoundLayout {
  std::optional<int64_t> begin;  // Of the samples, if they are one run that might be plain.
  std::optional<int64_t> end;    // Of the audio, if the header says.
  bool placeholder = false;      // Its writer could not go back to fill in the size, as on a pipe.
  bool padded_24_bits = false;   // They lie in 4 bytes, and it does not say in which three.
  bool mpeg = false;             // The samples are MPEG frames.
  bool in_blocks = false;        // Further blocks of audio follow `end`, which libsndfile misreads.
  std::optional<ChunkStyle> chunks;

  // libsndfile refuses some sizes. These bytes stand in for the header's when it is asked only for
  // the format of the samples.
  int64_t patch_offset = 0;
  std::string patch;
};

// The header starts at `start`. An unknown format, or a broken header, gives an empty layout.
SoundLayout FindLayout(ByteSource& source, int64_t start);

// The offset after the chunks of tags and the like that follow the audio. It releases them.
int64_t SkipTrailingChunks(ByteSource& source, const SoundLayout& layout);

}  // namespace pghi
