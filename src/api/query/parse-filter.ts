import type { EntityDefinition, RowField } from '../../model/definition.js';
import { storableText } from '../../store/copy.js';
import { UserError } from '../../support/errors.js';
import { enforce } from '../limits.js';
import { filterKeysOf, nameOf, type Operator } from './fields.js';
import { idFormatOf, parseId } from './ids.js';
import { type Comparison, EVERYTHING, type Filter, NOTHING, type Value } from './query.js';

/** A `where` argument, as GraphQL has coerced it. */
export type Where = Readonly<Record<string, unknown>> | null | undefined;

type Input = Value | number;

const DEEPEST_CHILD_FILTER = 3;
/** A child filter is a subquery, which costs far more to plan than a comparison. */
const CHILD_FILTER_SIZE = 10;

/** Clients mark the ends of a list with text that sorts before or after every id, such as "", "0x00" and "~". */
const BELOW_NUMBERS = /^(?:$|0x0*$|[\0-/])/;
const ABOVE_NUMBERS = /^(?:0xf+$|[^\0-9])/i;

/** Nothing, if the input is an id that no entity can have. */
function valueOf(field: RowField, input: Input): Value | undefined {
  if (typeof input !== 'string') return typeof input === 'number' ? BigInt(input) : input;
  const format = idFormatOf(field);
  return format ? parseId(format, input) : storableText(input);
}

function comparisonOf(field: RowField, comparison: Comparison, input: Input): Filter {
  const value = valueOf(field, input);
  if (value !== undefined) return { kind: 'compare', field, comparison, value };
  if (idFormatOf(field) === 'address') {
    return {
      kind: 'compare',
      field,
      comparison,
      value: storableText(String(input).toLowerCase()),
      asText: true,
    };
  }
  const isBelow = BELOW_NUMBERS.test(String(input));
  if (!isBelow && !ABOVE_NUMBERS.test(String(input))) {
    throw new UserError(
      `The ids of \`${nameOf(field)}\` are numbers, and ${JSON.stringify(String(input).slice(0, 50))} cannot be compared with them: give an id from the same list.`,
    );
  }
  return comparison.startsWith('>') === isBelow ? { kind: 'null', field, negated: true } : NOTHING;
}

function conditionOf(key: string, field: RowField, operator: Operator, input: unknown): Filter {
  if (input === null) {
    if (operator.kind === 'equal') return { kind: 'null', field, negated: operator.negated };
    throw new UserError(`The filter \`${key}\` cannot take null: give it a value, or leave it out.`);
  }
  switch (operator.kind) {
    case 'compare':
      return comparisonOf(field, operator.comparison, input as Input);
    case 'match': {
      const { match, negated } = operator;
      const nocase = operator.nocase || idFormatOf(field) === 'address';
      return { kind: 'match', field, match, negated, nocase, value: storableText(input as string) };
    }
    default: {
      const inputs = (operator.kind === 'in' ? input : [input]) as Input[];
      if (inputs.length === 0) return operator.negated ? EVERYTHING : NOTHING;
      const values = inputs.flatMap((each) => valueOf(field, each) ?? []);
      return { kind: 'in', field, values, negated: operator.negated };
    }
  }
}

export function parseFilter(root: EntityDefinition, rootWhere: Where, largest: number): Filter {
  let size = 0;
  const grow = (by: number): void => enforce('filter size', (size += by), largest);

  function parseKey(entity: EntityDefinition, key: string, input: unknown, depth: number): Filter {
    const known = filterKeysOf(entity).get(key);
    grow(known && !known.operator ? CHILD_FILTER_SIZE : 1);
    if (known?.operator) return conditionOf(key, known.field, known.operator, input);
    if (input === null) return EVERYTHING;
    if (known) {
      enforce('child filter depth', depth + 1, DEEPEST_CHILD_FILTER);
      const filter = parse(known.field.target(), input as Where, depth + 1);
      return { kind: 'related', field: known.field, filter };
    }
    if (key === 'not') return { kind: 'not', filter: parse(entity, input as Where, depth) };
    if (key === 'and' || key === 'or') {
      grow((input as Where[]).length);
      return { kind: key, filters: (input as Where[]).map((where) => parse(entity, where, depth)) };
    }
    return { kind: 'changed', block: (input as { number_gte: number }).number_gte };
  }

  function parse(entity: EntityDefinition, where: Where, depth: number): Filter {
    const given = Object.entries(where ?? {}).filter(([, input]) => input !== undefined);
    return { kind: 'and', filters: given.map(([key, input]) => parseKey(entity, key, input, depth)) };
  }

  return parse(root, rootWhere, 0);
}
