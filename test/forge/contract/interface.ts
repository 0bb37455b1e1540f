// What every adapter owes to `src/forge/forge.ts`.
import type { TestForge } from './driver.js';
import { describeMerging } from './interface/merging.js';
import { describeReadiness } from './interface/readiness.js';
import { describeReading } from './interface/reading.js';
import { describeWriting } from './interface/writing.js';

export function describeInterface(testForge: TestForge) {
  describeReading(testForge);
  describeReadiness(testForge);
  describeWriting(testForge);
  describeMerging(testForge);
}
