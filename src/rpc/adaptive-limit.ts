const FIRST_PROBE_AFTER = 16;
/** A limit that the endpoint named is seldom wrong. */
const NAMED_PROBE_AFTER = 256;
const LAST_PROBE_AFTER = 4_096;
/** A refusal that does not say what was wrong may be a passing error, until it has come this often. */
export const VAGUE_REFUSALS = 3;

/**
 * A limit of an endpoint, learnt from its refusals. Limits get raised, and refusals get misread, so after a
 * run of requests at the limit it is doubled, again and again until one fails. Each failed probe makes the next rarer.
 */
export class AdaptiveLimit {
  #value: number;
  /** The largest size that was served since the last refusal of one as small. */
  #served = 0;
  #run = 0;
  #probeAfter = FIRST_PROBE_AFTER;
  #probing = false;
  /** Vague refusals since a request as large as the smallest of them was served. */
  #doubt = { refusals: 0, size: Infinity };

  constructor(
    private readonly max: number,
    remembered?: unknown,
    /** The size to try after one was refused with no limit named. */
    private readonly below = (size: number): number => Math.floor(size / 2),
  ) {
    const usable = typeof remembered === 'number' && Number.isInteger(remembered) && remembered >= 1;
    this.#value = usable ? Math.min(remembered, max) : max;
  }

  get value(): number {
    return this.#value;
  }

  /** The limit, leaving aside a probe that is under way. */
  get proven(): number {
    return this.#probing ? this.#served : this.#value;
  }

  /** What is worth remembering: nothing, if the endpoint takes all that would be asked of it. */
  get learnt(): number | undefined {
    return this.proven < this.max ? this.proven : undefined;
  }

  hasServed(size: number): boolean {
    return size <= this.#served;
  }

  /** Notes a vague refusal, and tells whether such refusals have repeated. A costly one has more `weight`. */
  doubt(size: number, weight = 1): boolean {
    this.#doubt = { refusals: this.#doubt.refusals + weight, size: Math.min(this.#doubt.size, size) };
    return this.#doubt.refusals >= VAGUE_REFUSALS;
  }

  served(size: number): void {
    if (size >= Math.min(this.#doubt.size, this.#value)) this.#doubt = { refusals: 0, size: Infinity };
    this.#served = Math.max(this.#served, Math.min(size, this.#value));
    if (size < this.#value) return;
    if (this.#value === this.max) this.#probing = false;
    else if (this.#probing || ++this.#run >= this.#probeAfter) {
      this.#probing = true;
      this.#value = Math.min(this.#value * 2, this.max);
    }
  }

  /** `stated` is the limit that the refusal named, if any. */
  refused(size: number, stated?: number): void {
    const named = stated !== undefined && stated < size ? stated : undefined;
    // Requests that were in flight when the limit fell say nothing new.
    if (named === undefined ? size > this.#value : named >= this.#value) return;
    const failedProbe = this.#probing && size > this.#served;
    if (failedProbe) this.#probeAfter = Math.min(this.#probeAfter * 4, LAST_PROBE_AFTER);
    else this.#probeAfter = named === undefined ? FIRST_PROBE_AFTER : NAMED_PROBE_AFTER;
    this.#value = named ?? (failedProbe ? this.#served : Math.max(1, this.below(size)));
    this.#served = Math.min(this.#served, this.#value);
    this.#probing = false;
    this.#run = 0;
  }
}
