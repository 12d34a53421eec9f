#include <png.h>

#include "formats/pictures/pixels.h"

namespace pghi {
namespace {

class PngDecoder {
 public:
  PngDecoder(std::string_view bytes, const std::string& name) : rest_(bytes), name_(name) {
    png_set_read_fn(png_, this, [](png_structp png, png_bytep out, size_t count) {
      std::string_view& rest = static_cast<PngDecoder*>(png_get_io_ptr(png))->rest_;
      if (rest.copy(reinterpret_cast<char*>(out), count) < count) png_error(png, "it is cut off");
      rest.remove_prefix(count);
    });
  }
  ~PngDecoder() { png_destroy_read_struct(&png_, &info_, nullptr); }
  PngDecoder(const PngDecoder&) = delete;
  PngDecoder& operator=(const PngDecoder&) = delete;

  Pixels Decode() {
    const int64_t file_size = std::ssize(rest_);
    Guarded([&] { png_read_info(png_, info_); });
    Pixels pixels = {png_get_image_width(png_, info_), png_get_image_height(png_, info_), {}};
    const auto packed = static_cast<int64_t>(png_get_rowbytes(png_, info_)) * pixels.height;
    pixels.Allocate(packed <= file_size * kBestCompression, name_);
    pixels.deep = png_get_bit_depth(png_, info_) == 16;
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
      // EXIF may come after the pixels.
      png_read_end(png_, info_);
    });
    png_uint_32 size = 0;
    png_bytep exif = nullptr;
    if (png_get_eXIf_1(png_, info_, &size, &exif) != 0) pixels.exif.assign(exif, exif + size);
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
    static_cast<PngDecoder*>(png_get_error_ptr(png))->error_ = message;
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

Pixels DecodePng(std::string_view bytes, const std::string& name) {
  return PngDecoder(bytes, name).Decode();
}

std::string EncodePng(int64_t width, const std::vector<uint8_t>& pixels,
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
