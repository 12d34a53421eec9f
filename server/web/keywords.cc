#include "server/web/keywords.h"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>

#include "formats/models/config_text.h"
#include "formats/option_files.h"
#include "formats/text.h"
#include "pghi/v1/service.pb.h"
#include "server/calls/prescan.h"
#include "server/web/http.h"
#include "server/web/numpy_file.h"

namespace pghi {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// The route fills these in itself.
constexpr auto kNoKeywords =
    std::to_array<std::string_view>({"spectrogram", "audio", "outputs", "encoding"});

// What other libraries call our options, for hints.
constexpr auto kNamesElsewhere =
    std::to_array<std::pair<std::string_view, std::string_view>>({{"n_fft", "fft_size"},
                                                                  {"sr", "sample_rate"},
                                                                  {"n_mels", "mel_bands"},
                                                                  {"n_iter", "iterations"},
                                                                  {"hop_length", "hop"},
                                                                  {"win_length", "window_length"}});

Keyword FindKeyword(std::string_view name, const google::protobuf::Descriptor& request) {
  const std::vector<Keyword> keywords = KeywordsOf(request);
  std::string hint;
  for (const Keyword& keyword : keywords) {
    const std::string own(keyword.field->name());
    if (own == name || keyword.path() == name) return keyword;
    if (hint.empty() && own.starts_with(name.substr(0, std::max<size_t>(3, name.size() * 2 / 3))))
      hint = own;
  }
  for (const auto& [theirs, ours] : kNamesElsewhere) hint = theirs == name ? ours : hint;
  Fail(Excerpt(name), "it is no option of this route; {}",
       hint.empty() ? "/openapi.json lists those" : fmt::format("did you mean {}?", hint));
}

template <typename Number>
Number NumberOf(const Keyword& keyword, std::string_view value) {
  std::string text(value);
  if constexpr (std::is_integral_v<Number>) {
    if (text.ends_with(".0")) text.resize(text.size() - 2);
    if (Number number = 0; absl::SimpleAtoi(text, &number)) return number;
    Fail(keyword.path(), "'{}' will not do; give a whole number that fits in {}", Excerpt(value),
         std::string(keyword.field->type_name()));
  } else {
    // In a query, the plus of 1e+06 has become a blank unless it was escaped.
    if (const size_t sign = text.find("e "); sign != kNone) text[sign + 1] = '+';
    if (double number = 0; absl::SimpleAtod(text, &number)) return number;
    Fail(keyword.path(), "'{}' will not do; give a number", Excerpt(value));
  }
}

// A name without a value is true.
std::optional<bool> TruthOf(std::string_view value) {
  bool truth = true;
  const bool known = value.empty() || absl::SimpleAtob({value.data(), value.size()}, &truth);
  return known ? std::optional(truth) : std::nullopt;
}

std::string ConfigText(std::string_view bytes, Reserve reserve) {
  return ReadConfigText("config", "it", std::ssize(bytes), [&] {
    reserve(8 * Real(std::ssize(bytes)));
    return bytes;
  });
}

std::vector<float> FloatsOfText(const Keyword& keyword, std::string_view text, Reserve reserve) {
  constexpr std::string_view kBetween = " \t\r\n,:[]()";
  reserve(kCopiesOfOptions * sizeof(float) * Real(std::ssize(text) / 2 + 1));
  std::vector<float> floats;
  while (!SkipBlanks(text, kBetween).empty())
    floats.push_back(static_cast<float>(NumberOf<double>(keyword, TakeWord(text, kBetween))));
  if (floats.empty()) Fail(keyword.path(), "it is empty; give numbers with commas between them");
  return floats;
}

std::vector<float> FloatsOfFile(const Keyword& keyword, NumpyContent content, Message& group,
                                Reserve reserve) {
  reserve(kCopiesOfOptions * sizeof(float) * Real(Product(content.header.shape)));
  StoredArray array(content.header, std::move(content.data));
  if (keyword.field->name() != "mel_filters") return ReadRow(std::move(array), keyword.path());
  StoredBank bank = ReadBank(std::move(array), keyword.path());
  auto& values = static_cast<v1::ValueOptions&>(group);
  if (!values.has_mel_bands()) values.set_mel_bands(static_cast<int32_t>(bank.bands));
  return std::move(bank.weights);
}

void SetScalar(const Keyword& keyword, std::string_view value, Message* group) {
  const google::protobuf::Reflection& to = *group->GetReflection();
  const FieldDescriptor* const field = keyword.field;
  const std::optional<bool> truth = TruthOf(value);
  switch (field->cpp_type()) {
    case FieldDescriptor::CPPTYPE_ENUM:
      return to.SetEnumValue(
          group, field,
          1 + static_cast<int>(Choose(keyword.path(), value, ChoicesOf(*field->enum_type()))));
    case FieldDescriptor::CPPTYPE_BOOL:
      if (!truth) Fail(keyword.path(), "'{}' will not do; give true or false", Excerpt(value));
      return to.SetBool(group, field, *truth);
    case FieldDescriptor::CPPTYPE_INT32:
      if (field->name() == "mfcc" && truth && value != "1")
        return to.SetInt32(group, field, *truth ? -1 : 0);
      return to.SetInt32(group, field, NumberOf<int32_t>(keyword, value));
    case FieldDescriptor::CPPTYPE_INT64:
      return to.SetInt64(group, field, NumberOf<int64_t>(keyword, value));
    case FieldDescriptor::CPPTYPE_UINT64:
      return to.SetUInt64(group, field, NumberOf<uint64_t>(keyword, value));
    default:
      return to.SetDouble(group, field, NumberOf<double>(keyword, value));
  }
}

}  // namespace

