import { totalmem } from 'node:os';

const MEGABYTE = 2 ** 20;

/** Settings for bulk loads and short queries. None of them trades away durability. */
export function tuning(): Record<string, string | number> {
  const memory = Math.min(totalmem(), process.constrainedMemory() || Infinity) / MEGABYTE;
  const share = (fraction: number, least: number, most: number): string =>
    `${Math.round(Math.min(Math.max(memory * fraction, least), most))}MB`;
  return {
    max_connections: 200,
    shared_buffers: share(1 / 8, 64, 512),
    effective_cache_size: share(1 / 2, 128, 16_384),
    maintenance_work_mem: share(1 / 16, 64, 512),
    work_mem: share(1 / 256, 4, 32),
    // Catching up should not be interrupted by checkpoints, each of which makes pages be logged whole again.
    max_wal_size: '2GB',
    checkpoint_timeout: '15min',
    random_page_cost: 1.1,
    // Compiling takes longer than the API's queries run.
    jit: 'off',
    // The log is for start-up and crashes. loomdex reports failed statements itself.
    log_checkpoints: 'off',
    log_min_error_statement: 'panic',
  };
}
