// What feeds a block's ports: projections from other blocks, and inputs from outside.
#pragma once

#include <algorithm>
#include <bit>

#include "block_interface.h"
#include "random.h"

namespace wmnest {

// Sums stay in registers while every spike of a step is added to them.
constexpr int HELD = LANES == 16 ? 16 : 8;
// Tables of weights are stored in panels of this many targets, so that a pass reads them in order.
constexpr int PANEL = 256;

struct Tile {
  int64_t first;  // Counted from the block's first neuron.
  int groups;
};

class Source {
 public:
  int port = 0;

  virtual ~Source() = default;
  // Called once for the steps of a slice, before any tile.
  virtual void begin(int64_t first_step, int steps) = 0;
  virtual void add(int lag, Tile tile, Vec* sums) const = 0;
};

// One row of a table, and the factor with which it is added in this step.
struct ScaledRow {
  int64_t start;
  float factor;
};
using ScaledRows = std::vector<ScaledRow>;

struct WeightTable {
  const float* weights;
  int64_t panel_stride;

  void add(const ScaledRows& rows, Tile tile, Vec* sums) const {
    for (int group = 0; group < tile.groups; group += HELD) {
      const int64_t target = tile.first + group * LANES;
      const float* column = weights + target / PANEL * panel_stride + target % PANEL;
      Vec held[HELD];
#pragma GCC unroll 16
      for (int i = 0; i < HELD; ++i) held[i] = sums[group + i];
      for (const ScaledRow row : rows) {
#pragma GCC unroll 16
        for (int i = 0; i < HELD; ++i) held[i] += row.factor * load(column + row.start + i * LANES);
      }
#pragma GCC unroll 16
      for (int i = 0; i < HELD; ++i) sums[group + i] = held[i];
    }
  }
};

// One bit for each pair. At the density of cortical models this is smaller than a list of
// targets, and a masked addition delivers a whole vector of them at once.
struct BitTable {
  const uint8_t* bits;

  void add(const ScaledRows& rows, Tile tile, Vec* sums) const {
    for (int group = 0; group < tile.groups; group += HELD) {
      const uint8_t* column = bits + (tile.first + group * LANES) / 8;
      Vec held[HELD];
#pragma GCC unroll 16
      for (int i = 0; i < HELD; ++i) held[i] = sums[group + i];
      for (const ScaledRow row : rows) {
        // A slice reads more rows side by side than the processor's own prefetcher follows.
        __builtin_prefetch(column + row.start + TILE / 8);
        const Vec factor = splat(row.factor);
#pragma GCC unroll 16
        for (int i = 0; i < HELD; ++i) held[i] = add_where(load_mask(column + row.start, i), held[i], factor);
      }
#pragma GCC unroll 16
      for (int i = 0; i < HELD; ++i) sums[group + i] = held[i];
    }
  }
};

// Which of a sender's channels a projection listens to, and where each has its row.
struct Reception {
  int64_t first_channel;
  int64_t channels;
  const int64_t* row_starts;
  int64_t delay_steps;
  const float* weight;  // Read in every slice, since it may follow a time course.
  int64_t uses_payload;
};

class Inbox {
  Reception reception_;
  std::vector<std::vector<Message>> waiting_;  // A ring over the steps of arrival.

 public:
  explicit Inbox(const Reception& reception)
      : reception_(reception), waiting_(std::bit_ceil(uint64_t(2 * reception.delay_steps + 1))) {}

  void receive(int64_t step, Message message) {
    message.channel -= reception_.first_channel;
    if (message.channel < reception_.channels) waiting_[step & (waiting_.size() - 1)].push_back(message);
  }

