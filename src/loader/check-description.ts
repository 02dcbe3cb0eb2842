// The form of a network's description. It is the same whether that comes from a network.ts, a database or a snapshot.
import { isAddress } from 'ethers/address';
import { z } from 'zod';
import {
  COMPLETION,
  type EntityDescription,
  EXTENSIBLE,
  type FieldDescription,
  type NetworkDescription,
  type Token,
} from '../model/description.js';
import { Fault, requireShape } from './faults.js';

/** With this, the compiler asks for a line here when a type gains a key. */
export type Keys<Type> = Record<keyof Type, z.ZodType>;

const named = (pattern: RegExp, rule: string): z.ZodString => z.string().regex(pattern, rule);
const TypeName = named(/^[A-Z][A-Za-z\d]{0,39}$/, 'up to 40 letters and digits, the first a capital');
const FieldName = named(/^[a-z][A-Za-z\d]{0,39}$/, 'up to 40 letters and digits, the first in lower case');
const ValueName = named(/^[A-Z][A-Z\d_]{0,59}$/, 'capitals, digits and underscores, as in TOO_LATE');
const Label = named(/^[^\p{Cc}]{1,60}$/u, 'one line of 1 to 60 characters');
const Text = named(/^[^\0]{1,2000}$/, 'a text of 1 to 2000 characters');
const Meanings = z.record(ValueName, Text);

export const Address = z.custom(
  (value) => typeof value === 'string' && /^0x/.test(value) && isAddress(value),
  'an address in quotes: 0x and 40 hex digits, in lower case or with a right checksum',
);

const Field = z.strictObject(
  {
    type: z.enum(['int', 'time', 'bigint', 'bytes', 'string', 'boolean', 'enum', 'reference']),
    description: Text.optional(),
    nullable: z.boolean().optional(),
    indexed: z.boolean().optional(),
    values: Meanings.optional(),
    target: z.string().optional(),
  } satisfies Keys<FieldDescription>,
  { error: ({ code }) => (code === 'invalid_type' ? "a field, such as field.bigint('…')" : undefined) },
);
const Fields = z.record(FieldName, Field);

const Entity = z.strictObject({
  kind: z.enum(['log', 'fact', 'version']),
  description: Text.optional(),
  plural: TypeName.optional(),
  remembered: z.boolean().optional(),
  fields: Fields,
} satisfies Keys<EntityDescription>);

/** The keys that a network.ts has under `schema`. */
const SCHEMA = {
  nodeIds: z.enum(['number', 'address']),
  kinds: z.strictObject({ submission: Meanings, payout: Meanings, alert: Meanings, change: Meanings }),
  fields: z.strictObject(Object.fromEntries(EXTENSIBLE.map((name) => [name, Fields.optional()]))),
  entities: z.record(TypeName, Entity),
};

const TokenShape = z.strictObject({
  symbol: Label,
  decimals: z.int().min(0).max(36),
  address: Address.optional(),
  rewardPlaces: z.int().min(0).optional(),
} satisfies Keys<Token>);

const OTHERS = {
  name: named(/^[a-z][a-z\d-]{0,39}$/, 'up to 40 lower-case letters, digits and hyphens, the first a letter'),
  title: Label,
  revision: z.string().optional(),
  token: TokenShape,
  words: z.strictObject({ node: Label, epoch: Label, day: Label, submission: Label }),
  days: z.enum(['utc', 'event']),
  rewards: z.enum(['chain', 'policy', 'none']),
  epochs: z.strictObject({
    ranked: z.boolean(),
    missedAfterSeconds: z.int().min(1).nullable(),
    seconds: z.number().min(0.001),
  }),
  nodeDays: z.enum(['worked', 'due']),
  listsSubmissions: z.boolean(),
  startsFromViews: z.boolean(),
  fees: z.strictObject({ token: TokenShape, entity: TypeName, payouts: z.array(ValueName) }).optional(),
  benchmark: z.strictObject({ epochs: z.int().min(1), factorBps: z.int().min(1).max(10_000) }).optional(),
} satisfies Keys<Omit<NetworkDescription, keyof typeof SCHEMA>>;

/** Each field that a network declares, with its key in network.ts and the entity that it belongs to. */
export function declaredFields({ fields, entities }: NetworkDescription): {
  key: string;
  entity: string;
  name: string;
  field: FieldDescription;
}[] {
  return [
    ...Object.entries(fields).map(([entity, added]) => [`schema.fields.${entity}`, entity, added] as const),
    ...Object.entries(entities).map(
      ([entity, own]) => [`schema.entities.${entity}.fields`, entity, own.fields] as const,
    ),
  ].flatMap(([at, entity, declared]) =>
    Object.entries(declared).map(([name, field]) => ({ key: `${at}.${name}`, entity, name, field })),
  );
}

function checkFields(description: NetworkDescription): void {
  const { entities } = description;
  const versions = Object.keys(entities).filter((name) => entities[name]?.kind === 'version');
  const targets = ['Node', 'Epoch', 'Day', 'Signer', ...versions];
  for (const { key, field } of declaredFields(description)) {
    const { type, values = {}, target = '' } = field;
    if (type === 'enum' && Object.keys(values).length === 0)
      throw new Fault(key, 'is an enum with no values');
    if (type !== 'reference') continue;
    if (!targets.includes(target))
      throw new Fault(key, `refers to "${target}", but must refer to one of ${targets.join(', ')}`);
    if (versions.includes(target) && field.description !== undefined && !entities[target]?.description)
      throw new Fault(key, `refers to ${target}, which the API does not show: give ${target} a description`);
  }
}

function checkFees({ fees, entities, kinds }: NetworkDescription): void {
  if (!fees) return;
  const { kind, fields = {} } = entities[fees.entity] ?? {};
  const hasAmounts = fields.amount?.type === 'bigint' && fields.commission?.type === 'bigint';
  if (kind !== 'log' || fields.node?.target !== 'Node' || !hasAmounts)
    throw new Fault(
      'fees.entity',
      'must name a log entity with a `node`, and the bigints `amount` and `commission`',
    );
  const unknown = fees.payouts.find((name) => !(name in kinds.payout));
  if (unknown !== undefined)
    throw new Fault('fees.payouts', `holds ${unknown}, which is not in schema.kinds.payout`);
}

function checkLists({ listsSubmissions, epochs, fields }: NetworkDescription): void {
  const other = epochs.ranked ? 'epochs.ranked' : fields.Submission && 'schema.fields.Submission';
  if (listsSubmissions && other) throw new Fault('listsSubmissions', `cannot go with ${other}: leave it out`);
}

export function checkDescription(value: unknown): NetworkDescription {
  requireShape(z.looseObject({}), value);
  const description = value as NetworkDescription;
  const { nodeIds, kinds, fields, entities, ...others } = description;
  requireShape(z.strictObject(OTHERS), others);
  requireShape(z.object(SCHEMA), { nodeIds, kinds, fields, entities }, ['schema']);
  if ((Object.keys(kinds.submission)[0] ?? COMPLETION) === COMPLETION)
    throw new Fault('schema.kinds.submission', 'must begin with the usual kind of work, or be left out');
  if (fields.Ranking && !description.epochs.ranked)
    throw new Fault('schema.fields.Ranking', 'needs epochs.ranked to be true');
  checkFields(description);
  checkLists(description);
  checkFees(description);
  return description;
}
