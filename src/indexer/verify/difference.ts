import type { EntityDefinition } from '../../model/definition.js';
import { storableText } from '../../store/copy.js';

/** One way in which the database is not what the chain says. */
export interface Difference {
  /** Indexing again from this block mends it. Null where the contract's views contradict its own logs. */
  readonly block: number | null;
  readonly message: string;
}

type Value = string | number | bigint | boolean | null | undefined;
type Row = Readonly<Record<string, Value>>;

/** They say when a version was written, not what it holds. */
const BOOKKEEPING = new Set(['fromBlock', 'toBlock']);

function shown(value: Value): string {
  return storableText(String(value ?? null));
}

function wrongFields(entity: EntityDefinition, stored: Row, expected: Row): string[] {
  return entity.storedFields
    .filter(({ property }) => !BOOKKEEPING.has(property))
    .filter(({ property }) => shown(stored[property]) !== shown(expected[property]))
    .map(
      ({ property }) =>
        `${property} ${shown(stored[property]).slice(0, 80)} in place of ${shown(expected[property]).slice(0, 80)}`,
    );
}

/** Holds stored rows against those that the chain gives. `place` names a row, and gives its block. */
export function compareRows<Entity extends { id: unknown }>(
  entity: EntityDefinition,
  rows: { stored: readonly Entity[]; expected: Iterable<Entity> },
  place: (row: Entity) => { block: number; name: string },
): Difference[] {
  const difference = (row: Entity, problem: string): Difference => {
    const { block, name } = place(row);
    return { block, message: `${entity.name} ${name} ${problem}` };
  };
  const left = new Map(rows.stored.map((row) => [row.id, row]));
  const differences: Difference[] = [];
  for (const expected of rows.expected) {
    const stored = left.get(expected.id);
    left.delete(expected.id);
    const wrong = stored && wrongFields(entity, stored as unknown as Row, expected as unknown as Row);
    if (!wrong) differences.push(difference(expected, 'is missing from the database'));
    else if (wrong.length > 0) differences.push(difference(stored, `has ${wrong.join(', ')}`));
  }
  return [
    ...differences,
    ...[...left.values()].map((row) => difference(row, 'is in the database but not on the chain')),
  ];
}