  void take(int64_t step, ScaledRows& rows) {
    std::vector<Message>& messages = waiting_[step & (waiting_.size() - 1)];
    // The order of arrival depends on ranks and threads, and the order of a sum on its rounding.
    if (!std::ranges::is_sorted(messages, {}, &Message::channel)) {
      std::ranges::sort(messages, {}, &Message::channel);
    }
    rows.clear();
    for (const Message message : messages) {
      const int64_t start = reception_.row_starts[message.channel];
      const float factor = *reception_.weight * (reception_.uses_payload ? message.payload : 1.f);
      if (!rows.empty() && rows.back().start == start) {
        rows.back().factor += factor;  // The tiles' parts of one decoded value.
      } else {
        rows.push_back({start, factor});
      }
    }
    messages.clear();
  }
};

// Piecewise constant inputs: `courses[step][i]` scales the table's row i.
struct Courses {
  const float* courses;
  int64_t count;

  void take(int64_t step, ScaledRows& rows) const {
    rows.clear();
    for (int64_t i = 0; i < count; ++i) {
      if (const float value = courses[step * count + i]; value != 0) rows.push_back({i * PANEL, value});
    }
  }
};

// Adds the rows of a table that a feed (an Inbox or Courses) picks for each step.
template <class Feed, class Table>
class TableSource : public Source {
  Table table_;
  std::vector<ScaledRows> rows_;

 public:
  Feed feed;

  TableSource(Feed feed, Table table) : table_(table), feed(feed) {}

  void begin(int64_t first_step, int steps) override {
    if (int(rows_.size()) < steps) rows_.resize(steps);
    for (int lag = 0; lag < steps; ++lag) feed.take(first_step + lag, rows_[lag]);
  }

  void add(int lag, Tile tile, Vec* sums) const override {
    if (!rows_[lag].empty()) table_.add(rows_[lag], tile, sums);
  }
};

class NoiseSource : public Source {
  int64_t first_step_ = 0;

 protected:
  RandomField field_;

  uint64_t key(int lag) const { return field_.key(first_step_ + lag); }

 public:
  explicit NoiseSource(RandomField field) : field_(field) {}

  void begin(int64_t first_step, int) override { first_step_ = first_step; }
};

class GaussianSource : public NoiseSource {
  // Neurons this far apart share a pair of draws, at any vector width.
  static constexpr int PARTNER = 16 / LANES;

  float sd_;

 public:
  GaussianSource(RandomField field, float sd) : NoiseSource(field), sd_(sd) {}

  void add(int lag, Tile tile, Vec* __restrict sums) const override {
    const uint64_t step_key = key(lag);
    const int64_t offset = tile.first / LANES;
    for (int pair = 0; pair < tile.groups; pair += 2 * PARTNER) {
      for (int group = pair; group < pair + PARTNER; ++group) {
        Vec first, second;
        normal_pair(field_.bits(step_key, offset + group), field_.bits(step_key, offset + group + PARTNER),
                    first, second);
        sums[group] += sd_ * first;
        sums[group + PARTNER] += sd_ * second;
      }
    }
  }
};

class PoissonSource : public NoiseSource {
  // So many counts are tried without asking whether any lane needs them: a branch costs more.
  static constexpr int UNCONDITIONAL = 3;

  float weight_;
  std::vector<float> cumulative_;

 public:
  PoissonSource(RandomField field, double mean, float weight) : NoiseSource(field), weight_(weight) {
    double total = std::exp(-mean);
    for (int count = 1; float(total) < 1 && count < mean + 10 * std::sqrt(mean) + 10; ++count) {
      cumulative_.push_back(total);
      total += std::exp(count * std::log(mean) - mean - std::lgamma(count + 1.0));
    }
    cumulative_.resize(cumulative_.size() + UNCONDITIONAL + 1, 1.f);
  }

  void add(int lag, Tile tile, Vec* __restrict sums) const override {
    const uint64_t step_key = key(lag);
    const Vec weight = splat(weight_);
    for (int group = 0; group < tile.groups; ++group) {
      const Vec draw = uniform(field_.bits(step_key, tile.first / LANES + group));
      Vec sum = sums[group];
      const float* edge = cumulative_.data();
      for (int i = 0; i < UNCONDITIONAL; ++i) sum = add_where(less_equal(splat(*edge++), draw), sum, weight);
      for (Mask more; any(more = less_equal(splat(*edge), draw)); ++edge) sum = add_where(more, sum, weight);
      sums[group] = sum;
    }
  }
};

}  // namespace wmnest
