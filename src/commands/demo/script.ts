import { DEFAULT_KIND } from '../../forge/registry.js';

/** Either a file to write or a command line for `st`. */
export type DemoMove = { write: string; contents: string } | { st: string[] } | { git: string[] };

/** Stands for the id of the ticket that the demo makes. */
export const TICKET = '<ticket>';

export interface Chapter {
  title: string;
  moves: DemoMove[];
}

export const FIRST_FILES = { 'README.md': '# Shop\n' };

export const CHAPTERS: Chapter[] = [
  {
    title: 'Write a ticket. The built-in tracker lives in git, and needs no set-up.',
    moves: [{ st: ['ticket', 'new', 'Take payments', '--priority', 'high'] }, { st: ['ticket', 'ls'] }],
  },
  {
    title: 'Build a stack on it. Each branch is one small change, and inherits the ticket.',
    moves: [
      {
        write: 'prices.js',
        contents: 'export const total = (items) => items.reduce((sum, item) => sum + item.price, 0);\n',
      },
      { st: ['create', 'prices', '-t', TICKET, '-am', 'Add prices'] },
      {
        write: 'api.js',
        contents:
          "import { total } from './prices.js';\nexport const checkout = (cart) => ({ due: total(cart) });\n",
      },
      { st: ['create', 'api', '-am', 'Add the checkout API'] },
      { write: 'page.html', contents: '<button>Pay</button>\n' },
      { st: ['create', 'page', '-am', 'Add the checkout page'] },
      { st: ['ls'] },
    ],
  },
  {
    title: 'Edit the middle of the stack. What stands on it follows by itself.',
    moves: [
      { st: ['down'] },
      {
        write: 'api.js',
        contents:
          "import { total } from './prices.js';\nexport const checkout = (cart) => ({ due: total(cart), currency: 'EUR' });\n",
      },
      { st: ['modify', '-a'] },
    ],
  },
  {
    title: 'Trunk moves on, so the stack needs a restack. It happens in memory.',
    moves: [
      { st: ['trunk'] },
      { write: 'README.md', contents: '# Shop\n\nOpen every day.\n' },
      { git: ['commit', '--quiet', '-am', 'Say when we are open'] },
      { git: ['push', '--quiet', 'origin', 'main'] },
      { st: ['top'] },
      { st: ['ls'] },
      { st: ['restack'] },
    ],
  },
  {
    title: 'Every change can be undone, and redone.',
    moves: [{ st: ['undo'] }, { st: ['ls'] }, { st: ['redo'] }, { st: ['ops'] }],
  },
  {
    title: `Push the stack. With ${DEFAULT_KIND.name}, leaving out --no-pr opens a ${DEFAULT_KIND.noun} for each branch.`,
    moves: [{ st: ['submit', '--no-pr'] }],
  },
  {
    title: 'Land it, one commit for each branch. The last branch closes the ticket.',
    moves: [
      { st: ['merge', '--local', '--push'] },
      { git: ['log', '--oneline'] },
      { st: ['ticket', 'show', TICKET] },
    ],
  },
];
