// The planner against a plain evaluator, on whichever network ../support/schema.js gives.
import fc from 'fast-check';
import type { GraphQLEnumType, GraphQLObjectType } from 'graphql';
import { beforeAll, expect, it } from 'vitest';
import { lowerFirst } from '../../src/model/resolve.js';
import type { Json, TestApi } from '../support/api.js';
import { MODEL, SCHEMA } from '../support/schema.js';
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
import { groupsOf, timeOf } from './stats-evaluator.js';

const SEED = Number(process.env.SEED ?? 1);
const RUNS = Number(process.env.RUNS ?? 1);
const MOSTLY_LARGE = [...ENTITIES, 'Submission', 'Submission', 'Submission', 'Epoch', 'Epoch'];
const RELATIONS = MODEL.served.flatMap((entity) =>
  entity.fields.flatMap((field) => (field.role === 'children' ? [[entity.name, field.name] as const] : [])),
);

const parameters = (entity: string) =>
  `$where: ${entity}_filter, $orderBy: ${entity}_orderBy, $orderDirection: OrderDirection, $first: Int, $skip: Int, $block: Block_height`;
const LIST = 'where: $where, orderBy: $orderBy, orderDirection: $orderDirection, first: $first, skip: $skip';
const ids = (rows: Json[]) => rows.map(({ id }) => id);

const LARGE = ['Submission', 'Epoch', 'Duty'];
const IN_CHAIN = [
  'id',
  'number',
  'blockNumber',
  'timestamp',
  'day',
  'epoch',
  'epochNumber',
  'releasedAt',
  'assignedAt',
];
const INDEXED = [...IN_CHAIN, 'node', 'node', 'signer', 'status', 'submissions', 'duties'];
const ROLLED_UP = ['day', 'node', 'signer', 'kind', 'status'];

const valuesOf = (name: string) =>
  (SCHEMA.getType(name) as GraphQLEnumType).getValues().map((value) => value.name);
const fieldsOf = (name: string) =>
  Object.keys((SCHEMA.getType(name) as GraphQLObjectType | undefined)?.getFields() ?? {});

