#include "proto/convert.h"

#include <cstring>

#include "core/base/fail.h"
#include "core/options/fields.h"

namespace pghi {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

const FieldDescriptor* FieldOf(const Message& message, const char* name) {
  return message.GetDescriptor()->FindFieldByName(name);
}

// The message in a field, or null if there is no such field or it is not set.
const Message* PartOf(const Message& message, const char* name) {
  const FieldDescriptor* const field = FieldOf(message, name);
  const bool present = field != nullptr && message.GetReflection()->HasField(message, field);
  return present ? &message.GetReflection()->GetMessage(message, field) : nullptr;
}

// The same for an array. Outside a stream, that of audio lies within an Audio.
const v1::Array* ArrayIn(const Message& message, const char* name) {
  const Message* const part = PartOf(message, name);
  if (part == nullptr || FieldOf(*part, "samples") == nullptr)
    return static_cast<const v1::Array*>(part);
  return ArrayIn(*part, "samples");
}

void PutArray(const ArrayView& array, const char* name, Message* message) {
  Message* const part = message->GetReflection()->MutableMessage(message, FieldOf(*message, name));
  if (FieldOf(*part, "samples") != nullptr) return PutArray(array, "samples", part);
  pghi::PutArray(array, static_cast<v1::Array*>(part));
}

template <typename T>
void Read(const Message& message, const FieldDescriptor* field, T& value) {
  const auto& from = *message.GetReflection();
  if constexpr (kIsOptional<T>) {
    if (from.HasField(message, field)) Read(message, field, value.emplace());
  } else if constexpr (std::is_enum_v<T>) {
    value = static_cast<T>(from.GetEnumValue(message, field));
  } else if constexpr (std::is_same_v<T, bool>) {
    value = from.GetBool(message, field);
  } else if constexpr (std::is_same_v<T, double>) {
    value = from.GetDouble(message, field);
  } else if constexpr (std::is_same_v<T, uint64_t>) {
    value = from.GetUInt64(message, field);
  } else if constexpr (std::is_integral_v<T>) {
    const bool narrow = field->cpp_type() == FieldDescriptor::CPPTYPE_INT32;
    value = static_cast<T>(narrow ? from.GetInt32(message, field) : from.GetInt64(message, field));
  } else if constexpr (std::is_same_v<T, std::vector<float>>) {
    for (int i = 0, size = from.FieldSize(message, field); i < size; ++i) {
      value.push_back(from.GetRepeatedFloat(message, field, i));
    }
  } else if constexpr (std::is_same_v<T, Warnings>) {
    for (int i = 0, size = from.FieldSize(message, field); i < size; ++i) {
      value.push_back(from.GetRepeatedString(message, field, i));
    }
  } else {
    value = FromProto<T>(from.GetMessage(message, field));
  }
}

template <typename T>
void Write(const T& value, const FieldDescriptor* field, Message* message) {
  const auto& to = *message->GetReflection();
  if constexpr (kIsOptional<T>) {
    if (value) Write(*value, field, message);
  } else if constexpr (std::is_enum_v<T>) {
    to.SetEnumValue(message, field, static_cast<int>(value));
  } else if constexpr (std::is_same_v<T, bool>) {
    to.SetBool(message, field, value);
  } else if constexpr (std::is_same_v<T, double>) {
    to.SetDouble(message, field, value);
  } else if constexpr (std::is_same_v<T, uint64_t>) {
    to.SetUInt64(message, field, value);
  } else if constexpr (std::is_integral_v<T>) {
    if (field->cpp_type() != FieldDescriptor::CPPTYPE_INT32)
      return to.SetInt64(message, field, value);
    // Saturated, it is still refused for its range.
    to.SetInt32(message, field,
                static_cast<int32_t>(std::clamp<int64_t>(value, INT32_MIN, INT32_MAX)));
  } else if constexpr (std::is_same_v<T, std::vector<float>>) {
    for (const float item : value) to.AddFloat(message, field, item);
  } else if constexpr (std::is_same_v<T, Warnings>) {
    for (const std::string& item : value) to.AddString(message, field, item);
  } else {
    ToProto(value, to.MutableMessage(message, field));
  }
}

}  // namespace

template <typename Struct>
Struct FromProto(const Message& message) {
  Struct fields;
  ForEachField(fields, [&](const char* name, auto& value) {
    if (const FieldDescriptor* const field = FieldOf(message, name)) Read(message, field, value);
  });
  return fields;
}

