import type { ViewReader } from '../../chain/views.js';
import { Block } from '../../model/block.js';
import type { Deployment } from '../../model/deployment.js';
import type { Model } from '../../model/model.js';
import { Watchdog } from '../../rules/watchdog.js';
import type { Log } from '../../sdk/handlers.js';
import type { Network } from '../../sdk/network.js';
import type { Store } from '../../sdk/store.js';
import type { Views } from '../../sdk/views.js';
import type { MappingState } from '../../store/mapping-state.js';
import { ChainReader } from '../chain-reader.js';
import type { Source } from '../source.js';
import { Alerts } from './alerts.js';
import { AwaitedViews } from './awaited-views.js';
import { Days } from './days.js';
import { Duties } from './duties.js';
import { Epochs } from './epochs.js';
import { Journal } from './journal.js';
import { Payouts, Rewards } from './money.js';
import { Nodes, Signers } from './nodes.js';
import { ownTables } from './own-entities.js';
import { Unbondings } from './unbondings.js';
import { Variables } from './variables.js';

export interface Subject extends Pick<Source, 'chain' | 'otherChains'> {
  readonly network: Network;
  readonly model: Model;
  readonly deployment: Deployment;
  readonly routes: Pick<Store, 'decode'>;
}

/** The store that handlers see. Its parts take any value and check it; src/sdk/store.ts gives them their types. */
export class MemoryStore implements Record<keyof Store, unknown> {
  readonly journal: Journal;
  readonly duties: Duties;
  readonly block: Store['block'];
  readonly days: Days;
  readonly epochs: Epochs;
  readonly nodes: Nodes;
  readonly signers: Signers;
  readonly unbondings: Unbondings;
  readonly rewards: Rewards;
  readonly payouts: Payouts;
  readonly alerts: Alerts;
  readonly entities: object;
  readonly state: object;
  readonly views: Views;
  readonly chains: ChainReader;
  readonly awaited: AwaitedViews;
  readonly addresses: Deployment['contracts'];
  readonly decode: Store['decode'];
  batch: readonly Log[] = [];
  recall: Store['recall'];

  constructor(
    subject: Subject,
    state: MappingState,
    reader: ViewReader,
    readonly head: Store['head'],
  ) {
    const { network, model, deployment, routes } = subject;
    const journal = (this.journal = new Journal(model));
    const block = (this.block = journal.block);
    block.timestamp = state.watchdog.now;
    const watchdog = new Watchdog(
      state.watchdog,
      {
        silentAfterSeconds: network.alerts?.silentAfterSeconds ?? null,
        missedAfterSeconds: model.network.epochs.missedAfterSeconds,
        isAnySenderAllowed: network.alerts?.isAnySenderAllowed,
      },
      model.network.words,
    );
    const variables = new Variables(state, journal);
    const nodes = (this.nodes = new Nodes(state, journal));
    const signers = (this.signers = new Signers(state, journal, nodes));
    const duties = (this.duties = new Duties(state, journal));
    this.days = new Days(state, journal, network.days, deployment);
    this.epochs = new Epochs(state, {
      journal,
      days: this.days,
      nodes,
      signers,
      duties,
      variables,
      watchdog,
    });
    this.unbondings = new Unbondings(state, journal, nodes);
    this.rewards = new Rewards(journal, nodes);
    this.payouts = new Payouts(journal, nodes);
    const mayResume = (unbonding: object): boolean =>
      network.alerts?.mayResume?.(unbonding as never, this.typed) ?? false;
    this.alerts = new Alerts({ network, deployment }, state, {
      ...{ journal, watchdog, nodes, duties, variables, mayResume },
      unbondings: this.unbondings,
    });
    this.entities = ownTables(state, journal);
    this.state = variables.asObject(network.schema.state ?? {});
    this.chains = new ChainReader(subject, block);
    this.awaited = new AwaitedViews(reader.at(() => ({ number: block.number, hash: block.hash })));
    this.views = this.awaited.views;
    this.decode = routes.decode;
    this.addresses = deployment.contracts;
  }

  /** Itself, as handlers are given it. */
  get typed(): Store {
    return this as unknown as Store;
  }

  get day(): number | undefined {
    return this.journal.day?.id;
  }

  get epoch(): Epochs['current'] {
    return this.epochs.current;
  }

  /** Ends a block in which a handler ran. */
  endBlock(logCount: number): void {
    const { journal, block } = this;
    this.duties.passDeadlines(block.timestamp);
    this.alerts.endBlock();
    const { number, hash, timestamp } = block;
    // Spelt out, as spreading is several times slower.
    journal.append(journal.model.of(Block), { number, hash, timestamp, logCount });
  }
}
