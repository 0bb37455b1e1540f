import { Fault } from '../world.js';
import { insist } from './hints.js';
import { idOf, isTrunk, TRUNKS, type Pull } from './sight.js';
import type { Team } from './team.js';

/** One person's turn. It speaks of branches by their ids. */
export class Turn {
  constructor(
    readonly team: Team,
    readonly person: string,
  ) {}

  get model() {
    return this.team.model;
  }

  get clone() {
    return this.model.places.get(this.person);
  }

  get branches() {
    return [...this.clone].filter(([, { parent }]) => parent).map(([id]) => id);
  }

  /** A backport stays where it is, as elsewhere it would meet its own source. */
  get movable() {
    return this.branches.filter((id) => !this.line(id).some((each) => this.model.copies.has(each)));
  }

  /** The branch and all beneath it, down to its trunk. */
  line(id: string): string[] {
    const parent = this.clone.get(id)?.parent;
    return parent ? [id, ...this.line(parent)] : [id];
  }

  name(id: string) {
    return this.clone.get(id)?.name ?? id;
  }

  /** Mostly one that others have too. */
  pick(ids: string[]) {
    const holders = (id: string) => [...this.model.places.values()].filter((place) => place.has(id)).length;
    return this.team.dice.pick(ids, (id) => holders(id) ** 2);
  }

  checkOut(id: string) {
    this.team.git(this.person, 'switch', '-q', this.name(id));
  }

  st(...words: string[]) {
    return insist(this.team, this.person, words);
  }

  /** Commits a new line on `id` with this command. After a refusal the line is thrown away. */
  async commit(id: string, ...words: string[]) {
    const { team, person } = this;
    const keep = team.edit(person, id);
    await team.st(person, ...words);
    const isCommitted = team.eyes.linesOf(this.clone.get(id)).has(`L${team.step}`);
    if (isCommitted) keep();
    else team.git(person, 'reset', '-q', '--hard');
    return isCommitted;
  }
}

/** One kind of step: how often it is taken, what it can act on, and what it does. `take` tells whether it succeeded. */
interface Step {
  weight: number;
  on: (turn: Turn) => string[];
  take: (turn: Turn, id: string) => boolean | Promise<boolean>;
}

const MOST_BRANCHES = 6;

const own = ({ branches }: Turn) => branches;
const idsOf = (pulls: Pull[]) => pulls.map(({ id }) => id);
const pullOf = ({ model }: Turn, id: string) => model.pulls.findLast((pull) => pull.id === id);
const lockedIs = (isLocked: boolean) => (turn: Turn) =>
  idsOf(turn.model.open.filter((pull) => pull.isLocked === isLocked && turn.clone.has(pull.id)));

function create(...flags: string[]): Step['take'] {
  return (turn, parent) => {
    const id = `b${turn.team.step}`;
    turn.checkOut(parent);
    return turn.commit(id, 'create', id, '-m', `Add ${id}`, ...flags);
  };
}

function modify(...flags: string[]): Step['take'] {
  return (turn, id) => {
    turn.checkOut(id);
    return turn.commit(id, 'modify', '-m', `Work ${turn.team.step}`, ...flags);
  };
}

/** A change of shape is mostly submitted at once, and otherwise left to meet other people's. */
async function reshape(turn: Turn, id: string, ...words: string[]) {
  turn.checkOut(id);
  if (!(await turn.st(...words))) return false;
  if (turn.clone.has(id) && turn.team.dice.chance(0.6)) await turn.st('submit', '--branch', turn.name(id));
  return true;
}

function newParentsOf(turn: Turn, id: string) {
  const trunk = turn.line(id).at(-1);
  const others = turn.movable.filter((other) => !turn.line(other).includes(id));
  return [trunk, ...others.filter((other) => turn.line(other).at(-1) === trunk)].filter(
    (other) => other !== turn.clone.get(id).parent,
  );
}

const otherTrunk = (trunk: string) => TRUNKS.find((other) => other !== trunk);

function trunkOnForge(turn: Turn, id: string): string {
  return isTrunk(id) ? id : trunkOnForge(turn, pullOf(turn, id).base);
}

/** Whether the lines of this branch are on another too. */
function isCopied({ model }: Turn, id: string) {
  const copied = [...model.copies.keys()].flatMap((copy) => model.writtenOn(copy));
  return model.writtenOn(id).some((line) => copied.includes(line));
}

async function backport(turn: Turn, source: string) {
  const { team, model, person } = turn;
  const { number } = pullOf(turn, source);
  const onto = otherTrunk(trunkOnForge(turn, source));
  const before = turn.branches;
  await team.st(person, 'backport', `${number}`, '--onto', onto);
  const [copy] = turn.branches.filter((id) => !before.includes(id));
  if (!copy) return false;
  const [lines, beneath] = [copy, onto].map((id) =>
    team.eyes.linesOf(turn.clone.get(id) ?? model.remote.get(id)),
  );
  const copied = [...lines].filter(
    (line) => !beneath.has(line) && !team.eyes.linesOf(model.remote.get(onto)).has(line),
  );
  const written = model.writtenOn(source);
  if (!copied.includes(written[0]) || copied.some((line) => !written.includes(line)))
    throw new Fault(
      'A backport copied the wrong work',
      `${copy} has ${copied}, and ${source} has ${written}`,
    );
  model.copies.set(copy, onto);
  model.wrote(copy, ...copied);
  return true;
}

