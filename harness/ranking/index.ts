export { type Contender, compareScores, rank, rankByTrack } from "./rank.js";
export { type Measures, type Score, scoreOf, scoreTraces, type TraceCount, type TraceScore } from "./score.js";
