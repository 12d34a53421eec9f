#include "server/web/openapi.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <google/protobuf/descriptor.pb.h>

#include "formats/json.h"
#include "server/web/form.h"
#include "server/web/keywords.h"
#include "server/web/route.h"

namespace pghi {
namespace {

using google::protobuf::EnumDescriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::MethodDescriptor;

template <typename Element>
std::string CommentOf(const Element& element) {
  google::protobuf::SourceLocation location;
  if (!element.GetSourceLocation(&location)) return "";
  std::string text = absl::StrReplaceAll(location.leading_comments,
                                         {{"\n\n ", "\n\n"}, {"\n   ", "\n- "}, {"\n ", " "}});
  absl::StripAsciiWhitespace(&text);
  return text;
}

Json Described(Json schema, std::string text) {
  absl::StripAsciiWhitespace(&text);
  if (!text.empty()) schema["description"] = text;
  return schema;
}

Json Reference(std::string_view kind, std::string_view name) {
  return {{"$ref", fmt::format("#/components/{}/{}", kind, name)}};
}

Json OfType(const char* type, const char* format = nullptr) {
  return format == nullptr ? Json{{"type", type}} : Json{{"type", type}, {"format", format}};
}

Json Content(std::string_view media_type, const Json& schema) {
  return {{media_type, {{"schema", schema}}}};
}

// `names` are those of the values from `first` on.
std::string ValuesText(const EnumDescriptor& type, const std::vector<std::string>& names,
                       int first) {
  std::string text = CommentOf(type) + "\n";
  for (int number = first; const std::string& name : names) {
    const std::string comment = CommentOf(*type.FindValueByNumber(number++));
    if (!comment.empty()) text += fmt::format("\n- `{}`: {}", name, comment);
  }
  return text;
}

// For a number or a text. In Protobuf's JSON, an integer of 64 bits is a string.
Json ScalarSchema(const FieldDescriptor& field, bool in_json) {
  switch (field.cpp_type()) {
    case FieldDescriptor::CPPTYPE_BOOL:
      return OfType("boolean");
    case FieldDescriptor::CPPTYPE_INT32:
      return OfType("integer", "int32");
    case FieldDescriptor::CPPTYPE_INT64:
      return OfType(in_json ? "string" : "integer", "int64");
    case FieldDescriptor::CPPTYPE_UINT64:
      return OfType(in_json ? "string" : "integer", "uint64");
    case FieldDescriptor::CPPTYPE_STRING:
      return OfType("string", field.type() == FieldDescriptor::TYPE_BYTES ? "byte" : nullptr);
    default:
      return OfType("number");
  }
}

Json OneOrMany(const FieldDescriptor& field, const Json& one) {
  return field.is_repeated() ? Json{{"type", "array"}, {"items", one}} : one;
}

// These two add a type to the schemas, with all that it refers to, and return a reference to it.
Json AddSchema(const EnumDescriptor& type, Json& schemas) {
  std::vector<std::string> names(type.value_count());
  for (int i = 0; i < type.value_count(); ++i) names[i] = type.FindValueByNumber(i)->name();
  const std::string_view name = type.name();
  schemas[std::string(name)] =
      Described({{"type", "string"}, {"enum", names}}, ValuesText(type, names, 0));
  return Reference("schemas", name);
}

Json AddSchema(const google::protobuf::Descriptor& type, Json& schemas) {
  Json properties = Json::object();
  for (int i = 0; i < type.field_count(); ++i) {
    const FieldDescriptor& field = *type.field(i);
    const Json one = field.message_type() != nullptr ? AddSchema(*field.message_type(), schemas)
                     : field.enum_type() != nullptr  ? AddSchema(*field.enum_type(), schemas)
                                                     : ScalarSchema(field, true);
    properties[std::string(field.json_name())] = Described(OneOrMany(field, one), CommentOf(field));
  }
  const std::string_view name = type.name();
  schemas[std::string(name)] =
      Described({{"type", "object"}, {"properties", properties}}, CommentOf(type));
  return Reference("schemas", name);
}

Json Operation(std::string_view id, const std::string& text, const Json& body, const Json& reply) {
  return Described({{"operationId", id},
                    {"requestBody", {{"required", true}, {"content", body}}},
                    {"responses", {{"200", reply}, {"default", Reference("responses", "Error")}}}},
                   text);
}

Json ConnectOperation(const MethodDescriptor& method, Json& schemas) {
  const auto content = [&](const google::protobuf::Descriptor& type) {
    Json both = Content("application/json", AddSchema(type, schemas));
    both["application/proto"] = Json::object();
    return both;
  };
  return Operation(std::string(method.name()), CommentOf(method), content(*method.input_type()),
                   {{"description", "The response, in the form of the request."},
                    {"content", content(*method.output_type())}});
}

Json QueryParameter(std::string_view name, const Json& schema, const std::string& text) {
  return Described({{"name", name}, {"in", "query"}, {"explode", false}, {"schema", schema}}, text);
}

Json ChoiceSchema(const std::vector<std::string>& choices) {
  return {{"type", "string"}, {"enum", choices}};
}

Json QueryParameter(const FieldDescriptor& field) {
  const std::string_view name = field.name();
  const EnumDescriptor* const type = field.enum_type();
  if (type == nullptr)
    return QueryParameter(name, OneOrMany(field, ScalarSchema(field, false)), CommentOf(field));
  return QueryParameter(name, ChoiceSchema(ChoicesOf(*type)),
                        CommentOf(field) + "\n\n" + ValuesText(*type, ChoicesOf(*type), 1));
}

Json FileReply(const FileRouteEntry& entry) {
  const auto header = [](const char* text) {
    return Described({{"schema", OfType("string")}}, text);
  };
  Json content = Json::object();
  for (const std::string& format : entry.Formats())
    content.update(Content(MediaTypeOfFormat(format), OfType("string", "binary")));
  return {{"description", "The result, as a file."},
          {"headers",
           {{"Pghi-Report", header("The report as JSON, with the names of the query.")},
            {"Pghi-Warnings", header("The warnings, as a JSON array.")}}},
          {"content", content}};
}

Json FileOperation(const FileRouteEntry& entry, const MethodDescriptor& method) {
  const Json file = OfType("string", "binary");
  Json parts = {{"file", Described(file, "An .npy, .npz or audio file.")}};
  Json query = {
      QueryParameter("input", ChoiceSchema(entry.Inputs()),
                     "What an array holds. Default: the first."),
      QueryParameter("key", OfType("string"),
                     "Which array of an .npz file. Default: its only matrix."),
      QueryParameter("output", ChoiceSchema(entry.Outputs()),
                     "What to return. Default: the first."),
      QueryParameter("format", ChoiceSchema(entry.Formats()), "Of the reply. Default: the first.")};
  for (const Keyword& keyword : KeywordsOf(*method.input_type())) {
    const FieldDescriptor& field = *keyword.field;
    const bool only_file =
        field.message_type() != nullptr || field.type() == FieldDescriptor::TYPE_STRING;
    if (only_file || field.is_repeated())
      parts[std::string(field.name())] = Described(file, CommentOf(field));
    if (!only_file) query.push_back(QueryParameter(field));
  }
  Json body = Content("application/octet-stream", file);
  body.update(Content(kFormType, {{"type", "object"}, {"properties", parts}}));
  Json operation = Operation(entry.path.substr(entry.path.rfind('/') + 1),
                             fmt::format("{} It takes a file, and returns the {} as one.",
                                         CommentOf(method), entry.outputs[0]),
                             body, FileReply(entry));
  operation["parameters"] = query;
  return operation;
}

Json ErrorResponse() {
  const auto text = [](const char* comment) { return Described(OfType("string"), comment); };
  const Json properties = {{"code", text("gRPC's status in lower case, such as invalid_argument.")},
                           {"message", text("What is wrong, and what to do about it.")},
                           {"field", text("The option or the input that is at fault, if one is.")},
                           {"fix", text("The advice of the message by itself.")}};
  const Json retry =
      Described({{"schema", OfType("integer")}}, "From a busy server: the seconds to wait.");
  return {{"description", "The call has failed."},
          {"headers", {{"Retry-After", retry}}},
          {"content", Content("application/json", {{"type", "object"},
                                                   {"required", Json::array({"code", "message"})},
                                                   {"properties", properties}})}};
}

}  // namespace

std::string DescribeApi(std::string_view protocol, bool needs_token) {
  google::protobuf::FileDescriptorSet files;
  if (!files.ParseFromArray(protocol.data(), static_cast<int>(protocol.size())))
    throw std::logic_error("the protocol that is compiled in is damaged");
  google::protobuf::DescriptorPool pool;
  for (const auto& file : files.file()) pool.BuildFile(file);
  const auto& service = *pool.FindServiceByName("pghi.v1.PhaseReconstruction");
  const auto method_of = [&](std::string_view name) -> const MethodDescriptor& {
    return *service.FindMethodByName(std::string(name));
  };

  Json paths = Json::object();
  Json schemas = Json::object();
  for (const FileRouteEntry& entry : kFileRoutes)
    paths[std::string(entry.path)]["post"] = FileOperation(entry, method_of(entry.method));
  for (const Method& method : AllMethods()) {
    if (method.kind == Reservation::Kind::kStream) continue;
    paths[fmt::format("{}{}", kServicePath, method.name)]["post"] =
        ConnectOperation(method_of(method.name), schemas);
  }
  // The rest of the service's comment is about gRPC's codes.
  const std::string comment = CommentOf(service);
  Json api = {{"openapi", "3.1.0"},
              {"info", Described({{"title", "pghi"}, {"version", PGHI_VERSION}},
                                 comment.substr(0, comment.find('\n')))},
              {"paths", paths},
              {"components",
               {{"schemas", schemas},
                {"responses", {{"Error", ErrorResponse()}}},
                {"securitySchemes", {{"token", {{"type", "http"}, {"scheme", "bearer"}}}}}}}};
  if (needs_token) api["security"] = Json::array({{{"token", Json::array()}}});
  return Dump(api, 1) + "\n";
}

}  // namespace pghi
