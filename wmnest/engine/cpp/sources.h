// What feeds a block's ports: projections from other blocks, and inputs from outside.
#pragma once

#include <algorithm>
#include <bit>

#include "block_interface.h"
#include "random.h"
#include "tables.h"

namespace wmnest {

class Source {
 public:
  virtual ~Source() = default;
  // Called once for the steps of a slice, before any tile.
  virtual void begin(int64_t first_step, int steps) = 0;
  // Returns whether it wrote to the sums.
  virtual bool add(int lag, Tile tile, Sums sums) const = 0;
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
    rows.clear();
    if (messages.empty()) return;
    // The order of arrival depends on ranks and threads, and the order of a sum on its rounding.
    if (!std::ranges::is_sorted(messages, {}, &Message::channel)) {
      std::ranges::sort(messages, {}, &Message::channel);
    }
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
  ScaledRows rows_;
  std::vector<typename Table::Work> work_;

 public:
  Feed feed;

  TableSource(Feed feed, Table table) : table_(table), feed(feed) {}

  void begin(int64_t first_step, int steps) override {
    if (int(work_.size()) < steps) work_.resize(steps);
    for (int lag = 0; lag < steps; ++lag) {
      feed.take(first_step + lag, rows_);
      table_.plan(rows_, work_[lag]);
    }
  }

  bool add(int lag, Tile tile, Sums sums) const override {
    if (work_[lag].empty()) return false;
    table_.add(work_[lag], tile, sums);
    return true;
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

  bool add(int lag, Tile tile, Sums sums) const override {
    const uint64_t step_key = key(lag);
    const int64_t offset = tile.first / LANES;
    for (int pair = 0; pair < tile.groups; pair += 2 * PARTNER) {
      for (int group = pair; group < pair + PARTNER; ++group) {
        Vec first, second;
        normal_pair(field_.bits(step_key, offset + group), field_.bits(step_key, offset + group + PARTNER),
                    first, second);
        sums.values[group] = sums.so_far(group) + sd_ * first;
        sums.values[group + PARTNER] = sums.so_far(group + PARTNER) + sd_ * second;
      }
    }
    return true;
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

  bool add(int lag, Tile tile, Sums sums) const override {
    const uint64_t step_key = key(lag);
    const Vec weight = splat(weight_);
    Vec edges[UNCONDITIONAL + 1];
    for (int i = 0; i <= UNCONDITIONAL; ++i) edges[i] = splat(cumulative_[i]);
    Vec draws[TILE_GROUPS];
    for (int group = 0; group < tile.groups; ++group) {
      draws[group] = uniform(field_.bits(step_key, tile.first / LANES + group));
    }
    for (int group = 0; group < tile.groups; ++group) {
      const Vec draw = draws[group];
      Vec sum = sums.so_far(group);
      for (int i = 0; i < UNCONDITIONAL; ++i) sum = add_where(less_equal(edges[i], draw), sum, weight);
      Mask more = less_equal(edges[UNCONDITIONAL], draw);
      for (int i = UNCONDITIONAL + 1; any(more); more = less_equal(splat(cumulative_[i++]), draw)) {
        sum = add_where(more, sum, weight);
      }
      sums.values[group] = sum;
    }
    return true;
  }
};

}  // namespace wmnest
