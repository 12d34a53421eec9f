#include "client/compare/page.h"

#include <absl/strings/escaping.h>
#include <absl/strings/str_replace.h>
#include <fmt/core.h>

#include <algorithm>

#include "client/compare/chart.h"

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
th:first-child { text-align: left }
summary { cursor: pointer; margin: .6em 0; overflow-wrap: anywhere }
.charts, .grid { display: grid; gap: 1em; margin-bottom: 1em }
.charts { grid-template-columns: repeat(auto-fit, minmax(min(440px, 100%), 1fr)) }
.grid { grid-template-columns: repeat(auto-fill, minmax(min(340px, 100%), 1fr)) }
figure { margin: 0 }
img, audio { display: block; width: 100% }
img { height: 200px; margin-bottom: .3em }
audio { height: 36px }
svg text { font-size: 12px; fill: #222 }
</style>
<h1>Phase reconstruction compared</h1>
)";

std::string Escape(const std::string& text) {
  return absl::StrReplaceAll(
      text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
}

std::string MethodTable(const std::vector<Measurement>& measurements) {
  std::vector<std::string> windows;
  std::vector<std::string> methods;
  std::vector<std::string> rows;
  for (const auto& [condition, db, seconds] : measurements) {
    if (!condition.start.empty()) continue;
    if (std::ranges::count(windows, condition.window) == 0) windows.push_back(condition.window);
    const size_t row = std::ranges::find(methods, condition.method) - methods.begin();
    if (row == methods.size()) {
      methods.push_back(condition.method);
      rows.push_back(fmt::format("<tr><th>{}</th>", condition.method));
    }
    rows[row] += fmt::format("<td>{:.1f}</td>", db);
  }
  std::string html = "<table><tr><th>dB</th>";
  for (const std::string& window : windows) html += fmt::format("<th>{}</th>", window);
  for (const std::string& row : rows) html += "</tr>\n" + row;
  return html + "</tr></table>\n";
}

std::string Exhibits(const Clip& clip, bool pictured) {
  std::string html = R"(<div class="grid">)";
  for (const Exhibit& exhibit : clip.exhibits) {
    if (exhibit.picture.empty() == pictured) continue;
    html += fmt::format("<figure><figcaption>{}</figcaption>", exhibit.label);
    if (pictured) {
      html += fmt::format(R"(<img alt="{}" src="data:image/png;base64,{}">)",
                          &exhibit == clip.exhibits.data() ? "Spectrogram" : "Phase difference",
                          absl::Base64Escape(exhibit.picture));
    }
    html += fmt::format(
        R"(<audio controls preload="none" src="data:audio/flac;base64,{}"></audio></figure>)",
        absl::Base64Escape(exhibit.flac));
  }
  return html + "</div>\n";
}

}  // namespace

std::string RenderPage(const std::vector<Clip>& clips, const std::vector<std::string>& skipped) {
  const std::vector<Measurement> summary = Summarize(clips);
  std::string html(kHead);
  html += fmt::format(
      "<p>The phase of {} recording(s) was dropped and rebuilt, as in Průša, Balazs and "
      "Søndergaard, <i>A "
      "Non-iterative Method for (Re)Construction of Phase from STFT Magnitude</i>. The error is "
      "spectral "
      "convergence, averaged over the recordings and then given in dB. Lower is better.</p>\n",
      clips.size());
  for (const std::string& reason : skipped)
    html += fmt::format("<p><b>Left out:</b> {}</p>\n", Escape(reason));
  html += "<h2>Methods without iteration, by window</h2>\n" + MethodTable(summary);
  html += fmt::format(
      "<h2>Iterative methods</h2>\n<p>With the {} window. A cold start is zero phase; a warm start "
      "is pghi, "
      "whose time is included. One pass of rtisi-la counts as one iteration for each frame that it "
      "works "
      "on.</p>\n<div class=\"charts\">{}{}</div>\n",
      summary.back().condition.window, DrawChart(summary, Against::kIterations),
      DrawChart(summary, Against::kTime));
  html +=
      "<h2>Recordings</h2>\n<p>Time runs across and frequency upward, over the top 60 dB. The "
      "original shows its "
      "spectrogram. Each result shows how far its phase is from the original's, modulo π, as a "
      "hue: the "
      "larger the patches of one colour, the better.</p>\n";
  for (const Clip& clip : clips) {
    html += fmt::format(
        "<details{}><summary><b>{}</b>: {:.1f} s at {} Hz, FFT size {}, hop {}</summary>\n",
        &clip == clips.data() ? " open" : "", Escape(clip.name), clip.seconds, clip.sample_rate,
        clip.fft_size, clip.hop);
    html += Exhibits(clip, true) + Exhibits(clip, false) + MethodTable(clip.measurements) +
            "</details>\n";
  }
  return html + "</html>\n";
}

}  // namespace pghi
