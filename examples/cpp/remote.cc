// Has a server drop and rebuild the phase of a tone: remote HOST:PORT

#include <pghi/client.h>

#include <cmath>
#include <iostream>

int main(int argc, char** argv) try {
  const pghi::Client client(
      {.server = argc > 1 ? argv[1] : "localhost:50051", .timeout_seconds = 30});

  pghi::Array tone = {.shape = {16000}};
  while (tone.values.size() < 16000)
    tone.values.push_back(std::sin(0.2F * static_cast<float>(tone.values.size())));
  const pghi::Result result =
      client.Reconstruct({.audio = tone.view(), .transform = {.fft_size = 512}});

  std::cout << result.audio.values.size() << " samples, " << *result.report.spectral_convergence_db
            << " dB\n";
} catch (const std::exception& error) {
  std::cerr << error.what() << "\n";
  return 1;
}
