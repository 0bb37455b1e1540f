// The rules that keep knowledge where it belongs: git's commands, an error's details, and each forge and tracker.

/**
 * Whether `object.property` is declared by the class `owner`. Where the linter runs without types, it
 * goes by `usualName`, which the text of such an object nearly always matches.
 */
function isMemberFrom({ sourceCode }, object, property, { owner, usualName }) {
  if (!sourceCode.parserServices?.program) return usualName.test(sourceCode.getText(object));
  const type = sourceCode.parserServices.getTypeAtLocation(object).getNonNullableType();
  return (type.isUnion() ? type.types : [type])
    .flatMap((member) => member.getProperty(property)?.declarations ?? [])
    .some((declaration) => declaration.parent.name?.text === owner);
}

const GIT = { owner: 'Git', usualName: /git/i };

export const gitInGit = {
  create: (context) => ({
    'MemberExpression[property.name=/^(run|lines|bytes|optional|attempt|pipeline|start)$/]'(node) {
      if (isMemberFrom(context, node.object, node.property.name, GIT))
        context.report({ node, message: 'Only src/git runs git: give this a function there.' });
    },
  }),
};

const ERROR = { owner: 'StitchError', usualName: /error|thrown/i };

/** Details may be added to, and passed on whole. */
function isOnlyWrittenOrCopied(node) {
  const { parent } = node;
  const place = parent.type === 'MemberExpression' ? parent : node;
  return (
    (place.parent.type === 'AssignmentExpression' && place.parent.left === place) ||
    parent.type === 'SpreadElement' ||
    (parent.type === 'Property' && parent.key.name === 'details') ||
    (parent.callee?.property?.name === 'assign' && parent.arguments[0] === node)
  );
}

export const typedErrors = {
  create(context) {
    const check = (node, error) => {
      if (isMemberFrom(context, error, 'details', ERROR))
        context.report({ node, message: 'Details are for JSON: test a subclass with typed fields instead.' });
    };
    return {
      'MemberExpression[property.name="details"], MemberExpression[property.value="details"]'(node) {
        if (!isOnlyWrittenOrCopied(node)) check(node, node.object);
      },
      'VariableDeclarator[init] > ObjectPattern > Property[key.name="details"]'(node) {
        check(node, node.parent.parent.init);
      },
    };
  },
};

/** In lower case, "linear" is mostly a plain word. */
const NAMES = [/github|gitlab|gitea|forgejo|octokit|jira/i, /\bLinear\b|\bLINEAR_|['/]linear['/]|\bGH_/];
const HELP_KEYS = ['summary', 'description', 'examples'];

function isHelpText({ filename, sourceCode }, { range }) {
  if (!/[\\/]src[\\/]commands[\\/]/.test(filename)) return false;
  for (let node = sourceCode.getNodeByRangeIndex(range[0]); node; node = node.parent)
    if (node.type === 'Property' && HELP_KEYS.includes(node.key.name)) return true;
  return false;
}

export const noAdapterNames = {
  create: (context) => ({
    Program({ tokens, comments }) {
      for (const token of [...tokens, ...comments]) {
        const [name] = NAMES.flatMap((pattern) => pattern.exec(token.value) ?? []);
        if (name && !isHelpText(context, token))
          context.report({
            loc: token.loc,
            message: `Only its adapter may name ${name}: ask the interface.`,
          });
      }
    },
  }),
};

export const noNumberSign = {
  create(context) {
    const report = (node) => {
      if (!isHelpText(context, node))
        context.report({ node, message: "The forge says how a PR's number is written." });
    };
    return {
      TemplateLiteral({ quasis }) {
        // `#35;` is a character's code, not a PR.
        for (const [index, quasi] of quasis.slice(0, -1).entries())
          if (/(?<!#)#$/.test(quasi.value.raw) && !/^;(?! )/.test(quasis[index + 1].value.raw)) report(quasi);
      },
      'BinaryExpression[operator="+"] Literal[value=/#$/], JSXText[value=/#$/]': report,
    };
  },
};
