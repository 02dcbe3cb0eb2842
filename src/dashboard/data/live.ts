import { openSocket } from './client.js';

const RETRY_MS = 3000;

/** Each event only says that there is news. Figures are always read by query, so a rollback leaves none behind. */
const FEEDS = {
  work: 'subscription { submissionAdded { id } }',
  day: 'subscription { dayStarted { id } }',
  alert: 'subscription { alertRaised { id } }',
};

export type News = keyof typeof FEEDS | 'disconnection';

/** Gives the switch of the subscriptions. Turning it on again revives any that the server has ended. */
export function subscriptions(onNews: (news: News) => void): (isOn: boolean) => void {
  const socket = openSocket({
    retryAttempts: Infinity,
    shouldRetry: () => true,
    // Spread out, so that a server that restarts does not get all its pages back at once.
    retryWait: () => new Promise((resolve) => setTimeout(resolve, RETRY_MS * (0.5 + Math.random()))),
    on: { closed: () => onNews('disconnection') },
  });
  const running = new Map<string, () => void>();

  return (isOn) => {
    for (const [news, query] of Object.entries(FEEDS)) {
      const stop = running.get(news);
      if (isOn && !stop) {
        const ended = (): void => {
          if (running.get(news) === end) running.delete(news);
        };
        const end = socket.subscribe(
          { query },
          { next: () => onNews(news as News), error: ended, complete: ended },
        );
        running.set(news, end);
      } else if (!isOn) {
        running.delete(news);
        stop?.();
      }
    }
  };
}
