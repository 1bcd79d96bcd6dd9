import { expect, test } from "vitest";
import { deferred, newController } from "../../src/core/wait.js";
import { Queue } from "../../src/lab/boards/queue.js";
import type { Client } from "../../src/lab/client.js";

test("when much of a long queue leaves at once, the commands of the last in it are told once", async () => {
  const queue = new Queue(() => undefined);
  const join = (client: Client) => {
    const [controller, places, moved] = [newController(), [] as number[], deferred()];
    const waiting = (ahead: readonly Client[]) => {
      places.push(ahead.length);
      if (ahead.length === 411) moved.resolve();
    };
    queue.use(client, { signal: controller.signal, waiting }, async () => undefined).catch(() => undefined);
    return { controller, places, moved };
  };
  const clients = Array.from({ length: 512 }, (_, id) => ({ id }) as Client);
  const claims = [...clients, clients[511]].map(join);
  for (const { controller } of claims.slice(1, 101)) controller.abort();
  await claims[511].moved.promise;
  expect(claims.slice(511).map(({ places }) => places.join())).toEqual(["511,411", "511,411"]);
});
