import { expect } from 'vitest';
import type { Clone } from '../../support/clone.js';

export interface Story {
  repo: Clone;
  /** The command under test. It is run again once GitHub is back. */
  run(): Promise<{ code: number | null }>;
  /** For a command that must not be repeated once it has succeeded. */
  afterSuccess?(): Promise<unknown>;
  state(): unknown;
}

/** GitHub fails from request `at` on, so that the client can neither retry nor look, until the command has ended. */
async function withOutage(
  { repo: { github }, run, afterSuccess }: Story,
  at: number,
  when: 'before' | 'after',
) {
  const start = github.requests.length;
  const index = () => github.requests.length - 1 - start;
  const intercepts = [
    github.intercept(() => index() === at, { when, status: 502 }),
    github.intercept(() => index() > at, { status: 502, times: Infinity }),
  ];
  const { code } = await run();
  for (const intercept of intercepts) intercept.remove();
  expect(github.requests[start + at].status).toBe(502);
  if (code === 0 && afterSuccess) return void (await afterSuccess());
  expect([0, 4]).toContain(code);
  expect(await run()).toMatchObject({ code: 0 });
}

/** Fails each request of a story in turn. Every time, it must end as it does undisturbed, which matches `expected`. */
export async function sweepOutages(begin: () => Promise<Story>, expected: object) {
  // Each server has a port of its own.
  const stateOf = (story: Story) =>
    JSON.parse(JSON.stringify(story.state()).replace(/127\.0\.0\.1:\d+/g, 'server'));
  const smooth = await begin();
  const start = smooth.repo.github.requests.length;
  expect(await smooth.run()).toMatchObject({ code: 0 });
  const requests = smooth.repo.github.requests.slice(start);
  const end = stateOf(smooth);
  expect(end).toMatchObject(expected);
  expect(requests.some(({ writes }) => writes)).toBe(true);

  for (const [at, { writes, method, path }] of requests.entries()) {
    // A read has no effect, so failing it afterwards is the same as failing it before.
    for (const when of writes ? (['before', 'after'] as const) : (['before'] as const)) {
      const label = `${when} request ${at}: ${method} ${path}`;
      const story = await begin();
      await withOutage(story, at, when).catch((cause) => Promise.reject(new Error(label, { cause })));
      expect.soft(stateOf(story), label).toEqual(end);
    }
  }
}
