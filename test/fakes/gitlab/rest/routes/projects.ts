import { moveBranch } from '../../rules/pushes.js';
import { forbidden, found, refuse } from '../../state/errors.js';
import type { Protection } from '../../state/model.js';
import type { Project } from '../../state/project.js';
import { MERGE_METHODS, ROLES, SQUASH_OPTIONS } from '../../state/settings.js';
import type { Declared } from '../parameters.js';
import { created, has, noContent, ok, paged, PAGED, route } from '../route.js';
import { commitShape } from '../shapes/basics.js';

/** The project's fields, and the settings behind them. */
const FIELDS = {
  merge_method: 'mergeMethod',
  squash_option: 'squashOption',
  remove_source_branch_after_merge: 'removeSourceBranchAfterMerge',
  only_allow_merge_if_pipeline_succeeds: 'pipelineMustSucceed',
  allow_merge_on_skipped_pipeline: 'skippedPipelineSucceeds',
  only_allow_merge_if_all_discussions_are_resolved: 'discussionsMustBeResolved',
  issues_enabled: 'issuesEnabled',
} as const;
const PAID_FIELDS = {
  merge_pipelines_enabled: 'mergedResultsPipelines',
  merge_trains_enabled: 'mergeTrains',
} as const;
const EDITABLE: Declared = {
  ...Object.fromEntries(Object.keys({ ...FIELDS, ...PAID_FIELDS }).map((name) => [name, 'boolean'])),
  merge_method: MERGE_METHODS,
  squash_option: SQUASH_OPTIONS,
};

const fieldsOf = ({ lab }: Project) => Object.entries({ ...FIELDS, ...(lab.paid && PAID_FIELDS) });

function projectSummary(project: Project) {
  const { id, path, webUrl, lab } = project;
  const parts = path.split('/');
  const [group, name] = parts.slice(-2);
  const full_path = parts.slice(0, -1).join('/');
  return {
    id,
    name,
    name_with_namespace: parts.join(' / '),
    path: name,
    path_with_namespace: path,
    description: null,
    created_at: project.createdAt,
    default_branch: project.refs.defaultBranch(),
    ssh_url_to_repo: `git@127.0.0.1:${path}.git`,
    http_url_to_repo: `${webUrl}.git`,
    web_url: webUrl,
    namespace: {
      id: id + 1_000_000,
      name: group,
      path: group,
      kind: project.parent ? 'user' : 'group',
      full_path,
      web_url: `${lab.origin}/${full_path}`,
    },
  };
}

function projectShape(project: Project) {
  const { settings, level } = project.lab;
  const access = { access_level: level, notification_level: 3 };
  return {
    ...projectSummary(project),
    ...Object.fromEntries(fieldsOf(project).map(([field, setting]) => [field, settings[setting]])),
    ...(project.parent && { forked_from_project: projectSummary(project.parent) }),
    visibility: settings.visibility,
    archived: false,
    empty_repo: project.refs.branchNames().length === 0,
    merge_requests_enabled: true,
    merge_requests_access_level: 'enabled',
    issues_access_level: settings.issuesEnabled ? 'enabled' : 'disabled',
    jobs_enabled: true,
    autoclose_referenced_issues: true,
    merge_commit_template: null,
    squash_commit_template: null,
    // A role that comes from a group leaves `project_access` empty.
    permissions: project.parent
      ? { project_access: access, group_access: null }
      : { project_access: null, group_access: access },
  };
}

function branchShape(project: Project, name: string) {
  const isProtected = project.protectionsOf(name).length > 0;
  return {
    name,
    commit: commitShape(project, project.commits.get(found(project.refs.branch(name), 'Branch'))),
    merged: false,
    protected: isProtected,
    developers_can_push: isProtected && project.allows('push', name, ROLES.developer),
    developers_can_merge: isProtected && project.allows('merge', name, ROLES.developer),
    can_push: project.allows('push', name),
    default: name === project.refs.defaultBranch(),
    web_url: `${project.webUrl}/-/tree/${name}`,
  };
}

function protectionShape({ id, name, push, merge, forcePush }: Protection) {
  const names: Record<number, string> = { 0: 'No one', 30: 'Developers + Maintainers', 40: 'Maintainers' };
  const levels = (level: number) => [{ id, access_level: level, access_level_description: names[level] }];
  return {
    id,
    name,
    push_access_levels: levels(push),
    merge_access_levels: levels(merge),
    allow_force_push: forcePush,
  };
}

