import { messageOf, UserError } from '../support/errors.js';

/** One thing that `loomdex doctor` has tried. A problem would stop or spoil a run, and a warning would not. */
export interface Finding {
  readonly subject: string;
  readonly status: 'ok' | 'warning' | 'problem';
  /** What was found and, unless all is well, the next step. */
  readonly message: string;
}

export class Findings {
  readonly all: Finding[] = [];

  constructor(private readonly onFinding: (finding: Finding) => void) {}

  add(subject: string, status: Finding['status'], message: string): void {
    const finding = { subject, status, message };
    this.all.push(finding);
    this.onFinding(finding);
  }

  /** Runs `work`. What would end another command is a problem here, and the rest is still tried. */
  async attempt<Result>(subject: string, work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.add(subject, 'problem', messageOf(error));
      return undefined;
    }
  }
}

export function formatCount(count: number): string {
  return count.toLocaleString('en');
}
