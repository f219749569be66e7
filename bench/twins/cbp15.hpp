// The twin of submissions/reference/cbp1.5.
#pragma once
#include "common.hpp"

class Cbp15 {
 public:
  Cbp15() {
    for (int i = 0; i < Tables; i++) {
      folds.define(IndexFolds + i, Lengths[i], IndexBits);
      folds.define(TagFolds + i, Lengths[i], TagBits);
      folds.define(NarrowFolds + i, Lengths[i], TagBits - 1);
    }
  }

  bool predict(uint32_t pc) {
    provider = Bimodal;
    int counter = bimodal[pc % BimodalEntries].counter;
    for (int i = 0; i < Tables; i++) {
      entries[i] = &tables[i][(pc ^ pc >> IndexBits ^ folds[IndexFolds + i]) & mask(IndexBits)];
      tags[i] = pc ^ folds[TagFolds + i] ^ folds[NarrowFolds + i] << 1;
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

    int16_t leaving[Lanes];
    for (int i = 0; i < Lanes; i++) leaving[i] = -int(history >> (Lengths[i % Tables] - 1) & 1);
    folds.advance(taken, leaving);
    history = history << 1 | taken;
  }

  void track(const Branch&) {}

 private:
  static constexpr int Tables = 4, IndexBits = 10, TagBits = 8, BimodalEntries = 4096, Bimodal = -1;
  static constexpr int Lengths[Tables] = {10, 20, 40, 80};
  // Where each kind of fold starts among the lanes of one vector.
  static constexpr int IndexFolds = 0, TagFolds = Tables, NarrowFolds = 2 * Tables, Lanes = 16;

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
  Folds<Lanes> folds;
  Random random;

  // About the branch being predicted.
  Entry* entries[Tables];
  uint8_t tags[Tables];
  int provider;
  bool prediction;
};