std::string Keyword::path() const {
  return (group != nullptr ? std::string(group->name()) + "." : "") + std::string(field->name());
}

std::vector<Keyword> KeywordsOf(const google::protobuf::Descriptor& request) {
  std::vector<Keyword> keywords;
  for (int i = 0; i < request.field_count(); ++i) {
    const FieldDescriptor* const field = request.field(i);
    const google::protobuf::Descriptor* const type = field->message_type();
    if (std::ranges::count(kNoKeywords, std::string(field->name())) > 0) continue;
    if (type == nullptr || type->name() == "Array") {
      keywords.push_back({nullptr, field});
      continue;
    }
    for (int j = 0; j < type->field_count(); ++j) keywords.push_back({field, type->field(j)});
  }
  return keywords;
}

std::vector<std::string> ChoicesOf(const google::protobuf::EnumDescriptor& type) {
  const size_t prefix = type.value(0)->name().size() - std::string_view("UNSPECIFIED").size();
  std::vector<std::string> choices;
  for (int number = 1; number < type.value_count(); ++number) {
    std::string name(type.FindValueByNumber(number)->name().substr(prefix));
    std::ranges::replace(name, '_', '-');
    choices.push_back(absl::AsciiStrToLower(name));
  }
  return choices;
}

size_t Choose(std::string_view name, std::string_view value,
              const std::vector<std::string>& choices) {
  std::string spelled = Excerpt(value);
  std::ranges::replace(spelled, '_', '-');
  const auto found = std::ranges::find(choices, spelled);
  if (found == choices.end())
    Fail(name, "'{}' is not known; use one of: {}", Excerpt(value), fmt::join(choices, ", "));
  return found - choices.begin();
}

void SetKeyword(std::string_view name, std::string_view value, Message& request,
                const Limits& limits, Reserve reserve) {
  constexpr size_t kLongestScalar = 100;
  const bool file = IsNumpy(value);
  const Keyword keyword =
      FindKeyword(file && name == "window" ? "window_samples" : name, *request.GetDescriptor());
  const FieldDescriptor* const field = keyword.field;
  Message* const group = keyword.group != nullptr
                             ? request.GetReflection()->MutableMessage(&request, keyword.group)
                             : &request;
  const google::protobuf::Reflection& to = *group->GetReflection();
  const auto read = [&] { return ReadNumpyFile(value, keyword.path(), "", limits, reserve); };
  if (field->message_type() != nullptr) {
    if (!file) Fail(keyword.path(), "it is no array; send an .npy file as a part of a form");
    MoveArray(read(), *static_cast<v1::Array*>(to.MutableMessage(group, field)));
  } else if (field->is_repeated()) {
    to.ClearField(group, field);
    for (const float number : file ? FloatsOfFile(keyword, read(), *group, reserve)
                                   : FloatsOfText(keyword, value, reserve))
      to.AddFloat(group, field, number);
  } else if (field->cpp_type() == FieldDescriptor::CPPTYPE_STRING) {
    to.SetString(group, field, ConfigText(value, reserve));
  } else {
    SetScalar(keyword, Excerpt(value, kLongestScalar), group);
  }
}

}  // namespace pghi
