import { Column } from '../../../simulator/column.js';
import type { ActionList } from '../../../simulator/ledger.js';
import type { Action } from './actions.js';

/** A key that actions share when they differ only in their epoch, as nearly all do. */
function routineKey(action: Action): string | undefined {
  if (!('epoch' in action) || action.epoch !== action.epoch >>> 0) return undefined;
  if ('seed' in action || 'cid' in action || 'sameTransaction' in action) return undefined;
  return `${action.kind} ${action.sender ?? ''} ${action.kind === 'assign' ? action.validatorCount : ''}`;
}

/** A list of actions that takes eight bytes for each routine one. */
export class PackedActions implements ActionList<Action> {
  private readonly patternIds = new Column();
  private readonly epochs = new Column();
  private readonly patterns: { action: Action; routine: boolean }[] = [];
  private readonly routineIds = new Map<string, number>();

  get length(): number {
    return this.patternIds.length;
  }

  set length(length: number) {
    this.patternIds.length = this.epochs.length = length;
  }

  push(action: Action): void {
    this.patternIds.push(this.patternIdOf(action));
    this.epochs.push('epoch' in action ? action.epoch : 0);
  }

  at(index: number): Action | undefined {
    const pattern = this.patterns[this.patternIds.at(index)];
    if (pattern === undefined) return undefined;
    const { action, routine } = pattern;
    return routine && 'epoch' in action ? { ...action, epoch: this.epochs.at(index) } : action;
  }

  private patternIdOf(action: Action): number {
    const key = routineKey(action);
    const known = key === undefined ? undefined : this.routineIds.get(key);
    if (known !== undefined) return known;
    if (key !== undefined) this.routineIds.set(key, this.patterns.length);
    return this.patterns.push({ action: { ...action }, routine: key !== undefined }) - 1;
  }
}
