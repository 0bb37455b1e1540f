import { newTicket } from '../../../actions/tickets/desk.js';
import { scene } from '../../../support/scene.js';
import { editReadme } from './scenes.js';
import type { Story } from './story.js';

/** A ticket's id is random, so `ID` in the line is replaced once the ticket exists. */
function onTicket(line: string, more: Partial<Story> = {}): Story {
  const story: Story = {
    name: line,
    build: () => scene().stack('api'),
    async prepare(repo) {
      const id = await newTicket(repo, 'Refunds');
      story.command = line.replace('ID', id).split(' ');
      editReadme(repo);
    },
    command: line.split(' '),
    reverse: 'undo',
    ...more,
  };
  return story;
}

export const TICKET_STORIES: Story[] = [
  onTicket('ticket new Receipts'),
  onTicket('ticket start ID', { resumes: true, reverse: undefined }),
  onTicket('ticket status ID blocked'),
  onTicket('ticket comment ID Halfway'),
  onTicket('ticket edit ID --label api'),
  onTicket('ticket claim ID'),
  onTicket('ticket link ID'),
  {
    name: 'ticket unlink',
    build: () => scene().stack('api'),
    prepare: (repo) => repo.st('ticket', 'link', 'ENG-12'),
    command: ['ticket', 'unlink'],
    reverse: 'undo',
  },
];
