// Rebuilds a chirp from its magnitudes, without a server.

#include <pghi/pghi.h>

#include <cmath>
#include <iostream>

int main() {
  pghi::Array chirp = {.shape = {16000}};
  for (int t = 0; t < 16000; ++t)
    chirp.values.push_back(static_cast<float>(std::sin(2e-5 * t * t)));

  const pghi::TransformOptions transform = {.fft_size = 1024, .hop = 256};
  const pghi::Array magnitudes =
      pghi::Analyze({.audio = chirp.view(), .transform = transform}).spectrogram;
  const pghi::Result result =
      pghi::Reconstruct({.spectrogram = magnitudes.view(), .transform = transform});

  std::cout << result.audio.values.size() << " samples, " << *result.report.spectral_convergence_db
            << " dB\n";
}
