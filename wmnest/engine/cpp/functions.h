// NESTML's functions on vectors. Each lane gives the same result wherever it sits.
#pragma once

#include <cmath>

#include "simd.h"

namespace wmnest {

inline Vec fmin(Vec a, Vec b) { return b < a ? b : a; }
inline Vec fmax(Vec a, Vec b) { return a < b ? b : a; }
inline Vec fabs(Vec x) { return Vec(Words(x) & 0x7fffffffu); }
inline Vec copy_sign(Vec size, Vec sign) { return Vec(Words(size) | (Words(sign) & 0x80000000u)); }

// exp(x) = power * (1 + rest), with a power of two and a Taylor series for the rest.
struct SplitExponential {
  Vec power, rest;

  explicit SplitExponential(Vec x) {
    constexpr float ROUNDER = 12582912.f;  // Adding 1.5 * 2^23 leaves an integer in the low bits.
    x = fmin(fmax(x, splat(-88.f)), splat(89.f));  // At these ends the power is 0 and infinity.
    const Vec shifted = x * 1.44269504f + ROUNDER;
    const Vec n = shifted - ROUNDER;
    const Vec r = x - n * 0.693359375f + n * 2.12194440e-4f;  // ln 2 in two parts
    const Vec r2 = r * r;
    const Vec tail = 1.f / 24 + r * (1.f / 120) + r2 * (1.f / 720 + r * (1.f / 5040));
    rest = r + r2 * (0.5f + r * (1.f / 6) + r2 * tail);
    power = Vec((Words(shifted) + 127) << 23);
  }
};

inline Vec exp(Vec x) {
  const SplitExponential split(x);
  return split.power * (1.f + split.rest);
}

inline Vec expm1(Vec x) {
  const SplitExponential split(fmin(x, splat(88.f)));
  return split.power * split.rest + (split.power - 1.f);
}

// For finite x > 0, by the series of 2 atanh((m - 1) / (m + 1)) in the mantissa m.
inline Vec log_of_positive(Vec x) {
  const Ints exponent = (Ints(x) - 0x3f3504f3) >> 23;  // Centres m on 1: the bits are sqrt(1/2).
  const Vec m = Vec(Ints(x) - (exponent << 23));
  const Vec s = (m - 1.f) / (m + 1.f), s2 = s * s;
  const Vec series = 2.f + s2 * (2.f / 3 + s2 * (2.f / 5 + s2 * (2.f / 7 + s2 * (2.f / 9))));
  return s * series + __builtin_convertvector(exponent, Vec) * 0.693147181f;
}

inline Vec log(Vec x) {
  const Mask ordinary = both(less(Vec{}, x), less(x, splat(INFINITY)));
  const Vec special = select(equal(x, Vec{}), splat(-INFINITY), select(less(x, Vec{}), splat(NAN), x));
  return select(ordinary, log_of_positive(x), special);
}

// Abramowitz and Stegun 7.1.26. Its error is absolute, below 1e-6 in single precision.
inline Vec erf(Vec x) {
  const Vec t = 1.f / (1.f + 0.3275911f * fabs(x));
  const Vec sum =
      0.254829592f + t * (-0.284496736f + t * (1.421413741f + t * (-1.453152027f + t * 1.061405429f)));
  return copy_sign(fabs(1.f - t * sum * exp(-x * x)), x);
}

// The rarer functions go through the C library, lane by lane.
#define WMNEST_LANEWISE(name)                                               \
  inline Vec name(Vec x) {                                                  \
    for (int lane = 0; lane < LANES; ++lane) x[lane] = std::name(x[lane]);  \
    return x;                                                               \
  }
WMNEST_LANEWISE(log10)
WMNEST_LANEWISE(sin)
WMNEST_LANEWISE(cos)
WMNEST_LANEWISE(tan)
WMNEST_LANEWISE(sinh)
WMNEST_LANEWISE(cosh)
WMNEST_LANEWISE(tanh)
WMNEST_LANEWISE(erfc)
WMNEST_LANEWISE(ceil)
WMNEST_LANEWISE(floor)
WMNEST_LANEWISE(round)
WMNEST_LANEWISE(trunc)
#undef WMNEST_LANEWISE

inline Vec pow(Vec x, Vec y) {
  for (int lane = 0; lane < LANES; ++lane) x[lane] = std::pow(x[lane], y[lane]);
  return x;
}

inline Vec fmod(Vec x, Vec y) { return x - trunc(x / y) * y; }

}  // namespace wmnest
