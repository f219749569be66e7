import { type Branch, geometricLengths, type History, lowBits, type State } from "cbp-harness/sdk";
import { createGlobalGehl } from "../gehl/global-gehl.js";
import { createBias } from "./bias.js";
import { createRegisterHistories, type RegisterHistories } from "./histories.js";
import { createPerceptron } from "./perceptron.js";
import { createRegisterGehl } from "./register-gehl.js";
import { createRhsp } from "./rhsp.js";

const GLOBAL_LENGTHS = geometricLengths({ shortest: 1, longest: 1393, count: 209, gap: 2 });
const LOCAL_LENGTHS = [2, 4, 6, 9, 12, 16, 20, 24, 29, 34, 39, 44, 50, 56, 63];
const SKELETON_LENGTHS = LOCAL_LENGTHS.slice(0, 10);
const BIAS_WEIGHT = 2;
const THRESHOLD_ROW_BITS = 10;

export interface CorrectorConfig {
  /** The long history, of `symbolOf` every branch and at least 1,393 long. The caller pushes onto it. */
  history: History;
  /** If given, the global GEHL mixes it into its indices. The caller pushes onto it. */
  path?: { get(): number };
  /** How many of the global GEHL's shortest tables have the main prediction in their key. */
  tablesKeyedByInput: number;
  /** Whether the global GEHL also has a table read by address alone. */
  addressTable: boolean;
  /** Where the bias counters for a not-taken input start. Those for taken start with the opposite vote. */
  biasStart: number;
  /** Whether a second bias table is read at `detail`. */
  detailedBias: boolean;
}

export interface Corrector {
  readonly histories: RegisterHistories;
  /** `input` is the main prediction. `detail` is the second bias table's key, with `input` as its lowest bit. */
  predict(pc: number, input: boolean, detail?: number): boolean;
  /** The result of `predict` for this branch. */
  prediction(): boolean;
  /** Whether the sum of the votes was below the threshold. */
  isUnsure(pc: number): boolean;
  update(pc: number, taken: boolean): void;
  track(branch: Branch, taken: boolean): void;
}

/** The statistical corrector of the no-limit predictors: the sign of the sum of some 450 counters. */
export function createCorrector(state: State, config: CorrectorConfig): Corrector {
  const { history, path, tablesKeyedByInput, addressTable, biasStart, detailedBias } = config;
  const histories = createRegisterHistories(state.scope("histories"));
  const { outcomes, locals, skeletons } = histories;

  const lengths = addressTable ? [0, ...GLOBAL_LENGTHS] : GLOBAL_LENGTHS;
  const globalState = state.scope("global GEHL");
  const globalGehl = (from: number, to: number) =>
    createGlobalGehl(globalState, {
      lengths: lengths.slice(from, to),
      firstTable: addressTable ? from : from + 1,
      indexBits: 20,
      history,
      path,
    });
  const keyedByInput = tablesKeyedByInput > 0 ? globalGehl(0, tablesKeyedByInput) : undefined;
  const keyedByAddress = [
    globalGehl(tablesKeyedByInput, lengths.length),
    createRhsp(state.scope("RHSP"), history),
    ...locals.map((local) => createRegisterGehl(state, local, LOCAL_LENGTHS, 8)),
    ...skeletons.map((skeleton) => createRegisterGehl(state, skeleton, SKELETON_LENGTHS, 8)),
    ...[...locals, ...skeletons, outcomes, histories.path].map((register) => createPerceptron(state, register)),
  ];
  const bias = createBias(state, "bias", { indexBits: 16, bits: 8, even: biasStart });
  const secondBias = detailedBias ? createBias(state, "second bias", { indexBits: 19, bits: 8, even: -1 }) : undefined;

  const threshold = state.counters("threshold", { entries: 1, bits: 16, initial: 100 });
  const offsets = state.counters("threshold offsets", { entries: 2 ** THRESHOLD_ROW_BITS, bits: 16 });
  const total = state.scratch(0);

  const rowOf = (pc: number) => lowBits(pc, THRESHOLD_ROW_BITS);
  const prediction = () => total.get() >= 0;
  const isUnsure = (pc: number) => Math.abs(total.get()) < threshold.get(0) + offsets.get(rowOf(pc));

  return {
    histories,
    prediction,
    isUnsure,
    track: histories.track,

    predict(pc, input, detail = 0) {
      const key = (pc << 1) | +input;
      let sum = BIAS_WEIGHT * bias.sum(pc, key);
      if (secondBias) sum += BIAS_WEIGHT * secondBias.sum(pc, detail);
      if (keyedByInput) sum += keyedByInput.sum(pc, key);
      for (const component of keyedByAddress) sum += component.sum(pc);
      total.set(sum);
      return prediction();
    },

    update(pc, taken) {
      const missed = prediction() !== taken;
      if (!missed && !isUnsure(pc)) return;
      // The threshold settles where misses and unsure hits are equally common.
      threshold.train(0, missed);
      offsets.train(rowOf(pc), missed);
      for (const component of [bias, secondBias, keyedByInput, ...keyedByAddress]) component?.train(taken);
    },
  };
}
