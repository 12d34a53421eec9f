#include "client/report/canvas.h"

#include <stb/stb_easy_font.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "formats/pictures/pixels.h"

namespace pghi {
namespace {

constexpr float kZoom = 2;  // The font's letters are 7 pixels high.

// The font gives each letter as rectangles of four such corners.
struct Corner {
  float x;
  float y;
  float z;
  uint32_t color;
};

}  // namespace

Canvas::Canvas(int width, int height)
    : width_(width), height_(height), pixels_(static_cast<size_t>(width) * height, kWhite) {}

void Canvas::Fill(int x, int y, int width, int height, uint8_t color) {
  for (int row = std::max(0, y); row < std::min(height_, y + height); ++row) {
    for (int column = std::max(0, x); column < std::min(width_, x + width); ++column)
      pixels_[row * width_ + column] = color;
  }
}

void Canvas::Write(int x, int y, double anchor, std::string text) {
  constexpr size_t kMostRectanglesInLetter = 16;
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
  std::vector<std::array<Corner, 4>> rectangles(kMostRectanglesInLetter * text.size());
  stb_easy_font_spacing(0);
  rectangles.resize(
      stb_easy_font_print(0, 0, text.data(), nullptr, rectangles.data(),
                          static_cast<int>(rectangles.size() * sizeof(rectangles[0]))));
  x -= static_cast<int>(anchor * kZoom * stb_easy_font_width(text.data()));
  const auto zoomed = [](float place) { return static_cast<int>(std::lround(kZoom * place)); };
  for (const auto& corners : rectangles)
    Fill(x + zoomed(corners[0].x), y + zoomed(corners[0].y), zoomed(corners[2].x - corners[0].x),
         zoomed(corners[2].y - corners[0].y), kInk);
}

std::string Canvas::Png() const {
  const std::vector<uint8_t> magma = ColorsOf("magma");
  std::vector<uint8_t> palette;
  for (int shade = 0; shade < kShades; ++shade) {
    const auto color = magma.begin() + 3L * (shade * 255 / (kShades - 1));
    palette.insert(palette.end(), color, color + 3);
  }
  for (const uint8_t grey : {40, 190, 255}) palette.insert(palette.end(), 3, grey);
  return EncodePng(width_, pixels_, palette);
}

}  // namespace pghi
