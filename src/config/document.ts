import { pathToFileURL } from "node:url";
import { type Place, reasonOf, UsageError } from "../core/errors.js";
import { shownLines } from "./config.js";

/** What a native config holds, before it is checked. */
export interface Document {
  readonly value: unknown;
  /** Where the key at the end of this path stands, as exactly as is known. */
  placeOf(path: readonly PropertyKey[]): Place;
}

/** Parses YAML, or JSON as the part of YAML that it is, since only this parser tells where each key stands. */
export async function parseData(file: string, text: string, format: "yaml" | "json"): Promise<Document> {
  const { isNode, isScalar, LineCounter, parseDocument, visit } = await import("yaml");
  const { lineTooDeep, TOO_DEEP } = await import("../system/yaml-nesting.js");
  const lineCounter = new LineCounter();
  const lines = shownLines(text);
  const placeAt = (offset: number): Place => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line, column: col, source: lines[line - 1] };
  };
  const refuse = (problem: string, place: Place, hint?: string): never => {
    throw new UsageError(`this is no valid ${format.toUpperCase()}: ${problem}`, { place, hint });
  };
  const deepLine = lineTooDeep(text);
  if (deepLine) refuse(TOO_DEEP, { file, line: deepLine });
  // The parser's own search for repeated keys takes quadratic time.
  const options = { lineCounter, merge: true, prettyErrors: false, uniqueKeys: false, logLevel: "error" } as const;
  const document = parseDocument(text, { ...options, schema: format === "json" ? "json" : "core" });
  const [error] = document.errors;
  if (error) refuse(error.message, placeAt(error.pos[0]), hintFor(error.code, format));
  const pairsOf = new Map<unknown, Map<PropertyKey, { key: unknown; value: unknown }>>();
  const placeOf = (path: readonly PropertyKey[]): Place => {
    let [node, offset]: [unknown, number] = [document.contents, document.contents?.range[0] ?? 0];
    for (const step of path) {
      const pair = pairsOf.get(node)?.get(step);
      if (isNode(pair?.key)) offset = pair.key.range?.[0] ?? offset;
      node = pair?.value;
    }
    return placeAt(offset);
  };
  try {
    visit(document, {
      // An address such as 0x80000000 must keep its spelling.
      Scalar(_, node) {
        if (format === "yaml" && typeof node.value === "number") node.value = node.source;
      },
      Alias(_, { source, range }, above) {
        if (!above.some((node) => isNode(node) && node.anchor === source)) return;
        refuse(`*${source} stands inside what it names`, placeAt(range?.[0] ?? 0));
      },
      Map(_, node) {
        const pairs = new Map<PropertyKey, (typeof node.items)[number]>();
        pairsOf.set(node, pairs);
        for (const pair of node.items) {
          const { key } = pair;
          if (!isScalar(key) || typeof key.value === "symbol") continue;
          const name = key.source ?? String(key.value);
          if (pairs.has(name))
            refuse(`the key ${name} is repeated`, placeAt(key.range?.[0] ?? 0), "give a repeatable option a list");
          pairs.set(name, pair);
        }
      },
    });
    return { value: document.toJS(), placeOf };
  } catch (cause) {
    if (cause instanceof UsageError) throw cause;
    return refuse(reasonOf(cause), { file });
  }
}

function hintFor(code: string, format: string): string | undefined {
  if (format === "json") return "look for a missing comma, quote or bracket";
  return code === "TAB_AS_INDENT"
    ? "indent with spaces"
    : "check the indentation, and quote a value that has ': ' or quotes in it, or ends in ':'";
}

/** Runs a JavaScript config. Cosmiconfig's explorer is not used: it would also run a `.config/config.js` that lies here. */
export async function importCode(file: string, text: string): Promise<Document> {
  const { defaultLoaders } = await import("cosmiconfig");
  try {
    const value: unknown = await defaultLoaders[".js"](file, text);
    if (value === undefined) throw new Error("it has no default export");
    return { value, placeOf: () => ({ file }) };
  } catch (cause) {
    const stack = cause instanceof Error ? (cause.stack ?? "").replaceAll(pathToFileURL(file).href, file) : "";
    const line = Number.parseInt(stack.split(`${file}:`, 2)[1] ?? "", 10) || undefined;
    const place = { file, line, source: line ? shownLines(text)[line - 1] : undefined };
    throw new UsageError(`the config failed: ${reasonOf(cause).split("\n")[0]}`, { place, cause });
  }
}
