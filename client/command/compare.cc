// `pghi compare`: runs the experiments, and writes the page and the numbers.

#include <absl/strings/str_replace.h>

#include <filesystem>

#include "client/command/commands.h"
#include "client/command/file_guard.h"
#include "client/command/source.h"
#include "client/report/page.h"
#include "formats/json.h"
#include "formats/output_file.h"
#include "formats/unicode.h"

namespace pghi {
namespace {

Json MeasurementsJson(const std::vector<Measurement>& measurements, const char* time_key) {
  Json list = Json::array();
  for (const auto& [condition, db, seconds] : measurements) {
    list.push_back({{"window", condition.window},
                    {"method", condition.method},
                    {"start", condition.start},
                    {"iterations", condition.iterations},
                    {"spectral_convergence_db", db},
                    {time_key, seconds}});
  }
  return list;
}

std::string RenderJson(const std::vector<Clip>& clips, const std::vector<std::string>& skipped) {
  const auto summary = [&](std::vector<Measurement> Clip::*list) {
    return MeasurementsJson(Summarize(clips, list), "seconds_per_audio_second");
  };
  Json json = {{"summary", summary(&Clip::measurements)},
               {"qualities", summary(&Clip::qualities)},
               {"warnings", skipped}};
  for (const Clip& clip : clips) {
    json["files"].push_back({{"input", clip.name},
                             {"audio_seconds", clip.seconds},
                             {"sample_rate", clip.sample_rate},
                             {"fft_size", clip.fft_size},
                             {"hop", clip.hop},
                             {"measurements", MeasurementsJson(clip.measurements, "seconds")},
                             {"quality_hop", clip.quality_hop},
                             {"mel_bands", clip.mel_bands},
                             {"qualities", MeasurementsJson(clip.qualities, "seconds")}});
  }
  return Dump(json) + "\n";
}

// A spreadsheet would run a name that starts like a formula.
std::string CsvName(const std::string& path) {
  const char* const prefix = path.find_first_of("=+-@") == 0 ? "./" : "";
  return fmt::format("\"{}{}\"", prefix, absl::StrReplaceAll(Printable(path), {{"\"", "\"\""}}));
}

std::string RenderCsv(const std::vector<Clip>& clips) {
  std::string csv = "input,window,method,start,iterations,spectral_convergence_db,seconds\n";
  for (const Clip& clip : clips) {
    for (const auto* list : {&clip.measurements, &clip.qualities}) {
      for (const auto& [condition, db, seconds] : *list) {
        csv += fmt::format("{},{},{},{},{},{:.3f},{:.6f}\n", CsvName(clip.name), condition.window,
                           condition.method, condition.start, condition.iterations, db, seconds);
      }
    }
  }
  return csv;
}

// `--csv *.wav`, or a forgotten name after the flag, would put the table over the first recording.
void RefuseToReplaceData(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return;
  // Every audio format has a control character in its header, or else in its first samples.
  const std::string head = InputFile(path).Head(1 << 16);
  const auto is_control = [](unsigned char c) {
    return c < ' ' && c != '\t' && c != '\n' && c != '\r';
  };
  if (std::ranges::any_of(head, is_control)) {
    Fail("--csv", "{} is no table, and would be lost; name a .csv file after the flag", path);
  }
}

}  // namespace

int RunCompare(const Arguments& arguments, Worker& worker, Console& console) {
  const std::string format =
      arguments.output == "-" ? "html" : OutputFormat(arguments, arguments.output);
  const bool page = format == "html" || format == "htm";
  if ((!page && format != "json" && format != "csv") ||
      (arguments.output == "-" && arguments.json)) {
    Fail("--output", "name a file that ends in .html, .json or .csv");
  }
  const std::vector<std::string> inputs = ExpandFolders(arguments.inputs, console);
  FileGuard guard(arguments, inputs);
  guard.Claim("--output", arguments.output);
  if (!arguments.csv.empty()) {
    guard.Claim("--csv", arguments.csv);
    RefuseToReplaceData(arguments.csv);
  }
  OutputFile output(arguments.output);
  std::optional<OutputFile> csv;
  if (!arguments.csv.empty()) csv.emplace(arguments.csv);

  int status = 0;
  std::vector<Clip> clips;
  std::vector<std::string> skipped;
  for (size_t index = 0; index < inputs.size(); ++index) {
    console.BeginItem(index, inputs.size());
    try {
      clips.push_back(RunExperiment(inputs[index], arguments, page, worker, console));
    } catch (const std::exception& error) {
      const Failure failure = Explain(error, inputs[index]);
      console.Alert("error", skipped.emplace_back(failure.message));
      status = status == 1 ? 1 : failure.status;
    }
  }
  if (clips.empty()) {
    if (arguments.json && !skipped.empty())
      console.Output(Dump({{"error", skipped.front()}, {"warnings", skipped}}) + "\n");
    return status;
  }
  output.sink().Append(page              ? RenderPage(clips, skipped)
                       : format == "csv" ? RenderCsv(clips)
                                         : RenderJson(clips, skipped));
  if (csv) {
    csv->sink().Append(RenderCsv(clips));
    csv->Finish();
  }
  output.Commit();
  if (csv) csv->Commit();
  if (arguments.json) console.Output(RenderJson(clips, skipped));
  console.Info(fmt::format("{}: {} of {} recordings compared", arguments.output, clips.size(),
                           inputs.size()));
  return status;
}

}  // namespace pghi
