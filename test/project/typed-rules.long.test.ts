import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

test('with types, a Git and an error are known under any name, and their namesakes are left alone', async () => {
  const code = `
    import type { StitchError } from '../core/errors.js';
    import type { Git } from '../git/process.js';
    export function example(here: Git, cause: StitchError | null, digit: { run(): void }, error: { details: 1 }) {
      here.run(['status']);
      digit.run();
      return cause?.details.status ?? error.details;
    }`;
  // Under CI=true the parser would take the file from disk, and not this text.
  const parserOptions = { disallowAutomaticSingleRunInference: true };
  const eslint = new ESLint({
    overrideConfig: { languageOptions: { parserOptions } },
    ruleFilter: ({ ruleId }) => ruleId.startsWith('stitch/'),
  });
  const [{ messages }] = await eslint.lintText(code, { filePath: 'src/actions/restack.ts' });
  expect(messages.map(({ line, ruleId }) => [line, ruleId])).toEqual([
    [5, 'stitch/git-in-git'],
    [7, 'stitch/typed-errors'],
  ]);
});
