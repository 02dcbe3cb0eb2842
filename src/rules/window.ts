/** A range of days. Both ends are in it. */
export interface DayWindow {
  readonly fromDay: number;
  readonly toDay: number;
}

export function formatWindow({ fromDay, toDay }: DayWindow): string {
  return `${fromDay}-${toDay}`;
}
