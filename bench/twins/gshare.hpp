// The twin of submissions/textbook/gshare.
#pragma once
#include "common.hpp"

class Gshare {
 public:
  bool predict(uint32_t pc) const { return counters[slot(pc)] >= 0; }

  void update(uint32_t pc, bool taken) {
    train<2>(counters[slot(pc)], taken);
    history = history >> 1 | taken << (HistoryBits - 1);
  }

  void track(const Branch&) {}

 private:
  static constexpr int HistoryBits = 15;

  uint32_t slot(uint32_t pc) const { return (pc ^ history) & mask(HistoryBits); }

  int8_t counters[1 << HistoryBits] = {};
  uint32_t history = 0;
};
