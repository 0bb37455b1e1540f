import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { TerminalReporter } from '../../src/commands/reporter.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function reporterOn(isTTY: boolean) {
  const written: string[] = [];
  const io = { env: { NO_COLOR: '1' }, stderr: { isTTY, write: (text) => written.push(text) } };
  return {
    written,
    reporter: new TerminalReporter(io as never, { quiet: false, verbose: false, json: false }),
  };
}

test('a terminal shows a slow step on one line, and takes it away at the end', () => {
  const { written, reporter } = reporterOn(true);
  reporter.progress('Fetching origin');
  expect(written).toEqual([]);
  vi.advanceTimersByTime(500);
  reporter.progress('Restacking api');
  reporter.finish();
  expect(written).toEqual(['\r\u001b[2KFetching origin…', '\r\u001b[2KRestacking api…', '\r\u001b[2K']);
});

test('a log gets a plain line for a slow step, and none for a quick one', () => {
  const { written, reporter } = reporterOn(false);
  reporter.progress('Restacking api');
  vi.advanceTimersByTime(500);
  reporter.progress('Pushing to origin');
  vi.advanceTimersByTime(5000);
  reporter.finish();
  expect(written).toEqual(['Pushing to origin…\n']);
});

test('a step that may prompt is drawn at once, and not again over the prompt', () => {
  const { written, reporter } = reporterOn(true);
  reporter.progress('Restacking api');
  reporter.progress('Pushing to origin', true);
  expect(written).toEqual(['\r\u001b[2KPushing to origin…']);
  vi.advanceTimersByTime(5000);
  expect(written).toHaveLength(1);
});
