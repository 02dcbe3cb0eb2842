/** An epoch's duties are stored as one text, with one of these letters for each node that was due. */
export const DUTY_LETTERS = { PENDING: 'P', DONE: 'D', MISSED: 'M', UNKNOWN: 'U' } as const;

/** The letter of a node that turned out not to be called on. It had no duty. */
export const EXCUSED = 'N';

export type DutyStatus = keyof typeof DUTY_LETTERS;

export interface DutyCounts {
  /** Those that are pending or unknown are among them. */
  readonly due: number;
  readonly done: number;
  readonly missed: number;
}

/** The percentage that were done, of the duties whose outcome is known. Null if there is none. */
export function dutyRate({ done, missed }: Omit<DutyCounts, 'due'>): number | null {
  return done + missed === 0 ? null : (100 * done) / (done + missed);
}