template <typename Struct>
void ToProto(const Struct& fields, Message* message) {
  ForEachField(fields, [&](const char* name, const auto& value) {
    if (const FieldDescriptor* const field = FieldOf(*message, name)) Write(value, field, message);
  });
}

#define PGHI_CONVERTIBLE(Struct)                     \
  template Struct FromProto<Struct>(const Message&); \
  template void ToProto<Struct>(const Struct&, Message*)
PGHI_CONVERTIBLE(PlanResponse);
PGHI_CONVERTIBLE(Report);
PGHI_CONVERTIBLE(StreamConfig);
#undef PGHI_CONVERTIBLE

ArrayView ViewOf(const v1::Array& array, const char* field) {
  ArrayView view = {{array.shape().begin(), array.shape().end()},
                    std::as_bytes(std::span(array.data())),
                    FirstSet(static_cast<DType>(array.dtype()), DType::kFloat32),
                    array.column_major()};
  if (!array.values().empty()) {
    if (!array.data().empty() ||
        (view.dtype != DType::kFloat32 && view.dtype != DType::kComplex64)) {
      Fail(field,
           "`values` stands in for `data`, and only for float32 or complex64; set one of them");
    }
    view.bytes = std::as_bytes(std::span(array.values().data(), array.values_size()));
  }
  return view;
}

void PutArray(const ArrayView& array, v1::Array* message) {
  message->mutable_shape()->Assign(array.shape.begin(), array.shape.end());
  message->set_dtype(static_cast<v1::DType>(array.dtype));
  message->set_column_major(array.column_major);
  message->mutable_data()->assign(reinterpret_cast<const char*>(array.bytes.data()),
                                  array.bytes.size());
}

std::string* MutableBytes(Message& message) {
  if (message.GetDescriptor() == v1::Array::descriptor())
    return static_cast<v1::Array&>(message).mutable_data();
  if (message.GetDescriptor() != v1::Audio::descriptor()) return nullptr;
  auto& audio = static_cast<v1::Audio&>(message);
  return audio.has_encoded() ? audio.mutable_encoded() : nullptr;
}

Job JobOf(const Message& request) {
  Job job = {FromProto<StreamConfig>(request)};
  job.options.analyze = request.GetDescriptor() == v1::AnalyzeRequest::descriptor();
  if (FieldOf(request, "stretch") != nullptr && !job.options.stretch) job.options.stretch.emplace();
  job.audio = FieldOf(request, "spectrogram") == nullptr || PartOf(request, "audio") != nullptr;
  const v1::Array* const input = ArrayIn(request, job.audio ? "audio" : "spectrogram");
  CheckOneInput(!job.audio && input != nullptr, job.audio);
  if (input != nullptr) job.input = ViewOf(*input, job.audio ? "audio.samples" : "spectrogram");
  for (const auto& [name, phase] : kGivenPhases) {
    if (const v1::Array* const array = ArrayIn(request, name)) job.*phase = ViewOf(*array, name);
  }
  return job;
}

void PutJob(const Job& job, Message* request) {
  ToProto(job.options, request);
  PutArray(job.input, job.audio ? "audio" : "spectrogram", request);
  for (const auto& [name, phase] : kGivenPhases) {
    if (job.*phase) PutArray(*(job.*phase), name, request);
  }
}

Result TakeResult(const Message& response) {
  Result result;
  if (const Message* const report = PartOf(response, "report"))
    result.report = FromProto<Report>(*report);
  for (const auto& [name, member] : kResultArrays) {
    const v1::Array* const array = ArrayIn(response, name);
    if (array == nullptr) continue;
    std::vector<float> values(array->data().size() / sizeof(float));
    if (!values.empty())
      std::memcpy(values.data(), array->data().data(), values.size() * sizeof(float));
    result.*member = {{array->shape().begin(), array->shape().end()},
                      std::move(values),
                      array->dtype() == v1::DTYPE_COMPLEX64};
  }
  return result;
}

bool PutArrays(const Result& result, Message* response) {
  bool any = false;
  for (const auto& [name, array] : kResultArrays) {
    if (!(result.*array).shape.empty()) PutArray((result.*array).view(), name, response);
    any |= !(result.*array).values.empty();
  }
  return any;
}

}  // namespace pghi
