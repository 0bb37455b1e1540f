// What `st` does on every forge.
import { describe } from 'vitest';
import type { TestForge } from './driver.js';
import { mending } from './scenarios/mend.js';
import { merging } from './scenarios/merge.js';
import { withoutForcePushes } from './scenarios/no-force.js';
import { reviewing } from './scenarios/review.js';
import { sharing } from './scenarios/shared-stack.js';
import { submitting } from './scenarios/submit.js';
import { syncing } from './scenarios/sync.js';
import { issuesAsTickets } from './scenarios/tickets.js';
import { severalTrunks } from './scenarios/trunks.js';
import { landingUnusually } from './scenarios/unusual-landings.js';

export function describeProduct(forge: TestForge) {
  const { name } = forge.kind;
  describe(`submitting to ${name}`, () => submitting(forge));
  describe(`syncing with ${name}`, () => syncing(forge));
  describe(`unusual landings on ${name}`, () => landingUnusually(forge));
  describe(`sharing a stack on ${name}`, () => sharing(forge));
  describe(`reviewing on ${name}`, () => reviewing(forge));
  describe(`landing on ${name}`, () => merging(forge));
  describe(`${name} without force-pushes`, () => withoutForcePushes(forge));
  describe(`mending on ${name}`, () => mending(forge));
  describe(`several trunks on ${name}`, () => severalTrunks(forge));
  describe(`${name}'s issues as tickets`, () => issuesAsTickets(forge));
}
