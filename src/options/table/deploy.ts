import type { Declarations } from "../option.js";

export const DEPLOY = {
  copy: {
    type: "text",
    value: "[[USER@]HOST:]PATH",
    optional: "word",
    aliases: ["server"],
    legacy: true,
    help: "Copy the files there with rsync; $NAME is replaced",
  },
  "rsync-flags": { type: "text", value: "FLAGS", legacy: true, help: "Give rsync more flags" },
  concat: {
    type: "flag",
    legacy: true,
    help: "After a copy to PATH/$NAME, join the bootloader configs of all its siblings",
  },
  "dhcp-tftp": {
    type: "flag",
    short: "d",
    legacy: true,
    help: "Boot the machine at the other end of a cable, with built-in DHCP and TFTP servers",
  },
  netif: {
    type: "text",
    value: "INTERFACE",
    legacy: true,
    help: "Use this network interface for DHCP and for $NB_MYIP",
  },
  subnet: {
    type: "text",
    value: "ADDRESS[/BITS]",
    help: "Give the cable this network, of 24 bits unless told (default: 10.23.23.0/24)",
  },
  "dhcp-force": { type: "flag", help: "Serve DHCP even beside a default route or another server" },
  "boot-file": {
    type: "text",
    value: "FILE",
    base: "build",
    help: "Offer this file to network boot clients in place of GRUB",
  },
  tftp: { type: "flag", legacy: true, help: "Start the TFTP server alone" },
  "tftp-port": {
    type: "count",
    value: "PORT",
    min: 0,
    max: 65535,
    legacy: true,
    help: "Start the TFTP server on this port; 0 picks a free one",
  },
  "tftp-address": { type: "text", value: "ADDRESS", help: "Bind the TFTP server to one address" },
  "tftp-all": { type: "flag", help: "Serve all files of the build directory, not only the script's" },
  "exit-when-served": { type: "flag", help: "End the run once every module was fetched" },
  ider: { type: "flag", legacy: true, help: "Offer an ISO image as a CD over AMT, and boot from it" },
} as const satisfies Declarations;
