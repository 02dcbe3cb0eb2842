import type { Words } from '../../model/description.js';
import { DUTY_LETTERS, EXCUSED } from '../../rules/duties.js';
import type { NodeId } from '../../rules/node-id.js';
import type { Finding } from '../../rules/watchdog.js';
import { plural } from '../../rules/words.js';
import type { DutyChange } from '../state/duties.js';
import type { Variables } from '../state/variables.js';
import { about } from './findings.js';

const { PENDING, DONE, MISSED } = DUTY_LETTERS;

const countOf = (letters: string, letter: string): number => letters.split(letter).length - 1;

/**
 * Counts each node's misses in a row, up to the number that raises an alert. The counts are variables, so they last
 * through a restart and follow a rollback, and a node that stays down writes nothing more.
 */
export class MissedDuties {
  constructor(
    private readonly variables: Variables,
    private readonly words: Words,
    private readonly threshold: number,
  ) {}

  *find(change: DutyChange): Generator<Finding> {
    const { list, before, after } = change;
    for (const [place, node] of list.nodeIds.entries()) {
      const letter = after[place];
      if (before[place] !== PENDING || (letter !== DONE && letter !== MISSED)) continue;
      const name = `$missed ${node}`;
      const last = (this.variables.get(name) as number | undefined) ?? 0;
      const count = letter === DONE ? 0 : Math.min(last + 1, this.threshold);
      if (count === last) continue;
      this.variables.set(name, count);
      if (count === this.threshold) yield this.#missed(node, change);
      else if (last >= this.threshold)
        yield about(
          this.words,
          node,
          'DUTIES_RESUMED',
          `is back: it did its duty in ${this.words.epoch} ${list.epochId}`,
        );
    }
  }

  /** It says how the others did, so that a fault of the whole network is not taken for the node's own. */
  #missed(node: NodeId, { list, after }: DutyChange): Finding {
    const { words, threshold } = this;
    const epoch = `${words.epoch} ${list.epochId}`;
    const what = threshold === 1 ? epoch : `${threshold} ${plural(words.epoch)} in a row, up to ${epoch}`;
    const others = after.length - countOf(after, EXCUSED) - 1;
    const company =
      others > 0 ? `; ${countOf(after, MISSED) - 1} of the ${others} others missed that one too` : '';
    return about(words, node, 'DUTIES_MISSED', `missed ${what}${company}`);
  }
}
