#include "formats/models/section.h"

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <functional>
#include <map>

namespace pghi {
namespace {

// As JSON, and short, since it goes into a message. Control characters are escaped.
std::string Quoted(const Document& value) {
  constexpr size_t kLongest = 60;
  if (value.is_number() && value == std::trunc(value.get<double>()))
    return fmt::format("{}", value.get<double>());
  std::string text = value.dump(-1, ' ', false, Document::error_handler_t::replace);
  // JSON leaves DEL and the control characters from U+0080 on as they are.
  const auto is_control = [](unsigned char lead, unsigned char next) {
    return next == 0x7F || (lead == 0xC2 && next < 0xA0);
  };
  if (std::ranges::adjacent_find(text, is_control) != text.end())
    text = value.dump(-1, ' ', true, Document::error_handler_t::replace);
  if (text.size() <= kLongest) return text;
  size_t end = kLongest;
  while ((text[end] & 0xC0) == 0x80) --end;  // Not within a character.
  return text.substr(0, end) + "...";
}

bool SpeaksOfSpectrograms(std::string key) {
  constexpr std::array kWords = {
      "_mel",      "_fft",      "_nfft", "_stft", "emph",   "_win",   "_hop",   "_log_base",
      "_center",   "_pad_mode", "_db_",  "_fmin", "_fmax",  "_f_m",   "_htk",   "_power",
      "_normaliz", "_norm_",    "_mean", "_std",  "_stats", "_sampl", "_frame", "_wav"};
  // Losses and discriminators have transforms of their own.
  constexpr std::array kOthers = {"loss", "lambda",        "cqtd",       "discriminator",
                                  "grad", "spectral_norm", "weight_norm"};
  for (char& c : key)
    c = std::isalnum(static_cast<unsigned char>(c)) != 0 ? static_cast<char>(std::tolower(c)) : '_';
  key = "_" + key + "_";
  const auto has = [&](const char* word) { return key.find(word) != std::string::npos; };
  return std::ranges::any_of(kWords, has) && std::ranges::none_of(kOthers, has);
}

}  // namespace

bool Section::HasAll(Keys keys) const {
  return std::ranges::all_of(keys, [&](const char* key) { return Has(key); });
}

const Document* Section::Find(const char* key) {
  used_.insert(key);
  return Has(key) ? &mapping_[key] : nullptr;
}

Section Section::Child(const char* key, char separator) {
  static const Document& empty = *new Document(Document::object());
  const Document* const value = Find(key);
  if (value != nullptr && !value->is_null() && !value->is_object())
    Refuse(key, "it must hold settings of its own");
  return {value != nullptr && value->is_object() ? *value : empty, path_ + key + separator,
          warnings_};
}

std::optional<double> Section::NumberOrNull(const char* key, std::optional<double> usual) {
  const Document* const value = Find(key);
  if (value == nullptr) return usual;
  if (value->is_null()) return std::nullopt;
  if (!value->is_number() || !(std::abs(value->get<double>()) < 1e9))
    Refuse(key, "it must be a number below 1e9, without quotes");
  return value->get<double>();
}

std::optional<Index> Section::WholeOrNull(const char* key, std::optional<Index> usual) {
  const std::optional<double> number = NumberOrNull(key, usual);
  if (number && (*number != std::trunc(*number) || *number < 1))
    Refuse(key, "it must be a whole number above zero");
  return number ? std::optional(static_cast<Index>(*number)) : std::nullopt;
}

std::optional<std::string> Section::TextOrNull(const char* key, std::optional<std::string> usual) {
  const Document* const value = Find(key);
  if (value == nullptr) return usual;
  if (value->is_null()) return std::nullopt;
  if (!value->is_string()) Refuse(key, "it must be text");
  return value->get<std::string>();
}

double Section::Number(const char* key, std::optional<double> usual) {
  if (const std::optional<double> number = NumberOrNull(key, usual)) return *number;
  Refuse(key, "the model needs a number here");
}

Index Section::Whole(const char* key, std::optional<Index> usual) {
  if (const std::optional<Index> number = WholeOrNull(key, usual)) return *number;
  Refuse(key, "the model needs a number here");
}

double Section::AnyNumber(const char* key) {
  const Document* const value = Find(key);
  if (value == nullptr || !value->is_number()) Refuse(key, "it must be a number, without quotes");
  return value->get<double>();
}

Index Section::Integer(const char* key) {
  const double number = Number(key);
  if (number != std::trunc(number)) Refuse(key, "it must be a whole number");
  return static_cast<Index>(number);
}

std::vector<float> Section::Floats(const char* key) {
  const Document* const list = Find(key);
  const auto fits = [](const Document& item) {
    return item.is_number() && std::abs(item.get<double>()) <= FLT_MAX;
  };
  if (list == nullptr || !list->is_array() || !std::all_of(list->begin(), list->end(), fits))
    Refuse(key, "it must be a list of numbers that fit in 32-bit floats");
  return list->get<std::vector<float>>();
}

std::vector<Section> Section::Children(const char* key) {
  const Document* const list = Find(key);
  std::vector<Section> children;
  if (list == nullptr || list->is_null()) return children;
  if (!list->is_array() ||
      !std::all_of(list->begin(), list->end(), std::mem_fn(&Document::is_object)))
    Refuse(key, "it must be a list of mappings");
  for (const Document& item : *list)
    children.emplace_back(item, fmt::format("{}{}[{}].", path_, key, children.size()), warnings_);
  return children;
}

bool Section::Flag(const char* key, bool usual) {
  const Document* const value = Find(key);
  if (value == nullptr || value->is_null()) return value == nullptr && usual;
  if (!value->is_boolean()) Refuse(key, "it must be true or false, without quotes");
  return value->get<bool>();
}

Window Section::NamedWindow(const char* key) {
  const std::map<std::string, Window> windows = {{"hann", Window::kHann},
                                                 {"hanning", Window::kHann},
                                                 {"hamming", Window::kHamming},
                                                 {"blackman", Window::kBlackman},
                                                 {"blackmanharris", Window::kBlackmanHarris},
                                                 {"nuttall", Window::kNuttall},
                                                 {"bartlett", Window::kBartlett},
                                                 {"boxcar", Window::kRectangular}};
  const std::string name = TextOrNull(key, "hann").value_or("");
  const auto found = windows.find(name.substr(0, name.rfind("_window")));
  if (found == windows.end())
    RefuseAsUnknown(key,
                    "no such window is built in, so take it out and give transform.window_samples");
  return found->second;
}

void Section::Refuse(const std::string& key, std::string_view reason) const {
  Fail("config", "{}{} is {}: {}", path_, key,
       mapping_.contains(key) ? Quoted(mapping_[key]) : "missing", reason);
}

void Section::RefuseAsUnknown(const std::string& key, std::string_view reason) const {
  Refuse(key, fmt::format("{}; {}", reason, kTryIdentify));
}

void Section::Warn(const std::string& key, std::string_view reason) {
  warnings_.push_back(
      fmt::format("config: {}{} is {}: {}", path_, key,
                  mapping_.contains(key) ? Quoted(mapping_[key]) : "left at its default", reason));
}

void Section::RefuseOtherKeys() const {
  for (const auto& [key, value] : mapping_.items()) {
    if (!used_.contains(key))
      Fail("config", "this version does not know the key {}; mend it, or upgrade pghi",
           Quoted(path_ + key));
  }
}

void Section::WarnOfOtherKeys(bool among_network_settings) {
  constexpr size_t kMostNamed = 12;
  std::vector<std::string> others;
  for (const auto& [key, value] : mapping_.items()) {
    if (!used_.contains(key) && (!among_network_settings || SpeaksOfSpectrograms(key)))
      others.push_back(Quoted(path_ + key));
  }
  if (others.empty()) return;
  const size_t more = others.size() - std::min(others.size(), kMostNamed);
  others.resize(others.size() - more);
  warnings_.push_back(
      fmt::format("config: these settings are not known, and were not used: {}{}; if they change "
                  "the spectrogram, state the options that they stand for",
                  fmt::join(others, ", "), more > 0 ? fmt::format(" and {} more", more) : ""));
}

}  // namespace pghi
