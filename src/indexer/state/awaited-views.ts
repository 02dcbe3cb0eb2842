import type { Callee, Views } from '../../sdk/views.js';

type Call = (contract: Callee, name: string, ...inputs: unknown[]) => Promise<unknown>;

/**
 * The store's `views`. A handler that ends before one has answered would go on in the middle of a later log, or never.
 * Those from `at` are not counted, since `prefetch` starts them early on purpose.
 */
export class AwaitedViews {
  readonly views: Views;
  readonly #unanswered = new Map<Promise<unknown>, string>();

  constructor(views: Views) {
    const counted =
      (method: 'read' | 'attempt') =>
      (contract: Callee, name: string, ...inputs: unknown[]): Promise<unknown> => {
        const answer = (views[method] as Call)(contract, name, ...inputs);
        const forget = (): boolean => this.#unanswered.delete(answer);
        this.#unanswered.set(answer, `${contract.name}.${name}`);
        answer.then(forget, forget);
        return answer;
      };
    this.views = { ...views, read: counted('read'), attempt: counted('attempt') } as Views;
  }

  /** Call it when a handler has ended. */
  requireAnswered(): void {
    if (this.#unanswered.size === 0) return;
    const [name = ''] = this.#unanswered.values();
    throw new Error(`It ended before the view ${name} had answered: await every view, in a loop too`);
  }

  /** A handler that refuses its log may leave some behind. */
  forget(): void {
    this.#unanswered.clear();
  }
}
