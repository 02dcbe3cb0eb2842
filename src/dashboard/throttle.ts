/** Runs `task` at once, then never twice together or sooner than `restMs` after it ended. No call is lost. */
export function throttled(task: () => Promise<void>, restMs: number): () => void {
  let state: 'idle' | 'busy' | 'owed' = 'idle';
  function rested(): void {
    const isOwed = state === 'owed';
    state = 'idle';
    if (isOwed) call();
  }
  function call(): void {
    const isIdle = state === 'idle';
    state = isIdle ? 'busy' : 'owed';
    if (isIdle) void task().finally(() => setTimeout(rested, restMs));
  }
  return call;
}
