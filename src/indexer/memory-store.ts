import type { RegistryViews, SettingName, Store } from '../../mappings/powerloom/store.js';
import { Alert } from '../model/alert.js';
import { Block } from '../model/block.js';
import type { Day } from '../model/day.js';
import type { EntityClass } from '../model/definition.js';
import { EpochAssignment, EpochRelease, NodePrice } from '../model/facts.js';
import { Node } from '../model/node.js';
import { Signer } from '../model/signer.js';
import { Submission } from '../model/submission.js';
import { UnbondingPeriod } from '../model/unbonding-period.js';
import { positionOf } from '../rules/position.js';
import { Watchdog } from '../rules/watchdog.js';
import type { Changes, VersionRow } from '../store/commit.js';
import type { MappingState } from '../store/mapping-state.js';
import { type Clock, settingsOf, SettingValues, VersionedRows } from './histories.js';

/** The store that handlers see: the current state, and the changes that are yet to be written. */
export class MemoryStore implements Store {
  day: Day | undefined;
  lastDayStarted: number;
  readonly nodes: VersionedRows<Node>;
  readonly signers: VersionedRows<Signer>;
  readonly settings: Record<SettingName, SettingValues>;
  readonly #watchdog: Watchdog;
  #appended = new Map<EntityClass, object[]>();
  #days = new Map<number, Day>();

  constructor(
    state: MappingState,
    readonly fromBlock: number,
    readonly registry: RegistryViews,
    private readonly clock: Clock,
  ) {
    this.day = state.day;
    this.lastDayStarted = state.lastDayStarted;
    this.nodes = new VersionedRows(state.nodes, clock);
    this.signers = new VersionedRows(state.signers, clock);
    const { cooldown, nodePrice } = settingsOf(state);
    this.settings = {
      cooldown: new SettingValues(cooldown, clock),
      nodePrice: new SettingValues(nodePrice, clock),
    };
    this.#watchdog = new Watchdog(state.watchdog);
  }

  get blockNumber(): number {
    return this.clock.blockNumber;
  }

  get dayId(): number {
    if (!this.day) throw new Error('No day has started: only handlers of activity may ask for one');
    return this.day.id;
  }

  add<Row extends object>(entity: EntityClass<Row>, row: Row): void {
    const rows = this.#appended.get(entity);
    if (rows) rows.push(row);
    else this.#appended.set(entity, [row]);
    this.#watch(entity, row);
  }

  setDay(day: Day): void {
    this.day = day;
    this.#days.set(day.id, day);
  }

  /** Ends a block that had an indexed log. */
  endBlock(hash: string, timestamp: number): void {
    this.add(Block, { number: this.blockNumber, hash, timestamp });
    this.#watchdog
      .endBlock(timestamp, this.nodes.all(), this.settings.cooldown.values)
      .forEach((finding, i) => {
        this.add(Alert, {
          ...finding,
          id: positionOf(this.blockNumber, i),
          dayId: this.day?.id ?? null,
          timestamp,
        });
      });
  }

  /** The changes since the last call. Call it between blocks. */
  take(): Changes {
    for (const { value, ...row } of this.settings.cooldown.take())
      this.add(UnbondingPeriod, { ...row, seconds: value });
    for (const { value, ...row } of this.settings.nodePrice.take())
      this.add(NodePrice, { ...row, amount: value });
    const versions = new Map<EntityClass, VersionRow[][]>([
      [Node, this.nodes.take()],
      [Signer, this.signers.take()],
    ]);
    const changes = { appended: this.#appended, versions, days: [...this.#days.values()] };
    this.#appended = new Map();
    this.#days = new Map();
    return changes;
  }

  #watch(entity: EntityClass, row: object): void {
    if (entity === Submission) {
      const { kind, epochId, signerId, nodeId, timestamp } = row as Submission;
      if (kind === 'BATCH') this.#watchdog.batched(epochId);
      this.#watchdog.submitted(signerId, nodeId, timestamp);
    } else if (entity === EpochRelease) {
      const { epochId, timestamp } = row as EpochRelease;
      this.#watchdog.released(epochId, timestamp);
    } else if (entity === EpochAssignment) {
      this.#watchdog.assigned((row as EpochAssignment).validatorCount);
    }
  }
}
