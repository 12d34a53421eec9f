// A file comes in and a file goes out. docs/http.md describes the parameters and the headers.

#include <set>

#include "formats/json.h"
#include "formats/text.h"
#include "proto/convert.h"
#include "server/web/form.h"
#include "server/web/keywords.h"
#include "server/web/numpy_file.h"
#include "server/web/route.h"

namespace pghi {
namespace {

using google::protobuf::Message;

// With the report's, this keeps the head of a reply within the 4 KiB that nginx allows by default.
constexpr size_t kLongestWarningsHeader = 2200;

// Null if the message has no such field.
template <typename Part = Message>
Part* MutablePart(Message& message, std::string_view name) {
  const auto* const field = message.GetDescriptor()->FindFieldByName(std::string(name));
  if (field == nullptr) return nullptr;
  return static_cast<Part*>(message.GetReflection()->MutableMessage(&message, field));
}

// Only the command reads these, since their parsers are too large to offer to strangers.
bool IsOtherFormat(std::string_view bytes) {
  constexpr auto kMarks =
      std::to_array<std::string_view>({"\x89PNG", "\xFF\xD8\xFF", "\x89HDF", "MATLAB", "\x1F\x8B",
                                       "\x80\2", "\x80\3", "\x80\4", "\x80\5"});
  const std::string_view head = bytes.substr(0, 2048);
  return std::ranges::any_of(kMarks, [&](auto mark) { return head.starts_with(mark); }) ||
         head.substr(std::min<size_t>(head.size(), 8)).starts_with("{\"") ||
         (head.find('\0') == kNone && !head.starts_with("NIST") && DecodeText(head));
}

std::string WarningsHeader(const Warnings& warnings) {
  Json shown = Json::array();
  for (const std::string& warning : warnings) {
    shown.push_back(Excerpt(warning, kLongestWarningsHeader / 4));
    if (Dump(shown).size() <= kLongestWarningsHeader) continue;
    shown.back() = fmt::format(
        "{} more do not fit into a header; the report of /pghi.v1."
        "PhaseReconstruction has all",
        warnings.size() - shown.size() + 1);
    break;
  }
  return Dump(shown);
}

// Without the statistics of each row, which the caller has already.
std::string ReportHeader(Report report) {
  if (report.values.mean.size() > 1) report.values.mean.clear();
  if (report.values.std.size() > 1) report.values.std.clear();
  Json json = ToJson(report);
  json.erase("warnings");
  return Dump(json);
}

class FileRoute final : public Route {
 public:
  FileRoute(const FileRouteEntry& entry, const HttpRequest& request, const Limits& limits)
      : Route(*FindMethod(entry.method)),
        entry_(entry),
        http_(request),
        limits_(limits),
        output_(entry.outputs[0]),
        format_(entry.Formats()[0]) {}

  void CheckHead() override {}

  void Parse(std::string_view body, Message& request, Reserve reserve) override {
    for (const auto& [name, value] : http_.query) Take(name, value, request, reserve);
    if (http_.MediaType() != kFormType) {
      file_ = body;
    } else {
      for (const FormPart& part : SplitForm(http_.Header("content-type"), body))
        TakePart(part, request, reserve);
    }
    MoveInput(request, reserve);
    AskForOutput(request);
  }

  HttpReply Encode(Message& response) override {
    auto report = FromProto<Report>(*MutablePart(response, "report"));
    AddNotes(notes_, report);
    HttpReply reply = {
        200,
        {{"Content-Type", MediaTypeOfFormat(format_)},
         {"Content-Disposition", fmt::format("attachment; filename=\"{}.{}\"", output_, format_)},
         {"Pghi-Warnings", WarningsHeader(report.warnings)},
         {"Pghi-Report", ReportHeader(report)}}};
    Message& part = *MutablePart(response, output_);
    if (format_ != "npy") {
      reply.body = std::move(*MutableBytes(part));
      return reply;
    }
    const v1::Array& array = output_ == "audio" ? static_cast<v1::Audio&>(part).samples()
                                                : static_cast<v1::Array&>(part);
    reply.body = MakeNpyHeader(array.dtype() == v1::DTYPE_COMPLEX64 ? "<c8" : "<f4",
                               {array.shape().begin(), array.shape().end()});
    reply.body += array.data();
    return reply;
  }

  int StatusOfTooLarge() const override { return 413; }

