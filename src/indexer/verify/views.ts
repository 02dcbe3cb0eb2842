import { StatePruned } from '../../chain/views.js';
import type { Difference } from './difference.js';
import { mapperAfter, type Subject } from './replay.js';

/** Runs the network's check at the indexed block. Gives nothing if that block's state is pruned. */
export async function compareViews(subject: Subject): Promise<Difference[] | undefined> {
  const { head, source } = subject;
  const mapper = await mapperAfter(subject, head.block);
  Object.assign(mapper.store.block, { number: head.block, hash: head.hash, timestamp: head.now });
  const differences: Difference[] = [];
  try {
    await source.network.check?.(mapper.store.typed, (what, indexed, reported) => {
      const [held, said] = [indexed, reported].map(String);
      if (reported === undefined || held === said) return;
      differences.push({
        block: null,
        message: `${what} is ${held} in the database, but the contract reports ${said}`,
      });
    });
  } catch (error) {
    if (!(error instanceof StatePruned)) throw error;
  }
  return mapper.hasMissedState ? undefined : differences;
}
