// The API reads participation from rollups, and the files from facts. Both are held to the chain's own history.
import { expect, onTestFinished, test } from 'vitest';
import type { Action } from '../../src/networks/powerloom/demo/actions.js';
import { type Fact, SimulatedChain } from '../../src/networks/powerloom/demo/chain.js';
import { participationFiles } from '../../src/networks/powerloom/export/participation-files.js';
import { openSource } from '../../src/reports/source.js';
import { latencyOf, participationOf } from '../../src/rules/participation.js';
import { Histogram } from '../../src/rules/statistics.js';
import { Day } from '../../src/model/day.js';
import { sql } from '../../src/postgres/sql.js';
import { Random } from '../../src/simulator/random.js';
import { readDayLatencies, readParticipation } from '../../src/store/figures/participation.js';
import { readClosedDays, windowWithin } from '../../src/store/figures/windows.js';
import { rowsOf } from '../../src/store/sources/rows.js';
import { headView, viewAt } from '../../src/store/view.js';
import { A, B, indexedStory } from './story.js';

/** Any step of any recent epoch may come at any time, so steps repeat, cross days and come out of order. */
function tangledChain(random: Random) {
  const chain = new SimulatedChain();
  for (let block = 1, day = 1; block <= 300; block++) {
    const epoch = Math.floor(block / 3) + random.between(1, 8);
    const steps: Action[] = [
      { kind: 'release', epoch },
      { kind: 'assign', epoch, validatorCount: 2 },
      { kind: 'submit', epoch, sender: random.pick([A, B])! },
    ];
    const actions: Action[] = [random.pick(steps)!];
    if (block > 1 && random.chance(0.05)) actions.push({ kind: 'startDay', day: ++day });
    chain.mine(actions, { seconds: random.between(0, 90) });
  }
  return chain;
}

/** Each epoch that these logs release or assign, with its first logs and each signer's wait. */
function epochsOf(facts: Fact[]) {
  const steps = facts.filter((fact) => 'epoch' in fact);
  return [...new Set(steps.map(({ epoch }) => epoch))].flatMap((epoch) => {
    const own = steps.filter((fact) => fact.epoch === epoch);
    const [released, assigned] = ['release', 'assign'].map((kind) => own.find((fact) => fact.kind === kind));
    const batches = [A, B].flatMap((key) => own.find((fact) => fact.sender === key.toLowerCase()) ?? []);
    const waits = assigned ? batches.map(({ time }) => time - assigned.time) : [];
    if (!released && !assigned) return [];
    return {
      assigned,
      block: (assigned ?? released)!.block,
      dueAt: (released ?? assigned)!.time + 600,
      batches,
      waits,
    };
  });
}

const waitsOf = (epochs: ReturnType<typeof epochsOf>) => Histogram.of(epochs.flatMap(({ waits }) => waits));

test.each([1, 2, 3])(
  'rollups and facts agree over random windows and past blocks (seed %d)',
  async (seed) => {
    const random = new Random(seed);
    const chain = tangledChain(random);
    const database = await indexedStory({ chunkBlocks: 40 }, chain);
    onTestFinished(() => database.drop());
    const starts = chain.history().filter((fact) => fact.kind === 'startDay');
    const dayOf = (block: number) => starts.findLast((start) => start.block <= block)?.day ?? 1;

    await database.read(async (session) => {
      const head = await headView(session);
      for (let round = 0; round < 25; round++) {
        const view = await viewAt(
          session,
          head,
          round === 0 ? head.block : random.between(starts[0]!.block, head.block),
        );
        const days = Array.from({ length: view.day!.id }, (_, i) => i + 1);
        const latencies = await readDayLatencies(session, days, view);
        const missed = await session.rows<{ count: number }>(
          sql`SELECT "missedEpochCount" AS count FROM ${rowsOf(session.model.of(Day), view)} d ORDER BY id`,
        );
        const known = epochsOf(chain.history({ to: view.block }));
        for (const day of days) {
          const own = known.filter(({ block }) => dayOf(block) === day);
          expect(latencies.get(day) ?? null).toEqual(latencyOf(waitsOf(own)));
          expect(missed[day - 1]!.count).toBe(
            own.filter(({ batches, dueAt }) => !batches.length && dueAt <= view.now).length,
          );
        }

        const fromDay = random.between(1, days.length - 1);
        const window = windowWithin(await readClosedDays(session, view), {
          fromDay,
          toDay: fromDay + random.between(0, 4),
        })!;
        const assigned = epochsOf(chain.history({ from: window.fromBlock, to: window.toBlock })).filter(
          (epoch) => epoch.assigned,
        );
        const unanswered = assigned.filter(({ batches }) => batches.length === 0);
        const figures = await readParticipation(session, window);
        expect(figures).toEqual(participationOf(assigned.length, unanswered.length, waitsOf(assigned)));

        let summary = '';
        for (const [, content] of participationFiles(await openSource(session, window))) {
          for await (const page of typeof content === 'string' ? [content] : content) summary = page;
        }
        const { latency_stats: latency, ...file } = JSON.parse(summary);
        expect([file.total_epochs_assigned, file.missed_pct, Object.values(latency)]).toEqual([
          figures.epochsAssigned,
          figures.missedRate,
          Object.values(figures.latency ?? {}),
        ]);
      }
    });
  },
);
