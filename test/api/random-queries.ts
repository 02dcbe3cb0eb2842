import fc from 'fast-check';
import type { GraphQLEnumType, GraphQLInputObjectType } from 'graphql';
import type { Json } from '../support/api.js';
import { SCHEMA } from '../support/schema.js';
import { ENTITIES, splitKey, type Tables, typeOf } from './evaluator.js';

const unbiased = (most: number) => fc.noBias(fc.nat(most));

/** Draws arguments from the schema's own keys, with values that the rows really hold. */
export class Draw {
  constructor(
    private readonly generate: fc.GeneratorValue,
    private readonly tables: Tables,
  ) {}

  below = (count: number) => this.generate(unbiased, count - 1);
  pick = <T>(choices: readonly T[]) => choices[this.below(choices.length)]!;
  some = <T>(most: number, draw: () => T) => Array.from({ length: this.below(most + 1) }, draw);

  where(entity: string, depth = 0): Json {
    const keys = Object.keys((SCHEMA.getType(`${entity}_filter`) as GraphQLInputObjectType).getFields());
    const children = keys.filter((key) => key.endsWith('_'));
    const plain = keys.filter((key) => !/^(and|or|not|_change_block)$|_$/.test(key));
    const entry = () => {
      const roll = depth < 3 ? this.below(11) : 9;
      if (roll === 10) return ['not', this.where(entity, depth + 1)];
      if (roll < 2)
        return [this.pick(['and', 'or', 'or']), this.some(3, () => this.where(entity, depth + 1))];
      if (roll < 4 && children.length > 0) {
        const key = this.pick(children);
        return [key, this.where(typeOf(entity, key.slice(0, -1)), depth + 1)];
      }
      // The field first, or references, with their twenty suffixes, would crowd out the rest.
      const field = this.pick([...new Set(plain.map((key) => splitKey(key)[0]))]);
      const key =
        this.below(4) === 0 ? field : this.pick(plain.filter((each) => splitKey(each)[0] === field));
      return [key, this.input(entity, key)];
    };
    return Object.fromEntries(this.some(2, entry));
  }

  /** Plain conditions on some fields, of the kinds from which the planner draws bounds or turns to a rollup. */
  bounds(entity: string, fields: string[]): Json {
    const keys = Object.keys((SCHEMA.getType(`${entity}_filter`) as GraphQLInputObjectType).getFields());
    const entry = () => {
      const field = this.pick(fields.filter((name) => keys.includes(`${name}_`) || keys.includes(name)));
      const key = this.pick(keys.filter((each) => new RegExp(`^${field}(|_in|_[gl]te?|_)$`).test(each)));
      const inner = fields.filter((name) => !['submissions', 'duties'].includes(name));
      return [
        key,
        key.endsWith('_') ? this.bounds(typeOf(entity, field), ['id', ...inner]) : this.input(entity, key),
      ];
    };
    return Object.fromEntries([entry(), ...this.some(1, entry)]);
  }

  ordering(entity: string) {
    const names = (SCHEMA.getType(`${entity}_orderBy`) as GraphQLEnumType)
      .getValues()
      .map(({ name }) => name);
    const own = names.filter((name) => !name.includes('__'));
    return { field: this.pick(this.pick([names, own, own])), direction: this.pick(['asc', 'desc']) };
  }

  list(entity: string) {
    const { field, direction } = this.ordering(entity);
    return {
      where: this.where(entity),
      orderBy: this.pick([field, field, undefined]),
      orderDirection: this.pick([direction, direction, undefined]),
      first: this.pick([undefined, 0, 3, 20, 1000, 1000]),
      skip: this.pick([undefined, 0, 0, 1, 7]),
    };
  }

  private input(entity: string, key: string): Json {
    const [field, suffix] = splitKey(key);
    const type = typeOf(entity, field);
    const held = this.tables[entity]!.flatMap((row) => row[field] ?? []);
    const fallback = { Int: 1, BigInt: '1', Bytes: '0x01', String: 'a' }[type];
    const enumValues = (SCHEMA.getType(type) as Partial<GraphQLEnumType>)
      .getValues?.()
      .map(({ name }) => name);
    const one = () => {
      if (type === 'Boolean') return this.below(2) === 0;
      const value = enumValues
        ? this.pick(enumValues)
        : held.length > 0
          ? this.pick(held)
          : (fallback ?? '1');
      if (this.below(4) > 0) return value;
      if (type === 'Int') return value + this.pick([-1, 1]);
      if (type === 'BigInt') return this.pick([`${BigInt(value) + 1n}`, '-5', `${2n ** 255n}`]);
      return /^0x/.test(value) ? `0x${value.slice(2).toUpperCase()}` : value;
    };
    const isId = type === 'ID' || ENTITIES.includes(type);
    if (suffix.endsWith('_in')) return this.some(3, one);
    if (['', '_not'].includes(suffix)) return this.below(8) === 0 ? null : one();
    if (!/contains|with/.test(suffix)) return isId && this.below(10) === 0 ? '' : one();
    const text: string = one();
    if (type === 'Bytes') return `0x${text.slice(2 + 2 * this.below(3)).slice(0, 2 * this.below(3))}`;
    const length = 1 + this.below(9);
    return this.pick([
      text.slice(0, length),
      text.slice(-length),
      text.slice(-length).toUpperCase(),
      '%',
      '_',
      '',
    ]);
  }
}