/** A reviewer presses Merge only on a PR that targets a trunk and shows nothing but its own work. */
function mergeOnTheWeb(method: 'squash' | 'merge' | 'rebase'): Step {
  return {
    weight: 0.8,
    on: ({ model }) =>
      idsOf(model.open.filter((pull) => isTrunk(pull.base) && !model.strayLinesOf(pull).length)),
    async take(turn, id) {
      const { team } = turn;
      const { number } = pullOf(turn, id);
      const { name } = turn.model.remote.get(id);
      if (!team.onTheWeb(`merge PR ${number} (${id}) by ${method}`, (github) => github.merge(number, method)))
        return false;
      if (team.dice.chance(0.5))
        team.onTheWeb(`delete ${name}`, (github) => github.deleteBranch(name, { via: 'button' }));
      if (team.dice.chance(0.6)) await mend(turn, id);
      return true;
    },
  };
}

async function mend(turn: Turn, id: string) {
  const { number } = pullOf(turn, id);
  const { code, output } = await turn.team.job(number, 'sync', '--remote', `${number}`);
  if (/^\W*Restacked/m.test(output)) turn.team.tally.add('stacks mended by the job');
  return code === 0;
}

/** Not so often that no stack grows. */
const landable = ({ model }: Turn) => (model.open.length > 2 ? idsOf(model.open) : []);

export const STEPS: Record<string, Step> = {
  create: {
    weight: 5,
    on: (turn) => (turn.branches.length < MOST_BRANCHES ? [...turn.movable, turn.pick(TRUNKS)] : []),
    take: create(),
  },
  'create --insert': {
    weight: 2,
    on: (turn) => turn.movable.filter((id) => turn.branches.some((other) => turn.line(other)[1] === id)),
    take: create('--insert'),
  },
  'git commit': {
    weight: 3,
    on: own,
    take(turn, id) {
      turn.checkOut(id);
      turn.team.edit(turn.person, id)();
      return turn.team.gitToTheEnd(turn.person, ['commit', '-qm', `Work ${turn.team.step}`]);
    },
  },
  'modify --commit': { weight: 3, on: own, take: modify('--commit') },
  modify: { weight: 4, on: own, take: modify() },
  submit: { weight: 10, on: own, take: (turn, id) => turn.st('submit', '--branch', turn.name(id)) },
  sync: { weight: 5, on: own, take: (turn) => turn.st('sync') },
  'sync --push': { weight: 3, on: own, take: (turn) => turn.st('sync', '--push') },
  restack: { weight: 1, on: own, take: (turn, id) => turn.st('restack', '--branch', turn.name(id)) },
  get: {
    weight: 5,
    on: (turn) => idsOf(turn.model.open).filter((id) => !turn.clone.has(id) || turn.team.step % 3 === 0),
    take: (turn, id) => turn.st('get', `${pullOf(turn, id).number}`),
  },
  reorder: {
    weight: 5,
    on: (turn) => turn.movable.filter((id) => turn.line(id).length > 2),
    take: (turn, id) => reshape(turn, id, 'reorder', turn.name(id), turn.name(turn.line(id)[1])),
  },
  move: {
    weight: 3,
    on: (turn) => turn.movable.filter((id) => newParentsOf(turn, id).length > 0),
    take: (turn, id) => reshape(turn, id, 'move', '--onto', turn.name(turn.pick(newParentsOf(turn, id)))),
  },
  'move to the other trunk': {
    weight: 1.5,
    on: (turn) =>
      turn.movable.filter(
        (id) => !turn.branches.some((each) => turn.line(each).includes(id) && isCopied(turn, each)),
      ),
    take: (turn, id) => reshape(turn, id, 'move', '--onto', otherTrunk(turn.line(id).at(-1))),
  },
  rename: {
    weight: 1.5,
    on: own,
    take: (turn, id) => turn.st('rename', `${idOf(id)}-as${turn.team.step}`, '--branch', turn.name(id)),
  },
  lock: {
    weight: 1.5,
    on: lockedIs(false),
    take: async (turn, id) => (await turn.st('lock', turn.name(id))) && pullOf(turn, id).isLocked,
  },
  unlock: {
    weight: 5,
    on: lockedIs(true),
    take: async (turn, id) => (await turn.st('unlock', turn.name(id))) && !pullOf(turn, id).isLocked,
  },
  backport: {
    weight: 1.5,
    // Where a branch has had two PRs, the model does not know which lines each holds.
    on: (turn) =>
      idsOf(turn.model.pulls).filter(
        (id, _, all) => all.indexOf(id) === all.lastIndexOf(id) && !isCopied(turn, id),
      ),
    take: backport,
  },
  'squash on the web': mergeOnTheWeb('squash'),
  'merge on the web': mergeOnTheWeb('merge'),
  'rebase on the web': mergeOnTheWeb('rebase'),
  'sync --remote in the job': { weight: 1, on: ({ model }) => idsOf(model.pulls), take: mend },
  'merge in the job': {
    weight: 1.5,
    on: landable,
    async take(turn, id) {
      const { number } = pullOf(turn, id);
      return (await turn.team.job(number, 'merge', `${number}`, '--remote', '--settle', '0')).code === 0;
    },
  },
  'merge in a clone': {
    weight: 1,
    on: (turn) => landable(turn).filter((id) => turn.clone.has(id)),
    take: (turn, id) => turn.st('merge', turn.name(id), '--settle', '0'),
  },
  'push to a trunk': {
    weight: 3,
    on: () => TRUNKS,
    take({ team, model }, trunk) {
      team.git('outsider', 'fetch', '-q');
      team.git('outsider', 'switch', '-q', '--detach', `origin/${trunk}`);
      team.edit('outsider', trunk)();
      team.git('outsider', 'commit', '-qm', `Work ${team.step}`);
      const isPushed = team.git('outsider', 'push', '-q', 'origin', `HEAD:${trunk}`);
      model.check('outsider', []);
      return isPushed;
    },
  },
};
