/** A legal module that is neither built nor copied. */
export const NO_FILE = "/dev/null";

export const uniqueBy = <T>(items: readonly T[], key: (item: T) => string): T[] => [
  ...new Map(items.map((item) => [key(item), item])).values(),
];