 private:
  void Take(std::string_view given, std::string_view value, Message& request, Reserve reserve) {
    std::string name = Excerpt(given);
    std::ranges::replace(name, '-', '_');
    if (!taken_.insert(name.substr(name.find('.') + 1)).second)
      Fail(name, "it is given twice; keep one");
    const auto choice = [&](const std::vector<std::string>& choices) {
      return choices[Choose(name, value, choices)];
    };
    if (name == "key") {
      key_ = Excerpt(value, 1024);
    } else if (name == "input") {
      input_ = choice(entry_.Inputs());
    } else if (name == "output") {
      output_ = choice(entry_.Outputs());
    } else if (name == "format") {
      format_ = choice(entry_.Formats());
    } else {
      SetKeyword(name, value, request, limits_, reserve);
    }
  }

  void TakePart(const FormPart& part, Message& request, Reserve reserve) {
    if (part.bytes.empty() && !part.file_name.empty())
      Fail(Excerpt(part.name), "the file '{}' is empty; save it again", Excerpt(part.file_name));
    if (part.bytes.empty()) return;  // That is how a browser sends a field that was left empty.
    if (part.name != "file" && part.name != "spectrogram" && part.name != "audio")
      return Take(part.name, part.bytes, request, reserve);
    if (!file_.empty()) Fail(part.name, "the form has two inputs; keep one");
    file_ = part.bytes;
    if (part.name != "file") Take("input", part.name, request, reserve);
  }

  void CheckFile(const std::string& name) const {
    if (file_.empty()) {
      Fail(name,
           "no file came; send it as the body, as curl --data-binary @FILE does, or as the "
           "part 'file' of a form");
    }
    // Every file that we read has a zero among its first bytes, and there curl -d stops.
    if (http_.MediaType() == "application/x-www-form-urlencoded" && file_.find('\0') == kNone &&
        (IsNumpy(file_) || file_.starts_with("RIFF") || file_.starts_with("fLaC")))
      Fail(name, "the file came as text, and is broken; with curl, use --data-binary and not -d");
    if (!IsNumpy(file_) && (input_ == "spectrogram" || IsOtherFormat(file_))) {
      Fail(name,
           "it is no .npy{}, and no other format is read over HTTP; save it with numpy.save, or "
           "use the command",
           input_ == "spectrogram" ? " or .npz file" : ", .npz or audio file");
    }
  }

  void MoveInput(Message& request, Reserve reserve) {
    const std::string name = input_.empty() ? entry_.Inputs()[0] : input_;
    CheckFile(name);
    if (!key_.empty() && !IsZip(file_))
      WarnOfIdle("key", "this format holds only one array", notes_);
    if (!IsNumpy(file_)) {
      reserve(Real(std::ssize(file_)));
      return MutablePart<v1::Audio>(request, "audio")->set_encoded(std::string(file_));
    }
    NumpyContent content = ReadNumpyFile(file_, name, key_, limits_, reserve);
    if (name == "spectrogram") {
      return MoveSpectrogram(std::move(content), static_cast<v1::ReconstructRequest&>(request),
                             limits_, reserve, notes_);
    }
    if (!content.parameters.empty())
      Fail(name, "the file holds the array '{}', and no audio; send a recording", content.key);
    MoveArray(std::move(content), *MutablePart<v1::Audio>(request, "audio")->mutable_samples());
  }

  void AskForOutput(Message& request) const {
    if (Message* const outputs = MutablePart(request, "outputs")) {
      outputs->GetReflection()->SetBool(outputs, outputs->GetDescriptor()->FindFieldByName(output_),
                                        true);
    }
    if (format_ == "npy") return;
    request.GetReflection()->SetEnumValue(&request,
                                          request.GetDescriptor()->FindFieldByName("encoding"),
                                          format_ == "wav" ? v1::ENCODING_WAV : v1::ENCODING_FLAC);
  }

  const FileRouteEntry& entry_;
  const HttpRequest& http_;
  const Limits& limits_;
  std::set<std::string> taken_;
  std::string_view file_;
  std::string key_;
  std::string input_;  // If the caller has said what the file holds.
  std::string output_;
  std::string format_;
  Warnings notes_;
};

}  // namespace

std::unique_ptr<Route> MakeFileRoute(const FileRouteEntry& entry, const HttpRequest& request,
                                     const Limits& limits) {
  return std::make_unique<FileRoute>(entry, request, limits);
}

}  // namespace pghi
