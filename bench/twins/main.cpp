// Usage: twins <entry id> <blocks file>...
// Runs one twin on each file, and prints a line for each: its mispredictions and the CPU seconds that it took.
// A file holds blocks, each two u32 counts, then that many records, then that many u16 ids.
#include <cstdio>
#include <ctime>
#include <fstream>
#include <map>
#include <string>
#include <vector>

#include "cbp15.hpp"
#include "gshare.hpp"
#include "perceptron.hpp"
#include "tage-sc-l.hpp"

struct Block {
  std::vector<Branch> records;
  std::vector<uint16_t> ids;
};

static std::vector<Block> readBlocks(const char* path) {
  std::ifstream file(path, std::ios::binary);
  std::vector<Block> blocks;
  for (uint32_t counts[2]; file.read(reinterpret_cast<char*>(counts), sizeof counts);) {
    Block& block = blocks.emplace_back(Block{std::vector<Branch>(counts[0]), std::vector<uint16_t>(counts[1])});
    file.read(reinterpret_cast<char*>(block.records.data()), counts[0] * sizeof(Branch));
    file.read(reinterpret_cast<char*>(block.ids.data()), counts[1] * sizeof(uint16_t));
  }
  return blocks;
}

// The predictor is a local, so that the compiler knows that nothing else points into it.
template <class Predictor>
[[gnu::flatten]] static long simulate(const std::vector<Block>& blocks) {
  Predictor predictor{};
  long mispredictions = 0;
  for (const Block& block : blocks) {
    const Branch* records = block.records.data();
    for (const uint16_t id : block.ids) {
      const Branch branch = records[id];
      if (branch.conditional()) {
        mispredictions += predictor.predict(branch.pc) != branch.taken();
        predictor.update(branch.pc, branch.taken());
      }
      predictor.track(branch);
    }
  }
  return mispredictions;
}

int main(int argc, char** argv) {
  const std::map<std::string, long (*)(const std::vector<Block>&)> twins = {
      {"gshare", simulate<Gshare>},
      {"perceptron", simulate<Perceptron>},
      {"cbp1.5", simulate<Cbp15>},
      {"tage-sc-l-256k", simulate<TageScL>},
  };
  if (argc < 3 || !twins.count(argv[1])) {
    std::fputs("Usage: twins <entry id> <blocks file>...\n", stderr);
    return 2;
  }
  for (int i = 2; i < argc; i++) {
    const std::vector<Block> blocks = readBlocks(argv[i]);
    const std::clock_t start = std::clock();
    const long mispredictions = twins.at(argv[1])(blocks);
    std::printf("%ld %.6f\n", mispredictions, double(std::clock() - start) / CLOCKS_PER_SEC);
  }
}
