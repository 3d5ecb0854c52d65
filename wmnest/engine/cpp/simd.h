// Single-precision vectors of the processor's own width, one neuron to a lane.
#pragma once

#include <cstdint>

#if defined(__SSE2__)
#include <immintrin.h>
#endif

namespace wmnest {

#if defined(__AVX512F__)
constexpr int LANES = 16;
#elif defined(__AVX2__)
constexpr int LANES = 8;
#else
constexpr int LANES = 4;
#endif

// A tile is stepped while it sits in the first-level cache. Blocks are split at tile edges and
// sums over neurons are taken per tile, which is why the split never changes a result.
constexpr int TILE = 512;
constexpr int TILE_GROUPS = TILE / LANES;
// Vectors from one variable of a tile to the next. The spare one keeps their addresses from
// agreeing in the low bits, which the processor would take for a dependence.
constexpr int ROW = TILE_GROUPS + 1;

using Vec = float __attribute__((vector_size(4 * LANES)));
using UnalignedVec = float __attribute__((vector_size(4 * LANES), aligned(4)));
using Ints = int32_t __attribute__((vector_size(4 * LANES)));
using Words = uint32_t __attribute__((vector_size(4 * LANES)));

inline Vec splat(float value) { return value - Vec{}; }

inline Vec load(const float* values) { return *reinterpret_cast<const UnalignedVec*>(values); }

inline Ints lane_numbers() {
  Ints numbers{};
  for (int lane = 0; lane < LANES; ++lane) numbers[lane] = lane;
  return numbers;
}

#if defined(__AVX512F__)

using Mask = __mmask16;

inline Mask less(Vec a, Vec b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ); }
inline Mask less_equal(Vec a, Vec b) { return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ); }
inline Mask equal(Vec a, Vec b) { return _mm512_cmp_ps_mask(a, b, _CMP_EQ_OQ); }
inline Mask not_equal(Vec a, Vec b) { return _mm512_cmp_ps_mask(a, b, _CMP_NEQ_UQ); }
inline Vec select(Mask mask, Vec yes, Vec no) { return _mm512_mask_blend_ps(mask, no, yes); }
inline Vec add_where(Mask mask, Vec sum, Vec x) { return _mm512_mask_add_ps(sum, mask, sum, x); }
inline unsigned to_bits(Mask mask) { return mask; }
inline Mask from_bits(unsigned bits) { return bits; }
inline Vec sqrt(Vec x) { return _mm512_sqrt_ps(x); }

#else

using Mask = Ints;

inline Mask less(Vec a, Vec b) { return a < b; }
inline Mask less_equal(Vec a, Vec b) { return a <= b; }
inline Mask equal(Vec a, Vec b) { return a == b; }
inline Mask not_equal(Vec a, Vec b) { return a != b; }
inline Vec select(Mask mask, Vec yes, Vec no) { return mask ? yes : no; }
inline Vec add_where(Mask mask, Vec sum, Vec x) { return sum + Vec(mask & Ints(x)); }
inline unsigned to_bits(Mask mask) {
#if defined(__AVX2__)
  return _mm256_movemask_ps(Vec(mask));
#else
  return (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8);
#endif
}
inline Mask from_bits(unsigned bits) {
  const Ints lane_bits = (Ints{} + 1) << lane_numbers();
  return (lane_bits & int32_t(bits)) == lane_bits;
}
inline Vec sqrt(Vec x) {
#if defined(__AVX2__)
  return _mm256_sqrt_ps(x);
#else
  for (int lane = 0; lane < LANES; ++lane) x[lane] = __builtin_sqrtf(x[lane]);
  return x;
#endif
}

#endif

inline bool any(Mask mask) { return to_bits(mask) != 0; }
inline Mask both(Mask a, Mask b) { return a & b; }
inline Mask either(Mask a, Mask b) { return a | b; }
inline Mask invert(Mask mask) { return ~mask; }
inline Mask every_lane() { return invert(Mask{}); }

inline float sum_lanes(Vec x) {
  for (int half = LANES / 2; half > 0; half /= 2) {
    x += __builtin_shuffle(x, lane_numbers() ^ half);
  }
  return x[0];
}

// Decaying currents end up denormal, where x86 is a hundred times slower. Only the update
// flushes them: the rest of the process keeps its arithmetic.
class FlushDenormals {
#if defined(__SSE2__)
  unsigned saved_ = _mm_getcsr();

 public:
  FlushDenormals() { _mm_setcsr(saved_ | 0x8040); }
  ~FlushDenormals() { _mm_setcsr(saved_); }
#endif
};

}  // namespace wmnest
