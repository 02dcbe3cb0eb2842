/** JSON that can hold bigints. */
export function toJson(value: unknown): string {
  return JSON.stringify(value ?? null, (_, part: unknown) =>
    typeof part === 'bigint' ? { $bigint: String(part) } : part,
  );
}

/** The value is frozen, since a change inside it would not reach the text that it is stored as. */
export function fromJson(text: string): unknown {
  return JSON.parse(text, (_, part: unknown) => {
    if (typeof part !== 'object' || part === null) return part;
    return '$bigint' in part ? BigInt(part.$bigint as string) : Object.freeze(part);
  });
}
