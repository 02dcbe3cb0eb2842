import type { Role } from '../sdk/contract.js';
import { eventSignature } from '../sdk/contract.js';
import { HANDLERS } from '../../mappings/powerloom/all.js';
import type { Handler } from '../../mappings/powerloom/handler.js';
import { type EventDecoder, eventDecoder } from '../chain/decoder.js';
import type { LogQuery, Need, RawLog } from '../chain/types.js';
import type { Deployment } from '../model/deployment.js';

/** One event of one contract, and what becomes of it. */
export interface Route {
  readonly handler: Handler;
  readonly decoder: EventDecoder;
  readonly address: string;
  readonly need: Exclude<Need, 'skip'>;
  /** Whether its first argument names a data market. */
  readonly namesMarket: boolean;
  readonly isRegistry: boolean;
  /** Activity is indexed from the first whole day on, and the rest from the beginning. */
  readonly isActivity: boolean;
}

function routeOf(handler: Handler, deployment: Deployment): Route {
  const { contract, name, needs, setsDay } = handler;
  const signature = eventSignature(contract, name);
  const isRegistry = contract.name === 'validatorState';
  return {
    handler,
    decoder: eventDecoder(signature),
    address: deployment[contract.name as Role],
    need: needs ?? (/ timestamp\b/.test(signature) ? 'log' : 'header'),
    namesMarket: signature.includes('(address indexed dataMarket'),
    isRegistry,
    isActivity: !isRegistry && !setsDay,
  };
}

/** Which logs to fetch for a deployment, and which handler each goes to. */
export class Routes {
  readonly everything: LogQuery;
  readonly withoutActivity: LogQuery;
  readonly #byTopic: ReadonlyMap<string, Route>;
  readonly #marketTopic: string;

  constructor(readonly deployment: Deployment) {
    const routes = HANDLERS.map((handler) => routeOf(handler, deployment));
    this.#byTopic = new Map(routes.map((route) => [route.decoder.topic, route]));
    this.#marketTopic = `0x${deployment.dataMarket.slice(2).padStart(64, '0')}`;
    this.everything = this.#queryOf(routes);
    this.withoutActivity = this.#queryOf(routes.filter(({ isActivity }) => !isActivity));
  }

  /** Nothing for another market's log, or for one of our topics from another of the contracts. */
  of({ address, topics }: RawLog): Route | undefined {
    const route = this.#byTopic.get(topics[0] ?? '');
    if (route?.address !== address) return undefined;
    // A log that is too short to name a market is not another's: it goes on, to be recorded as undecodable.
    return route.namesMarket && (topics[1] ?? this.#marketTopic) !== this.#marketTopic ? undefined : route;
  }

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
      topics: routes.map(({ decoder }) => decoder.topic),
      need: (log) => this.of(log)?.need ?? 'skip',
    };
  }
}
