// What the twins share: a branch, counters, the SDK's random source and folded histories.
#pragma once
#include <algorithm>
#include <cstdint>
#include <cstdlib>

// One record of a block, as harness/traces/block.ts lays it out.
struct Branch {
  uint32_t pc, target, fallthrough, flags;

  bool taken() const { return flags & 1; }
  bool conditional() const { return flags & 2; }
  bool indirect() const { return flags & 4; }
  bool call() const { return flags & 8; }
  bool isReturn() const { return flags & 16; }
};

constexpr uint32_t mask(int bits) { return (1u << bits) - 1; }

// Moves a signed saturating counter one step.
template <int Bits>
void train(int8_t& counter, bool up) {
  counter = std::clamp(counter + 2 * up - 1, -(1 << (Bits - 1)), (1 << (Bits - 1)) - 1);
}

constexpr bool isWeak(int counter) { return counter == 0 || counter == -1; }

class Random {
 public:
  uint32_t below(uint32_t bound) {
    uint32_t mixed = counter += 0x9e3779b9;
    mixed = (mixed ^ mixed >> 16) * 0x85ebca6b;
    mixed = (mixed ^ mixed >> 13) * 0xc2b2ae35;
    return (mixed ^ mixed >> 16) % bound;
  }
  bool oneIn(uint32_t times) { return below(times) == 0; }

 private:
  uint32_t counter = 0;
};

// Folded histories, side by side so that the compiler can advance them all with a few vector instructions.
template <int Count>
class Folds {
 public:
  // Makes fold `i` the newest `length` bits of the history, folded into `bits`.
  void define(int i, int length, int bits) {
    masks[i] = mask(bits);
    topBits[i] = 1 << (bits - 1);
    leavingBits[i] = 1 << (length % bits);
  }

  uint32_t operator[](int i) const { return values[i]; }

  // `leaving[i]` is all ones if the bit that leaves fold `i` is set.
  void advance(uint16_t entering, const int16_t (&leaving)[Count]) {
#pragma GCC unroll 1
    for (int i = 0; i < Count; i++) {
      const uint16_t wrapped = uint16_t(values[i] & topBits[i]) != 0;
      values[i] = (values[i] << 1 ^ wrapped ^ entering ^ (leaving[i] & leavingBits[i])) & masks[i];
    }
  }

 private:
  alignas(32) uint16_t values[Count] = {}, masks[Count] = {}, topBits[Count] = {}, leavingBits[Count] = {};
};
