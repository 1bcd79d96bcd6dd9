import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { UsageError } from "../../src/core/errors.js";
import { encode } from "../../src/core/text.js";
import { Matcher } from "../../src/expect/matcher.js";
import { literal, perlRegex } from "../../src/expect/pattern.js";
import { unescapeText } from "../../src/expect/unescape.js";

function hits(pattern, chunks) {
  const matcher = new Matcher([pattern]);
  const found = [];
  let offset = 0;
  for (const chunk of chunks) {
    matcher.push(chunk, offset);
    offset += chunk.length;
    for (let hit = matcher.next(); hit; hit = matcher.next()) found.push(hit);
  }
  return found;
}

const pieces = (...parts) => fc.array(fc.constantFrom(...parts), { maxLength: 12 }).map((list) => list.join(""));

test("a text is found in the same places however the stream is split, and through codes", () => {
  const stream = pieces("a", "b", "ab", "\n", "\x1b[1;31m", "\x1b[6n", "\x1b]0;ab\x07", "\x1b(B");
  fc.assert(
    fc.property(stream, fc.constantFrom("ab", "aba", "b\na", "\x1b[6n"), (text, wanted) => {
      const whole = hits(literal(wanted), [text]);
      expect(hits(literal(wanted), [...text])).toEqual(whole);
      const plain = wanted.includes("\x1b") ? text : text.replace(/\x1b(\[1;31m|\[6n|\]0;ab\x07|\(B)/g, "");
      expect(whole).toHaveLength(plain.split(wanted).length - 1);
    }),
  );
});

test("any regex is either taken or refused as a usage error", () => {
  const source = pieces(..."a()[]{}\\^$.*+?|-:,1Q", "(?i)", "(?x:", "[:alpha:]", "\\x", "\\c", "é", "(?<", "\\k<a>");
  fc.assert(
    fc.property(source, (text) => {
      try {
        expect(hits(perlRegex(text), ["a\r\n", "a1"]).length).toBeLessThan(12);
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
      }
    }),
  );
});

test("regexes match what real Perl matches", () => {
  const atom = fc.constantFrom(
    ...String.raw`a B . \d \W \s \S \h \x41 \t [^a] [a-c] [[:upper:]] [[:^digit:]] []a] [\w-] \Q.*\E (a|b) (?i:b) (?s:.) (?i:[^a]) \n`.split(
      " ",
    ),
  );
  const term = fc.tuple(atom, fc.constantFrom("", "", "+", "{2}", "+?")).map((parts) => parts.join(""));
  const regex = fc
    .tuple(
      fc.constantFrom("", "(?i)", "(?s)", "^", "\\A", "\\b", ".*", ".+?"),
      fc.array(term, { minLength: 1, maxLength: 3 }),
      fc.constantFrom("", "$", "\\z"),
    )
    .map(([start, terms, end]) => start + terms.join("") + end)
    .filter((source) => !source.includes("\\Q"));
  const cases = fc.sample(fc.tuple(regex, pieces(..."aAbB1 \t\n]-")), 2000).filter(([, text]) => !text.endsWith("\n"));
  const program =
    'while (<STDIN>) { chomp; ($r, $t) = map { pack "H*", $_ } split /,/; print $t =~ /$r/m ? "$-[0]-$+[0]\n" : "none\n" }';
  const input = cases.map((pair) => `${pair.map((text) => Buffer.from(text).toString("hex"))}\n`).join("");
  const answers = execFileSync("perl", ["-e", program], { input }).toString().split("\n");
  for (const [i, [source, text]] of cases.entries()) {
    const [hit] = hits(perlRegex(source), [text]);
    expect(hit ? `${hit.start}-${hit.end}` : "none", `${source} in ${JSON.stringify(text)}`).toBe(answers[i]);
  }
});

test.each([
  ["login: $", "x login: \x1b[6n", 1],
  ["^ok$", "not ok\r\nok\r\r\nok!\r\nok\n\rok", 3],
  ["^$", "a\r\nb\r\r\nc", 0],
  ["\\Qa.b\\E", "axb a.b", 1],
  ["(?x) a \\s b  # why", "a b", 1],
  ["\\e\\[1m", "\x1b[1m", 1],
  ["é", encode("é").toString("latin1"), 1],
])("%s in %j", (source, text, count) => {
  expect(hits(perlRegex(source), [text])).toHaveLength(count);
});

test("a regex sees 64 KiB back, and ^ does not match where the window was cut", () => {
  const filler = Array.from({ length: 60 }, () => `${"x".repeat(1023)}\n`);
  expect(hits(perlRegex("(?s)first.*last"), ["first", ...filler, "last"])).toHaveLength(1);
  expect(hits(perlRegex("^x+y"), ["a", "x".repeat(100_000), "y"])).toHaveLength(0);
});

test("escapes", () => {
  const text = String.raw`\n\r\t\e\a\b\f\\\x41\xff\033\cC\$\@\"\q$X$ENV{A}$ENV{constructor}`;
  expect(encode(unescapeText(text, { A: "\\n" }))).toEqual(
    Buffer.from('\n\r\t\x1b\x07\b\f\\A\xff\x1b\x03$@"\\q$X\\n', "latin1"),
  );
  fc.assert(fc.property(fc.string(), (plain) => unescapeText(plain.replace(/[\\$]/g, "\\$&"), {}) === plain));
});

test("a regex that V8 might fail to compile is refused at once", () => {
  expect(hits(perlRegex(`a${"$".repeat(1023)}`), ["a\n"])).toHaveLength(1);
  expect(() => perlRegex("$".repeat(4000))).toThrow("has more than 1024 characters");
});

test("an empty regex, which would match at once, is refused", () => {
  expect(() => perlRegex("")).toThrow(UsageError);
});

test("a leading .* finds what it would without its short cut", () => {
  const source = fc.constantFrom(".*a", ".+b", ".*?a", ".+?b|c", ".*(a)\\n");
  fc.assert(
    fc.property(source, fc.array(pieces("a", "b", "c", "\n", "\r", "\x1b[0m")), (source, chunks) => {
      const pattern = perlRegex(source);
      expect(pattern.quicker).toBeDefined();
      expect(hits(pattern, chunks)).toEqual(hits({ ...pattern, quicker: undefined }, chunks));
    }),
  );
});
