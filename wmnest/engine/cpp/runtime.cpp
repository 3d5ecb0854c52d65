// The C interface through which Python assembles blocks. `runtime.py` mirrors it.
#include <numbers>

#include "block.h"

using namespace wmnest;

namespace {

template <class S>
S& attach(Block* block, int64_t port, S source) {
  auto owned = std::make_unique<S>(std::move(source));
  owned->port = port;
  S& attached = *owned;
  block->sources.push_back(std::move(owned));
  return attached;
}

template <class Table>
void attach_projection(Block* block, int64_t port, const Reception* reception, Table table) {
  block->inboxes.push_back(&attach(block, port, TableSource(Inbox(*reception), table)).feed);
}

RandomField field_of(const Block* block, uint64_t seed) {
  return RandomField(seed, block->neurons.first, block->neurons.count);
}

}  // namespace

extern "C" {

int64_t lanes() { return LANES; }

Block* new_block(const Neurons* neurons) { return new Block(*neurons); }

void delete_block(Block* block) { delete block; }

void receive_bits(Block* block, int64_t port, const Reception* reception, const uint8_t* bits) {
  attach_projection(block, port, reception, BitTable{bits});
}

void receive_weights(Block* block, int64_t port, const Reception* reception, const float* weights,
                     int64_t panel_stride) {
  attach_projection(block, port, reception, WeightTable{weights, panel_stride});
}

void add_currents(Block* block, int64_t port, const float* courses, int64_t count, const float* patterns) {
  attach(block, port, TableSource(Courses{courses, count}, WeightTable{patterns, count * PANEL}));
}

void add_gaussian(Block* block, int64_t port, uint64_t seed, double sd) {
  attach(block, port, GaussianSource(field_of(block, seed), sd));
}

void add_poisson(Block* block, int64_t port, uint64_t seed, double mean, double weight) {
  attach(block, port, PoissonSource(field_of(block, seed), mean, weight));
}

void add_decoder(Block* block, const Vec* weights, int64_t first_channel, int64_t uses_payload) {
  block->decoders.push_back({weights, first_channel, uses_payload});
}

void add_probe(Block* block, int64_t variable, int64_t every_steps, const int64_t* neurons, int64_t count,
               float* samples) {
  block->probes.push_back({variable, every_steps, neurons, count, samples});
}

int64_t spike_count(const Block* block) { return block->spike_count; }

void copy_spikes(const Block* block, RecordedSpike* spikes) { std::ranges::copy(block->record, spikes); }

// Fills `bits[sender][target - first]` for `count` targets, in rows padded to whole tiles.
void draw_bernoulli(uint8_t* bits, uint64_t seed, double probability, double modulation, int64_t senders,
                    int64_t targets, int64_t first, int64_t count) {
  constexpr double TURN = 2 * std::numbers::pi;
  const RandomField field(seed, first, count);
  const int64_t groups = (count + TILE - 1) / TILE * TILE_GROUPS;
  std::vector<Vec> mean(groups), cosine(groups), sine(groups);
  for (int64_t i = 0; i < count; ++i) {
    const double angle = TURN * (first + i) / targets;
    mean[i / LANES][i % LANES] = probability;
    cosine[i / LANES][i % LANES] = probability * modulation * std::cos(angle);
    sine[i / LANES][i % LANES] = probability * modulation * std::sin(angle);
  }
  // A few tiles at a time, so that what is known of the targets stays in the cache.
  constexpr int64_t STRIPE = 4 * TILE_GROUPS, GROUPS_IN_WORD = 16 / LANES;
  for (int64_t stripe = 0; stripe < groups; stripe += STRIPE) {
    for (int64_t sender = 0; sender < senders; ++sender) {
      const float sender_cosine = std::cos(TURN * sender / senders), sender_sine = std::sin(TURN * sender / senders);
      const uint64_t key = field.key(sender);
      uint16_t* word = reinterpret_cast<uint16_t*>(bits) + (sender * groups + stripe) / GROUPS_IN_WORD;
      for (int64_t group = stripe; group < std::min(groups, stripe + STRIPE);) {
        unsigned drawn = 0;
        for (int part = 0; part < GROUPS_IN_WORD; ++part, ++group) {
          const Vec chance = mean[group] + cosine[group] * sender_cosine + sine[group] * sender_sine;
          drawn |= to_bits(less(uniform(field.bits(key, group)), chance)) << (part * LANES);
        }
        *word++ = drawn;
      }
    }
  }
}

}  // extern "C"
