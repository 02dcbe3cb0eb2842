// Nodes take turns to submit an epoch's batch. Their order follows from the epoch's seed, and from two things that
// change rarely: the list of active nodes, and how many get a turn. So the views are not asked for every epoch. They
// are asked once a day and after each change, and there are duties only while they confirm the rule.
import { EpochTurns, TurnCount } from '../../abi/powerloom/turns.js';
import { ValidatorPriorityAssigner } from '../../abi/powerloom/validator-priority-assigner.js';
import { ValidatorState } from '../../abi/powerloom/validator-state.js';
import { type Arguments, type Epoch, valueOf } from '../../src/sdk/index.js';
import { orderOf } from './order.js';
import { aroundBlock, handler, type schema, type Store, type TurnRule } from './schema.js';

type Assignment = Arguments<typeof ValidatorPriorityAssigner.events.PrioritiesAssigned>;

/** An epoch with no batch this long after its start is missed, and so are all its turns. */
export const MISSED_AFTER_SECONDS = 600;

/** The list and the count, if the rule gives from them the order that the contract has for this epoch. */
async function confirm({ views, nodes }: Store, assignment: Assignment): Promise<TurnRule['confirmed']> {
  const { dataMarket, epochId, seed, validatorCount } = assignment;
  const count = valueOf(await views.attempt(TurnCount, 'validatorPriorityCount'));
  if (count === undefined) return null;
  const [active, priorities] = await Promise.all([
    views.attempt(EpochTurns, 'getActiveValidators', dataMarket, epochId).then(valueOf),
    views.attempt(EpochTurns, 'getPriorities', dataMarket, epochId).then(valueOf),
  ]);
  if (!active || !priorities || BigInt(active.length) !== validatorCount) return null;
  const known = new Set(nodes.all().map(({ id }) => BigInt(id)));
  const reported = priorities
    .toSorted((a, b) => Number(a.priority - b.priority))
    .map(({ position }) => position);
  const agrees = reported.join() === orderOf([...active.keys()], seed, Number(count)).join();
  return agrees && active.every((id) => known.has(id))
    ? { nodes: active.map(Number), count: Number(count) }
    : null;
}

const recalledRules = new WeakMap<Store, Promise<ReadonlyMap<number, TurnRule | null>>>();

/**
 * While an index is verified, what it was told by the views is taken from it. They may have been pruned then or be
 * pruned now, and an index from before duties never asked them.
 */
async function renewRule(store: Store, assignment: Assignment): Promise<void> {
  const { state, block, recall, day = 0 } = store;
  if (!recall) {
    state.turnRule = { block: block.number, day, confirmed: await confirm(store, assignment) };
    return;
  }
  const rules = recalledRules.get(store) ?? recall.history('turnRule');
  recalledRules.set(store, rules);
  const rule = (await rules).get(block.number);
  if (rule) state.turnRule = rule;
}

function isStale(
  { state: { turnRule: rule, turnsChangedAt }, block, day }: Store,
  assignment: Assignment,
): boolean {
  if (rule === null) return true;
  const hasOtherSize = rule.confirmed !== null && !fits(rule, assignment);
  return rule.block < block.number && (turnsChangedAt >= rule.block || rule.day !== day || hasOtherSize);
}

function fits({ confirmed }: TurnRule, { validatorCount }: Assignment): boolean {
  return confirmed?.nodes.length === Number(validatorCount);
}

function assign({ state: { turnRule: rule }, epochs, block }: Store, assignment: Assignment): void {
  if (!rule?.confirmed || !fits(rule, assignment)) return;
  const order = orderOf(rule.confirmed.nodes, assignment.seed, rule.confirmed.count);
  epochs.get(assignment.epochId).assign(order, { deadline: block.timestamp + MISSED_AFTER_SECONDS });
}

/** Gives a duty to each node that has a turn. Nearly always that takes no waiting. */
export function assignTurns(store: Store, assignment: Assignment): void | Promise<void> {
  if (isStale(store, assignment)) return renewRule(store, assignment).then(() => assign(store, assignment));
  assign(store, assignment);
}

/**
 * Call it with a batch's node, and with the function that submits the batch. The contract takes a batch only in its
 * sender's turn, so the nodes ahead have missed theirs, and those behind are not called on.
 */
export function takeTurn(epoch: Epoch<typeof schema>, node: number | null, submit: () => void): void {
  const turns = epoch.pending();
  const place = node === null ? -1 : turns.indexOf(node);
  if (place >= 0) epoch.excuse(turns.slice(place + 1));
  submit();
  epoch.close(place >= 0 ? 'MISSED' : 'UNKNOWN');
}

function noteChange({ state, block }: Store): void {
  if (state.turnRule !== null) state.turnsChangedAt = block.number;
}

export const onTurnsChanged = [
  aroundBlock({ of: ValidatorState, before: noteChange }),
  handler(ValidatorPriorityAssigner, 'ValidatorPriorityCountUpdated', (_, store) => noteChange(store), {
    isIncidental: true,
  }),
];
