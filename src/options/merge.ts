import { UsageError } from "../core/errors.js";
import { type Assignment, isRepeatable } from "./assignment.js";
import type { RuleSetting, Settings } from "./settings.js";
import { keyOf } from "./table.js";

/** Of assignments in rising rank, those that stay in force, in their order. */
export function merge(assignments: readonly Assignment[]): Assignment[] {
  const settled = new Set<string>();
  const kept: Assignment[] = [];
  for (const assignment of assignments.toReversed()) {
    const { option, value } = assignment;
    const slot = option.type === "map" ? `${option.name} ${String(value).split("=", 1)[0]}` : option.name;
    const overruled = settled.has(option.name) || settled.has(slot);
    if (value !== false) for (const name of option.cancels ?? []) settled.add(name);
    if (overruled) continue;
    if (value !== false || option.type === "switch") kept.push(assignment);
    if (value === false || !isRepeatable(option)) settled.add(option.name);
    else if (option.type === "map") settled.add(slot);
  }
  return kept.reverse();
}

/** Perl's Expect takes `-re` before a pattern, and users pass it as `--exiton -re --exiton REGEX`. */
function withExpectFlags(merged: readonly Assignment[]): { key: string; assignment: Assignment }[] {
  let regexNext = false;
  const keyed = merged.flatMap((assignment) => {
    if (assignment.option.name !== "exiton") return { key: keyOf(assignment.option.name), assignment };
    const key = regexNext ? "exitonRe" : "exiton";
    regexNext = !regexNext && assignment.value === "-re";
    return regexNext ? [] : { key, assignment };
  });
  if (regexNext) throw new UsageError("--exiton -re has no pattern after it", { hint: "write --exiton-re=REGEX" });
  return keyed;
}

/** The settings that merged assignments make. */
export function settingsOf(merged: readonly Assignment[]): Settings {
  const settings: Record<string, unknown> = {};
  const listAt = <T>(key: string): T[] => {
    settings[key] ??= [];
    return settings[key] as T[];
  };
  for (const { key, assignment } of withExpectFlags(merged)) {
    const { option, value } = assignment;
    const text = String(value);
    if (option.type === "rule")
      listAt<RuleSetting>("rules").push({ kind: option.name as RuleSetting["kind"], value: text });
    else if (option.type === "list") listAt(key).push(text);
    else if (option.type !== "map") settings[key] = value;
    else {
      const equals = text.indexOf("=");
      settings[key] = { ...(settings[key] as object), [text.slice(0, equals)]: text.slice(equals + 1) || undefined };
    }
  }
  return settings;
}
