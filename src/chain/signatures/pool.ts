import { Worker } from 'node:worker_threads';

export interface Task {
  readonly hash: Uint8Array;
  /** 65 bytes for each signature: r, s and v. */
  readonly signatures: Uint8Array;
}

interface Reply {
  readonly keys: Uint8Array;
  readonly whyNotNative: string | null;
}

interface Job {
  readonly task: Task;
  resolve(keys: Uint8Array): void;
  reject(error: Error): void;
}

interface Thread {
  readonly worker: Worker;
  /** Sent and not yet answered, oldest first. */
  readonly jobs: Job[];
}

export interface PoolOptions {
  readonly maxThreads: number;
  /** Node's options for each thread. */
  readonly execArgv: string[];
  /** Called once if the threads use WebAssembly, with the reason why the native library did not load. */
  onFallback(reason: string): void;
}

/** A thread holds this many jobs, so that it keeps working while the thread that feeds it is busy. */
const JOBS_PER_THREAD = 32;

/** Threads that recover public keys. Each starts when the others are busy. An idle one lets the process end. */
export class RecoveryPool {
  private readonly threads = new Set<Thread>();
  private readonly waiting: Job[] = [];
  private fallbackReported = false;

  constructor(private readonly options: PoolOptions) {}

  /** 65 bytes for each signature: its uncompressed public key, or zeros if it has none. */
  recover(task: Task): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ task, resolve, reject });
      this.dispatch();
    });
  }

  private dispatch(): void {
    for (let job = this.waiting[0]; job !== undefined; job = this.waiting[0]) {
      const thread = this.leastBusy();
      if (thread.jobs.length >= JOBS_PER_THREAD) return;
      this.waiting.shift();
      thread.jobs.push(job);
      thread.worker.ref();
      thread.worker.postMessage(job.task);
    }
  }

  private leastBusy(): Thread {
    const [best] = [...this.threads].sort((a, b) => a.jobs.length - b.jobs.length);
    const full = this.threads.size >= this.options.maxThreads;
    return best !== undefined && (full || best.jobs.length === 0) ? best : this.startThread();
  }

  private startThread(): Thread {
    const worker = new Worker(new URL('./worker.js', import.meta.url), {
      execArgv: this.options.execArgv,
      resourceLimits: { maxYoungGenerationSizeMb: 2 },
    });
    const thread: Thread = { worker, jobs: [] };
    this.threads.add(thread);
    worker.on('message', ({ keys, whyNotNative }: Reply) => {
      if (whyNotNative !== null && !this.fallbackReported) {
        this.fallbackReported = true;
        this.options.onFallback(whyNotNative);
      }
      thread.jobs.shift()?.resolve(keys);
      if (thread.jobs.length === 0) worker.unref();
      this.dispatch();
    });
    worker.on('error', (error) => {
      this.threads.delete(thread);
      for (const job of thread.jobs.splice(0)) job.reject(error);
      this.dispatch();
    });
    return thread;
  }
}
