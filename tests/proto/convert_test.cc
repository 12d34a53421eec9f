#include "proto/convert.h"

#include "core/options/fields.h"
#include "tests/support/expect.h"

namespace pghi::test {
namespace {

// The core and the protocol must have the same fields, and the same names at the same numbers.
template <typename Struct>
void ExpectMirror(const google::protobuf::Descriptor& message) {
  Struct fields;
  int count = 0;
  ForEachField(fields, [&]<typename T>(const char* name, T& /*value*/) {
    ++count;
    const auto* const field = message.FindFieldByName(name);
    ASSERT_NE(field, nullptr) << name;
    if constexpr (std::is_enum_v<T>) {
      ASSERT_EQ(field->enum_type()->value_count(), kNames<T>.size()) << name;
      for (int number = 1; number < std::ssize(kNames<T>); ++number) {
        std::string spelled = "_" + std::string(kNames<T>[number]);
        for (char& c : spelled) c = c == '-' ? '_' : static_cast<char>(std::toupper(c));
        EXPECT_TRUE(field->enum_type()->FindValueByNumber(number)->name().ends_with(spelled))
            << spelled;
      }
    }
  });
  // The server turns a model's configuration into options.
  count += message.FindFieldByName("config") != nullptr ? 1 : 0;
  EXPECT_EQ(count, message.field_count()) << message.name();
}

TEST(Convert, TheCoreMirrorsTheProtocol) {
  ExpectMirror<TransformOptions>(*v1::TransformOptions::descriptor());
  ExpectMirror<ValueOptions>(*v1::ValueOptions::descriptor());
  ExpectMirror<MethodOptions>(*v1::MethodOptions::descriptor());
  ExpectMirror<StreamConfig>(*v1::StreamConfig::descriptor());
  ExpectMirror<PlanResponse>(*v1::PlanResponse::descriptor());
  ExpectMirror<Report>(*v1::Report::descriptor());
}

TEST(Convert, KeepsZeroApartFromUnset) {
  v1::StreamConfig message;
  ToProto(StreamConfig{.method = {.iterations = 0, .seed = UINT64_MAX}}, &message);
  const MethodOptions options = FromProto<StreamConfig>(message).method;
  EXPECT_EQ(options.iterations, 0);
  EXPECT_EQ(options.momentum, std::nullopt);
  EXPECT_EQ(options.seed, UINT64_MAX);
}

TEST(Convert, AHugeNumberDoesNotWrapIntoRange) {
  v1::StreamConfig message;
  ToProto(StreamConfig{.transform = {.hop = (int64_t{1} << 32) + 256}}, &message);
  EXPECT_EQ(message.transform().hop(), INT32_MAX);
}

}  // namespace
}  // namespace pghi::test
