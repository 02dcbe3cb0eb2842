// On a network where one log holds the work of a hundred nodes, a row for each would take ten times the room. There a
// row of `submissions` is a list: it has the id of its first submission, and arrays in place of a node and a signer.
import type { EntityDefinition } from '../model/definition.js';
import type { Model } from '../model/model.js';
import { Submission } from '../model/submission.js';
import { listOf } from '../model/value-types.js';
import { type Sql, sql } from '../postgres/sql.js';

/** The same as `submissions`, as `t`, with a row for each submission. `id` stays that of its list, from which `place` counts on. */
export function eachSubmission(model: Model): Sql {
  if (!model.has('listedSubmissions')) return sql`(SELECT *, 0 AS place FROM submissions) t`;
  return sql`(
    SELECT l.id, l.id_shift, l.timestamp, l.day_id, l.epoch_id, l.kind, l.transaction_hash, l.node_ids, l.signer_ids,
           s.node_id, s.signer_id, s.place - 1 AS place
    FROM submissions l, unnest(l.node_ids, l.signer_ids) WITH ORDINALITY s (node_id, signer_id, place)) t`;
}

interface Stored {
  readonly entity: EntityDefinition;
  readonly rows: readonly object[];
}

interface List extends Submission {
  nodeIds: Submission['nodeId'][];
  signerIds: string[];
}

function continues(list: List, next: Submission): boolean {
  const { length } = list.nodeIds;
  const isOfSameLog = next.id === list.id + length && next.idShift === (list.idShift ?? 0) + length;
  return isOfSameLog && next.epochId === list.epochId && next.kind === list.kind;
}

/** An entity's rows as its table holds them. */
export function storedRows(model: Model, entity: EntityDefinition, rows: readonly object[]): Stored {
  if (entity.type !== Submission || !model.has('listedSubmissions')) return { entity, rows };
  const lists: List[] = [];
  for (const row of rows as readonly Submission[]) {
    const last = lists.at(-1);
    const list = last && continues(last, row) ? last : { ...row, nodeIds: [], signerIds: [] };
    if (list !== last) lists.push(list);
    list.nodeIds.push(row.nodeId);
    list.signerIds.push(row.signerId);
  }
  const storedFields = entity.storedFields.map((field) =>
    ['nodeId', 'signerId'].includes(field.property)
      ? {
          ...field,
          property: `${field.property}s`,
          column: `${field.column ?? ''}s`,
          type: listOf(field.type),
        }
      : field,
  );
  return { entity: { ...entity, storedFields }, rows: lists };
}
