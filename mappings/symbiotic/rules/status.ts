export type Status = 'COMMITTED' | 'PENDING' | 'MISSING';

/** How far one of an epoch's settlements is. */
interface Progress {
  readonly isCommitted: boolean;
  /** It has committed a later epoch, so what it holds for this one can no longer change. */
  readonly hasMovedOn: boolean;
}

/** An epoch that some settlement lacks is missing once all of them have committed a later one. */
export function statusOf(settlements: readonly Progress[]): Status {
  if (settlements.length === 0) return 'PENDING';
  if (settlements.every(({ isCommitted }) => isCommitted)) return 'COMMITTED';
  return settlements.every(({ hasMovedOn }) => hasMovedOn) ? 'MISSING' : 'PENDING';
}

/** Whether two settlements hold different headers for one epoch. */
export function disagree(settlements: readonly { readonly headerHash: string | null }[]): boolean {
  return new Set(settlements.flatMap(({ headerHash }) => headerHash ?? [])).size > 1;
}
