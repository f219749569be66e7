import { type Function as FunctionNode, type ObjectExpression, type Property, parseExpressionAt } from "acorn";

// Built-ins written in JavaScript, and compiled like an entry's own code. A free name is another built-in.
const SOURCE = `{
  "Array.prototype.forEach"(f, self) { const n = this.length; for (let i = 0; i < n; i++) f.call(self, this[i], i, this); },
  "Array.prototype.some"(f, self) { for (let i = 0; i < this.length; i++) if (f.call(self, this[i], i, this)) return true; return false; },
  "Array.prototype.every"(f, self) { for (let i = 0; i < this.length; i++) if (!f.call(self, this[i], i, this)) return false; return true; },
  "Array.prototype.findIndex"(f, self) { for (let i = 0; i < this.length; i++) if (f.call(self, this[i], i, this)) return i; return -1; },
  "Array.prototype.findLastIndex"(f, self) { for (let i = this.length - 1; i >= 0; i--) if (f.call(self, this[i], i, this)) return i; return -1; },
  "Array.prototype.find"(f, self) { return this[this.findIndex(f, self)]; },
  "Array.prototype.findLast"(f, self) { return this[this.findLastIndex(f, self)]; },
  "Array.prototype.indexOf"(x, from) { for (let i = position(from, this.length, 0); i < this.length; i++) if (this[i] === x) return i; return -1; },
  "Array.prototype.lastIndexOf"(x, from = -1) {
    for (let i = from < 0 ? this.length + Math.trunc(from) : Math.min(Math.trunc(from), this.length - 1); i >= 0; i--) if (this[i] === x) return i;
    return -1;
  },
  "Array.prototype.includes"(x, from) {
    for (let i = position(from, this.length, 0); i < this.length; i++) if (sameKey(this[i], x)) return true;
    return false;
  },
  "Array.prototype.reduce"(f, ...start) {
    let total = start.length ? start[0] : this[0];
    for (let i = start.length ? 0 : 1; i < this.length; i++) total = f(total, this[i], i, this);
    return total;
  },
  "Array.prototype.reduceRight"(f, ...start) {
    let total = start.length ? start[0] : this[this.length - 1];
    for (let i = this.length - (start.length ? 1 : 2); i >= 0; i--) total = f(total, this[i], i, this);
    return total;
  },
  "Array.prototype.at"(i) { i = Math.trunc(i) || 0; return this[i < 0 ? i + this.length : i]; },
  "Array.prototype.map"(f, self) { return like(this, Array.from(this, (x, i) => f.call(self, x, i, this))); },
  "Array.prototype.filter"(f, self) { const kept = []; each(this, (x, i) => { if (f.call(self, x, i, this)) kept.push(x); }); return like(this, kept); },
  "Array.prototype.flatMap"(f, self) { return this.map(f, self).flat(); },
  "Array.prototype.flat"(depth = 1) {
    const all = [];
    each(this, (x) => { if (depth > 0 && Array.isArray(x)) each(x.flat(depth - 1), (y) => all.push(y)); else all.push(x); });
    return all;
  },
  "Array.prototype.concat"(...more) { return [this, ...more].flat(); },
  "Array.prototype.slice"(from, to) {
    const [start, end, part] = [position(from, this.length, 0), position(to, this.length, this.length), []];
    each(this, (_, i) => { if (start + i < end) part.push(this[start + i]); });
    return like(this, part);
  },
  "Array.prototype.keys"() { return Array.from(this, (_, i) => i); },
  "Array.prototype.values"() { return this; },
  "Array.prototype.entries"() { return Array.from(this, (x, i) => [i, x]); },
  "Array.prototype.push"(...items) { for (const x of items) this[this.length] = x; return this.length; },
  "Array.prototype.pop"() { const last = this[this.length - 1]; this.length = Math.max(0, this.length - 1); return last; },
  "Array.prototype.shift"() { this.reverse(); const first = this.pop(); this.reverse(); return first; },
  "Array.prototype.unshift"(...items) { this.reverse(); this.push(...items.reverse()); return this.reverse().length; },
  "Array.prototype.fill"(x, from, to) {
    const end = position(to, this.length, this.length);
    for (let i = position(from, this.length, 0); i < end; i++) this[i] = x;
    return this;
  },
  "Array.prototype.reverse"() { for (let i = 0, j = this.length - 1; i < j; i++, j--) [this[i], this[j]] = [this[j], this[i]]; return this; },
  "Array.prototype.sort"(compare) {
    if (compare === undefined) sortAsText();
    const after = (a, b) => b !== undefined && (a === undefined || compare(a, b) > 0);
    each(this, (_, end) => { for (let i = end; i > 0; i--) if (after(this[i - 1], this[i])) [this[i - 1], this[i]] = [this[i], this[i - 1]]; });
    return this;
  },
  "Array.prototype.toReversed"() { return this.slice().reverse(); },
  "Array.prototype.toSorted"(compare) { return this.slice().sort(compare); },
  "Array.prototype.with"(at, x) { const copy = this.slice(); copy[at < 0 ? at + this.length : at] = x; return copy; },
  "TypedArray.prototype.sort"(compare = (a, b) => a - b) { return Array.prototype.sort.call(this, compare); },
  "TypedArray.prototype.set"(source, offset = 0) { each(Array.from(source), (x, i) => { this[offset + i] = x; }); },
  "Array.of"(...items) { return items; },
  "Array.from"(source, f = (x) => x) { const all = []; each(arrayLike(source), (x, i) => { all.push(f(x, i)); }); return all; },
  "Map.prototype.size"() { return this["#keys"].length; },
  "Map.prototype.has"(key) { return this["#keys"].includes(key); },
  "Map.prototype.get"(key) { return this["#values"][positionOf.call(this["#keys"], key)]; },
  "Map.prototype.keys"() { return this["#keys"]; },
  "Map.prototype.values"() { return this["#values"]; },
  "Map.prototype.entries"() { return this["#keys"].map((key, i) => [key, this["#values"][i]]); },
  "Map.prototype.forEach"(f, self) { this["#keys"].forEach((key, i) => f.call(self, this["#values"][i], key, this)); },
  "Object.values"(holder) { return Object.keys(holder).map((key) => holder[key]); },
  "Object.entries"(holder) { return Object.keys(holder).map((key) => [key, holder[key]]); },
  "Object.assign"(target, ...sources) { for (const source of sources) for (const key in source) target[key] = source[key]; return target; },
  "Object.freeze"(holder) { return holder; },
  "Object.is"(a, b) { return typeof a === "number" && a === 0 && b === 0 ? 1 / a === 1 / b : sameKey(a, b); },
  "Function.prototype.apply"(self, args = []) { return this.call(self, ...args); },
  "Function.prototype.bind"(self, ...first) { return (...rest) => this.call(self, ...first, ...rest); },
  "Math.sign"(x) { x = +x; return x > 0 ? 1 : x < 0 ? -1 : x; },
  "Math.round"(x) { x = +x; const up = Math.ceil(x); return up - 0.5 > x ? up - 1 : up; },
  "Math.hypot"(...sides) {
    const longest = Math.max(0, ...sides.map((x) => Math.abs(x)));
    if (sides.some((x) => Math.abs(x) === 1 / 0)) return 1 / 0;
    if (longest === 0) return 0;
    let sum = 0, lost = 0;
    for (const x of sides) { const term = (x / longest) * (x / longest) - lost, next = sum + term; lost = next - sum - term; sum = next; }
    return Math.sqrt(sum) * longest;
  },
  "Number"(...given) { return given.length ? +given[0] : 0; },
  "Boolean"(x) { return !!x; },
  "isNaN"(x) { x = +x; return x !== x; },
  "isFinite"(x) { return x - x === 0; },
  "Number.isNaN"(x) { return x !== x; },
  "Number.isFinite"(x) { return typeof x === "number" && x - x === 0; },
  "Number.isInteger"(x) { return Number.isFinite(x) && Math.trunc(x) === x; },
  "Number.isSafeInteger"(x) { return Number.isInteger(x) && Math.abs(x) <= Number.MAX_SAFE_INTEGER; },
  "position"(given, length, otherwise) {
    if (given === undefined) return otherwise;
    const i = Math.trunc(given) || 0;
    return i < 0 ? Math.max(0, i + length) : Math.min(i, length);
  },
  "positionOf"(key) { for (let i = 0; i < this.length; i++) if (sameKey(this[i], key)) return i; return -1; },
  "sameKey"(a, b) { return a === b || (a !== a && b !== b); },
  "clampByte"(x) { const r = Math.round(x); return x > 0 ? Math.min(255, r - x === 0.5 ? r & ~1 : r) : 0; },
}`;

let functions: Map<unknown, FunctionNode> | undefined;

export function preludeFunction(name: string): FunctionNode | undefined {
  functions ??= new Map(
    ((parseExpressionAt(SOURCE, 0, { ecmaVersion: 2022 }) as ObjectExpression).properties as Property[]).map(
      ({ key, value }) => [key.type === "Literal" && key.value, value as FunctionNode],
    ),
  );
  return functions.get(name.replace(/^Set\./, "Map."));
}
