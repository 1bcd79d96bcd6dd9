import { expect, test } from "vitest";
import { Events } from "../../src/core/events.js";
import { decode } from "../../src/core/text.js";

test("a password that is not UTF-8 is masked", () => {
  const events = new Events();
  const password = decode(Buffer.from("caf\xe9", "latin1"));
  events.keepSecret(password);
  expect(events.mask(`is ${password}`)).toBe("is ***");
});

test("a password that holds another is masked whole", () => {
  const events = new Events();
  events.keepSecret("admin");
  events.keepSecret("admin-Xy 7");
  expect(events.mask("admin admin-Xy 7 admin-Xy%207")).toBe("*** *** ***");
});
