// clang-format off
#include <jpeglib.h>
// clang-format on

#include <array>
#include <csetjmp>

#include "formats/pictures/pixels.h"

namespace pghi {
namespace {

constexpr int kExifMarker = JPEG_APP0 + 1;
// A flat block of 8 by 8 pixels still takes a bit or more.
constexpr int64_t kMostPixelsPerByte = 512;
// Each scan of a progressive file goes over the whole picture, and encoders write about ten.
constexpr int kMostScans = 100;

class JpegDecoder {
 public:
  explicit JpegDecoder(const std::string& name) : name_(name) {
    jpeg_.err = jpeg_std_error(&errors_);
    jpeg_.client_data = this;
    errors_.error_exit = Leave;
    // A warning means that libjpeg has made up some of the pixels.
    errors_.emit_message = [](j_common_ptr jpeg, int level) {
      if (level < 0) Leave(jpeg);
    };
    progress_.progress_monitor = [](j_common_ptr jpeg) {
      if (static_cast<JpegDecoder*>(jpeg->client_data)->jpeg_.input_scan_number > kMostScans)
        Leave(jpeg);
    };
  }
  ~JpegDecoder() { jpeg_destroy_decompress(&jpeg_); }
  JpegDecoder(const JpegDecoder&) = delete;
  JpegDecoder& operator=(const JpegDecoder&) = delete;

  Pixels Decode(std::string_view bytes) {
    Guarded([&] {
      jpeg_create_decompress(&jpeg_);
      jpeg_.progress = &progress_;
      jpeg_mem_src(&jpeg_, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
      jpeg_save_markers(&jpeg_, kExifMarker, 0xFFFF);
      jpeg_read_header(&jpeg_, TRUE);
    });
    Pixels pixels = {.width = jpeg_.image_width, .height = jpeg_.image_height, .lossy = true};
    pixels.Allocate(pixels.count() <= std::ssize(bytes) * kMostPixelsPerByte, name_);
    for (const auto* marker = jpeg_.marker_list; marker != nullptr; marker = marker->next) {
      const std::string_view content(reinterpret_cast<const char*>(marker->data),
                                     marker->data_length);
      if (content.starts_with(std::string_view("Exif\0\0", 6))) pixels.exif = content.substr(6);
    }
    jpeg_.out_color_space = JCS_RGB;
    std::vector<JSAMPLE> row(3 * pixels.width);
    Guarded([&] {
      jpeg_start_decompress(&jpeg_);
      for (auto out = pixels.values.begin(); out != pixels.values.end();) {
        JSAMPROW start = row.data();
        jpeg_read_scanlines(&jpeg_, &start, 1);
        for (const JSAMPLE level : row) *out++ = level << 8 | level;
      }
      jpeg_finish_decompress(&jpeg_);
    });
    return pixels;
  }

 private:
  // libjpeg leaves by longjmp, so `step` must own nothing.
  template <typename Step>
  void Guarded(const Step& step) {
    if (setjmp(exit_) != 0)
      Fail(name_, "the JPEG is damaged or cut off ({}); save it again", message_.data());
    step();
  }

  [[noreturn]] static void Leave(j_common_ptr jpeg) {
    auto& self = *static_cast<JpegDecoder*>(jpeg->client_data);
    jpeg->err->format_message(jpeg, self.message_.data());
    std::longjmp(self.exit_, 1);
  }

  const std::string& name_;
  jpeg_decompress_struct jpeg_{};
  jpeg_error_mgr errors_{};
  jpeg_progress_mgr progress_{};
  std::jmp_buf exit_{};
  std::array<char, JMSG_LENGTH_MAX> message_{};
};

}  // namespace

Pixels DecodeJpeg(std::string_view bytes, const std::string& name) {
  return JpegDecoder(name).Decode(bytes);
}

}  // namespace pghi
