// `pghi info` and `pghi health`.

#include <fmt/format.h>

#include "client/command/commands.h"
#include "core/plan/preview.h"
#include "formats/json.h"
#include "formats/models/model_config.h"

namespace pghi {
namespace {

std::string Where(const Arguments& arguments) {
  return arguments.client.server.empty() ? "embedded" : arguments.client.server;
}

std::string Plain(const Json& value) {
  if (!value.is_array()) return value.is_string() ? value.get<std::string>() : Dump(value);
  std::string text;
  for (const Json& item : value)
    text.append(text.empty() ? "" : " ").append(item.get<std::string>());
  return text;
}

Json OptionsJson(const Report& report) {
  return {{"flags", FlagsFor(report.transform, report.values)},
          {"transform", ToJson(report.transform)},
          {"values", ToJson(report.values)}};
}

// What one preset or configuration stands for.
int ShowModel(Arguments arguments, Console& console) {
  LoadSharedFiles(arguments);
  StreamConfig options = {arguments.transform, arguments.values};
  Warnings warnings = ApplyModelConfig(arguments.config, options);
  Json model = OptionsJson(PreviewOf(options).report);
  for (std::string& warning : warnings)
    console.Alert("warning", warning = InCommandTerms(warning, ""));
  model["warnings"] = warnings;
  console.Output((arguments.json ? Dump(model) : Plain(model["flags"])) + "\n");
  return 0;
}

}  // namespace

int RunInfo(const Arguments& arguments, Worker& worker, Console& console) {
  if (arguments.transform.preset != Preset::kUnspecified || !arguments.config_file.empty())
    return ShowModel(arguments, console);
  const Capabilities found = worker.GetCapabilities();
  Json info = {
      {"server", Where(arguments)}, {"version", found.version}, {"simd_target", found.simd_target}};
  for (const Preset preset : found.presets) info["presets"].push_back(NameOf(preset));
  Json models = Json::object();
  for (const Preset preset : found.presets) {
    // A newer server may have presets that this version does not know.
    if (FromName<Preset>(NameOf(preset)))
      models[NameOf(preset)] = OptionsJson(PreviewOf({.transform = {.preset = preset}}).report);
  }
  const Capabilities::Limits& l = found.limits;
  Json limits = {{"coefficients", l.coefficients},
                 {"samples", l.samples},
                 {"fft_size", l.fft_size},
                 {"channels", l.channels},
                 {"iterations", l.iterations}};
  if (!arguments.client.server.empty()) {
    limits.update({{"message_bytes", l.message_bytes},
                   {"work_seconds", l.work_seconds},
                   {"streams", l.streams},
                   {"idle_seconds", l.idle_seconds}});
  }
  if (arguments.json) {
    info["limits"] = limits;
    info["preset_options"] = models;
    console.Output(Dump(info) + "\n");
    return 0;
  }
  std::string text;
  for (const auto& [key, value] : info.items())
    text += fmt::format("{:<20}{}\n", key, Plain(value));
  for (const auto& [key, value] : limits.items())
    text += fmt::format("max {:<16}{}\n", key, Plain(value));
  text += "\n";
  for (const auto& [name, model] : models.items())
    text += fmt::format("{:<20}{}\n", name, Plain(model["flags"]));
  console.Output(text);
  return 0;
}

int RunHealth(const Arguments& arguments, Worker& worker, Console& console) {
  const bool serving = worker.Serving();
  const char* const status = serving ? "SERVING" : "NOT_SERVING";
  console.Output(arguments.json ? Dump({{"server", Where(arguments)}, {"status", status}}) + "\n"
                                : fmt::format("{} ({})\n", status, Where(arguments)));
  return serving ? 0 : 1;
}

}  // namespace pghi
