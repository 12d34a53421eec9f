#include "client/report/page.h"

#include <absl/strings/escaping.h>
#include <absl/strings/str_replace.h>
#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "client/report/method_notes.h"
#include "formats/unicode.h"

namespace pghi {
namespace {

constexpr std::string_view kHead = R"(<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; media-src data:; style-src 'unsafe-inline'">
<title>Phase reconstruction compared</title>
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff; max-width: 1200px; margin: 2em auto; padding: 0 1em }
p { max-width: 52em }
table { border-collapse: collapse; display: block; overflow-x: auto }
th, td { padding: .3em .9em; border-bottom: 1px solid #ddd; text-align: right; font-variant-numeric: tabular-nums }
th:first-child, .note { text-align: left }
th, code { white-space: nowrap }
.note { min-width: 14em }
.verdict { border-left: 4px solid #0072b2; background: #f2f7fb; padding: .1em 1em }
summary { cursor: pointer; margin: .6em 0; overflow-wrap: anywhere }
.charts, .grid { display: grid; gap: 1em; margin: 1em 0 }
.charts { grid-template-columns: repeat(auto-fit, minmax(min(440px, 100%), 1fr)) }
.grid { grid-template-columns: repeat(auto-fill, minmax(min(340px, 100%), 1fr)) }
figure { margin: 0 }
svg, audio { display: block; width: 100% }
audio { height: 36px; min-width: 260px }
image { image-rendering: pixelated }
svg text { font-size: 12px; fill: #222 }
</style>
<h1>Phase reconstruction compared</h1>
)";

std::string Escape(const std::string& text) {
  return absl::StrReplaceAll(
      Printable(text),
      {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
}

using Measurements = std::vector<Measurement>;

const Exhibit* ExhibitOf(const Clip& clip, std::string_view method, std::string_view start) {
  const auto found = std::ranges::find_if(clip.exhibits, [&](const Exhibit& exhibit) {
    const Condition& condition = exhibit.measurement.condition;
    return condition.method == method && condition.start == start;
  });
  return found == clip.exhibits.end() ? nullptr : &*found;
}

std::string Player(const Exhibit& exhibit, std::string_view label) {
  return fmt::format(
      R"(<audio controls preload="none" aria-label="{}" src="data:audio/flac;base64,{}"></audio>)",
      label, absl::Base64Escape(exhibit.flac));
}

std::string ErrorCell(const Measurement* measurement) {
  return measurement == nullptr
             ? "<td></td>"
             : fmt::format("<td>{:.1f}</td>", measurement->spectral_convergence_db);
}

std::string RowHead(const MethodNote& note, bool explained) {
  return fmt::format("<tr><th>{}</th>", note.method) +
         (explained ? fmt::format(R"(<td class="note">{}</td>)", note.text) : "");
}

// The summary at the top of the page, with the first clip's players.
std::string QualityTable(const Measurements& summary, const Clip& first) {
  const std::string& window = summary.front().condition.window;
  std::string html = fmt::format(
      R"(<table id="qualities"><tr><th></th><th class="note">What it is</th><th>Error, dB</th>)"
      R"(<th>ms for each second</th><th class="note">The first recording</th></tr>)"
      R"(<tr><th>original</th><td></td><td></td><td></td><td>{}</td></tr>)",
      Player(first.original, "original"));
  for (const std::string_view from : {kFromBins, kFromMel}) {
    html += fmt::format(R"(<tr><th colspan="5"><i>From {}</i></th></tr>)", InputName(from));
    for (const MethodNote& note : kQualityNotes) {
      const Measurement* const row = Find(summary, window, note.method, from);
      html += fmt::format("{}{}<td>{:.2f}</td><td>{}</td></tr>\n", RowHead(note, true),
                          ErrorCell(row), 1000 * row->seconds,
                          Player(*ExhibitOf(first, note.method, from),
                                 fmt::format("{} from {}", note.method, from)));
    }
  }
  return html + "</table>\n";
}

std::string StartTable(const Measurements& list, bool explained) {
  std::vector<std::string> windows;
  std::string html = explained ? R"(<table><tr><th></th><th class="note">What it is</th>)"
                               : "<table><tr><th></th>";
  for (const auto& [condition, db, seconds] : list) {
    if (std::ranges::count(windows, condition.window) > 0) continue;
    html += fmt::format("<th>{}</th>", windows.emplace_back(condition.window));
  }
  html += "</tr>\n";
  for (const MethodNote& note : kStartNotes) {
    html += RowHead(note, explained);
    for (const std::string& window : windows)
      html += ErrorCell(Find(list, window, note.method, ""));
    html += "</tr>\n";
  }
  return html + "</table>\n";
}

std::string RefinementTable(const Measurements& summary, const std::string& window) {
  std::string html =
      R"(<table><tr><th></th><th class="note">What it is</th><th>Iterations</th><th>cold</th><th>warm</th></tr>)";
  for (const MethodNote& note : kRefinementNotes) {
    const Measurement* const cold = Find(summary, window, note.method, "cold");
    html += fmt::format("{}<td>{}</td>{}{}</tr>\n", RowHead(note, true), cold->condition.iterations,
                        ErrorCell(cold), ErrorCell(Find(summary, window, note.method, "warm")));
  }
  return html + "</table>\n";
}

std::string Figure(const Exhibit& exhibit, const std::string& label) {
  return fmt::format("<figure><figcaption>{}</figcaption>{}{}</figure>\n", label, exhibit.picture,
                     Player(exhibit, label));
}

// The clip's exhibits of these methods, for each of these kinds of start.
std::string Figures(const Clip& clip, std::span<const MethodNote> notes,
                    std::initializer_list<std::string_view> starts) {
  std::string html;
  for (const std::string_view start : starts) {
    for (const MethodNote& note : notes) {
      const Exhibit* const exhibit = ExhibitOf(clip, note.method, start);
      if (exhibit == nullptr) continue;
      const auto& [condition, db, seconds] = exhibit->measurement;
      const std::string how = start.empty() ? ""
                              : start == kFromBins || start == kFromMel
                                  ? fmt::format(" from {}", start)
                                  : fmt::format(", {}, {} iterations", start, condition.iterations);
      html += Figure(*exhibit, fmt::format("{}{}: {:.1f} dB", note.method, how, db));
    }
  }
  return html;
}

std::string Grid(std::string_view title, const std::string& figures) {
  return fmt::format("<h3>{}</h3>\n<div class=\"grid\">{}</div>\n", title, figures);
}

// The first clip's qualities have their players at the top of the page.
std::string Recording(const Clip& clip, bool first) {
  std::string html = fmt::format(
      "<details{}><summary><b>{}</b>: {:.2f} s at {} Hz, with FFT size {}. The qualities use hop "
      "{} and {} mel bands, and the paper's methods hop {}.</summary>\n",
      first ? " open" : "", Escape(clip.name), clip.seconds, clip.sample_rate, clip.fft_size,
      clip.quality_hop, clip.mel_bands, clip.hop);
  if (!first) html += Grid("Qualities", Figures(clip, kQualityNotes, {kFromBins, kFromMel}));
  return html +
         Grid("Starts", Figure(clip.original, "original") + Figures(clip, kStartNotes, {""})) +
         StartTable(clip.measurements, false) +
         Grid("Refinements", Figures(clip, kRefinementNotes, {"cold", "warm"})) + "</details>\n";
}

std::string WhichToUse(const std::vector<Clip>& clips) {
  const Measurements summary = Summarize(clips, &Clip::qualities);
  return fmt::format(
      "<h2>Which do I use?</h2>\n<div class=\"verdict\">{}</div>\n"
      "<p>The phase of {} was dropped and rebuilt, in librosa's transform with the {} window. "
      "Phase Gradient Heap Integration (PGHI) works out from the magnitudes how the phase steps "
      "from each cell of the spectrogram to the next, and adds up those steps. The error compares "
      "the original's magnitudes with the result's, always in the linear bins, and lower is "
      "better. It is no listening test, so listen too. All times are those of pghi, for "
      "Griffin-Lim as well.</p>\n{}",
      Verdict(summary),
      clips.size() == 1 ? "one recording" : fmt::format("{} recordings", clips.size()),
      summary.front().condition.window, QualityTable(summary, clips.front()));
}

std::string PapersMethods(const std::vector<Clip>& clips) {
  const Measurements summary = Summarize(clips, &Clip::measurements);
  const std::string& window = clips.front().window;
  return fmt::format(
      "<h2>The paper's methods</h2>\n"
      "<p>These repeat the experiments of Průša, Balazs and Søndergaard, <i>A Non-iterative Method "
      "for (Re)Construction of Phase from STFT Magnitude</i>, in its circular transform. The "
      "figures are errors in dB.</p>\n"
      "<h3>Starts</h3>\n<p>A start gives every cell a phase without iterating. Choose one with "
      "<code>--init</code>. Each column is a window.</p>\n{}"
      "<h3>Refinements</h3>\n<p>A refinement iterates from a start. Choose one with "
      "<code>--refine</code>. These use the {} window. A cold start is zero phase, and a warm "
      "start is pghi, whose time is included. One pass of rtisi-la counts as one iteration for "
      "each frame that it works on.</p>\n{}<div class=\"charts\">{}{}</div>\n",
      StartTable(summary, true), window, RefinementTable(summary, window),
      DrawChart(summary, window, Against::kIterations), DrawChart(summary, window, Against::kTime));
}

}  // namespace

std::string RenderPage(const std::vector<Clip>& clips, const std::vector<std::string>& skipped) {
  std::string html(kHead);
  for (const std::string& reason : skipped)
    html += fmt::format("<p><b>Left out:</b> {}</p>\n", Escape(reason));
  html += WhichToUse(clips) + PapersMethods(clips) +
          "<h2>Recordings</h2>\n<p>The original shows its spectrogram. Each start shows how far "
          "its phase is from the original's, modulo π. A constant difference cannot be heard, so "
          "the colour itself does not matter: the larger the patches of one colour, the better. "
          "Quiet cells are black.</p>\n";
  for (const Clip& clip : clips) html += Recording(clip, &clip == clips.data());
  return html + "</html>\n";
}

}  // namespace pghi
