// Reconstruction piece by piece, in constant memory.
//
// A chunk is the input of one push, and may have any size. The look-ahead is how many later frames
// a frame waits for before its phase is final: a longer one gives less error and more delay. With a
// long one the stream works in tiles, which are runs of frames that are solved together.
//
//   pghi::StreamConfig config;
//   config.transform.fft_size = 1024;
//   config.transform.hop = 256;
//   config.lookahead = 1;
//   pghi::Stream stream(config);
//   while (Read(&frames)) Play(stream.PushFrames(frames).audio.values);
//   Play(stream.Finish().audio.values);
//
// The output does not depend on how the input is cut into chunks. Once its buffers have grown to
// the largest chunk, a stream allocates nothing per frame. One thread may use it at a time.

#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "pghi/pghi.h"

namespace pghi {

struct StreamConfig {
  TransformOptions transform;
  ValueOptions values;
  MethodOptions method;
  Outputs outputs;
  int sample_bits = 0;              // As in ReconstructRequest.
  std::optional<int64_t> channels;  // Default: 1.
  // The bins or bands in each frame to be pushed. They imply fft_size, as the shape of an array
  // does. Default: what fft_size and the value options imply.
  std::optional<int64_t> rows;
  // In frames, up to 4096. With 0 or 1, real-time PGHI runs alone, and up to 16 adds a refinement
  // frame by frame. More works in tiles, with any method. Default: tiles of 192 frames, or larger
  // ones if input_length is given.
  std::optional<int64_t> lookahead;
  std::optional<StretchOptions> stretch;  // Stretch the audio pushed, as pghi::Stretch does.
  bool analyze = false;                   // Only analyse the audio pushed, as pghi::Analyze does.

  // The last three fields are optional, and say what a file or an array knows in advance. With
  // them, a stream checks its input as one call does, and a short input gets exactly the result of
  // one call.
  //
  // The frames in each channel if `rows` is set, and else the samples.
  std::optional<int64_t> input_length;
  // The largest value of all frames, which tells a slightly negative one from a wrong one.
  std::optional<double> input_peak;
  // How many times `channels` channels of that length come, one set after another. A chunk holds a
  // part of one set, or any number of whole ones, and the arrays that it returns have its channels.
  // Default: 1.
  std::optional<int64_t> items;
};

class Stream {
 public:
  explicit Stream(const StreamConfig& config, const Control& control = {});
  ~Stream();
  Stream(const Stream&) = delete;
  Stream& operator=(const Stream&) = delete;

  // In samples. Output sample t is returned, at the latest, by the push that brings input sample t
  // + delay(). A frame counts as arriving with the last sample that it needs.
  int64_t delay() const;

  // A stream takes frames or audio, not both. Frames are shaped like a spectrogram, and audio is
  // (samples) or (channels, samples). Each call returns what has become final, always with
  // a leading channel axis; the reference holds until the next call. After an error, the stream
  // refuses further calls.
  const Result& PushFrames(const ArrayView& frames);
  const Result& PushAudio(const ArrayView& audio);
  const Result& Finish();  // Only now are the report's measures filled in.

  // The options with their defaults filled in, and the warnings so far.
  const Report& report() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace pghi
