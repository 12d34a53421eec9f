#include "core/learned/patches.h"

#include <array>
#include <cstring>

#include "core/learned/dense.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/learned/patches.cc"
#include <hwy/foreach_target.h>

#include "core/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace pghi::HWY_NAMESPACE {
namespace {

template <const PatchShape& Shape>
void GatherPatches(const Patches& view, int16_t* inputs) {
  constexpr float kUnits = 1 << kFractionBits;
  Patches patches = view;
  std::array<const float*, Shape.frames()> logs;
  std::copy_n(patches.logs, logs.size(), logs.begin());
  for (const Index first : patches.first_bins) {
    const float* const from = logs[Shape.past] + first;
    const float* const to = logs[Shape.past + 1] + first;
    float reference = to[Shape.group];
    for (Index i = 0; i < Shape.group; ++i)
      reference = std::max(reference, std::max(from[i], to[i]));
    *patches.references++ = reference;
    int16_t* input = inputs;
    for (const float* const line : logs) {
      for (Index i = 0; i < Shape.bins(); i += Width()) {
        const Floats above = Get(line + first - Shape.margin + i) - Splat(reference);
        const Floats height =
            hn::Clamp(hn::MulAdd(above, Splat(1 / kPatchDepth), Splat(1)), Splat(0), Splat(2));
        const Floats value = hn::MulAdd(height * height, Splat(2.5F * kUnits), Splat(-2 * kUnits));
        PutHalves(hn::NearestInt(value), input + i);
      }
      input += Shape.bins();
    }
    std::memcpy(input, patches.positions + first / Shape.group * Shape.positions,
                Shape.positions * sizeof(int16_t));
    inputs += patches.spacing;
  }
}

// The formula is that of GradientFormula, without its correction of the group delay.
template <const PatchShape& Shape>
void ScatterOutputs(const Patches& view, const float* outputs, float ratio, Index stride,
                    float* lines) {
  constexpr hn::CappedTag<float, Shape.group> kTag;
  Patches patches = view;
  std::array<const float*, 3> logs;
  std::copy_n(patches.logs + Shape.past, logs.size(), logs.begin());
  const auto time_gain = hn::Set(kTag, 0.25F / ratio);
  const auto frequency_gain = hn::Set(kTag, 0.25F * ratio);
  for (const Index first : patches.first_bins) {
    const auto low = hn::Set(kTag, *patches.references - kPatchDepth);
    const auto high = hn::Set(kTag, *patches.references++ + kPatchDepth);
    for (Index i = 0; i < Shape.group; i += static_cast<Index>(hn::Lanes(kTag))) {
      const auto cell = [&](Index frame, Index bin) HWY_ATTR {
        return hn::Clamp(hn::LoadU(kTag, logs[frame] + first + i + bin), low, high);
      };
#pragma GCC unroll 8
      for (Index output = 0; output < Shape.outputs; ++output) {
        auto value = hn::LoadU(kTag, outputs + output * Shape.group + i);
        if (Shape.corrects && output == 0)
          value += ((cell(0, 1) - cell(0, -1)) + (cell(1, 1) - cell(1, -1))) * time_gain;
        if (Shape.corrects && output == 1)
          value += ((cell(0, 0) - cell(2, 0)) + (cell(0, 1) - cell(2, 1))) * frequency_gain;
        hn::StoreU(value, kTag, lines + output * stride + first + i);
      }
    }
    outputs += patches.spacing;
  }
}

}  // namespace

const PatchKernels* PatchTable(int family) {
  static constexpr PatchKernels kFamilies[] = {
      {GatherPatches<kPatchForBins>, ScatterOutputs<kPatchForBins>},
      {GatherPatches<kPatchForBands>, ScatterOutputs<kPatchForBands>}};
  return &kFamilies[family];
}

}  // namespace pghi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pghi {
HWY_EXPORT(PatchTable);
const PatchKernels& PatchMath(const PatchShape& shape) {
  return *HWY_DYNAMIC_DISPATCH(PatchTable)(shape.family);
}
}  // namespace pghi
#endif
