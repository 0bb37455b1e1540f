// The two kinds of list: one that is searched for a single choice, and one with tick boxes.
import * as clack from '@clack/prompts';
import truncate from 'cli-truncate';
import fuzzysort from 'fuzzysort';
import stringWidth from 'string-width';
import { withoutControlCodes } from '../render/safe-text.js';

/** `label` is shown in place of `value`. A search looks in the label and in the description. */
export type Choice = string | { value: string; label?: string; description?: string };

export interface Question {
  message: string;
  output: NodeJS.WriteStream;
  signal: AbortSignal;
}

const MOST_ROWS = 15;
/** The guide line and the bullet before each row, and a cell to spare. */
const MARGIN = 8;
/** Longer names push their own description along, and leave the others in line. */
const WIDEST_NAME = 32;

interface Row {
  value: string;
  name: string;
  description: string;
}

function rowsOf(choices: Choice[]): Row[] {
  const oneLine = (text: string): string => withoutControlCodes(text).replace(/\s+/g, ' ');
  return choices.map((choice) => {
    const {
      value,
      label = value,
      description = '',
    } = typeof choice === 'string' ? { value: choice } : choice;
    return { value, name: oneLine(label), description: oneLine(description) };
  });
}

function labeller(rows: Row[], { output }: Question): (row: Row) => string {
  const widest = rows.reduce((most, { name }) => Math.max(most, stringWidth(name)), 0);
  return ({ name, description }) => {
    const gap = ' '.repeat(Math.max(Math.min(widest, WIDEST_NAME) - stringWidth(name), 0) + 2);
    return truncate((name + gap + description).trimEnd(), Math.max((output.columns || 80) - MARGIN, 10));
  };
}

/** Best first. The letters of each word must come in order, in the name or in the description. */
function matching(rows: Row[], search: string): Row[] {
  if (search.trim() === '') return rows;
  const found = fuzzysort.go(search, rows, {
    keys: ['name', 'description'],
    threshold: 0,
    limit: 0,
    // Of two equally good matches, the one in a name wins.
    scoreFn: (result) => result.score * (result[0]?.score ? 1 : 0.9),
  });
  return found.map(({ obj }) => obj);
}

export async function pickOne(question: Question, choices: Choice[]): Promise<string | symbol> {
  const rows = rowsOf(choices);
  const labelOf = labeller(rows, question);
  let shown: { search: string; options: { value: Row; label: string }[] } | undefined;
  const picked = await clack.autocomplete<Row>({
    ...question,
    maxItems: MOST_ROWS,
    options() {
      const search = this.userInput;
      // The cursor stays on a value that is still listed. Fresh copies send it to the best match instead.
      if (shown?.search !== search) {
        const options = matching(rows, search).map((row) => ({
          value: { ...row },
          get label() {
            return labelOf(row);
          },
        }));
        shown = { search, options };
      }
      return shown.options;
    },
    filter: () => true,
    validate: (row) => (row ? undefined : 'Change the search, or press Esc to cancel'),
  });
  return typeof picked === 'symbol' ? picked : picked.value;
}

export function pickSome(question: Question, choices: Choice[]): Promise<string[] | symbol> {
  const rows = rowsOf(choices);
  const labelOf = labeller(rows, question);
  const options = rows.map((row) => ({ value: row.value, label: labelOf(row) }));
  return clack.multiselect({ ...question, options, maxItems: MOST_ROWS });
}
