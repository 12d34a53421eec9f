#include "client/report/page.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "client/report/drawing.h"

namespace pghi {
namespace {

constexpr double kChartLeft = 52;
constexpr double kChartRight = 470;
constexpr double kChartTop = 12;
constexpr double kChartBottom = 340;
constexpr std::array kColors = {"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b8860b"};

class Chart {
 public:
  Chart(const std::vector<Measurement>& summary, const std::string& window, Against against)
      : against_(against) {
    for (const Measurement& point : summary) {
      if (point.condition.window != window) continue;
      (point.condition.start.empty() ? starts_ : points_).push_back(point);
      low_db_ = std::min(low_db_, 5 * std::floor(point.spectral_convergence_db / 5));
      if (against == Against::kIterations && point.condition.start.empty()) continue;
      least_ = std::min(least_, Value(point) / 1.2);
      most_ = std::max(most_, Value(point) * 1.2);
    }
  }

  std::string Draw() {
    const char* const title =
        against_ == Against::kTime ? "milliseconds for each second of audio" : "iterations";
    svg_ = fmt::format(R"(<svg viewBox="0 0 600 385" role="img" aria-label="Error against {}">)",
                       title);
    DrawGrid();
    Text((kChartLeft + kChartRight) / 2, kChartBottom + 38, "middle", title);
    svg_ +=
        R"svg(<text transform="translate(13,176) rotate(-90)" text-anchor="middle">spectral convergence, dB</text>)svg";
    DrawStarts();
    DrawCurves();
    return svg_ + "</svg>\n";
  }

 private:
  double Value(const Measurement& point) const {
    return against_ == Against::kTime ? std::max(1e-3, 1000 * point.seconds)
                                      : static_cast<double>(point.condition.iterations);
  }
  double X(double value) const {
    return std::lerp(kChartLeft, kChartRight, std::log(value / least_) / std::log(most_ / least_));
  }
  double Y(double db) const {
    return std::lerp(kChartTop, kChartBottom, std::min(0.0, db) / low_db_);
  }

  void Text(double x, double y, const char* anchor, const std::string& text) {
    svg_ += SvgText(x, y, anchor, text);
  }
  void Line(const std::string& points, const char* color, bool dashed, double width) {
    svg_ += fmt::format(
        R"(<polyline points="{}" fill="none" stroke="{}" stroke-width="{}" stroke-dasharray="{}"/>)",
        points, color, width, dashed ? "6 4" : "none");
  }
  void Dot(const Measurement& point, const char* color) {
    svg_ += fmt::format(
        R"(<circle cx="{:.1f}" cy="{:.1f}" r="3" fill="{}"><title>{}: {:.1f} dB</title></circle>)",
        X(Value(point)), Y(point.spectral_convergence_db), color, point.condition.method,
        point.spectral_convergence_db);
  }
  static std::string Point(double x, double y) { return fmt::format("{:.1f},{:.1f} ", x, y); }

  void DrawGrid() {
    const auto step = static_cast<int>(5 * std::ceil(-low_db_ / 60));
    for (int db = 0; db >= low_db_; db -= step) {
      Line(Point(kChartLeft, Y(db)) + Point(kChartRight, Y(db)), "#ddd", false, 1);
      Text(kChartLeft - 6, Y(db) + 4, "end", std::to_string(db));
    }
    const double base = against_ == Against::kTime ? 10 : 2;
    for (int power = -3; std::pow(base, power) < most_; ++power) {
      const double value = std::pow(base, power);
      if (value < least_) continue;
      Line(Point(X(value), kChartTop) + Point(X(value), kChartBottom), "#ddd", false, 1);
      Text(X(value), kChartBottom + 17, "middle", fmt::format("{:g}", value));
    }
  }

  void DrawStarts() {
    for (const Measurement& start : starts_) {
      const double y = Y(start.spectral_convergence_db);
      if (against_ == Against::kTime) {
        Dot(start, "#222");
        Text(X(Value(start)), y - 7, "middle", start.condition.method);
      } else if (start.condition.method == "pghi") {
        Line(Point(kChartLeft, y) + Point(kChartRight, y), "#222", false, 1);
        Text(kChartLeft + 4, y - 5, "start", "pghi alone");
      }
    }
  }

  void DrawCurves() {
    std::vector<std::string> methods;
    double legend_y = kChartTop;
    for (auto first = points_.begin(); first != points_.end();) {
      const Condition& curve = first->condition;
      if (methods.empty() || methods.back() != curve.method) methods.push_back(curve.method);
      const char* const color = kColors[(methods.size() - 1) % kColors.size()];
      std::string path;
      for (; first != points_.end() && first->condition.method == curve.method &&
             first->condition.start == curve.start;
           ++first) {
        path += Point(X(Value(*first)), Y(first->spectral_convergence_db));
        Dot(*first, color);
      }
      legend_y += 20;
      Line(path, color, curve.start == "warm", 2);
      Line(Point(kChartRight + 12, legend_y) + Point(kChartRight + 38, legend_y), color,
           curve.start == "warm", 2);
      Text(kChartRight + 44, legend_y + 4, "start", curve.method + " " + curve.start);
    }
  }

  Against against_;
  std::vector<Measurement> starts_;
  std::vector<Measurement> points_;
  double low_db_ = -5;
  double least_ = INFINITY;
  double most_ = 0;
  std::string svg_;
};

}  // namespace

std::string DrawChart(const std::vector<Measurement>& summary, const std::string& window,
                      Against against) {
  return Chart(summary, window, against).Draw();
}

}  // namespace pghi
