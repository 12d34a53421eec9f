#include "formats/models/section.h"

#include <yaml.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <initializer_list>
#include <map>
#include <utility>

#include "core/base/fail.h"

namespace pghi {
namespace {

constexpr int kDeepest = 32;
// Aliases can make a small text stand for any number of values.
constexpr int64_t kMostValues = 300'000;

[[noreturn]] void RefuseAsTooIntricate() {
  Fail("config",
       "it is nested more than {} deep, or has more than {} values; keep only its audio settings",
       kDeepest, kMostValues);
}

// Python writes Infinity and NaN, which JSON lacks. As text they are refused only where they are
// used.
std::string QuoteNonNumbers(std::string_view text) {
  std::string out;
  while (!text.empty()) {
    size_t length = 1;
    if (text[0] == '"') {
      while (length < text.size() && text[length] != '"') length += text[length] == '\\' ? 2 : 1;
      ++length;
    } else if (text.starts_with("//") || text.starts_with("/*")) {
      length = text.find(text[1] == '/' ? "\n" : "*/", 2);
    }
    bool bare = false;
    for (const std::string_view word : {"-Infinity", "Infinity", "NaN"}) {
      if (text.starts_with(word)) length = word.size();
      bare |= text.starts_with(word);
    }
    length = std::min(length, text.size());
    out.append(bare ? "\"" : "").append(text.substr(0, length)).append(bare ? "\"" : "");
    text.remove_prefix(length);
  }
  return out;
}

Document ParseJson(std::string_view text) {
  int64_t values = 0;
  const auto bounded = [&](int depth, Document::parse_event_t /*event*/, Document& /*value*/) {
    if (depth > kDeepest || ++values > kMostValues) RefuseAsTooIntricate();
    return true;
  };
  try {
    return Document::parse(QuoteNonNumbers(text), bounded, true, /*ignore_comments=*/true);
  } catch (const Document::exception& error) {
    std::string reason = std::string(error.what()).substr(0, 200);
    std::ranges::replace_if(
        reason, [](unsigned char c) { return c < ' ' || c > '~'; }, '?');
    Fail("config", "it is not valid JSON ({}); mend it", reason.substr(reason.find("] ") + 2));
  }
}

// The type that PyYAML gives a scalar without quotes. What it reads as octal stays text.
Document Typed(const std::string& text) {
  const auto among = [&](std::initializer_list<std::string_view> words) {
    return std::ranges::count(words, text) > 0;
  };
  if (among({"", "~", "null", "Null", "NULL"})) return nullptr;
  if (among({"true", "True", "TRUE", "yes", "Yes", "YES", "on", "On", "ON"})) return true;
  if (among({"false", "False", "FALSE", "no", "No", "NO", "off", "Off", "OFF"})) return false;
  std::string digits = text.substr(text.starts_with('+') ? 1 : 0);
  std::erase(digits, '_');
  double number = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), number);
  const bool octal =
      digits.size() > 1 && digits[0] == '0' && digits.find_first_of(".eE") == std::string::npos;
  if (error != std::errc() || end != digits.data() + digits.size() || !std::isfinite(number) ||
      octal)
    return text;
  return number;
}

class YamlReader {
 public:
  explicit YamlReader(std::string_view text) {
    if (yaml_parser_initialize(&parser_) == 0) throw std::bad_alloc();
    yaml_parser_set_input_string(&parser_, reinterpret_cast<const unsigned char*>(text.data()),
                                 text.size());
  }
  ~YamlReader() {
    yaml_event_delete(&event_);
    yaml_parser_delete(&parser_);
  }
  YamlReader(const YamlReader&) = delete;
  YamlReader& operator=(const YamlReader&) = delete;

  Document Read() {
    Next();
    if (Next() == YAML_STREAM_END_EVENT) return nullptr;
    Next();
    Document document = Node(0);
    Next();
    if (Next() != YAML_STREAM_END_EVENT)
      Fail("config", "it holds several YAML documents; keep one");
    return document;
  }

