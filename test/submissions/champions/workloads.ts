/** The branch whose predictions a test counts. */
export const WATCHED = 0x40_1235;

export const conditional = (pc, taken) => ({ pc, taken });
export const repeat = (times, make) => Array.from({ length: times }, (_, i) => make(i)).flat();

/** A seeded coin that comes up true with the given chance. */
export function coin(chance = 0.5, seed = 1) {
  let state = BigInt(seed);
  return () => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return Number(state >> 32n) / 2 ** 32 < chance;
  };
}

/** The watched branch repeats a coin toss last seen `distance` branches before. Those between are never taken. */
export function distantCorrelation(distance, rounds, copies = 1) {
  const toss = coin();
  const between = repeat(distance - 1, (i) => conditional(0x40_2000 + 7 * (i % 4), false));
  return repeat(rounds, () => {
    const outcome = toss();
    return [...repeat(copies, (i) => conditional(0x40_1000 + i, outcome)), ...between, conditional(WATCHED, outcome)];
  });
}

/** The watched branch closes a loop of `trips` trips. Coin tosses in the body make the global history useless. */
export function noisyLoop(trips, runs) {
  const toss = coin();
  return repeat(runs * trips, (i) => [conditional(0x40_1000, toss()), conditional(WATCHED, (i + 1) % trips !== 0)]);
}

/** The watched branch follows `outcome(round)`, with `noise` coin tosses before each round. */
export function amidNoise(noise, rounds, outcome) {
  const toss = coin();
  return repeat(rounds, (round) => [
    ...repeat(noise, (i) => conditional(0x40_2000 + 7 * i, toss())),
    conditional(WATCHED, outcome(round)),
  ]);
}
