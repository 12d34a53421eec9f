// `pghi probe` and `pghi identify`. Both work in this process.

#include "core/identify/identify.h"

#include "client/command/commands.h"
#include "client/command/file_guard.h"
#include "client/command/source.h"
#include "formats/audio/sound_writer.h"
#include "formats/json.h"
#include "formats/models/recipe_file.h"
#include "formats/result_writer.h"

namespace pghi {
namespace {

// The flags that say all that the recipe does, or nothing if only the file can.
std::string FlagsOfRecipe(const Recipe& recipe) {
  const ValueOptions& values = recipe.values;
  const bool named = recipe.transform.window_samples.empty() && values.mel_filters.empty() &&
                     values.mean.size() < 2 && values.std.size() < 2 && recipe.planes_axis == 0;
  if (!named) return "";
  const Preset preset = recipe.transform.preset;
  if (preset == Preset::kUnspecified) return FlagsFor(recipe.transform, values);
  return fmt::format("--preset {} {}{}", NameOf(preset), FlagsFor(recipe.transform, values),
                     values.mel_bands == 0 ? " --mel-bands 0" : "");
}

// The core names its two inputs by their fields.
Finding IdentifyFiles(const IdentifyRequest& request, const Arguments& arguments) try {
  return Identify(request);
} catch (const Error& error) {
  std::string text = error.what();
  for (const auto& [field, path] :
       {std::pair<std::string_view, std::string>("audio", arguments.audio_file),
        {"features", arguments.features_file}}) {
    if (text.starts_with(field)) text.replace(0, field.size(), path);
  }
  throw Error(error.code(), text);
}

}  // namespace

int RunProbe(const Arguments& arguments, Console& console) {
  const int64_t rate = *arguments.transform.sample_rate;
  Array probe = {{}, MakeProbe(rate)};
  const int64_t length = std::ssize(probe.values);
  probe.shape = {length};
  const std::string format = OutputFormat(arguments, arguments.output);
  if (format != "wav" && format != "flac" && format != "npy")
    Fail("--output",
         "the probe must stay exact, which '.{}' does not promise; use .wav, .flac or .npy",
         format);
  const std::unique_ptr<ResultWriter> writer =
      format == "npy" ? MakeArrayWriter({arguments.output, "", {}, InnerAxes::Of(true), length})
                      : MakeAudioWriter({arguments.output, 1, rate, length, false},
                                        SoundFormat::Choose(format, 16));
  writer->Write(probe);
  writer->Commit({});
  console.Info(
      fmt::format("{:.1f} s at {} Hz. Send it through your feature code, save the result, and give "
                  "both files to `pghi identify`.",
                  Real(length) / Real(rate), rate));
  return 0;
}

int RunIdentify(const Arguments& arguments, Console& console) {
  const bool to_standard_output = arguments.output == "-";
  if (to_standard_output && arguments.json)
    Fail("--json", "standard output is taken by -o -; write to a file");
  if (arguments.audio_file == "-" && arguments.features_file == "-")
    Fail("standard input", "it can be only one of the two inputs; save the other as a file");
  FileGuard(arguments, {arguments.audio_file, arguments.features_file})
      .Claim("--output", arguments.output);
  OutputFile output(arguments.output);
  Source audio(arguments.audio_file,
               {.command = Command::kIdentify, .transform = arguments.transform}, false);
  if (!audio.transform.sample_rate)
    Fail("--sample-rate", "the audio does not state it; give the rate in Hz");
  const auto file = std::make_shared<InputFile>(arguments.features_file);
  file->Spool();
  ArrayFile features = OpenArrayFile(file, arguments.key);
  if (features.kind == ArrayFile::kMatlab && features.array.header().shape.size() > 2)
    features.array = features.array.WithChannelsLast();
  Finding found =
      IdentifyFiles({audio.All(), features.array.All(), *audio.transform.sample_rate}, arguments);
  const std::string text = RecipeText(found.recipe);
  output.sink().Append(text);
  output.Commit();

  for (const Warnings& notes : {features.notes, audio.notes()})
    found.warnings.insert(found.warnings.begin(), notes.begin(), notes.end());
  for (std::string& warning : found.warnings)
    console.Alert("warning", warning = InCommandTerms(warning, ""));
  const std::string flags = FlagsOfRecipe(found.recipe);
  console.Info(fmt::format(
      "The recipe gives these features again to {:.1f} dB, on audio that it was not fitted to. {}",
      found.recipe.error_db,
      flags.empty() ? "No flags can say all of it, so invert with --config."
                    : "Invert with --config, or with these flags:"));
  if (arguments.json) {
    console.Output(Dump({{"recipe", Json::parse(text)},
                         {"flags", flags.empty() ? Json() : Json(flags)},
                         {"warnings", found.warnings}}) +
                   "\n");
  } else if (!flags.empty() && !arguments.quiet) {
    to_standard_output ? console.Info(flags) : console.Output(flags + "\n");
  }
  return 0;
}

}  // namespace pghi
