#include "core/solve/methods.h"

#include <array>
#include <utility>

namespace pghi {
namespace {

constexpr std::array kStarts = {
    std::pair{Init::kPghi, MethodEntry{MakePghi, 18, 10}},
    std::pair{Init::kPghiPaper, MethodEntry{MakePaperPghi, 120, 24}},
    std::pair{Init::kRtpghi, MethodEntry{MakeRtpghi, 7, 0}},
    std::pair{Init::kRtpghiCausal, MethodEntry{MakeRtpghi, 7, 0}},
    std::pair{Init::kSpsi, MethodEntry{MakeSpsi, 15, 0}},
    std::pair{Init::kZero, MethodEntry{MakePlainStart, 2, 0}},
    std::pair{Init::kRandom, MethodEntry{MakePlainStart, 2, 0}},
};

constexpr std::array kRefinements = {
    std::pair{Refine::kGla, MethodEntry{MakeGriffinLim, 6, 0, 32}},
    std::pair{Refine::kFgla, MethodEntry{MakeGriffinLim, 6, 0, 32}},
    std::pair{Refine::kFlegla, MethodEntry{MakeFlegla, 70, 8, 32}},
    std::pair{Refine::kLbfgs, MethodEntry{MakeLbfgs, 40, 4, 32, 120}},
    std::pair{Refine::kRtisiLa, MethodEntry{MakeRtisiLa, 8, 0, 4}},
    std::pair{Refine::kAdmm, MethodEntry{MakeAdmm, 7, 0, 100, 4}},
};

template <typename Table, typename Key>
const MethodEntry& Find(const Table& table, Key key) {
  return std::ranges::find(table, key, &Table::value_type::first)->second;
}

}  // namespace

const MethodEntry& StartEntry(Init init) { return Find(kStarts, init); }
const MethodEntry& RefinementEntry(Refine refine) { return Find(kRefinements, refine); }

Method::Method(const MethodOptions& resolved) {
  if (resolved.init != Init::kUnspecified) start_ = StartEntry(resolved.init).make();
  if (resolved.refine != Refine::kNone) refinement_ = RefinementEntry(resolved.refine).make();
}

void Method::Start(const Problem& problem, Coefficients& coefficients) {
  if (start_) start_->Run(problem, coefficients);
}

Index Method::Refine(const Problem& problem, Coefficients& coefficients) {
  return refinement_ ? refinement_->Run(problem, coefficients) : 0;
}

}  // namespace pghi
