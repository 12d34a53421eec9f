#include "client/formats/picture.h"

#include <png.h>

#include <cstring>

#include "core/base/fail.h"

namespace pghi {
namespace {

// Red, green and blue in 16 bits each, without any gamma correction: the pixels are data.
struct Pixels {
  int64_t width = 0;
  int64_t height = 0;
  std::vector<uint16_t> values;
};

class Decoder {
 public:
  Decoder(std::string_view bytes, const std::string& name) : rest_(bytes), name_(name) {
    png_set_read_fn(png_, this, [](png_structp png, png_bytep out, size_t count) {
      std::string_view& rest = static_cast<Decoder*>(png_get_io_ptr(png))->rest_;
      if (rest.copy(reinterpret_cast<char*>(out), count) < count) png_error(png, "it is cut off");
      rest.remove_prefix(count);
    });
  }
  ~Decoder() { png_destroy_read_struct(&png_, &info_, nullptr); }
  Decoder(const Decoder&) = delete;
  Decoder& operator=(const Decoder&) = delete;

  Pixels Decode() {
    const int64_t file_size = std::ssize(rest_);
    Guarded([&] { png_read_info(png_, info_); });
    Pixels pixels = {png_get_image_width(png_, info_), png_get_image_height(png_, info_), {}};
    const auto packed = static_cast<int64_t>(png_get_rowbytes(png_, info_)) * pixels.height;
    if (packed > file_size * kBestCompression ||
        6 * pixels.width * pixels.height > kLargestInMemory) {
      Fail(name_,
           "it claims {} by {} pixels, more than the file holds or than the limit of 2 GiB; "
           "save it again, as .npy if it is that large",
           pixels.width, pixels.height);
    }
    pixels.values.resize(3 * pixels.width * pixels.height);
    std::vector<png_bytep> rows(pixels.height);
    for (int64_t y = 0; y < pixels.height; ++y)
      rows[y] = reinterpret_cast<png_bytep>(&pixels.values[3 * pixels.width * y]);
    Guarded([&] {
      png_set_expand_16(png_);
      png_set_gray_to_rgb(png_);
      png_set_strip_alpha(png_);
      png_set_swap(png_);
      png_set_interlace_handling(png_);
      png_read_update_info(png_, info_);
      png_read_image(png_, rows.data());
    });
    return pixels;
  }

 private:
  // libpng leaves by longjmp, so `step` must own nothing.
  template <typename Step>
  void Guarded(const Step& step) {
    if (setjmp(png_jmpbuf(png_)) != 0)
      Fail(name_, "the PNG is damaged ({}); save it again", error_);
    step();
  }

  static void OnError(png_structp png, const char* message) {
    static_cast<Decoder*>(png_get_error_ptr(png))->error_ = message;
    png_longjmp(png, 1);
  }

  std::string_view rest_;
  const std::string& name_;
  std::string error_;
  png_structp png_ =
      png_create_read_struct(PNG_LIBPNG_VER_STRING, this, OnError, [](png_structp, const char*) {});
  png_infop info_ = png_create_info_struct(png_);
};

}  // namespace

StoredArray OpenPicture(InputFile& file, const PictureOptions& options) {
  if (!options.range && !options.riffusion) {
    Fail(file.name(),
         "a picture does not say what its greys mean; state the values of black and "
         "white, as in --scale db --value-range=-80:0");
  }
  const std::string bytes = file.ReadAll();
  const Pixels pixels = Decoder(bytes, file.name()).Decode();
  const int64_t count = pixels.width * pixels.height;
  bool grey = true;
  bool red = false;
  for (int64_t i = 0; i < count; ++i) {
    const uint16_t* const pixel = &pixels.values[3 * i];
    grey &= pixel[0] == pixel[1] && pixel[1] == pixel[2];
    red |= pixel[0] != 0;
  }
  // Riffusion keeps stereo in green and blue.
  if (!grey && (red || !options.riffusion)) {
    Fail(file.name(),
         "the picture has colours, which do not map back to values; save it grey, "
         "without axes, one pixel a cell");
  }
  const auto [black, white] = options.range.value_or(std::pair(0.0, 255.0));
  const int64_t channels = grey ? 1 : 2;
  std::string out(channels * count * sizeof(float), '\0');
  for (int64_t i = 0; i < channels * count; ++i) {
    const int64_t row = i % count / pixels.width;
    const int64_t y = options.riffusion ? row : pixels.height - 1 - row;
    const double level =
        pixels.values[3 * (y * pixels.width + i % pixels.width) + 1 + i / count] / 65535.0;
    const auto value = static_cast<float>(black + level * (white - black));
    std::memcpy(&out[i * sizeof(float)], &value, sizeof(float));
  }
  ArrayHeader header = {{pixels.height, pixels.width}};
  if (!grey) header.shape.insert(header.shape.begin(), channels);
  return {std::move(header), std::move(out)};
}

std::string EncodePicture(int64_t width, const std::vector<uint8_t>& pixels,
                          const std::vector<uint8_t>& palette) {
  png_image image = {.version = PNG_IMAGE_VERSION,
                     .width = static_cast<uint32_t>(width),
                     .height = static_cast<uint32_t>(std::ssize(pixels) / width),
                     .format = PNG_FORMAT_RGB_COLORMAP,
                     .colormap_entries = static_cast<uint32_t>(palette.size() / 3)};
  size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels.data(), 0, palette.data()) ==
      0) {
    throw std::runtime_error(fmt::format("cannot draw a picture: {}", image.message));
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace pghi
