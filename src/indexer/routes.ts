import { type EventDecoder, eventDecoder } from '../chain/decoder.js';
import type { LogQuery, Needs, RawLog } from '../chain/types.js';
import type { Deployment } from '../model/deployment.js';
import { type Contract, eventSignature } from '../sdk/contract.js';
import type { Decode, EventHandler } from '../sdk/handlers.js';
import type { Network } from '../sdk/network.js';
import { upgradeHandler } from './alerts/upgrades.js';

/** One event of one contract, and what becomes of it. */
export interface Route {
  readonly handler: EventHandler;
  readonly decoder: EventDecoder;
  readonly address: string;
  readonly needs: Needs;
  /** The argument in which the event states its time, if it does. */
  readonly timeArgument: string | undefined;
  /** The values that some of its topics must have. */
  readonly topics: readonly { readonly place: number; readonly value: string }[];
}

function routeOf(handler: EventHandler, network: Network, { contracts }: Deployment): Route {
  const { contract, name, needs, startsDay = false, where = {} } = handler;
  const decoder = eventDecoder(eventSignature(contract, name));
  const timeArgument = decoder.names.find((argument) => argument === network.timestampArgument);
  const topics = Object.entries(where).map(([argument, named]) => ({
    place: decoder.indexed.indexOf(argument) + 1,
    value: `0x${(contracts[named.name] ?? '').slice(2).padStart(64, '0')}`,
  }));
  return {
    handler,
    decoder,
    address: contracts[contract.name] ?? '',
    needs: { transaction: needs, block: startsDay ? 'header' : timeArgument ? undefined : 'time' },
    timeArgument,
    topics,
  };
}

/** Which logs to fetch for a deployment, and which handler each goes to. */
export class Routes {
  readonly everything: LogQuery;
  readonly withoutActivity: LogQuery;
  /** Two contracts can have the same event. */
  readonly #byTopic = new Map<string, Route[]>();

  constructor(
    network: Network,
    private readonly deployment: Deployment,
  ) {
    const upgrades = (network.alerts?.upgrades ?? [])
      .filter(({ contract }) => contract.name in deployment.contracts)
      .map(upgradeHandler);
    const routes = [...network.handlers, ...upgrades].flatMap((each) =>
      each.type === 'event' ? routeOf(each, network, deployment) : [],
    );
    for (const route of routes) {
      const { topic } = route.decoder;
      this.#byTopic.set(topic, [...(this.#byTopic.get(topic) ?? []), route]);
    }
    this.everything = this.#queryOf(routes);
    const kept = routes.filter(({ handler }) => !handler.isActivity);
    // A query with no topics would match every log.
    this.withoutActivity =
      kept.length === routes.length || kept.length === 0 ? this.everything : this.#queryOf(kept);
  }

  /** Nothing for a log that its handler's `where` leaves out, or for one of our topics from another contract. */
  of({ address, topics }: RawLog): Route | undefined {
    const route = this.#byTopic.get(topics[0] ?? '')?.find((each) => each.address === address);
    // A log that is too short to have that topic is not another's: it goes on, to be recorded as undecodable.
    return route?.topics.every(({ place, value }) => (topics[place] ?? value) === value) ? route : undefined;
  }

  /** A log's arguments if it is this event. One that cannot be decoded is no event. */
  readonly decode = ((log: RawLog, contract: Contract, name: string): unknown => {
    const route = this.of(log);
    if (route?.handler.name !== name || route.handler.contract.name !== contract.name) return undefined;
    try {
      return route.decoder.decode(log);
    } catch {
      return undefined;
    }
  }) as Decode;

  /** Splits blocks at the start block, before which activity is not fetched. */
  stretches(from: number, to: number): { query: LogQuery; from: number; to: number }[] {
    const { fromBlock } = this.deployment;
    return [
      { query: this.withoutActivity, from, to: Math.min(to, fromBlock - 1) },
      { query: this.everything, from: Math.max(from, fromBlock), to },
    ].filter((stretch) => stretch.from <= stretch.to);
  }

  #queryOf(routes: readonly Route[]): LogQuery {
    return {
      addresses: [...new Set(routes.map(({ address }) => address))],
      topics: [...new Set(routes.map(({ decoder }) => decoder.topic))],
      needs: (log) => this.of(log)?.needs,
    };
  }
}
