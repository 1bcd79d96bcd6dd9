import { expect, test } from "vitest";
import { argumentsOf, parseCase, parseScenario } from "../../../src/suite/tp-test/descriptors.js";

const COMMAND = "type: command\nexec: echo\n";
const caseOf = (text: string) => parseCase("c", text, "f");
const argumentsIn = (descriptor: string, scenario: string) =>
  parseScenario(scenario, "f").calls.map((call) => argumentsOf(caseOf(COMMAND + descriptor), call));

test("a case has TP-test's defaults", () => {
  expect(caseOf(COMMAND)).toMatchObject({ title: "undefined", args: [], interactive: false, timeoutMs: 1000 });
});

test.each([
  ["timeout: 0x100", { timeoutMs: 256 }],
  ["timeout: 010", { timeoutMs: 8 }],
  ['timeout: "0"', { timeoutMs: 0 }],
  ["interactive: yes", { interactive: true }],
  ["interactive: Off", { interactive: false }],
  ["title: 1.50", { title: "1.50" }],
])("%s", (line, expected) => {
  expect(caseOf(COMMAND + line)).toMatchObject(expected);
});

test("arguments keep their spelling and position; ids repeat; of repeated names the last wins", () => {
  const scenario = `%YAML 1.1
---
tests: !!omap
  - c: &usual {a: 0x10, c: no,
               b: 010}
  - c: {a: 1, a: 1.50, b: ~, c: "~"}
  - c:
  - c: *usual
`;
  expect(argumentsIn('args: !!omap [a: yes, b: "", c: 2001-01-01]', scenario)).toEqual([
    ["0x10", "010", "no"],
    ["1.50", "null", "~"],
    ["yes", "", "2001-01-01"],
    ["0x10", "010", "no"],
  ]);
});

test("a scenario without tests runs nothing", () => {
  expect(parseScenario("title: t", "f").calls).toEqual([]);
});

const refusal = (message: string, line: number) =>
  expect.objectContaining({
    kind: "usage",
    message: expect.stringContaining(message),
    place: expect.objectContaining({ file: "f", line }),
  });

test.each([
  ["", "is empty", 1],
  ["exec: x", "has no type", 1],
  ["exec: x\ntype: comand", "unknown type comand", 2],
  [`${COMMAND}timout: 5`, "unknown key timout", 3],
  [`${COMMAND}timeout: 5s`, "whole number of milliseconds", 3],
  [`${COMMAND}timeout: 09`, "whole number of milliseconds", 3],
  [`${COMMAND}interactive: 2`, "true or false", 3],
  [`${COMMAND}args:\n  - a:\n`, "a has no value", 4],
  [`${COMMAND}args:\n  - info: x`, "reserved", 4],
  [`${COMMAND}args:\n  a: x`, "must be a list", 4],
  [`${COMMAND}args:\n  - a: "\\0"`, "NUL", 4],
  [`${COMMAND}args:\n\t- a: x`, "bad YAML", 4],
  [`${COMMAND}title: ${"[".repeat(20_000)}`, "bad YAML", 3],
])("a bad case is refused with its line (%#)", (text, message, line) => {
  expect(() => caseOf(text)).toThrow(refusal(message, line));
});

test.each([
  ["tests:", "tests has no value", 1],
  ["tests:\n- c", "exactly one key", 2],
  ["tests:\n- c:\n  info: x", "exactly one key", 3],
  ["tests:\n- c: text", "must be a mapping", 2],
  ["tests:\n- c: {b: 1}", "has no argument b", 2],
  ["tests:\n- c: {timeout: 1}", "has no argument timeout", 2],
  ["tests:\n- c: {a: [1]}", "single value", 2],
  ["tests:\n- c: &x {a: 1}\n- c: {<<: *x}", "merge keys", 3],
  ["tests:\n- c: *x", "no anchor &x", 2],
])("a bad scenario is refused with its line (%#)", (text, message, line) => {
  expect(() => argumentsIn("args: [a: x]", text)).toThrow(refusal(message, line));
});

test.each([
  [`${COMMAND}title:\u00a0x\ntimeout: 5`, "no-break spaces"],
  [`\`\`\`yaml\n${COMMAND}\`\`\`\n`, "remove the ```"],
])("text from a web page gets a hint (%#)", (text, hint) => {
  expect(() => caseOf(text)).toThrow(expect.objectContaining({ hint: expect.stringContaining(hint) }));
});

test("deep nesting is refused before it can fill the stack", () => {
  expect(() => parseScenario(`{a${": b".repeat(5000)}}`, "s.yaml")).toThrow("bad YAML: it nests more than 50 deep");
});

test("a second list of tests does not quietly replace the first", () => {
  expect(() => parseScenario("tests:\n  - a:\ntests:\n  - b:\n", "S.yaml")).toThrow("would drop the first");
});
