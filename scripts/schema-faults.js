import { buildSchema, DangerousChangeType, findBreakingChanges, findDangerousChanges } from 'graphql';

/** What is wrong with the schema that the code emits, given the committed one and the last released one. */
export function faultsOf({ emitted, committed, released }) {
  const [before, after] = [buildSchema(released), buildSchema(emitted)];
  // A new default changes the answer to a query that is out there, which is as bad as refusing it.
  const defaults = findDangerousChanges(before, after).filter(
    ({ type }) => type === DangerousChangeType.ARG_DEFAULT_VALUE_CHANGE,
  );
  const broken = [...findBreakingChanges(before, after), ...defaults];
  const isStale = committed.replaceAll('\r\n', '\n') !== emitted;
  return [
    ...(isStale ? ['schema.graphql is stale: run `npm run schema:write`.'] : []),
    ...broken.map(({ description }) => `Breaking change: ${description}`),
  ];
}
