#include "core/solve/methods.h"

#include <array>
#include <utility>

namespace pghi {
namespace {

constexpr std::array kStarts = {
    std::pair{Init::kPghi, MethodRow{MakePghi, 18, 10}},
    std::pair{Init::kPghiPaper, MethodRow{MakePaperPghi, 120, 24}},
    std::pair{Init::kRtpghi, MethodRow{MakeRtpghi, 7, 0}},
    std::pair{Init::kRtpghiCausal, MethodRow{MakeRtpghi, 7, 0}},
    std::pair{Init::kSpsi, MethodRow{MakeSpsi, 15, 0}},
    std::pair{Init::kZero, MethodRow{MakePlainStart, 2, 0}},
    std::pair{Init::kRandom, MethodRow{MakePlainStart, 2, 0}},
};

constexpr std::array kRefinements = {
    std::pair{Refine::kGla, MethodRow{MakeGriffinLim, 6, 0, 32}},
    std::pair{Refine::kFgla, MethodRow{MakeGriffinLim, 6, 0, 32}},
    std::pair{Refine::kFlegla, MethodRow{MakeFlegla, 70, 8, 32}},
    std::pair{Refine::kLbfgs, MethodRow{MakeLbfgs, 40, 4, 32, 120}},
    std::pair{Refine::kRtisiLa, MethodRow{MakeRtisiLa, 8, 0, 4}},
    std::pair{Refine::kAdmm, MethodRow{MakeAdmm, 7, 0, 100, 4}},
};

template <typename Table, typename Key>
const MethodRow& Find(const Table& table, Key key) {
  return std::ranges::find(table, key, &Table::value_type::first)->second;
}

}  // namespace

const MethodRow& StartRow(Init init) { return Find(kStarts, init); }
const MethodRow& RefinementRow(Refine refine) { return Find(kRefinements, refine); }

Method::Method(const MethodOptions& resolved) {
  if (resolved.init != Init::kUnspecified) start_ = StartRow(resolved.init).make();
  if (resolved.refine != Refine::kNone) refinement_ = RefinementRow(resolved.refine).make();
}

void Method::Start(const Problem& problem, Coefficients& coefficients) {
  if (start_) start_->Run(problem, coefficients);
}

Index Method::Refine(const Problem& problem, Coefficients& coefficients) {
  return refinement_ ? refinement_->Run(problem, coefficients) : 0;
}

}  // namespace pghi