/** `share` scales the number of runs. */
export function describePlanner(world: { api: TestApi }, chain: { tip: number }, share: number) {
  const states: { block: object | undefined; tables: Tables }[] = [];

  beforeAll(async () => {
    const { tip } = chain;
    for (const block of [
      undefined,
      { number: tip - 2 },
      { number: Math.floor(tip * 0.6) },
      { number: Math.floor(tip * 0.83) },
    ]) {
      states.push({ block, tables: await dump(world.api, block) });
    }
  });

  /** `check` gives the rows that it compared, which must not always be none. */
  async function holds(runs: number, check: (draw: Draw, state: (typeof states)[number]) => Promise<Json[]>) {
    let withRows = 0;
    const property = fc.asyncProperty(fc.gen(), fc.nat(states.length - 1), async (generate, i) => {
      if ((await check(new Draw(generate, states[i]!.tables), states[i]!)).length > 0) withRows++;
    });
    await fc.assert(property, { seed: SEED, numRuns: Math.ceil(runs * share * RUNS), endOnFailure: true });
    expect(withRows).toBeGreaterThan(Math.ceil(runs * share * RUNS) / 3);
  }

  it('agrees with a plain evaluator on random filters, orders and pages', () =>
    holds(400, async (draw, { block, tables }) => {
      const entity = draw.pick(MOSTLY_LARGE);
      const args = draw.list(entity);
      const query = `query(${parameters(entity)}) { rows: ${pluralOf(entity)}(${LIST}, block: $block) { id } }`;
      const { rows } = await world.api.query(query, { ...args, block });
      expect(ids(rows), JSON.stringify([entity, args, block])).toEqual(
        page(tables, entity, tables[entity]!, args),
      );
      return rows;
    }));

  it('agrees with a plain evaluator on the page of each parent', () =>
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

  it('agrees with a plain evaluator on connections, followed to their end by cursor', () =>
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

  it('draws no bound that leaves out a row', () =>
    holds(500, async (draw, { block, tables }) => {
      const entity = draw.pick(LARGE.filter((name) => tables[name]!.length > 0));
      const orderBy = draw.pick(valuesOf(`${entity}_orderBy`).filter((name) => IN_CHAIN.includes(name)));
      const args = { ...draw.list(entity), where: draw.bounds(entity, INDEXED), orderBy };
      const [parent, field] = draw.pick(RELATIONS.filter((each) => typeOf(...each) === entity));
      const { rows, parents } = await world.api.query(
        `query(${parameters(entity)}) {
          rows: ${pluralOf(entity)}(${LIST}, block: $block) { id }
          parents: ${pluralOf(parent)}(first: 4, skip: 1, block: $block) { id rows: ${field}(${LIST}) { id } } }`,
        { ...args, block },
      );
      const lists = [tables[entity]!, ...parents.map((row: Json) => relatedRows(tables, parent, row, field))];
      expect(
        [rows, ...parents.map((row: Json) => row.rows)].map(ids),
        JSON.stringify([entity, args, block, parent]),
      ).toEqual(lists.map((list) => page(tables, entity, list, args)));
      return rows;
    }));

  it('pages the epochs of one node or signer', () =>
    holds(40, async (draw, { block, tables }) => {
      const [name, { id }] = [draw.pick(['node', 'signer']), draw.pick(tables.Epoch!)];
      const bound = draw.pick([{}, { id_gt: id }, { number_lte: id }]);
      const where = { submissions_: { [name]: draw.pick(tables.Submission!)[name] }, ...bound };
      const args = { ...draw.list('Epoch'), where, orderBy: 'number' };
      const query = `query(${parameters('Epoch')}) { rows: epochs(${LIST}, block: $block) { id } }`;
      const { rows } = await world.api.query(query, { ...args, block });
      expect(ids(rows), JSON.stringify([args, block])).toEqual(page(tables, 'Epoch', tables.Epoch!, args));
      return rows;
    }));

  it('agrees with a plain evaluator on random aggregates', () =>
    holds(400, async (draw, { block, tables }) => {
      const isCount = draw.below(3) === 0;
      const entity = draw.pick(isCount ? ['Submission', 'Duty'] : [...MOSTLY_LARGE, 'Duty']);
      const keys = valuesOf(`${entity}_groupBy`).filter((name) => !isCount || ROLLED_UP.includes(name));
      const groupBy = [...new Set(draw.some(2, () => draw.pick(keys)))];
      const [sample] = tables[entity]!;
      const hasTime = sample !== undefined && timeOf(tables, entity, sample) !== undefined;
      const interval = hasTime ? draw.pick([undefined, undefined, 'hour', 'day', 'week']) : undefined;
      const field = isCount ? undefined : draw.pick([...fieldsOf(`${entity}Sums`), undefined]);
      const orders = [
        ...['count', ...groupBy.map((name) => `group__${name}`), ...(interval ? ['timestamp'] : [])],
        ...(field ? ['sum', 'min', 'max'].map((name) => `${name}__${field}`) : []),
      ];
      const where = isCount ? draw.pick([{}, draw.bounds(entity, ROLLED_UP)]) : draw.where(entity);
      const { orderDirection, first, skip } = draw.list(entity);
      const orderBy = draw.pick([undefined, draw.pick(orders)]);
      const args = {
        where,
        groupBy,
        interval,
        orderBy,
        orderDirection,
        first,
        skip,
        p: draw.pick([0, 50, 95, 99.9, 100]),
      };
      const shown = groupBy.map((name) =>
        ENTITIES.includes(typeOf(entity, name)) ? `${name} { id }` : name,
      );
      const figures = field
        ? ['sum', 'min', 'max', 'mean', 'percentile(p: $p)'].map((name) => `${name} { ${field} }`)
        : [];
      const { groups } = await world.api.query(
        `query($where: ${entity}_filter, $block: Block_height, $p: Float) {
          groups: ${lowerFirst(entity)}Stats(${LIST}, groupBy: [${groupBy}], interval: $interval, block: $block) {
            timestamp count group { __typename ${shown.join(' ')} } ${figures.join(' ')} } }`,
        { ...args, block },
      );
      const given = groups.map(({ timestamp, count, group, ...others }: Json) => ({
        timestamp,
        count,
        values: groupBy.map((name) => group[name]?.id ?? group[name]),
        figures:
          field &&
          Object.values<Json>(others).map(({ [field]: value }, i) =>
            i < 3 && value !== null ? String(value) : value,
          ),
      }));
      expect(given, JSON.stringify([entity, args, field, block])).toEqual(
        groupsOf(tables, entity, args, field),
      );
      return groups;
    }));
}
