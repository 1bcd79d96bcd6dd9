import { type Place, UsageError } from "../../core/errors.js";
import { nearest } from "../../core/suggest.js";
import { type Pair, pasteHint, type Value } from "./yaml-tree.js";

/** The error for a name that is none of the `known`. */
export function unknownName(message: string, name: string, known: readonly string[], place?: Place): UsageError {
  const near = nearest(name, known);
  const list = known.length > 0 ? `choose from: ${known.join(", ")}` : undefined;
  const glued = /^[\w-]+[:=]/.test(name) ? 'write "NAME: VALUE", with a colon and a space' : undefined;
  return new UsageError(message, {
    place,
    hint: pasteHint(place?.source ?? "") ?? glued ?? (near ? `did you mean ${near}?` : list),
  });
}

/** The top-level keys of a descriptor. Of repeated ones the last wins, unless tests would be lost. */
export function fieldsOf(value: Value, what: string, known: readonly string[]): Map<string, Pair> {
  if (value.kind !== "map") {
    const message = value.kind === "null" ? `the ${what} is empty` : `a ${what} must be a mapping`;
    throw new UsageError(message, { place: value.place, hint: `its keys are ${known.join(", ")}` });
  }
  const pairs = value.pairs();
  const stranger = pairs.find(({ key }) => !known.includes(key));
  if (stranger) throw unknownName(`unknown key ${stranger.key}`, stranger.key, known, stranger.place);
  const [, again] = pairs.filter(({ key }) => key === "tests");
  if (again)
    throw new UsageError("a second tests would drop the first", { place: again.place, hint: "remove this line" });
  return new Map(pairs.map((pair) => [pair.key, pair]));
}

/** A scalar as it was written. A null is an error, unless `ifNull` stands for it. */
export function textOf({ key, value, place }: Pair, ifNull?: string): string {
  if (value.kind === "null" && ifNull !== undefined) return ifNull;
  if (value.kind === "null") throw new UsageError(`${key} has no value`, { place, hint: 'write "" for an empty one' });
  if (value.kind !== "text") throw new UsageError(`${key} must be a single value`, { place, hint: "put it in quotes" });
  if (value.text.includes("\0")) throw new UsageError(`${key} holds a NUL character`, { place: value.place });
  return value.text;
}

/** A list of one-key mappings, such as `tests` and `args`. */
export function orderedPairs(field: Pair | undefined): Pair[] {
  if (!field) return [];
  const { key, value, place } = field;
  const hint = `write each as "- NAME: ${key === "tests" ? "{PARAMETER: VALUE}" : "DEFAULT"}"`;
  if (value.kind === "null") throw new UsageError(`${key} has no value`, { place, hint: "write [], or remove it" });
  if (value.kind !== "list") throw new UsageError(`${key} must be a list`, { place: value.place, hint });
  return value.items().map((item) => {
    const [pair, second] = item.kind === "map" ? item.pairs() : [];
    if (pair && !second) return pair;
    throw new UsageError(`an entry of ${key} must have exactly one key`, { place: (second ?? item).place, hint });
  });
}

export function booleanOf(pair: Pair): boolean {
  const text = textOf(pair);
  if (/^(?:y|yes|true|on|n|no|false|off)$/i.test(text)) return /^(?:y|t|on)/i.test(text);
  throw new UsageError(`${pair.key} must be true or false, not "${text}"`, { place: pair.value.place });
}

/** A whole number as C reads it: `0x100` is 256 and `010` is 8. */
export function millisecondsOf(pair: Pair): number {
  const text = textOf(pair);
  const [, hex, octal, decimal] = /^\+?(?:(0x[\da-f]+)|(0[0-7]*)|([1-9]\d*))$/i.exec(text.trim()) ?? [];
  const number = octal === undefined ? Number(hex ?? decimal) : Number.parseInt(octal, 8);
  if (Number.isSafeInteger(number)) return number;
  const message = `${pair.key} must be a whole number of milliseconds, not "${text}"`;
  throw new UsageError(message, { place: pair.value.place, hint: "write 5000 for five seconds" });
}
