import { type AnyEntity, declarationOf, type EntityDefinition } from './definition.js';
import { hasTrait, type NetworkDescription, type Trait } from './description.js';
import { SHARED_ENTITIES } from './entities.js';
import { ownEntity, sharedEntity } from './resolve.js';

/** The entities of one network: the shared ones with its fields and kinds added, and its own. */
export class Model {
  readonly entities: readonly EntityDefinition[];
  readonly #byName: ReadonlyMap<string, EntityDefinition>;

  private constructor(readonly network: NetworkDescription) {
    this.entities = [
      ...SHARED_ENTITIES.map((type) => sharedEntity(this, type, declarationOf(type))),
      ...Object.entries(network.entities).map(([name, entity]) => ownEntity(this, name, entity)),
    ];
    this.#byName = new Map(this.entities.map((entity) => [entity.name, entity]));
  }

  static readonly #known = new Map<string, Model>();

  /** Equal descriptions give the same model, so whatever is generated from it is generated once. */
  static for(network: NetworkDescription): Model {
    const key = JSON.stringify(network);
    const model = Model.#known.get(key) ?? new Model(network);
    Model.#known.set(key, model);
    return model;
  }

  /** The entities that get root fields in the API. */
  get served(): EntityDefinition[] {
    return this.entities.filter(({ description }) => description !== undefined);
  }

  ofKind(...kinds: EntityDefinition['kind'][]): EntityDefinition[] {
    return this.entities.filter(({ kind }) => kinds.includes(kind));
  }

  of<Row extends object>(entity: AnyEntity<Row> | string): EntityDefinition<Row> {
    const name = typeof entity === 'string' ? entity : entity.name;
    const found = this.#byName.get(name);
    if (!found) throw new Error(`The network ${this.network.name} has no entity named ${name}`);
    return found as EntityDefinition<Row>;
  }

  has(trait: Trait): boolean {
    return hasTrait(this.network, trait);
  }
}
