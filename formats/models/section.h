#pragma once

#include <initializer_list>
#include <nlohmann/json.hpp>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/fail.h"
#include "core/base/index.h"
#include "pghi/options.h"

namespace pghi {

using Document = nlohmann::json;

// Parses JSON, with the comments and infinities that Python's writers leave in it, or else YAML.
// As in Python, the last of two equal keys counts.
Document ParseDocument(std::string_view text);

// One mapping of a configuration. It remembers which keys were asked for, so that the others can be
// named. A value of the wrong type is refused by its key.
class Section {
 public:
  using Keys = std::initializer_list<const char*>;

  Section(const Document& mapping, std::string path, Warnings& warnings)
      : mapping_(mapping), path_(std::move(path)), warnings_(warnings) {}

  bool Has(const char* key) const { return mapping_.contains(key); }
  bool HasAll(Keys keys) const;
  bool ChildHas(const char* key, const char* inner) const {
    return Has(key) && mapping_[key].contains(inner);
  }
  // It is empty if the key is missing or null. Messages join its keys to this one by `separator`.
  Section Child(const char* key, char separator = '.');

  // A key that is missing gives `usual`, and one that is null gives nothing.
  std::optional<double> NumberOrNull(const char* key, std::optional<double> usual = std::nullopt);
  std::optional<Index> WholeOrNull(const char* key, std::optional<Index> usual = std::nullopt);
  std::optional<std::string> TextOrNull(const char* key,
                                        std::optional<std::string> usual = std::nullopt);
  // These refuse null, and without `usual` a missing key.
  double Number(const char* key, std::optional<double> usual = std::nullopt);
  Index Whole(const char* key, std::optional<Index> usual = std::nullopt);
  // These refuse a missing key too. The first two take any sign, and the first any finite size.
  double AnyNumber(const char* key);
  Index Integer(const char* key);
  std::vector<float> Floats(const char* key);
  // The mappings in a list, of which there are none if the key is missing or null.
  std::vector<Section> Children(const char* key);
  // Null counts as false, as it does in Python.
  bool Flag(const char* key, bool usual);
  bool IsText(const char* key) const { return Has(key) && mapping_[key].is_string(); }
  bool IsNull(const char* key) { return Find(key) != nullptr && mapping_[key].is_null(); }
  // A window by SciPy's or PyTorch's name.
  Window NamedWindow(const char* key);

  // These settings have no bearing on the spectrogram.
  void Pass(Keys keys) { used_.insert(keys.begin(), keys.end()); }

  // For a setting that makes the result wrong for certain, and for one that may.
  [[noreturn]] void Refuse(const std::string& key, std::string_view reason) const;
  void Warn(const std::string& key, std::string_view reason);

  void Note(std::string_view text) { warnings_.push_back(fmt::format("config: {}", text)); }

  // For a setting that is right for its model, and that only the reader does not know.
  [[noreturn]] void RefuseAsUnknown(const std::string& key, std::string_view reason) const;

  // For a mapping in which every key changes the result.
  void RefuseOtherKeys() const;
  // Names the keys that nobody has asked for. In a mapping that also holds the settings of a
  // network, those are the keys whose names speak of spectrograms.
  void WarnOfOtherKeys(bool among_network_settings = false);

 private:
  const Document* Find(const char* key);

  const Document& mapping_;
  std::string path_;
  Warnings& warnings_;
  std::set<std::string> used_;
};

}  // namespace pghi
