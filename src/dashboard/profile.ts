// What the pages know of a network. They name none, and show what its schema and its own words allow.
export type Word = 'node' | 'epoch' | 'day' | 'submission';

export interface Token {
  readonly symbol: string;
  readonly decimals: number;
}

/** What the schema cannot tell. Every schema has duties, unbondings and payouts, but not every index holds one. */
export interface Holdings {
  readonly hasDuties: boolean;
  readonly hasUnbondings: boolean;
  readonly hasPayouts: boolean;
  readonly hasUtcDays: boolean;
}

export interface Profile extends Holdings {
  readonly title: string;
  readonly words: Readonly<Record<Word, string>>;
  readonly token: Token;
  readonly fees: { readonly token: Token; readonly payouts: readonly string[] } | null;
  /** The fields and enum values of the types that differ between networks, such as "Node.benchmark". */
  readonly members: ReadonlySet<string>;
}

/** A network of a user's own may have an entity of this name that is something else. */
export function hasValidatorSets({ members }: Pick<Profile, 'members'>): boolean {
  return ['Epoch.validatorSet', 'ValidatorSet.verdict', 'ValidatorSet.settlements'].every((name) =>
    members.has(name),
  );
}
