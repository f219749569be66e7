// The twin of submissions/parts/loop, at the sizes of tage-sc-l-256k.
#pragma once
#include "common.hpp"

class LoopPredictor {
 public:
  bool predict(uint32_t pc, bool incoming) {
    hit = nullptr;
    for (int way = 0; way < Ways && !hit; way++) {
      if (entryIn(way, pc).tag == tagOf(pc)) hit = &entryIn(way, pc);
    }
    trusted = hit && (hit->confidence == 15 || hit->confidence * hit->tripCount > 128);
    if (!trusted) return incoming;
    prediction = hit->direction != (hit->trips + 1 == hit->tripCount);
    disagreed = prediction != incoming;
    return worthUsing >= 0 ? prediction : incoming;
  }

  void update(uint32_t pc, bool taken, bool final, Random& random) {
    if (trusted && prediction != final) train<7>(worthUsing, prediction == taken);
    if (!hit) {
      if (final != taken && random.oneIn(4)) allocate(entryIn(random.below(Ways), pc), pc, taken);
    } else if (trusted && prediction != taken) {
      hit->clear();
    } else {
      if (trusted && (disagreed || random.oneIn(8))) hit->age += hit->age < 15;
      hit->countTrip(taken);
    }
  }

 private:
  static constexpr int Ways = 4, SetBits = 3, TagBits = 10, CountBits = 10;

  struct Entry {
    uint16_t tag, tripCount, trips;
    uint8_t confidence, age;
    bool direction;

    void clear() { tripCount = trips = confidence = age = 0; }

    void countTrip(bool taken) {
      trips = (trips + 1) & mask(CountBits);
      if (trips > tripCount) tripCount = confidence = 0;
      if (taken == direction) return;
      if (trips != tripCount) {
        tripCount = tripCount == 0 ? trips : 0;
        confidence = 0;
      } else if (trips >= 3) {
        confidence += confidence < 15;
      } else {
        clear();
        direction = taken;
      }
      trips = 0;
    }
  };

  static uint16_t tagOf(uint32_t pc) { return (pc >> SetBits ^ pc >> (SetBits + TagBits)) & mask(TagBits); }

  Entry& entryIn(int way, uint32_t pc) {
    return sets[(pc ^ (pc >> SetBits & mask(SetBits)) >> way) & mask(SetBits)][way];
  }

  static void allocate(Entry& entry, uint32_t pc, bool taken) {
    if (entry.age > 0) entry.age--;
    else entry = {tagOf(pc), 0, 0, 0, 7, !taken};
  }

  Entry sets[1 << SetBits][Ways] = {};
  int8_t worthUsing = -1;

  // About the branch being predicted.
  Entry* hit;
  bool trusted, prediction, disagreed;
};
