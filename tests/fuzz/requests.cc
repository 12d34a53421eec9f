#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/plan/preview.h"
#include "proto/convert.h"
#include "server/calls/stream_call.h"
#include "tests/fuzz/small_server.h"
#include "tests/fuzz/targets.h"

namespace pghi::test {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Builds messages from the fuzzer's bytes. Most fields stay unset and most values are plausible, so
// that many requests get past the checks and into the pipeline.
class Builder {
 public:
  explicit Builder(std::string_view bytes) : bytes_(bytes), constant_q_(AsksForConstantQ(bytes)) {}

  bool constant_q() const { return constant_q_; }

  int Byte() {
    if (bytes_.empty()) return 0;
    const int byte = static_cast<unsigned char>(bytes_.front());
    bytes_.remove_prefix(1);
    return byte;
  }

  void Options(Message& message) {
    const auto& to = *message.GetReflection();
    for (int i = 0; i < message.GetDescriptor()->field_count(); ++i) {
      const FieldDescriptor* const field = message.GetDescriptor()->field(i);
      if (field->cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE) {
        const std::string_view type = field->message_type()->name();
        const bool wanted =
            type != "Array" && type != "Audio" && (type != "StretchOptions" || Byte() > 128);
        if (wanted) Options(*to.MutableMessage(&message, field));
      } else if (Wanted(*field)) {
        Scalar(message, field);
      }
    }
  }

  void Values(const std::vector<int64_t>& shape, v1::Array& array) {
    int64_t count = 1;
    for (const int64_t size : shape) count *= size;
    const int twist = Byte();
    const auto level = static_cast<float>(twist > 200 ? Real() : 1);
    array.mutable_shape()->Assign(shape.begin(), shape.end());
    array.set_column_major(twist % 2 == 1);
    uint32_t state = Byte();
    for (int64_t i = 0; i < count; ++i) {
      state = state * 1664525 + 1013904223;
      array.add_values(
          static_cast<int>(state >> 24) < twist ? 0 : level * static_cast<float>(state >> 8 & 7));
    }
    if (twist == 7 && count > 0)
      array.set_values(static_cast<int>(state % count), static_cast<float>(Real()));
    if (twist == 8) array.set_shape(0, Integer());
    if (twist == 9) {
      array.set_data(array.values().data(), count * sizeof(float));
      array.clear_values();
      array.set_dtype(static_cast<v1::DType>(Byte() % 16));
      array.set_shape(0, shape[0] * (Byte() % 9) / 2);
    }
  }

  int64_t Integer() {
    const int kind = Byte();
    const int value = Byte();
    if (kind < 250) return kind < 128 ? value % 5 : kind < 230 ? value : value * 64;
    return static_cast<int64_t>(static_cast<uint64_t>(value - 128) << Byte() % 57);
  }

 private:
  bool Wanted(const FieldDescriptor& field) {
    const std::string_view name = field.name();
    const auto among = [&](std::initializer_list<std::string_view> names) {
      return std::ranges::count(names, name) > 0;
    };
    const bool of_filters =
        among({"cqt", "bins_per_octave", "cqt_min_hz", "cqt_bins", "filter_scale", "cqt_gamma"});
    if (!constant_q_) return !of_filters && Byte() > 190;
    const bool applies =
        of_filters || among({"hop", "window", "padding", "normalization", "layout", "length",
                             "scale", "iterations", "momentum", "channels", "analyze"});
    return Byte() > (applies ? 190 : 253);
  }

  double Real() {
    constexpr std::array<double, 6> kOdd = {0, -1, NAN, INFINITY, 1e300, 1e-300};
    const int kind = Byte();
    if (kind >= 250) return kOdd[kind - 250];
    return kind < 128   ? Byte() / 128.0
           : kind < 200 ? (Byte() - 32) * 8.0
                        : std::ldexp(1.0, Byte() - 160);
  }

  void Scalar(Message& message, const FieldDescriptor* field) {
    const auto& to = *message.GetReflection();
    switch (field->cpp_type()) {
      case FieldDescriptor::CPPTYPE_ENUM:
        return to.SetEnumValue(&message, field, Byte() % (field->enum_type()->value_count() + 1));
      case FieldDescriptor::CPPTYPE_BOOL:
        return to.SetBool(&message, field, Byte() > 127);
      case FieldDescriptor::CPPTYPE_INT32:
        return to.SetInt32(&message, field, static_cast<int32_t>(Integer()));
      case FieldDescriptor::CPPTYPE_INT64:
        return to.SetInt64(&message, field, Integer());
      case FieldDescriptor::CPPTYPE_DOUBLE:
        return to.SetDouble(&message, field, Real());
      case FieldDescriptor::CPPTYPE_FLOAT:
        for (int count = Byte(); count > 0; --count)
          to.AddFloat(&message, field, static_cast<float>(count % 16 == 0 ? Real() : 1));
        return;
      default:
        return;
    }
  }

  std::string_view bytes_;
  bool constant_q_;
};

[[noreturn]] void Reject(const Message& message) {
  message.PrintDebugString();
  std::fflush(stdout);
  std::abort();
}

void RequireFinite(const Message& message) {
  std::vector<const FieldDescriptor*> fields;
  const auto& from = *message.GetReflection();
  from.ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    if (field->cpp_type() == FieldDescriptor::CPPTYPE_MESSAGE)
      RequireFinite(from.GetMessage(message, field));
    if (field->cpp_type() == FieldDescriptor::CPPTYPE_DOUBLE &&
        !std::isfinite(from.GetDouble(message, field)))
      Reject(message);
  }
  if (const auto* array = dynamic_cast<const v1::Array*>(&message)) {
    v1::ReconstructResponse holder;
    *holder.mutable_phase() = *array;
    if (!std::ranges::all_of(TakeResult(holder).phase.values,
                             [](float value) { return std::isfinite(value); }))
      Reject(message);
  }
}

