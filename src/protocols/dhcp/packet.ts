// DHCP on the wire: RFC 2131 and 2132. Addresses are numbers.

export const MESSAGE = {
  discover: 1,
  offer: 2,
  request: 3,
  decline: 4,
  ack: 5,
  nak: 6,
} as const;

export const OPTION = {
  mask: 1,
  wantedAddress: 50,
  leaseTime: 51,
  overload: 52,
  type: 53,
  server: 54,
  wantedOptions: 55,
  vendorClass: 60,
  clientId: 61,
  tftpServer: 66,
  bootFile: 67,
  architecture: 93,
  uuid: 97,
  ipxe: 175,
} as const;

export interface DhcpPacket {
  readonly reply: boolean;
  readonly id: number;
  readonly flags: number;
  /** `ciaddr`: set by a client that has an address. */
  readonly clientAddress: number;
  /** `yiaddr` */
  readonly givenAddress: number;
  /** `siaddr` */
  readonly bootServer: number;
  /** `giaddr` */
  readonly relay: number;
  /** "52:54:00:12:34:56" */
  readonly mac: string;
  readonly file: string;
  readonly options: ReadonlyMap<number, Buffer>;
}

const COOKIE = 0x63825363;
const [MAC_AT, SERVER_NAME_AT, FILE_AT, COOKIE_AT, OPTIONS_AT] = [28, 44, 108, 236, 240];
const [PAD, END] = [0, 255];
/** Old clients drop a shorter packet. */
const SHORTEST = 300;
const LONGEST = 1500;

/** The longest boot file name, in bytes, that fits its field with the NUL. */
export const LONGEST_FILE = COOKIE_AT - FILE_AT - 1;

/** Undefined for anything but a BOOTP or DHCP packet of an Ethernet client. */
export function decodePacket(bytes: Buffer): DhcpPacket | undefined {
  if (bytes.length < OPTIONS_AT || bytes.length > LONGEST || bytes.readUInt32BE(COOKIE_AT) !== COOKIE) return undefined;
  if ((bytes[0] !== 1 && bytes[0] !== 2) || bytes[1] !== 1 || bytes[2] !== 6) return undefined;
  const options = new Map<number, Buffer>();
  readOptions(bytes.subarray(OPTIONS_AT), options);
  const overload = options.get(OPTION.overload)?.[0] ?? 0;
  if (overload & 1) readOptions(bytes.subarray(FILE_AT, COOKIE_AT), options);
  if (overload & 2) readOptions(bytes.subarray(SERVER_NAME_AT, FILE_AT), options);
  return {
    reply: bytes[0] === 2,
    id: bytes.readUInt32BE(4),
    flags: bytes.readUInt16BE(10),
    clientAddress: bytes.readUInt32BE(12),
    givenAddress: bytes.readUInt32BE(16),
    bootServer: bytes.readUInt32BE(20),
    relay: bytes.readUInt32BE(24),
    mac: bytes.toString("hex", MAC_AT, MAC_AT + 6).replace(/..(?!$)/g, "$&:"),
    file: overload & 1 ? "" : (bytes.toString("utf8", FILE_AT, COOKIE_AT).split("\0", 1)[0] ?? ""),
    options,
  };
}

/** An option that is cut short ends the list. One that comes twice is joined (RFC 3396). */
function readOptions(bytes: Buffer, options: Map<number, Buffer>): void {
  for (let at = 0; at < bytes.length && bytes[at] !== END; ) {
    const code = bytes.readUInt8(at++);
    if (code === PAD) continue;
    const end = at + 1 + (bytes[at] ?? 0);
    if (end > bytes.length) return;
    options.set(code, Buffer.concat([options.get(code) ?? Buffer.alloc(0), bytes.subarray(at + 1, end)]));
    at = end;
  }
}

/** No option may be longer than 255 bytes. */
export function encodePacket(packet: DhcpPacket): Buffer {
  const head = Buffer.alloc(OPTIONS_AT);
  head.set([packet.reply ? 2 : 1, 1, 6]);
  head.writeUInt32BE(packet.id, 4);
  head.writeUInt16BE(packet.flags, 10);
  head.writeUInt32BE(packet.clientAddress, 12);
  head.writeUInt32BE(packet.givenAddress, 16);
  head.writeUInt32BE(packet.bootServer, 20);
  head.writeUInt32BE(packet.relay, 24);
  head.write(packet.mac.replaceAll(":", ""), MAC_AT, 6, "hex");
  head.write(packet.file, FILE_AT, LONGEST_FILE);
  head.writeUInt32BE(COOKIE, COOKIE_AT);
  const options = [...packet.options].flatMap(([code, value]) => [Buffer.of(code, value.length), value]);
  const whole = Buffer.concat([head, ...options, Buffer.of(END)]);
  return Buffer.concat([whole], Math.max(whole.length, SHORTEST));
}

export function fourBytes(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

/** An option that holds one address. */
export function addressOption({ options }: DhcpPacket, code: number): number | undefined {
  const value = options.get(code);
  return value?.length === 4 ? value.readUInt32BE() : undefined;
}
