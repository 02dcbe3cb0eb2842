import { getMetadataStorage } from 'type-graphql';

/** It reads these again for each request. No class among them differs from one network to the next. */
const KEPT = ['argumentTypes', 'inputTypes'];

/**
 * type-graphql keeps what its decorators declare in one global store, and writes into that as it builds. Each
 * network's schema gives the same classes other fields, so it is declared and built on a copy, which is then dropped.
 */
export function withOwnMetadata<Result>(build: () => Result): Result {
  const storage = getMetadataStorage() as unknown as Record<string, unknown>;
  const lists = Object.entries(storage).filter(
    (entry): entry is [string, object[]] => Array.isArray(entry[1]) && !KEPT.includes(entry[0]),
  );
  for (const [name, list] of lists) storage[name] = list.map((item) => ({ ...item }));
  try {
    return build();
  } finally {
    Object.assign(storage, Object.fromEntries(lists));
  }
}
