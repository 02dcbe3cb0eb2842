/** When each step of a story first happens and how often it recurs, in days of average length. */
export type Schedule<Step> = readonly { first: number; every: number; step: Step }[];

/** The steps that fall after one moment and no later than another. */
export function stepsBetween<Step>(schedule: Schedule<Step>, after: number, until: number): Step[] {
  return schedule
    .filter(
      ({ first, every }) =>
        until >= first && Math.floor((until - first) / every) > Math.floor((after - first) / every),
    )
    .map(({ step }) => step);
}
