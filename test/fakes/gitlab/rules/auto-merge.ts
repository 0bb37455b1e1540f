import type { Lab } from '../state/lab.js';
import { headOf, type MergeOptions, type MergeRequest } from '../state/model.js';
import type { Project } from '../state/project.js';
import { carOf, stopAutoMerge } from './lifecycle.js';
import { land } from './merging.js';
import { systemNote } from './notes.js';
import { currentPipeline, isActive, mergeRequestPipeline, setJob, statusOf } from './pipelines.js';
import { verdict } from './readiness.js';

const HOPELESS = ['not_open', 'commits_status', 'conflict', 'need_rebase'];

export const hasTrains = ({ paid, settings }: Lab) => paid && settings.mergeTrains;
export const trainOf = (project: Project, branch: string) =>
  project.cars.filter((car) => !car.merged && car.mr.target === branch);

export function pipelineRuns(mr: MergeRequest): boolean {
  const pipeline = currentPipeline(mr);
  return pipeline !== null && isActive(statusOf(pipeline));
}

/** Whether there is something to wait for that can come right without a push. */
export function canWait(mr: MergeRequest): boolean {
  const status = verdict(mr);
  return !HOPELESS.includes(status) && (status !== 'mergeable' || pipelineRuns(mr));
}

export function startAutoMerge(mr: MergeRequest, options: MergeOptions) {
  const { lab } = mr.project;
  if (mr.autoMerge) return;
  mr.autoMerge = { ...options, user: lab.user };
  const what = hasTrains(lab)
    ? 'automatic add to merge train when checks pass'
    : `an automatic merge when all merge checks for ${headOf(mr)} pass`;
  systemNote(mr, `enabled ${what}`);
}

export function board(mr: MergeRequest, options: MergeOptions = {}) {
  const { lab, cars } = mr.project;
  if (carOf(mr)) return;
  const ahead = trainOf(mr.project, mr.target).length;
  const pipeline = mergeRequestPipeline(mr, { train: true });
  setJob(pipeline, 'train', 'running');
  mr.autoMerge = { ...options, user: lab.user };
  cars.push({
    id: lab.nextId(),
    mr,
    user: lab.user,
    pipeline,
    merged: false,
    waited: 0,
    createdAt: lab.now(),
  });
  systemNote(
    mr,
    ahead ? `added this merge request to the merge train at position ${ahead + 1}` : 'started a merge train',
  );
}

export function dropFromTrain(mr: MergeRequest, reason = 'the pipeline did not succeed') {
  const car = carOf(mr);
  if (!car) throw new Error(`!${mr.iid} is on no merge train`);
  setJob(car.pipeline, 'train', 'failed');
  stopAutoMerge(mr, reason);
}

/** The pipeline of the front car passes, and the car merges if it still can. */
export function advanceTrain(project: Project, branch: string) {
  const [car] = trainOf(project, branch);
  if (!car) throw new Error(`There is no merge train for ${branch}`);
  const { mr } = car;
  setJob(car.pipeline, 'train', 'success');
  project.lab.actingAs(car.user, () => {
    const ready = ['mergeable', 'need_rebase'].includes(verdict(mr));
    if (!ready || !land(mr, mr.autoMerge!)) stopAutoMerge(mr, 'the merge request is not mergeable');
  });
}

/** After each request and each control, since any of them may be what an MR was waiting for. */
export function settle(lab: Lab) {
  for (const mr of lab.openMergeRequests()) {
    const options = mr.autoMerge;
    if (!options || carOf(mr) || verdict(mr) !== 'mergeable') continue;
    lab.actingAs(options.user, () => (hasTrains(lab) ? board(mr, options) : land(mr, options)));
  }
  for (const job of lab.jobs) {
    if (job.wait > 0) continue;
    lab.jobs.delete(job);
    lab.actingAs(job.user, job.run);
  }
}

/** Before each request, what is timed in requests takes a step. */
export function passTime(lab: Lab) {
  const after = lab.settings.trainMergesAfterRequests;
  for (const project of lab.projects) {
    const fronts = project.cars.filter((car) => trainOf(project, car.mr.target)[0] === car);
    for (const car of fronts)
      if (after !== null && car.waited++ >= after) advanceTrain(project, car.mr.target);
  }
  settle(lab);
  for (const job of lab.jobs) job.wait--;
}
