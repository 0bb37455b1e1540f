// What must hold after every command of the team's walk, and once everyone has synced.
import { Fault } from '../world.js';
import { Shapes } from './shapes.js';
import { isTrunk, REMOTE, TRUNKS, type Branches, type Eyes, type Pull } from './sight.js';

export class Model {
  readonly shapes = new Shapes();
  /** The branches of each clone, and of the remote. */
  readonly places = new Map<string, Branches>();
  /** The trunk of each backport. */
  readonly copies = new Map<string, string>();
  pulls: Pull[] = [];
  /** The lines that were written on each branch or trunk. Nobody ever removes one. */
  private readonly written = new Map<string, string[]>();

  constructor(
    private readonly eyes: Eyes,
    private readonly people: string[],
  ) {
    for (const place of [REMOTE, ...people]) this.places.set(place, eyes.branchesIn(place));
  }

  get remote() {
    return this.places.get(REMOTE);
  }

  get open() {
    return this.pulls.filter(({ state }) => state === 'open');
  }

  wrote(id: string, ...lines: string[]) {
    this.written.set(id, [...this.writtenOn(id), ...lines]);
  }

  writtenOn(id: string) {
    return this.written.get(id) ?? [];
  }

  /** What a PR shows that was not written on its branch. */
  strayLinesOf({ id, base }: Pull) {
    const landed = this.eyes.linesOf(this.remote.get(base));
    const isOwn = (line: string) => this.writtenOn(id).includes(line) || (isTrunk(base) && landed.has(line));
    const diff = this.eyes.diffOf(this.remote.get(base), this.remote.get(id));
    return diff.filter((line) => line.startsWith('-') || !isOwn(line.slice(1)));
  }

  /** Looks at what `who` has done with the command `words`. */
  check(who: string, words: string[]) {
    const pulls = { before: this.pulls, after: (this.pulls = this.eyes.pulls()) };
    const remote = this.look(REMOTE);
    const clone = this.people.includes(who) ? this.look(who) : undefined;
    this.checkTrunks(remote.before, clone?.after);
    this.checkLines('the remote', remote);
    if (clone) this.checkLines(who, clone);
    this.checkPulls();
    if (words[0] !== 'unlock') this.checkLocks(pulls.before, remote.before);
    this.shapes.check({ who, words, clone, pulls });
  }

  /** Where the clones and the forge differ, and which work is neither proposed nor landed. */
  differences() {
    const found: string[] = [];
    for (const person of this.people) {
      for (const [id, { tip, parent }] of this.places.get(person)) {
        const pull = this.open.find((each) => each.id === id);
        if (!isTrunk(id) && !pull) found.push(`${person} has ${id}, which has no open PR`);
        else if (tip !== this.remote.get(id).tip) found.push(`${person} has another tip of ${id}`);
        if (pull && parent !== pull.base) found.push(`${person} has ${id} on ${parent}, not ${pull.base}`);
      }
    }
    for (const [id, lines] of this.written) {
      const proposed = this.eyes.linesOf(this.open.some((pull) => pull.id === id) && this.remote.get(id));
      const missing = lines.filter((line) => !proposed.has(line) && !this.hasLanded(id, line));
      if (missing.length > 0) found.push(`${missing} of ${id} is in no PR and on no trunk`);
    }
    for (const pull of this.open) {
      const stray = this.strayLinesOf(pull);
      if (stray.length > 0) found.push(`the PR of ${pull.id} shows ${stray}, which is not its own`);
    }
    return found;
  }

  private look(place: string) {
    const [before, after] = [this.places.get(place), this.eyes.branchesIn(place)];
    this.places.set(place, after);
    return { before, after };
  }

  private hasLanded(id: string, line: string) {
    const trunks = this.copies.has(id) ? [this.copies.get(id)] : TRUNKS;
    return trunks.some((trunk) => this.eyes.linesOf(this.remote.get(trunk)).has(line));
  }

  /** A branch keeps each of its lines until a trunk has it. Another clone's copy is no excuse. */
  private checkLines(place: string, { before, after }: { before: Branches; after: Branches }) {
    for (const [id, branch] of before) {
      const [had, has] = [this.eyes.linesOf(branch), this.eyes.linesOf(after.get(id))];
      const lost = isTrunk(id)
        ? [...had].filter((line) => !has.has(line))
        : this.writtenOn(id).filter((line) => had.has(line) && !has.has(line) && !this.hasLanded(id, line));
      if (lost.length > 0) throw new Fault('Work was lost', `${lost} from ${id} of ${place}`);
    }
  }

  private checkTrunks(remoteBefore: Branches, clone: Branches | undefined) {
    for (const trunk of TRUNKS) {
      const now = this.remote.get(trunk);
      const earlier = [remoteBefore.get(trunk), clone?.get(trunk)].filter(Boolean);
      if (!now || !earlier.every(({ tip }) => this.eyes.remoteHolds(now.tip, tip)))
        throw new Fault('A trunk was rewritten', trunk);
      const merged = this.pulls.filter(({ state, base }) => state === 'merged' && base === trunk);
      const meant = [trunk, ...merged.map(({ id }) => id)].flatMap((id) => this.writtenOn(id));
      const stray = [...this.eyes.linesOf(now)].filter((line) => !meant.includes(line));
      if (stray.length > 0) throw new Fault('A trunk got work that nobody merged', `${stray} on ${trunk}`);
    }
  }

  /** Nobody on the walk closes a PR, or merges one into anything but a trunk. */
  private checkPulls() {
    for (const pull of this.pulls) {
      const { id, base, state } = pull;
      if (isTrunk(id)) throw new Fault('A trunk was proposed', `${id} into ${base}`);
      if (state === 'closed' || (state === 'merged' && !isTrunk(base)))
        throw new Fault('A PR was ended by accident', `that of ${id}, on ${base}, is ${state}`);
      if (state === 'open' && this.open.find((other) => other.id === id) !== pull)
        throw new Fault('A branch got a second PR', id);
    }
  }

  private checkLocks(pullsBefore: Pull[], remoteBefore: Branches) {
    for (const { number, id } of pullsBefore.filter(({ state, isLocked }) => state === 'open' && isLocked)) {
      const { state, isLocked, base } = this.pulls.find((pull) => pull.number === number);
      const tip = this.remote.get(id)?.tip;
      if (state === 'open' && !isLocked) throw new Fault('A lock was lifted', `${id}, on ${base}`);
      if (tip !== undefined && tip !== remoteBefore.get(id).tip) throw new Fault('A locked branch moved', id);
    }
  }
}
