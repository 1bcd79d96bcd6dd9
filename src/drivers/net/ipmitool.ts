import type { Context } from "../../core/context.js";
import { LabError } from "../../core/errors.js";
import type { CommandOptions } from "../../core/host.js";
import { lastLines } from "../../core/text.js";
import { ANSWER_MS, type Site } from "../driver.js";
import { inTime } from "./answer.js";
import { loginRefused, passwordSource } from "./password.js";

/** Left to itself, ipmitool asks for the cipher suites, which costs 10 s on a BMC that does not tell. */
const USUAL_CIPHERS = ["3", "17"];

/** ipmitool repeats each packet, and so gives up later than we would. */
export const IPMI_WAIT = { ms: 3 * ANSWER_MS };

/** Runs ipmitool for one BMC. The password travels in the environment. */
export class Ipmitool {
  readonly options: CommandOptions;
  #ciphers: readonly string[];

  constructor(
    private readonly context: Context,
    private readonly site: Site,
  ) {
    const { cipher } = site.address.query;
    this.#ciphers = cipher ? [cipher] : USUAL_CIPHERS;
    // With -E, the first of these outranks the second, so one that the user has set must not stay.
    const env = { IPMITOOL_PASSWORD: site.password, IPMI_PASSWORD: site.password };
    this.options = { env, package: "ipmitool" };
  }

  command(...words: string[]): string[] {
    const { host, port, user = "admin", query } = this.site.address;
    const session = ["-I", "lanplus", "-C", this.#ciphers[0] ?? "", "-N", query.timeout ?? "4", "-R", "3"];
    return ["ipmitool", ...session, "-H", host, "-p", String(port), "-U", user, "-E", ...words];
  }

  /** Gives the output of a command that must succeed. */
  async run(words: readonly string[], outer: AbortSignal): Promise<string> {
    const { context, site } = this;
    const options = { ...this.options, announce: false, stdout: "capture", stderr: "capture" } as const;
    // Only -v tells a wrong password from a dead host.
    const command = this.command("-v", ...words);
    context.events.note("debug", `Running: ${command.join(" ")}`);
    const { status, stdout, stderr } = await inTime(
      outer,
      site.address.name,
      (signal) => context.host.run({ ...context, signal }, command, options),
      IPMI_WAIT,
    );
    if (status === 0) return stdout.toString();
    if (!/open session response/i.test(stderr) || this.#ciphers.length === 1)
      throw this.#failure(words, stdout + stderr);
    this.#ciphers = this.#ciphers.slice(1);
    return this.run(words, outer);
  }

  #failure(words: readonly string[], output: string): LabError {
    const { name, user = "admin" } = this.site.address;
    const tail = this.context.events.mask(lastLines(output.replace(/^(?:Loading IANA.*)?\n/gm, ""), 4));
    if (/RAKP 2 HMAC is invalid|unauthorized name|password is longer/i.test(output)) {
      return loginRefused(name, user, passwordSource(this.site, "IPMI_PASSWORD")).add({ tail });
    }
    if (/unable to establish|address lookup/i.test(output)) {
      const hint = "check the address, and that IPMI over LAN is switched on; ?cipher=N picks another cipher suite";
      return new LabError(`cannot open an IPMI session with ${name}`, { hint, tail });
    }
    const hint = `has ${user} the privilege of an administrator there?`;
    return new LabError(`${name} refused "${words.join(" ")}"`, { hint, tail });
  }
}
