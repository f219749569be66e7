// The twin of submissions/reference/tage-sc-l-256k.
#pragma once
#include "common.hpp"
#include "loop-predictor.hpp"
#include "tage.hpp"

// One table for each of the history lengths 16, 11, 6 and 3, or for the last three.
template <int... Entries>
class Gehl {
 public:
  Gehl() {
    for (auto& table : tables) {
      for (int i = 0; i < Sizes[0]; i++) table[i] = i % 2 - 1;
    }
  }

  int vote(uint32_t key, uint32_t history) {
    int sum = 0;
    for (int i = 0; i < Tables; i++) {
      const uint32_t recent = history & mask(Lengths[4 - Tables + i]);
      voters[i] = &tables[i][(key ^ recent ^ recent >> (8 - i)) & (Sizes[i] - 1)];
      sum += 2 * *voters[i] + 1;
    }
    return sum;
  }

  void update(bool taken) {
    for (int i = 0; i < Tables - 1; i++) train<5>(*voters[i], taken);
    train<6>(*voters[Tables - 1], taken);
  }

 private:
  static constexpr int Tables = sizeof...(Entries);
  static constexpr int Sizes[] = {Entries...}, Lengths[] = {16, 11, 6, 3};

  int8_t tables[Tables][Sizes[0]];
  int8_t* voters[Tables];
};

class StatisticalCorrector {
 public:
  StatisticalCorrector() {
    for (int i = 0; i < 256; i++) bias[i] = skewedBias[i] = i % 2 ? 15 : -16;
    std::fill(std::begin(thresholds), std::end(thresholds), 35);
  }

  bool predict(uint32_t pc, bool incoming, bool tageIsConfident) {
    const uint32_t key = pc << 1 | incoming;
    biasVoter = &bias[key % 256];
    skewedVoter = &skewedBias[((pc ^ pc >> 7) << 1 | incoming) % 256];
    sum = (incoming ? 37 : -37) + 2 * (*biasVoter + *skewedVoter + 1) + globalGehl.vote(key, global) +
          localGehl.vote(pc, localOf(pc)) + secondGehl.vote(pc, secondOf(pc)) + thirdGehl.vote(pc, thirdOf(pc)) +
          stackGehl.vote(pc, frames[top]);

    const bool taken = sum >= 0;
    const int margin = std::abs(sum), threshold = thresholds[pc % 32];
    chooser = nullptr;
    if (taken == incoming || !tageIsConfident || margin >= threshold) return taken;
    chooser = &keepIncoming[3 * margin / threshold];
    return *chooser >= 0 ? incoming : taken;
  }

  void update(uint32_t pc, bool taken) {
    const bool wrong = (sum >= 0) != taken;
    if (chooser) train<7>(*chooser, wrong);
    uint8_t& threshold = thresholds[pc % 32];
    if (wrong || std::abs(sum) < threshold) {
      threshold = std::clamp(threshold + (wrong ? 1 : -1), 0, 255);
      train<6>(*biasVoter, taken);
      train<6>(*skewedVoter, taken);
      globalGehl.update(taken);
      localGehl.update(taken);
      secondGehl.update(taken);
      thirdGehl.update(taken);
      stackGehl.update(taken);
    }
    global = global << 1 | taken;
    localOf(pc) = localOf(pc) << 1 | taken;
    secondOf(pc) = secondOf(pc) << 1 ^ taken ^ (pc & 15);
    thirdOf(pc) = thirdOf(pc) << 1 | taken;
  }

  void track(const Branch& branch) {
    const uint16_t history = frames[top] = frames[top] << 1 ^ branch.target ^ branch.target >> 5 ^ branch.taken();
    if (branch.isReturn()) {
      top = (top - 1) % 16;
    } else if (branch.call() && !branch.indirect()) {
      top = (top + 1) % 16;
      frames[top] = history;
    }
  }

 private:
  uint16_t& localOf(uint32_t pc) { return local[pc % 256]; }
  uint16_t& secondOf(uint32_t pc) { return second[(pc ^ pc >> 5) % 16]; }
  uint16_t& thirdOf(uint32_t pc) { return third[(pc ^ pc >> 3) % 16]; }

  uint16_t global = 0, local[256] = {}, second[16] = {}, third[16] = {}, frames[16] = {};
  uint32_t top = 0;
  int8_t bias[256], skewedBias[256], keepIncoming[3] = {};
  uint8_t thresholds[32];
  Gehl<512, 512, 256, 256> globalGehl, secondGehl, stackGehl;
  Gehl<1024, 512, 512> localGehl;
  Gehl<512, 256, 256> thirdGehl;

  // About the branch being predicted.
  int8_t *biasVoter, *skewedVoter, *chooser;
  int sum;
};

class TageScL {
 public:
  bool predict(uint32_t pc) {
    const bool fromLoop = loop.predict(pc, tage.predict(pc));
    return final = corrector.predict(pc, fromLoop, tage.isConfident());
  }

  void update(uint32_t pc, bool taken) {
    loop.update(pc, taken, final, random);
    corrector.update(pc, taken);
    tage.update(pc, taken, final != taken || random.oneIn(32), random);
  }

  void track(const Branch& branch) {
    tage.track(branch);
    corrector.track(branch);
  }

 private:
  Tage tage;
  LoopPredictor loop;
  StatisticalCorrector corrector;
  Random random;
  bool final;
};
