// The C interface through which Python assembles blocks. `runtime.py` mirrors it.
#include <numbers>

#include "block.h"

using namespace wmnest;

namespace {

template <class S>
S& attach(Block* block, int64_t port, S source) {
  auto owned = std::make_unique<S>(std::move(source));
  S& attached = *owned;
  block->ports[port].sources.push_back(std::move(owned));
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

void receive_bits(Block* block, int64_t port, const Reception* reception, const Words* words) {
  attach_projection(block, port, reception, BitTable{words});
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

// Fills a BitTable for `count` targets from `first`, with a row of whole tiles for each sender.
void draw_bernoulli(Words* words, uint64_t seed, double probability, double modulation, int64_t senders,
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
  constexpr int64_t STRIPE = 4 * TILE_GROUPS;
  std::vector<float> sender_cosine(senders), sender_sine(senders);
  for (int64_t sender = 0; sender < senders; ++sender) {
    sender_cosine[sender] = std::cos(TURN * sender / senders);
    sender_sine[sender] = std::sin(TURN * sender / senders);
  }
  for (int64_t stripe = 0; stripe < groups; stripe += STRIPE) {
    for (int64_t sender = 0; sender < senders; ++sender) {
      const uint64_t key = field.key(sender);
      for (int64_t start = stripe; start < std::min(groups, stripe + STRIPE); start += BitTable::GROUPS) {
        Words word{};
#pragma GCC unroll 32
        for (int i = 0; i < BitTable::GROUPS; ++i) {
          const int64_t group = start + i;
          const Vec chance = mean[group] + cosine[group] * sender_cosine[sender] + sine[group] * sender_sine[sender];
          word = uniform(field.bits(key, group)) < chance ? word | (1u << BitTable::bit_of(i)) : word;
        }
        words[(sender * groups + start) / BitTable::GROUPS] = word;
      }
    }
  }
}

}  // extern "C"
