// The twin of submissions/textbook/perceptron.
#pragma once
#include <array>

#include "common.hpp"

class Perceptron {
 public:
  bool predict(uint32_t pc) {
    row = weights[pc % Rows];
    output = 0;
    for (int i = 0; i < Lanes; i++) output += inputs & Bits[i] ? row[i] : -row[i];
    return output >= 0;
  }

  void update(uint32_t, bool taken) {
    if ((output >= 0) != taken || std::abs(output) <= Threshold) {
      const uint32_t agreed = taken ? inputs : ~inputs, up = agreed & mask(Inputs), down = ~agreed & mask(Inputs);
      int8_t* __restrict next = row;
      for (int i = 0; i < Lanes; i++) next[i] = std::clamp(next[i] + !!(up & Bits[i]) - !!(down & Bits[i]), -128, 127);
    }
    inputs = (inputs & ~1u) << 1 | taken << 1 | 1;
  }

  void track(const Branch&) {}

 private:
  // Rows are padded with zeros to a whole number of vectors.
  static constexpr int HistoryBits = 28, Inputs = HistoryBits + 1, Lanes = 32, Rows = 282, Threshold = 68;
  static constexpr auto Bits = [] {
    std::array<uint32_t, Lanes> bits{};
    for (int i = 0; i < Lanes; i++) bits[i] = 1u << i;
    return bits;
  }();

  alignas(Lanes) int8_t weights[Rows][Lanes] = {};
  // Bit 0 is the bias's input, and the history lies above it.
  uint32_t inputs = 1;

  // About the branch being predicted.
  int8_t* row;
  int output;
};
