// The subgraph query language over plain arrays, written from its rules and sharing no code with the planner.
import { getNamedType, getNullableType, type GraphQLObjectType, isLeafType, isListType } from 'graphql';
import type { Json, TestApi } from '../support/api.js';
import { MODEL, SCHEMA } from '../support/schema.js';

export const ENTITIES = MODEL.served.map(({ name }) => name);
const NUMERIC_IDS = ['Day', 'Epoch', 'Node'];

/** Every row of every entity, by entity. A reference is its target's id. */
export type Tables = Record<string, Json[]>;

export function pluralOf(entity: string, model = MODEL) {
  const { plural } = model.of(entity);
  return `${plural[0]!.toLowerCase()}${plural.slice(1)}`;
}

const fieldsOf = (entity: string, schema = SCHEMA) =>
  (schema.getType(entity) as GraphQLObjectType).getFields();
export const typeOf = (entity: string, field: string) => getNamedType(fieldsOf(entity)[field]!.type).name;
const isList = (entity: string, field: string) => isListType(getNullableType(fieldsOf(entity)[field]!.type));

/** Reads every scalar and reference, with no filter and no order. */
export async function dump(
  api: TestApi,
  block?: object,
  leaveOut: string[] = [],
  { model, schema } = { model: MODEL, schema: SCHEMA },
): Promise<Tables> {
  const entities = model.served.map(({ name }) => name);
  const lists = entities.map((entity) => {
    const fields = Object.values(fieldsOf(entity, schema)).flatMap(({ name, type }) => {
      if (leaveOut.includes(name) || isListType(getNullableType(type))) return [];
      if (isLeafType(getNamedType(type))) return name;
      return entities.includes(getNamedType(type).name) ? `${name} { id }` : [];
    });
    return `${entity}: ${pluralOf(entity, model)}(first: 1000, block: $block) { ${fields.join(' ')} }`;
  });
  const tables: Tables = await api.query(`query($block: Block_height) { ${lists.join('\n')} }`, { block });
  for (const rows of Object.values(tables)) {
    if (rows.length === 1000) throw new Error('The chain is too long to read in one page');
    for (const row of rows) for (const name in row) row[name] = row[name]?.id ?? row[name];
  }
  return tables;
}

/** `day_not_in` is the field `day` and the suffix `_not_in`. */
export const splitKey = (key: string) => /^([a-zA-Z]+)(.*)$/.exec(key)!.slice(1) as [string, string];

/** A value in the form in which `<` orders it rightly. */
export function comparable(entity: string, field: string, value: Json) {
  const type = typeOf(entity, field);
  const idOf = type === 'ID' ? entity : ENTITIES.find((name) => name === type);
  if (value === null) return null;
  if (type === 'BigInt' || NUMERIC_IDS.includes(idOf ?? '')) return value === '' ? -1n : BigInt(value);
  return idOf || type === 'Bytes' ? value.toLowerCase() : value;
}

/** Nulls come last. */
export function compareValues(a: Json, b: Json) {
  if (a === b) return 0;
  return a === null || (b !== null && a > b) ? 1 : -1;
}

function holdsText(text: string, part: string, suffix: string, isBytes: boolean) {
  if (isBytes) {
    const bytesOf = (hex: string) => Buffer.from(hex.slice(2), 'hex');
    return bytesOf(text).includes(bytesOf(part));
  }
  if (suffix.endsWith('_nocase')) [text, part] = [text.toLowerCase(), part.toLowerCase()];
  if (suffix.includes('contains')) return text.includes(part);
  return suffix.includes('starts') ? text.startsWith(part) : text.endsWith(part);
}

function passes(entity: string, row: Json, key: string, input: Json): boolean {
  const [field, suffix] = splitKey(key);
  const negated = suffix.startsWith('_not');
  if (input === null) return (row[field] === null) !== negated;
  if (suffix === '_not_in' && input.length === 0) return true;
  if (row[field] === null) return false;
  if (/contains|with/.test(suffix)) {
    const part = typeOf(entity, field) === 'Signer' ? input.toLowerCase() : input;
    return holdsText(row[field], part, suffix, typeOf(entity, field) === 'Bytes') !== negated;
  }
  const value = comparable(entity, field, row[field]);
  const inputs = [input].flat().map((each) => comparable(entity, field, each));
  const ranges: Record<string, boolean> = {
    _gt: value > inputs[0],
    _lt: value < inputs[0],
    _gte: value >= inputs[0],
    _lte: value <= inputs[0],
  };
  return ranges[suffix] ?? inputs.includes(value) !== negated;
}

export function relatedRows(tables: Tables, entity: string, row: Json, field: string) {
  const rows = tables[typeOf(entity, field)]!;
  return isList(entity, field)
    ? rows.filter((child) => child[entity.toLowerCase()] === row.id)
    : rows.filter(({ id }) => id === row[field]);
}

export function matches(tables: Tables, entity: string, row: Json, where: Json): boolean {
  return Object.entries<Json>(where ?? {}).every(([key, input]) => {
    if (key === 'and') return input.every((part: Json) => matches(tables, entity, row, part));
    if (key === 'not') return !matches(tables, entity, row, input);
    if (key === 'or') return input.some((part: Json) => matches(tables, entity, row, part));
    if (!key.endsWith('_')) return passes(entity, row, key, input);
    const field = key.slice(0, -1);
    return relatedRows(tables, entity, row, field).some((far) =>
      matches(tables, typeOf(entity, field), far, input),
    );
  });
}

export function sorted(
  tables: Tables,
  entity: string,
  rows: Json[],
  order: { field: string; direction?: string }[],
) {
  const valueOf = (row: Json, path: string) => {
    const [near, far] = path.split('__') as [string, string?];
    if (!far) return comparable(entity, near, row[near]);
    return comparable(typeOf(entity, near), far, relatedRows(tables, entity, row, near)[0]?.[far] ?? null);
  };
  const keys = [...order, { field: 'id', direction: order.at(-1)?.direction }];
  return rows.toSorted((first, second) => {
    for (const { field, direction } of keys) {
      const [a, b] = [valueOf(first, field), valueOf(second, field)];
      if (a !== b) return compareValues(a, b) * (direction === 'desc' ? -1 : 1);
    }
    return 0;
  });
}

export function page(tables: Tables, entity: string, rows: Json[], args: Json): string[] {
  const { where, orderBy, orderDirection, first = 100, skip = 0 } = args;
  const chosen = rows.filter((row) => matches(tables, entity, row, where));
  return sorted(tables, entity, chosen, orderBy ? [{ field: orderBy, direction: orderDirection }] : [])
    .slice(skip, skip + first)
    .map(({ id }) => id);
}
