// The twin of submissions/parts/tage, at the sizes of tage-sc-l-256k.
#pragma once
#include "common.hpp"

class Tage {
 public:
  Tage() {
    std::fill(std::begin(hysteresis), std::end(hysteresis), 1);
    for (int t = 1; t <= Tables; t++) {
      indexFolds.define(t, Lengths[t], IndexBits[t]);
      tagFolds.define(t, Lengths[t], TagBits[t]);
      narrowFolds.define(t, Lengths[t], TagBits[t] - 1);
    }
  }

  bool predict(uint32_t pc) {
    uint32_t hits = 1 << Base;
#pragma GCC unroll 16
    for (int t = 1; t <= Tables; t++) {
      const int width = IndexBits[t];
      const uint32_t recent = path & mask(std::min(Lengths[t], PathBits));
      const uint32_t mix = rotate(recent ^ rotate(recent >> width, t, width), t, width);
      entries[t] = &tables[t - 1][(pc ^ pc >> (std::abs(width - t) + 1) ^ indexFolds[t] ^ mix) & mask(width)];
      tags[t] = (pc ^ tagFolds[t] ^ narrowFolds[t] << 1) & mask(TagBits[t]);
      hits |= (entries[t]->tag == tags[t]) << t;
    }
    provider = longest(hits);
    const int base = baseCounter(pc);
    if (provider == Base) {
      weak = false;
      confident = base == 0 || base == 3;
      return prediction = base >> 1;
    }
    alternate = longest(hits & mask(provider));
    const int counter = entries[provider]->counter;
    providerTaken = counter >= 0;
    alternateTaken = alternate == Base ? base >> 1 : entries[alternate]->counter >= 0;
    weak = isWeak(counter);
    confident = counter == 3 || counter == -4;
    return prediction = weak && useAlternateFor(pc) >= 0 ? alternateTaken : providerTaken;
  }

  bool isConfident() const { return confident; }

  void update(uint32_t pc, bool taken, bool mayAllocate, Random& random) {
    const bool providerKnew = weak && providerTaken == taken;
    if (prediction != taken && mayAllocate && !providerKnew && provider < Tables) allocate(taken, random);
    if (provider == Base) return trainBase(pc, taken);

    Entry& entry = *entries[provider];
    const bool right = providerTaken == taken, disputed = providerTaken != alternateTaken;
    if (weak && disputed) train<4>(useAlternateFor(pc), !right);
    if (weak && !right) alternate == Base ? trainBase(pc, taken) : train<3>(entries[alternate]->counter, taken);
    train<3>(entry.counter, taken);
    if (isWeak(entry.counter)) entry.useful = 0;
    entry.useful += disputed && right && entry.useful < 3;
  }

  void track(const Branch& branch) {
    if (branch.conditional()) return push(branch.taken(), branch.pc);
    for (int k = 0; k < 4; k++) push((branch.pc << 1 | 1) >> k & 1, branch.pc >> k);
  }

 private:
  static constexpr int Base = 0, Tables = 15, BaseEntries = 16384, PathBits = 27, RingLength = 2048, TickLimit = 1023;
  // By table number; the base has no history.
  static constexpr int Lengths[] = {0, 6, 10, 18, 25, 35, 55, 69, 105, 155, 230, 354, 479, 642, 1012, 1347};
  static constexpr int IndexBits[] = {0, 10, 10, 10, 11, 10, 10, 10, 10, 10, 9, 9, 9, 8, 7, 7};
  static constexpr int TagBits[] = {0, 7, 9, 9, 9, 10, 11, 11, 12, 12, 12, 13, 14, 15, 15, 15};

  struct Entry {
    uint16_t tag;
    int8_t counter;
    uint8_t useful;
  };

  static int longest(uint32_t hits) { return 31 - __builtin_clz(hits); }

  static constexpr uint32_t rotate(uint32_t value, int places, int width) {
    value &= mask(width);
    return (value << places % width | value >> (width - places % width)) & mask(width);
  }

  int baseCounter(uint32_t pc) const { return directions[pc % BaseEntries] << 1 | hysteresis[pc % BaseEntries / 4]; }

  void trainBase(uint32_t pc, bool taken) {
    const int counter = std::clamp(baseCounter(pc) + 2 * taken - 1, 0, 3);
    directions[pc % BaseEntries] = counter >> 1;
    hysteresis[pc % BaseEntries / 4] = counter & 1;
  }

  int8_t& useAlternateFor(uint32_t pc) { return useAlternate[(pc ^ providerTaken) % 256][provider > Tables / 3]; }

  void allocate(bool taken, Random& random) {
    int claimed = 0;
    for (int t = provider + 1 + random.oneIn(4); t <= Tables && claimed < 2; t++) {
      if (entries[t]->useful) {
        tick++;
      } else {
        *entries[t] = {tags[t], int8_t(taken ? 0 : -1), 0};
        claimed++;
        t++;
      }
    }
    tick = std::max(tick - claimed, 0);
    if (tick <= TickLimit) return;
    tick = 0;
    for (int t = 1; t <= Tables; t++) {
      for (int i = 0; i < 1 << IndexBits[t]; i++) tables[t - 1][i].useful -= tables[t - 1][i].useful > 0;
    }
  }

  void push(uint32_t bit, uint32_t address) {
    // The ring is kept twice over, so that reading it needs no wrap, and a set bit as all ones.
    newest = (newest - 1) % RingLength;
    ring[newest] = ring[newest + RingLength] = -bit;
    const int16_t* history = ring + newest;
    int16_t leaving[Tables + 1];
    for (int t = 0; t <= Tables; t++) leaving[t] = history[Lengths[t]];
    indexFolds.advance(bit, leaving);
    tagFolds.advance(bit, leaving);
    narrowFolds.advance(bit, leaving);
    path = (path << 1 ^ (address & 127)) & mask(PathBits);
  }

  Entry tables[Tables][2048] = {};
  uint8_t directions[BaseEntries] = {}, hysteresis[BaseEntries / 4];
  int8_t useAlternate[256][2] = {};
  int tick = 0;
  int16_t ring[2 * RingLength] = {};
  uint32_t newest = 0, path = 0;
  Folds<Tables + 1> indexFolds, tagFolds, narrowFolds;

  // About the branch being predicted.
  Entry* entries[Tables + 1];
  uint16_t tags[Tables + 1];
  int provider, alternate;
  bool providerTaken, alternateTaken, weak, confident, prediction;
};
