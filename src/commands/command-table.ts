import abort from './declarations/abort.js';
import absorb from './declarations/absorb.js';
import { auth, authLogout, authStatus } from './declarations/auth.js';
import backport from './declarations/backport.js';
import cascade from './declarations/cascade.js';
import changelog from './declarations/changelog.js';
import ci from './declarations/ci.js';
import comments from './declarations/comments.js';
import completion from './declarations/completion.js';
import { config, configGet, configSet, configUnset } from './declarations/config.js';
import continueCommand from './declarations/continue.js';
import create from './declarations/create.js';
import deleteCommand from './declarations/delete.js';
import demo from './declarations/demo.js';
import diff from './declarations/diff.js';
import doctor from './declarations/doctor.js';
import fix from './declarations/fix.js';
import { fold, squash } from './declarations/fold.js';
import { freeze, unfreeze } from './declarations/freeze.js';
import generate from './declarations/generate.js';
import get from './declarations/get.js';
import importCommand from './declarations/import.js';
import info from './declarations/info.js';
import init from './declarations/init.js';
import ll from './declarations/ll.js';
import { lock, unlock } from './declarations/lock.js';
import log from './declarations/log.js';
import ls from './declarations/ls.js';
import mcp from './declarations/mcp.js';
import merge from './declarations/merge.js';
import modify from './declarations/modify.js';
import { detach, move, reorder } from './declarations/move.js';
import { bottom, checkout, down, prev, top, trunk, up } from './declarations/navigation.js';
import ops from './declarations/ops.js';
import position from './declarations/position.js';
import { copy, open, pr, prList } from './declarations/pr.js';
import rangeDiff from './declarations/range-diff.js';
import rename from './declarations/rename.js';
import resolve from './declarations/resolve.js';
import restack from './declarations/restack.js';
import skillsInstall from './declarations/skills.js';
import split from './declarations/split.js';
import run from './declarations/run.js';
import schema from './declarations/schema.js';
import shellSetup from './declarations/shell-setup.js';
import standup from './declarations/standup.js';
import submit from './declarations/submit.js';
import sync from './declarations/sync.js';
import {
  ticketBoard,
  ticketGraph,
  ticketLs,
  ticketShow,
  ticketStacks,
  ticketStats,
} from './declarations/ticket-browse.js';
import { ticketComment, ticketEdit, ticketNew, ticketStatus } from './declarations/ticket-change.js';
import { ticketLink, ticketUnlink } from './declarations/ticket-link.js';
import { ticketClaim, ticketStart } from './declarations/ticket-start.js';
import { ticketExport, ticketReconcile, ticketValidate } from './declarations/ticket-upkeep.js';
import track from './declarations/track.js';
import { redo, undo } from './declarations/undo.js';
import untrack from './declarations/untrack.js';
import validate from './declarations/validate.js';
import { lane, worktreeCreate } from './declarations/worktree-create.js';
import {
  worktreeCleanup,
  worktreeGo,
  worktreeList,
  worktreeRemove,
  worktreeRestack,
} from './declarations/worktree.js';
import type { Command } from './declaration.js';

/** In the order that help lists them within each group. */
export const COMMANDS: readonly Command[] = [
  ...[create, modify, track, untrack],
  ...[ls, ll, log, info, diff, rangeDiff],
  ...[ci, comments, position, pr, prList, open, copy],
  ...[checkout, up, down, top, bottom, trunk, prev],
  ...[restack, continueCommand, abort, sync, get, backport],
  ...[submit, cascade, merge],
  ...[undo, redo, ops, validate, fix, doctor],
  absorb,
  ...[move, reorder, fold, squash, split, detach, rename, deleteCommand, freeze, unfreeze, lock, unlock],
  importCommand,
  ...[ticketNew, ticketLs, ticketShow, ticketStart, ticketStatus, ticketComment, ticketEdit, ticketClaim],
  ...[ticketLink, ticketUnlink, ticketBoard, ticketStats, ticketGraph, ticketStacks],
  ...[ticketValidate, ticketReconcile, ticketExport],
  run,
  ...[worktreeCreate, worktreeList, worktreeGo, worktreeRemove, worktreeCleanup, worktreeRestack, lane],
  ...[skillsInstall, schema],
  mcp,
  ...[generate, resolve, standup, changelog],
  demo,
  ...[init, auth, authStatus, authLogout, config, configGet, configSet, configUnset],
  completion,
  shellSetup,
];
