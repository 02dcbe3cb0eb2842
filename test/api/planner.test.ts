import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import type { Json } from '../support/api.js';
import { MODEL } from '../support/schema.js';
import {
  dump,
  ENTITIES,
  matches,
  page,
  pluralOf,
  relatedRows,
  sorted,
  type Tables,
  typeOf,
} from './evaluator.js';
import { Draw } from './random-queries.js';
import { addOddities, sharedWorld } from './world.js';

const world = sharedWorld({ days: 10, epochsPerDay: 7 }, addOddities);
const states: { block: object | undefined; tables: Tables }[] = [];

beforeAll(async () => {
  const { tip } = world.scenario.chain;
  for (const block of [undefined, { number: tip - 2 }, { number: Math.floor(tip * 0.6) }]) {
    states.push({ block, tables: await dump(world.api, block) });
  }
});

const SEED = Number(process.env.SEED ?? 1);
const RUNS = Number(process.env.RUNS ?? 1);
const MOSTLY_LARGE = [...ENTITIES, 'Submission', 'Submission', 'Submission', 'Epoch', 'Epoch'];
const RELATIONS = MODEL.served.flatMap((entity) =>
  entity.fields.flatMap((field) => (field.role === 'children' ? [[entity.name, field.name] as const] : [])),
);

/** `check` gives the rows that it compared, which must not always be none. */
async function holds(runs: number, check: (draw: Draw, state: (typeof states)[number]) => Promise<Json[]>) {
  let withRows = 0;
  const property = fc.asyncProperty(fc.gen(), fc.nat(states.length - 1), async (generate, i) => {
    if ((await check(new Draw(generate, states[i]!.tables), states[i]!)).length > 0) withRows++;
  });
  await fc.assert(property, { seed: SEED, numRuns: runs * RUNS, endOnFailure: true });
  expect(withRows).toBeGreaterThan((runs * RUNS) / 3);
}

const parameters = (entity: string) =>
  `$where: ${entity}_filter, $orderBy: ${entity}_orderBy, $orderDirection: OrderDirection, $first: Int, $skip: Int, $block: Block_height`;
const LIST = 'where: $where, orderBy: $orderBy, orderDirection: $orderDirection, first: $first, skip: $skip';
const ids = (rows: Json[]) => rows.map(({ id }) => id);

describe('the planner agrees with a plain evaluator', () => {
  it('on random filters, orders and pages', () =>
    holds(600, async (draw, { block, tables }) => {
      const entity = draw.pick(MOSTLY_LARGE);
      const args = draw.list(entity);
      const query = `query(${parameters(entity)}) { rows: ${pluralOf(entity)}(${LIST}, block: $block) { id } }`;
      const { rows } = await world.api.query(query, { ...args, block });
      expect(ids(rows), JSON.stringify([entity, args, block])).toEqual(
        page(tables, entity, tables[entity]!, args),
      );
      return rows;
    }));

  it('on the page of each parent', () =>
    holds(150, async (draw, { block, tables }) => {
      const [parent, field] = draw.pick(RELATIONS);
      const entity = typeOf(parent, field);
      const args = draw.list(entity);
      const query = `query(${parameters(entity)}) {
        parents: ${pluralOf(parent)}(block: $block) { id rows: ${field}(${LIST}) { id } } }`;
      const { parents } = await world.api.query(query, { ...args, block });
      expect(
        parents.map(({ rows }: Json) => ids(rows)),
        JSON.stringify([parent, field, args, block]),
      ).toEqual(
        parents.map((row: Json) => page(tables, entity, relatedRows(tables, parent, row, field), args)),
      );
      return parents.flatMap(({ rows }: Json) => rows);
    }));

  it('on connections, followed to their end by cursor', () =>
    holds(120, async (draw, { block, tables }) => {
      const entity = draw.pick(MOSTLY_LARGE);
      const [where, orderBy] = [draw.where(entity), draw.some(3, () => draw.ordering(entity))];
      const chosen = tables[entity]!.filter((row) => matches(tables, entity, row, where));
      const first = Math.ceil((chosen.length + 1) / (2 + draw.below(4)));
      const query = `query($where: ${entity}_filter, $orderBy: [${entity}_order!], $after: String, $first: Int, $block: Block_height) {
        list: ${pluralOf(entity)}Connection(where: $where, orderBy: $orderBy, after: $after, first: $first, block: $block) {
          totalCount edges { cursor node { id } } pageInfo { hasNextPage endCursor } } }`;
      const rows: Json[] = [];
      for (let after, hasMore = true; hasMore && rows.length <= chosen.length;) {
        const { list } = await world.api.query(query, { where, orderBy, after, first, block });
        expect(list.totalCount).toBe(chosen.length);
        expect(list.pageInfo.endCursor).toBe(list.edges.at(-1)?.cursor ?? null);
        rows.push(...list.edges.map(({ node }: Json) => node));
        [after, hasMore] = [list.pageInfo.endCursor, list.pageInfo.hasNextPage];
      }
      expect(ids(rows), JSON.stringify([entity, where, orderBy, block])).toEqual(
        ids(sorted(tables, entity, chosen, orderBy)),
      );
      return rows;
    }));
});