template <typename Response, typename Request>
void Run(Request request) {
  RequireFinite(RunUnary<Response>(std::move(request)));
}

// Returns the frames that it has worked on.
int64_t RunStream(Builder& builder, const v1::TransformOptions& sizes, int64_t channels) {
  StreamCall::Request request;
  *request.mutable_config()->mutable_transform() = sizes;
  request.mutable_config()->set_channels(static_cast<int32_t>(channels));
  builder.Options(*request.mutable_config());
  StreamCall call(request, kSmallLimits);
  Admit(call.plan().preparation_cost());
  call.plan().Prepare({});
  Admit(call.opening_cost());
  call.PriceStanding();
  StreamCall::Response response;
  call.Start({.threads = 1}, response);
  const Report report = FromProto<Report>(response.report());
  const int64_t rows = report.values.mel_bands > 0 ? *report.values.mel_bands : BinCountOf(report);
  const bool audio = builder.Byte() > 128;
  for (int chunks = builder.Byte() % 5; chunks > 0; --chunks) {
    request.Clear();
    const int64_t count = builder.Byte();
    if (audio) {
      builder.Values({channels, 9 * count}, *request.mutable_audio());
    } else {
      builder.Values({channels, rows, count}, *request.mutable_frames());
    }
    const auto push = [&](const Cost& cost) {
      Admit(cost);
      call.Push(response);
      RequireFinite(response);
    };
    const Cost whole = call.Open(request);
    if (count % 2 == 0) push(whole);
    while (const std::optional<Cost> piece = count % 2 == 0 ? std::nullopt : call.OpenPiece())
      push(*piece);
  }
  Admit(call.closing_cost());
  call.Finish(response);
  RequireFinite(response);
  return response.report().frames();
}

// Whatever the plan is, a client must be able to make headway with it.
void RunPlan(Builder builder) try {
  v1::StreamConfig options;
  builder.Options(options);
  Job job = {FromProto<StreamConfig>(options), {}, builder.Byte() > 128};
  for (int axes = builder.Byte() % 5; axes > 0; --axes)
    job.input.shape.push_back(builder.Integer());
  const bool live = builder.Byte() > 128;
  const PlanResponse plan = AnswerPlan(job, live, builder.Byte() % 4, kSmallLimits);
  if (plan.chunk_length < 1 || plan.chunk_items < 1 || plan.part_items < 0) Reject(options);
} catch (const Error&) {
  return;
}

}  // namespace

void FuzzRequests(std::string_view bytes) {
  ServeRequest(bytes);
  RunPlan(Builder(bytes));
}

std::string_view ServeRequest(std::string_view bytes) try {
  Builder builder(bytes);
  const int kind = builder.Byte() % 6;
  const int64_t channels = 1 + builder.Byte() / 200;
  const int64_t count = 1 + builder.Byte() % 80;
  v1::TransformOptions sizes;
  const int size = 2 + builder.Byte();
  sizes.set_sample_rate(4000);
  if (builder.constant_q()) {
    sizes.set_cqt(true);
    sizes.set_hop(size - 1);
    sizes.set_cqt_min_hz(400);
    sizes.set_cqt_bins(1 + size % 24);
  } else {
    sizes.set_fft_size(size);
  }
  const auto prepare = [&](auto request) {
    *request.mutable_transform() = sizes;
    builder.Options(request);
    if (kind >= 1)
      builder.Values({channels, count * count / 4 + 1},
                     *request.mutable_audio()->mutable_samples());
    return request;
  };
  if (kind >= 4) return RunStream(builder, sizes, channels) > 0 ? "stream" : "empty stream";
  if (kind == 3) {
    Run<v1::StretchResponse>(prepare(v1::StretchRequest()));
    return "stretch";
  }
  if (kind == 2) {
    Run<v1::AnalyzeResponse>(prepare(v1::AnalyzeRequest()));
    return "analyze";
  }
  v1::ReconstructRequest request = prepare(v1::ReconstructRequest());
  if (!request.method().has_iterations())
    request.mutable_method()->set_iterations(request.method().refine() == v1::REFINE_NONE ? 0 : 3);
  const int64_t bins = sizes.cqt() ? sizes.cqt_bins() : size / 2 + 1;
  const int bands = request.values().mel_bands();
  if (kind == 0)
    builder.Values({channels, bands > 0 && bands < 300 ? bands : bins, count},
                   *request.mutable_spectrogram());
  if (builder.Byte() > 200) builder.Values({channels, bins, count}, *request.mutable_known_phase());
  if (builder.Byte() > 200) builder.Values({channels, bins, count}, *request.mutable_known_mask());
  if (builder.Byte() > 200)
    builder.Values({channels, bins, count}, *request.mutable_initial_phase());
  Run<v1::ReconstructResponse>(std::move(request));
  return kind == 0 ? "invert" : "roundtrip";
} catch (const Error&) {
  return "refused";
}

}  // namespace pghi::test
