/** One way in which a version of the relay node builds and hashes a set. No contract says which applies. */
export interface Encoding {
  /** Whether a power is hashed as 32 bytes, or without its leading zero bytes. */
  readonly powerLeaf: 'fixed' | 'trimmed';
  /** Whether a registered operator with no stake is listed. */
  readonly listsUnstaked: boolean;
  /** The node's rules until March 2026: any key and zero power will do, and all validators get roles. */
  readonly isLegacy: boolean;
}

export const DEFAULT_ENCODING: Encoding = { powerLeaf: 'fixed', listsUnstaked: false, isLegacy: false };

/** Every known encoding, the plainest first. */
export const ENCODINGS: readonly Encoding[] = [false, true].flatMap((isLegacy) =>
  [false, true].flatMap((listsUnstaked) =>
    (['fixed', 'trimmed'] as const).map((powerLeaf) => ({ powerLeaf, listsUnstaked, isLegacy })),
  ),
);

/** For example `fixed` or `trimmed+unstaked+legacy`. */
export function encodingName({ powerLeaf, listsUnstaked, isLegacy }: Encoding): string {
  return `${powerLeaf}${listsUnstaked ? '+unstaked' : ''}${isLegacy ? '+legacy' : ''}`;
}

export function encodingNamed(name: string | null | undefined): Encoding {
  return ENCODINGS.find((encoding) => encodingName(encoding) === name) ?? DEFAULT_ENCODING;
}
