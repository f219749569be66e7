import { CALL, CONDITIONAL, RETURN } from "../../block.js";
import { type KindWords, kindOfName, kindOfWord, NOT_A_BRANCH, SOME_BRANCH } from "./kinds.js";
import { UNKNOWN_WORD } from "./values.js";

/** A word that goes one way this often may well name a kind that is not conditional. */
const TELLING_ROWS = 10;

interface Word {
  text: string;
  meaning: number;
  taken: number;
  untaken: number;
}

function wordsIn(values: string[], taken: boolean[]): Word[] {
  const words = new Map<string, Word>();
  for (const [row, value] of values.entries()) {
    const text = value.toLowerCase();
    const word = words.get(text) ?? { text, meaning: kindOfWord(text), taken: 0, untaken: 0 };
    word[taken[row] ? "taken" : "untaken"]++;
    words.set(text, word);
  }
  return [...words.values()];
}

const goesBothWays = ({ taken, untaken }: Word) => taken > 0 && untaken > 0;
const saysConditional = (meaning: number) => meaning !== UNKNOWN_WORD && (meaning & CONDITIONAL) !== 0;
const saysOtherwise = ({ meaning }: Word) => meaning !== UNKNOWN_WORD && !(meaning & (CONDITIONAL | SOME_BRANCH));

/**
 * Whether a column of words gives the kind of branch, judged by what the words say and how their branches behave.
 * A "label" tells nothing, so every line is conditional.
 */
export function judgeWords(values: string[], taken: boolean[]): KindWords | "label" | "unclear" {
  const words = wordsIn(values, taken);
  const unknown = words.filter(({ meaning }) => meaning === UNKNOWN_WORD);
  const others = words.filter(saysOtherwise);
  const namesConditional = words.some(({ text }) => saysConditional(kindOfName(text)));
  const hasConditional = words.some(({ meaning }) => saysConditional(meaning));

  // Some tools call every branch a jump.
  const isMisnomer = !namesConditional && others.some(goesBothWays);
  const tellsNothing = others.length === 0 && !namesConditional && (unknown.length > 0 || !hasConditional);
  if (isMisnomer || tellsNothing) {
    const oneWay = words.filter((word) => !goesBothWays(word) && word.taken + word.untaken >= TELLING_ROWS);
    const mayBeKind = ({ meaning }: Word) => meaning === UNKNOWN_WORD || meaning & (CALL | RETURN | NOT_A_BRANCH);
    return words.length > 1 && oneWay.some(mayBeKind) ? "unclear" : "label";
  }
  const vague = words.filter(({ meaning, untaken }) => meaning === SOME_BRANCH && untaken > 0);
  return {
    conditional: new Set([...vague, ...unknown.filter(goesBothWays)].map(({ text }) => text)),
    someBranch: hasConditional ? 0 : CONDITIONAL,
  };
}
