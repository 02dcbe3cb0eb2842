import pg from 'pg';
import { onTestFinished, vi } from 'vitest';

/** Watches the SQL that this process sends until the test ends. The function gives what was sent since its last call. */
export function watchStatements() {
  const spy = vi.spyOn(pg.Client.prototype, 'query');
  onTestFinished(() => spy.mockRestore());
  return () => {
    const sent = spy.mock.calls.map(
      ([statement]) => (statement as unknown as pg.QueryConfig).text ?? statement,
    );
    spy.mockClear();
    // Whether the pool has to connect meanwhile is a matter of timing.
    return sent.filter((text) => !text.includes('pg_backend_pid'));
  };
}