const labelShape = ({ labels }: Project, name: string) => ({
  id: [...labels].indexOf(name) + 1,
  name,
  color: '#6699cc',
  description: null,
  is_project_label: true,
});
const MAINTAINER = { role: 'maintainer' } as const;

export const projectRoutes = [
  route('GET ~', { license: 'boolean', with_custom_attributes: 'boolean' }, ({ project }) =>
    ok(projectShape(project)),
  ),
  route(
    'PUT ~',
    EDITABLE,
    ({ lab, project, params }) => {
      for (const [field, setting] of fieldsOf(project)) {
        if (field in params) Object.assign(lab.settings, { [setting]: params[field] });
      }
      return ok(projectShape(project));
    },
    MAINTAINER,
  ),
  route('GET ~/forks', PAGED, (call) =>
    paged(
      call,
      call.lab.projects.filter((each) => each.parent === call.project),
      projectShape,
    ),
  ),

  route('GET ~/repository/branches', { ...PAGED, search: 'string' }, (call) => {
    const names = call.project.refs.branchNames().filter((name) => has(name, call.params.search));
    return paged(call, names, (name) => branchShape(call.project, name));
  }),
  route('GET ~/repository/branches/:name', {}, ({ project, path }) => ok(branchShape(project, path.name))),
  route(
    'POST ~/repository/branches',
    { branch: 'string!', ref: 'string!' },
    ({ project, params }) => {
      const sha = project.resolve(params.ref);
      if (project.refs.branch(params.branch)) throw refuse(400, 'Branch already exists');
      if (!sha)
        throw refuse(
          400,
          `Failed to create branch '${params.branch}': invalid reference name '${params.ref}'`,
        );
      if (!moveBranch(project, params.branch, sha)) throw refuse(400, 'Branch name is invalid');
      return created(branchShape(project, params.branch));
    },
    { role: 'developer' },
  ),
  route(
    'DELETE ~/repository/branches/:name',
    {},
    ({ project, path }) => {
      found(project.refs.branch(path.name), 'Branch');
      if (project.protectionsOf(path.name).length > 0) throw forbidden();
      moveBranch(project, path.name, null);
      return noContent;
    },
    { role: 'developer' },
  ),
  route('GET ~/repository/commits/:name', {}, ({ project, path }) =>
    ok(commitShape(project, project.commits.get(found(project.resolve(path.name), 'Commit')))),
  ),

  route(
    'GET ~/protected_branches',
    PAGED,
    (call) => paged(call, [...call.project.protections.values()], protectionShape),
    { role: 'developer' },
  ),
  route(
    'GET ~/protected_branches/:name',
    {},
    ({ project, path }) => ok(protectionShape(found(project.protections.get(path.name)))),
    { role: 'developer' },
  ),
  route(
    'POST ~/protected_branches',
    {
      name: 'string!',
      push_access_level: 'integer',
      merge_access_level: 'integer',
      allow_force_push: 'boolean',
    },
    ({ project, params }) => {
      if (project.protections.has(params.name))
        throw refuse(409, `Protected branch '${params.name}' already exists`);
      const levels = {
        push: params.push_access_level,
        merge: params.merge_access_level,
        forcePush: params.allow_force_push,
      };
      return created(protectionShape(project.protect(params.name, levels)));
    },
    MAINTAINER,
  ),
  route(
    'DELETE ~/protected_branches/:name',
    {},
    ({ project, path }) => {
      project.protections.delete(found(project.protections.get(path.name)).name);
      return noContent;
    },
    MAINTAINER,
  ),

  route('GET ~/labels', { ...PAGED, search: 'string' }, (call) => {
    const names = [...call.project.labels].filter((name) => has(name, call.params.search)).sort();
    return paged(call, names, (name) => labelShape(call.project, name));
  }),
  route(
    'POST ~/labels',
    { name: 'string!', color: 'string!', description: 'string' },
    ({ project, params }) => {
      if (project.labels.has(params.name)) throw refuse(409, 'Label already exists');
      project.labels.add(params.name);
      return created(labelShape(project, params.name));
    },
    { role: 'reporter' },
  ),
];