 private:
  // NOLINTNEXTLINE(bugprone-exception-escape): freeing a Document allocates a list of its parts.
  struct Anchored {
    Document value;
    int64_t values = 0;
    int height = 0;
  };

  static std::string Text(const yaml_char_t* text) {
    return text != nullptr ? reinterpret_cast<const char*>(text) : "";
  }

  yaml_event_type_t Next() {
    yaml_event_delete(&event_);
    if (yaml_parser_parse(&parser_, &event_) == 0) {
      Fail("config", "it is neither JSON nor valid YAML ({}, in line {}); mend it",
           parser_.problem != nullptr ? parser_.problem : "no memory",
           parser_.problem_mark.line + 1);
    }
    return event_.type;
  }

  // Long text counts as several values, so that the count bounds the memory.
  void Count(int64_t values, int depth) {
    values_ += values;
    deepest_ = std::max(deepest_, depth);
    if (values_ > kMostValues || depth > kDeepest) RefuseAsTooIntricate();
  }

  // The node that starts with the present event.
  Document Node(int depth) {
    const int64_t before = values_;
    const int deepest = std::exchange(deepest_, depth);
    Count(1, depth);
    std::string anchor;
    Document node;
    if (event_.type == YAML_ALIAS_EVENT) {
      const auto found = anchors_.find(Text(event_.data.alias.anchor));
      if (found == anchors_.end())
        Fail("config", "line {} names an anchor that is not defined; mend it",
             event_.start_mark.line + 1);
      Count(found->second.values, depth + found->second.height);
      node = found->second.value;
    } else if (event_.type == YAML_SCALAR_EVENT) {
      const auto& scalar = event_.data.scalar;
      anchor = Text(scalar.anchor);
      Count(static_cast<int64_t>(scalar.length / 32), depth);
      node = scalar.style == YAML_PLAIN_SCALAR_STYLE ? Typed(Text(scalar.value))
                                                     : Document(Text(scalar.value));
    } else if (event_.type == YAML_SEQUENCE_START_EVENT) {
      anchor = Text(event_.data.sequence_start.anchor);
      node = Document::array();
      while (Next() != YAML_SEQUENCE_END_EVENT) node.push_back(Node(depth + 1));
    } else {
      anchor = Text(event_.data.mapping_start.anchor);
      node = Mapping(depth);
    }
    if (!anchor.empty()) {
      const int64_t values = values_ - before;
      Count(values, depth);
      anchors_[anchor] = {node, values, deepest_ - depth};
    }
    deepest_ = std::max(deepest_, deepest);
    return node;
  }

  Document Mapping(int depth) {
    Document node = Document::object();
    while (Next() != YAML_MAPPING_END_EVENT) {
      const Document key = Node(depth + 1);
      Next();
      Document value = Node(depth + 1);
      // No setting has a list or a mapping as its key. As text, keys within keys would double in
      // length at each level, because their quotes are escaped again.
      if (key.is_structured()) continue;
      if (key != "<<") {
        node[key.is_string() ? key.get<std::string>() : key.dump()] = std::move(value);
        continue;
      }
      // A merge brings in the keys that the mapping does not have itself.
      if (!value.is_array()) value = Document::array({std::move(value)});
      for (const Document& merged : value) {
        for (const auto& [name, item] : merged.items()) node.emplace(name, item);
      }
    }
    return node;
  }

  yaml_parser_t parser_{};
  yaml_event_t event_{};
  std::map<std::string, Anchored> anchors_;
  int64_t values_ = 0;
  int deepest_ = 0;  // Within the node that is being read.
};

}  // namespace

Document ParseDocument(std::string_view text) {
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);
  const size_t first = text.find_first_not_of(" \t\r\n");
  const bool json = first != std::string_view::npos && (text[first] == '{' || text[first] == '/');
  return json ? ParseJson(text) : YamlReader(text).Read();
}

}  // namespace pghi
