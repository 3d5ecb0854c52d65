// Counter-based random numbers: a draw depends on the seed, the neuron and a counter (the step,
// or the sender), and never on which block, thread or rank makes it.
#pragma once

#include <vector>

#include "functions.h"

namespace wmnest {

// The finaliser of SplitMix64 (Steele, Lea and Flood 2014).
inline uint64_t scramble(uint64_t seed, uint64_t counter) {
  uint64_t x = seed + (counter + 1) * 0x9e3779b97f4a7c15;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

class RandomField {
  uint64_t seed_;
  std::vector<Words> tags_;

 public:
  RandomField(uint64_t seed, int64_t first, int64_t count)
      : seed_(seed), tags_((count + TILE - 1) / TILE * TILE_GROUPS) {
    for (size_t i = 0; i < tags_.size() * LANES; ++i) {
      // One to one, so that no two neurons share their numbers.
      uint32_t tag = uint32_t(first + i + scramble(~seed, 0));
      for (const uint32_t odd : {0x85ebca6bu, 0xc2b2ae35u, 0x9e3779b1u}) tag = (tag ^ (tag >> 15)) * odd;
      tags_[i / LANES][i % LANES] = tag ^ (tag >> 16);
    }
  }

  uint64_t key(uint64_t counter) const { return scramble(seed_, counter); }

  Words bits(uint64_t key, int64_t group) const {
    Words x = (tags_[group] ^ uint32_t(key)) * 0x85ebca6bu;
    x = ((x ^ (x >> 15)) + uint32_t(key >> 32)) * 0xc2b2ae35u;
    return x ^ (x >> 16);
  }
};

// In [0, 1).
inline Vec uniform(Words bits) { return __builtin_convertvector(Ints(bits >> 8), Vec) * 0x1p-24f; }

// Box and Muller's method. The angle covers half the circle and one spare bit picks the half.
inline void normal_pair(Words radial, Words angular, Vec& first, Vec& second) {
  const Vec radius = sqrt(-2.f * log_of_positive(1.f - uniform(radial)));
  const Vec a = (uniform(angular) - 0.5f) * 3.14159265f, a2 = a * a;
  const Vec sine = a + a * a2 * (-1.f / 6 + a2 * (1.f / 120 + a2 * (-1.f / 5040 + a2 * (1.f / 362880))));
  const Vec cosine =
      1.f + a2 * (-0.5f + a2 * (1.f / 24 + a2 * (-1.f / 720 + a2 * (1.f / 40320 - a2 * (1.f / 3628800)))));
  first = radius * sine;
  second = Vec(Words(radius * cosine) ^ (angular << 31));
}

}  // namespace wmnest
