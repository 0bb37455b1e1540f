import { AmbiguousError, NeedsConsentError, StitchError } from '../core/errors.js';
import type { Reporter } from '../core/host.js';
import type { Choice, Question } from './pickers/lists.js';
import { withoutControlCodes } from './render/safe-text.js';

export interface AskOptions {
  /** The answer if nothing is typed. */
  suggestion?: string;
  /** Says what is wrong with an answer, which is then asked for again. */
  check?(answer: string): string | undefined;
}

export interface Prompts {
  confirm(question: string): Promise<boolean>;
  /** With fuzzy search. */
  choose(question: string, choices: Choice[]): Promise<string>;
  chooseSome(question: string, choices: Choice[]): Promise<string[]>;
  /** The answer is trimmed. */
  ask(question: string, options?: AskOptions): Promise<string>;
  /** Waits for Enter. */
  pause(): Promise<void>;
  askSecret(question: string): Promise<string>;
}

type Clack = typeof import('@clack/prompts');

/** Questions go to standard error, so that standard output holds only data. */
export function terminalPrompts(reporter: Reporter): Prompts {
  async function prompt<T>(
    question: string,
    show: (clack: Clack, common: Question) => Promise<T | symbol>,
  ): Promise<T> {
    const clack = await import('@clack/prompts');
    reporter.progress('');
    // Ctrl-D closes the input without an answer, and Node would then end as if all were well.
    const ending = new AbortController();
    const end = (): void => ending.abort();
    const events = ['beforeExit', 'SIGINT', 'SIGTERM'];
    for (const event of events) process.once(event, end);
    const message = withoutControlCodes(question);
    const answer = await show(clack, { message, output: process.stderr, signal: ending.signal });
    for (const event of events) process.off(event, end);
    if (clack.isCancel(answer)) throw new StitchError('interrupted', 'Cancelled.');
    return answer as T;
  }

  return {
    confirm: (question) =>
      prompt<boolean>(question, (clack, common) => clack.confirm({ ...common, initialValue: false })),
    choose: (question, choices) =>
      prompt(question, async (_, common) => (await import('./pickers/lists.js')).pickOne(common, choices)),
    chooseSome: (question, choices) =>
      prompt(question, async (_, common) => (await import('./pickers/lists.js')).pickSome(common, choices)),
    ask: async (question, { suggestion = '', check } = {}) => {
      const answerOf = (typed = ''): string => typed.trim() || suggestion;
      const typed = await prompt<string>(question, (clack, common) =>
        clack.text({
          ...common,
          placeholder: suggestion,
          defaultValue: suggestion,
          validate: (text) => withoutControlCodes(check?.(answerOf(text))),
        }),
      );
      return answerOf(typed);
    },
    pause: async () => {
      process.stderr.write('\n');
      await prompt('Press Enter to go on', (clack, common) => clack.text({ ...common, withGuide: false }));
    },
    askSecret: (question) => prompt<string>(question, (clack, common) => clack.password(common)),
  };
}

/** Asks the question, and ends the command on a no. */
export async function requireConsent(prompts: Prompts, question: string): Promise<void> {
  if (!(await prompts.confirm(question))) {
    throw new StitchError('interrupted', 'Cancelled.', { outcome: 'Nothing was changed.' });
  }
}

/** Runs `attempt`. If that needs consent and a person is there, it asks and runs it again. */
export async function askingIfRefused<T>(
  prompts: Prompts | null,
  question: string,
  attempt: (hasConsent: boolean) => Promise<T>,
): Promise<T> {
  try {
    return await attempt(false);
  } catch (error) {
    if (!prompts || !(error instanceof NeedsConsentError)) throw error;
    await requireConsent(prompts, `${error.message} ${question}`);
    return attempt(true);
  }
}

/** Runs `attempt`. If that lists choices and a person is there, it asks for one and runs it again. */
export async function choosingIfAmbiguous<T>(
  prompts: Prompts | null,
  question: string,
  attempt: (choice?: string) => Promise<T>,
  describe = async (choices: string[]): Promise<Choice[]> => choices,
): Promise<T> {
  try {
    return await attempt();
  } catch (error) {
    if (!prompts || !(error instanceof AmbiguousError)) throw error;
    return attempt(await prompts.choose(question, await describe(error.choices)));
  }
}
