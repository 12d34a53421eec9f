#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace pghi {

// A picture of dark lines and text on white, and of levels in the shades of magma. x runs to the
// right, and y down.
class Canvas {
 public:
  static constexpr uint8_t kShades = 250;  // The colours below this one, from quiet to loud.
  static constexpr uint8_t kInk = kShades;
  static constexpr uint8_t kGrey = kShades + 1;
  static constexpr uint8_t kWhite = kShades + 2;
  static constexpr int kTextHeight = 14;

  Canvas(int width, int height);

  // What lies outside the picture is left out.
  void Fill(int x, int y, int width, int height, uint8_t color);
  // One line of ASCII, whose top is at y. `anchor` is 0 if x is its left end, and 1 if its right.
  void Write(int x, int y, double anchor, std::string text);

  std::string Png() const;

 private:
  int width_;
  int height_;
  std::vector<uint8_t> pixels_;
};

}  // namespace pghi
