// Searches for what the rows are, among those that options can name, and for their scale.

#pragma once

#include "core/identify/locate.h"
#include "core/identify/search_frames.h"

namespace pghi::identify {

// A search that `fitter` judges, which must outlive it.
Search SearchBy(Fitter& fitter, Model start);

// The bins or the mel bands that fit best, from where some rows lie.
Search StartRows(Fitter& fitter, const Model& frames, std::span<const RowPlace> places);

// Bands of which the rows may be the cepstral terms.
Model StartCepstrum(const Excerpt& excerpt, const Stft& stft);

// Tries other powers, FFT sizes, mel scales, numbers of bands and guards.
void SearchBank(Search& search, Fitter& fitter, bool thorough);

// Ties the rows' slopes and offsets as far as they allow, and rounds the model's numbers.
void Simplify(Search& search, Fitter& fitter);

}  // namespace pghi::identify
