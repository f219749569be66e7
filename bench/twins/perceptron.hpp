// The twin of submissions/textbook/perceptron.
#pragma once
#include "common.hpp"

class Perceptron {
 public:
  Perceptron() {
    for (int i = 0; i < Inputs; i++) bits[i / Lanes][i % Lanes] = 1 << i % Lanes;
  }

  bool predict(uint32_t pc) {
    row = pc % Rows;
    int16_t sum = 0;
    // Unrolled first, this loop would no longer be vectorised.
#pragma GCC unroll 1
    for (int i = 0; i < Lanes; i++) sum += weights[row][0][i] * input(0, i) + weights[row][1][i] * input(1, i);
    output = sum;
    return output >= 0;
  }

  void update(uint32_t, bool taken) {
    if ((output >= 0) != taken || std::abs(output) <= Threshold) {
      const int16_t outcome = taken ? 1 : -1;
      for (int half = 0; half < 2; half++) {
#pragma GCC unroll 1
        for (int i = 0; i < Lanes; i++) {
          const int16_t moved = weights[row][half][i] + outcome * input(half, i);
          weights[row][half][i] = std::min<int16_t>(std::max<int16_t>(moved, -128), 127);
        }
      }
    }
    history = (history & ~1u) << 1 | taken << 1 | 1;
  }

  void track(const Branch&) {}

 private:
  static constexpr int Inputs = 29, Lanes = 16, Rows = 282, Threshold = 68;

  // 1 or -1, and 0 in the lanes that pad a row to two vectors.
  int16_t input(int half, int i) const {
    const uint16_t word = history >> (Lanes * half), bit = bits[half][i];
    return (uint16_t(word & bit) == bit) - (uint16_t(word & bit) == 0);
  }

  alignas(32) int16_t weights[Rows][2][Lanes] = {};
  alignas(32) uint16_t bits[2][Lanes] = {};
  // Bit 0 is the bias's input, always set, and the outcomes lie above it.
  uint32_t history = 1;

  // About the branch being predicted.
  int row, output;
};
