import type { Socket } from "node:net";

/** Sends what is written in one tick together. ssh2 writes a packet in three pieces, each a TCP segment otherwise. */
export function gatherWrites(socket: Socket): void {
  const write = socket.write;
  socket.write = (...args: unknown[]): boolean => {
    if (!socket.writableCorked) {
      socket.cork();
      process.nextTick(() => socket.uncork());
    }
    return Reflect.apply(write, socket, args);
  };
}
