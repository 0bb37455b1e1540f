import { ForgeError } from '../errors.js';

/** GitLab takes labels as one text, so a comma in a name would make two of it. */
export function labelList(labels: string[]): string {
  const split = labels.find((label) => label.includes(','));
  if (split === undefined) return labels.join();
  throw new ForgeError('invalid', `A label on GitLab cannot hold a comma, as "${split}" does.`, {
    hints: ['give the label another name'],
  });
}
