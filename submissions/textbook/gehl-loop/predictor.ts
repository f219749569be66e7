import { definePredictor, readParams } from "cbp-harness/sdk";
import { createGehl } from "./gehl.js";
import { createLoopPredictor } from "./loop.js";

export default definePredictor((state, params) => {
  const { loopSets, loopTagBits, ...sizes } = readParams(params, {
    indexBits: { default: 11, min: 4, max: 24 },
    lengths: { default: [0, 2, 4, 8, 16, 32, 64, 128], max: 512 },
    pathBits: { default: 16, min: 1, max: 64 },
    loopSets: { default: 8, max: 2 ** 16 },
    loopTagBits: { default: 7, min: 1, max: 24 },
  });
  if (sizes.lengths.length > 32) throw new RangeError("params: lengths may list at most 32 tables.");

  const gehl = createGehl(state.scope("GEHL"), sizes);
  const loop = loopSets > 0 ? createLoopPredictor(state.scope("loop"), loopSets, loopTagBits) : null;
  const gehlSaid = state.scratch(false);

  return {
    predict({ pc }) {
      gehlSaid.set(gehl.predict(pc));
      return loop ? loop.predict(pc, gehlSaid.get()) : gehlSaid.get();
    },
    update({ pc }, taken) {
      gehl.train(taken);
      loop?.train(pc, taken, gehlSaid.get());
    },
    track: ({ pc }, taken) => gehl.track(pc, taken),
  };
});
