// A network's names become tables, columns, GraphQL types and fields. None may be one that is taken.
import { type GraphQLSchema, isEnumType, isObjectType, validateSchema } from 'graphql';
import { schemaOf } from '../api/schema/schema.js';
import { type EntityDefinition, storedName } from '../model/definition.js';
import { KIND_ENUMS, type Kinds, type NetworkDescription } from '../model/description.js';
import { Model } from '../model/model.js';
import { ADDED_FIELDS, lowerFirst, upperFirst } from '../model/resolve.js';
import { indexTablesOf, KEPT_TABLES, NOTE_TABLES } from '../store/index-tables.js';
import { messageOf } from '../support/errors.js';
import { declaredFields } from './check-description.js';
import { Fault } from './faults.js';

/** Every filter has the first three, and every object the rest. */
const RESERVED_FIELDS = ['and', 'or', 'not', ...Object.getOwnPropertyNames(Object.prototype)];
const SYSTEM_COLUMNS = ['tableoid', 'xmin', 'cmin', 'xmax', 'cmax', 'ctid'];
/** What the store's methods take beside an entity's fields. */
const ARGUMENTS: Readonly<Record<string, readonly string[]>> = {
  Submission: ['signer'],
  Unbonding: ['node'],
};

/** The names of one kind, and who has each. */
class Names {
  readonly #owners: Map<string, string>;

  constructor(
    private readonly kind: string,
    engines: Iterable<string>,
  ) {
    this.#owners = new Map([...engines].map((name) => [name, 'loomdex']));
  }

  take(name: string, key: string, remedy = 'choose another name'): void {
    const owner = this.#owners.get(name);
    if (owner !== undefined)
      throw new Fault(key, `needs the ${this.kind} ${name}, which ${owner} has already: ${remedy}`);
    this.#owners.set(name, key);
  }
}

function fieldsIn(schema: GraphQLSchema, name: string): string[] {
  const type = schema.getType(name);
  return isObjectType(type) ? Object.keys(type.getFields()) : [];
}

function checkKinds({ kinds }: NetworkDescription, bare: GraphQLSchema): void {
  // The kinds of submission are all the network's.
  for (const kind of ['payout', 'alert', 'change'] satisfies (keyof Kinds)[]) {
    const type = bare.getType(KIND_ENUMS[kind]);
    const values = new Names('enum value', isEnumType(type) ? type.getValues().map(({ name }) => name) : []);
    for (const name of Object.keys(kinds[kind])) values.take(name, `schema.kinds.${kind}.${name}`);
  }
}

function checkEntities(description: NetworkDescription, engine: Model, bare: GraphQLSchema): void {
  const shared = [...engine.entities.map(({ name }) => name), 'Ranking'];
  const types = new Names('type', [...shared, ...Object.keys(bare.getTypeMap()), 'Mutation', 'Float']);
  const tables = new Names('table', [...indexTablesOf(engine), ...NOTE_TABLES, ...KEPT_TABLES]);
  const queries = new Names('query', fieldsIn(bare, 'Query'));
  for (const [name, entity] of Object.entries(description.entities)) {
    const [key, plural] = [`schema.entities.${name}`, entity.plural ?? `${name}s`];
    const remedy = 'choose another name, or another `plural`';
    types.take(name, key);
    tables.take(storedName(plural), key, remedy);
    if (entity.description === undefined) continue;
    for (const query of [name, plural, `${plural}Connection`, `${name}Stats`])
      queries.take(lowerFirst(query), key, remedy);
  }
  for (const { key, entity, name, field } of declaredFields(description))
    if (field.type === 'enum') types.take(entity + upperFirst(name), key);
}

/** Networks mean different things by a node's total stake, so one may store its own in place of the computed one. */
function isRedefined({ fields }: NetworkDescription, entity: string, name: string): boolean {
  const { type, description, nullable } = fields.Node?.totalStake ?? {};
  const fits = type === 'bigint' && description !== undefined && !nullable;
  return entity === 'Node' && name === 'totalStake' && fits;
}

function checkFieldsOf(entity: EntityDefinition, model: Model, bare: GraphQLSchema): void {
  const { network } = model;
  const given = entity.rowFields.filter(({ isOwn }) => !isOwn);
  const isOwnList = (field: EntityDefinition['fields'][number]): boolean =>
    field.role === 'children' && field.target().isOwn;
  const fields = new Names(`field of ${entity.name} named`, [
    ...given.flatMap((field) => (field.role === 'reference' ? [field.property, field.name] : field.property)),
    ...fieldsIn(bare, entity.name).filter((name) => !isRedefined(network, entity.name, name)),
    ...(ARGUMENTS[entity.name] ?? []),
    ...RESERVED_FIELDS,
  ]);
  const columns = new Names('column', [...given.flatMap(({ column }) => column ?? []), ...SYSTEM_COLUMNS]);
  const sources: readonly string[] = entity.isOwn ? [entity.name] : (ADDED_FIELDS[entity.name] ?? []);
  for (const { key, name } of declaredFields(network).filter((field) => sources.includes(field.entity))) {
    fields.take(name, key);
    columns.take(storedName(name), key);
  }
  for (const list of entity.fields.filter(isOwnList))
    if (list.role === 'children') fields.take(list.name, `schema.entities.${list.target().name}`);
}

/** It compares the network with the API that it would have if it declared nothing, so no list here can fall behind. */
export function checkNames(description: NetworkDescription): void {
  const kinds = { ...description.kinds, payout: {}, alert: {}, change: {} };
  const engine = Model.for({ ...description, kinds, fields: {}, entities: {} });
  const bare = schemaOf(engine);
  checkKinds(description, bare);
  checkEntities(description, engine, bare);
  const model = Model.for(description);
  for (const entity of model.entities) checkFieldsOf(entity, model, bare);
}

/** Names that are generated, such as an entity's connection type, can clash too. Building the API shows it. */
export function checkApi(description: NetworkDescription): void {
  checkNames(description);
  try {
    const [error] = validateSchema(schemaOf(Model.for(description)));
    if (error) throw error;
  } catch (error) {
    throw new Fault('schema.entities', `give no valid API (${messageOf(error)}): choose another name`);
  }
}
