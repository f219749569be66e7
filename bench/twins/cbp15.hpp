// The twin of submissions/reference/cbp1.5.
#pragma once
#include "common.hpp"

class Cbp15 {
 public:
  bool predict(uint32_t pc) {
    provider = Bimodal;
    int counter = bimodal[pc % BimodalEntries].counter;
    for (int i = 0; i < Tables; i++) {
      entries[i] = &tables[i][(pc ^ pc >> IndexBits ^ indexFolds[i]) & mask(IndexBits)];
      tags[i] = pc ^ tagFolds[i] ^ narrowFolds[i] << 1;
      const bool hit = entries[i]->tag == tags[i];
      provider = hit ? i : provider;
      counter = hit ? entries[i]->counter : counter;
    }
    return prediction = counter >= 0;
  }

  void update(uint32_t pc, bool taken) {
    BimodalEntry& base = bimodal[pc % BimodalEntries];
    const bool baseTaken = base.counter >= 0;
    const bool right = prediction == taken;
    if (!right && provider < Tables - 1) allocate(base.correlated ? taken : baseTaken);
    train<3>(provider == Bimodal ? base.counter : entries[provider]->counter, taken);
    if (prediction != baseTaken) entries[provider]->useful = base.correlated = right;

    for (int i = 0; i < Tables; i++) {
      const uint32_t leaving = history >> (Lengths[i] - 1) & 1;
      indexFolds[i] = advanceFold(indexFolds[i], taken, leaving, Lengths[i], IndexBits);
      tagFolds[i] = advanceFold(tagFolds[i], taken, leaving, Lengths[i], TagBits);
      narrowFolds[i] = advanceFold(narrowFolds[i], taken, leaving, Lengths[i], TagBits - 1);
    }
    history = history << 1 | taken;
  }

  void track(const Branch&) {}

 private:
  static constexpr int Tables = 4, IndexBits = 10, TagBits = 8, BimodalEntries = 4096, Bimodal = -1;
  static constexpr int Lengths[Tables] = {10, 20, 40, 80};

  struct BimodalEntry {
    int8_t counter = 0;
    bool correlated = true;
  };
  struct alignas(4) Entry {
    uint8_t tag = 0;
    int8_t counter = 0;
    bool useful = false;
  };

  void steal(int table, bool taken) { *entries[table] = {tags[table], int8_t(taken ? 0 : -1), false}; }

  void allocate(bool taken) {
    const int first = provider + 1;
    bool stolen = false;
    for (int i = first; i < Tables; i++) {
      if (entries[i]->useful) continue;
      steal(i, taken);
      stolen = true;
    }
    if (!stolen) steal(first + random.below(Tables - first), taken);
  }

  BimodalEntry bimodal[BimodalEntries];
  Entry tables[Tables][1 << IndexBits];
  unsigned __int128 history = 0;
  uint32_t indexFolds[Tables] = {}, tagFolds[Tables] = {}, narrowFolds[Tables] = {};
  Random random;

  // About the branch being predicted.
  Entry* entries[Tables];
  uint8_t tags[Tables];
  int provider;
  bool prediction;
};
