export interface Command {
  command: string;
  argument: string;
}

const COMMANDS = new Set(
  `add_child add_contacts add_email approve assign assign_reviewer award blocked_by blocks board_move cc child_epic
  clear_health_status clear_weight clone close confidential convert_to_ticket copy_metadata create_merge_request done
  draft due duplicate epic estimate estimate_time health_status internal_note iteration label labels link lock merge
  milestone move page promote promote_to promote_to_incident publish react ready reassign reassign_reviewer rebase
  relabel relate remove_child remove_contacts remove_due_date remove_email remove_epic remove_estimate remove_iteration
  remove_label remove_milestone remove_parent remove_reviewer remove_time_estimate remove_time_spent reopen open
  request_review reviewer run_pipeline set_parent severity shrug spend spend_time spent status submit_review subscribe
  tableflip target_branch timeline title todo type unapprove unassign unassign_reviewer unlabel unlink unlock
  unsubscribe weight wip zoom`.split(/\s+/),
);

/** What ends the block that this line opens, if it opens one in which commands are only text. */
function blockEnd(line: string): RegExp | null {
  const [, indent, fence] = line.match(/^( {0,3})(`{3,}(?=[^`]*$)|~{3,})/) ?? [];
  // An indented fence may be part of a list item, which a line at the margin ends.
  if (fence) return new RegExp(`^ {0,3}${fence}${fence[0]}*\\s*$${indent ? '|^\\S' : ''}`);
  if (/^>>>\s*$/.test(line)) return /^>>>\s*$/;
  if (line.startsWith('<!--')) return line.includes('-->') ? null : /-->/;
  return /^<\/?[a-z][^>]*>\s*$/i.test(line) ? /^\s*$/ : null;
}

/** Splits a description or a note into the text that GitLab keeps and the quick actions that it runs. */
export function extractCommands(given: string): { text: string; commands: Command[] } {
  const commands: Command[] = [];
  let end: RegExp | null = null;
  const kept = given
    .replaceAll('\r', '')
    .split('\n')
    .filter((line) => {
      if (end) {
        if (!end.test(line)) return true;
        end = null;
      } else {
        end = blockEnd(line);
      }
      const [, name, argument = ''] = line.match(/^\/(\w+)(?: (.*)|\s*)$/) ?? [];
      if (!COMMANDS.has(name?.toLowerCase())) return true;
      commands.push({ command: name.toLowerCase(), argument: argument.trim() });
      return false;
    });
  return { text: kept.join('\n').replace(/[ \t\n\v\f\0]+$/, ''), commands };
}
