name: Stitch
description: Lands a stack of pull requests, mends one after a merge, or tells a pull request's place in one.
branding: { icon: layers, color: purple }

inputs:
  token:
    description: A GitHub App's token or a personal token. Give actions/checkout the same one.
    required: true
  command:
    description: merge lands a stack, sync mends it after a merge, and position only reads where a pull request stands.
    default: merge
  pr:
    description: The number of the pull request, which for merge is the top one to land. By default, the one that started the workflow.
    default: ''
  strategy:
    description: cascade, together or fast-forward. By default, the merge.strategy setting.
    default: ''
  method:
    description: squash, merge or rebase. By default, the merge.method setting.
    default: ''
  timeout:
    description: Minutes to wait in all.
    default: '30'
  interval:
    description: Seconds between looks at a pull request.
    default: '15'
  settle:
    description: Seconds after a push to wait for checks to appear.
    default: '30'
  fail-when-waiting:
    description: Whether the step fails when a pull request is not ready.
    default: 'true'

outputs:
  result:
    description: After merge, landed, waiting or failed. After sync, synced or failed.
    value: ${{ steps.merge.outputs.result }}
  merged:
    description: The numbers of the pull requests that landed, separated by commas.
    value: ${{ steps.merge.outputs.merged }}
  waiting:
    description: The numbers of the pull requests that are not ready, separated by commas.
    value: ${{ steps.merge.outputs.waiting }}
  position:
    description: After position, the pull request's place among the open ones of its stack. The bottom is 1.
    value: ${{ steps.merge.outputs.position }}
  size:
    description: After position, how many open pull requests that stack has, counting those beneath and above it.
    value: ${{ steps.merge.outputs.size }}
  is-bottom:
    description: After position, true if no open pull request is beneath it, and otherwise false.
    value: ${{ steps.merge.outputs.is-bottom }}
  is-top:
    description: After position, true if no open pull request stands on it, and otherwise false.
    value: ${{ steps.merge.outputs.is-top }}

runs:
  using: composite
  steps:
    # actions/setup-node would change the Node of the job's later steps, so nothing here is added to its PATH.
    - name: Find Node
      id: node
      shell: bash
      run: |
        fits='const [major, minor] = process.versions.node.split(".").map(Number);
          process.exit(major > 20 || (major === 20 && minor >= 19) ? 0 : 1)'
        if node -e "$fits" 2>/dev/null && command -v npm >/dev/null; then
          echo "folder=$(dirname "$(command -v node)")" >>"$GITHUB_OUTPUT"
          exit 0
        fi

        fail() {
          echo "::error::Stitch needs Node 20.19 or later, and $1. Run actions/setup-node before this step."
          exit 1
        }
        case "$RUNNER_OS-$RUNNER_ARCH" in
          Linux-X64) platform=linux-x64 ;;
          Linux-ARM64) platform=linux-arm64 ;;
          macOS-X64) platform=darwin-x64 ;;
          macOS-ARM64) platform=darwin-arm64 ;;
          *) fail "cannot install it on $RUNNER_OS $RUNNER_ARCH" ;;
        esac
        release="${NODEJS_ORG_MIRROR:-https://nodejs.org/dist}/latest-v24.x"
        cd "$(mktemp -d "$RUNNER_TEMP/stitch-node.XXXXXX")"
        curl -fsSL --retry 3 "$release/SHASUMS256.txt" | grep -- "-$platform\.tar\.gz$" >sum || fail "could not list its downloads"
        read -r _ archive <sum
        curl -fsSL --retry 3 -o "$archive" "$release/$archive" || fail "could not download it"
        if command -v sha256sum >/dev/null; then verify=(sha256sum); else verify=(shasum -a 256); fi
        "${verify[@]}" -c sum || fail "its download is damaged"
        tar -xzf "$archive" --strip-components=1
        bin/node -e "$fits" || fail "its download does not run here"
        echo "folder=$PWD/bin" >>"$GITHUB_OUTPUT"

    # A copy of the action that comes with its build has no key, and skips the next three steps.
    - name: Name the build
      id: build
      shell: bash
      env:
        NODE_FOLDER: ${{ steps.node.outputs.folder }}
      run: |
        cd "$GITHUB_ACTION_PATH"
        if [ -f dist/st.cjs ]; then exit 0; fi
        "$NODE_FOLDER/node" >>"$GITHUB_OUTPUT" <<'SCRIPT'
        const fs = require('node:fs');
        const path = require('node:path');
        const hash = require('node:crypto').createHash('sha256');
        const add = (name) =>
          fs.statSync(name).isDirectory()
            ? fs.readdirSync(name).sort().forEach((inner) => add(`${name}/${inner}`))
            : hash.update(`\0${name}\0`).update(fs.readFileSync(name));
        ['package.json', 'package-lock.json', 'tsconfig.json', 'scripts', 'src'].forEach(add);
        console.log(`key=stitch-${process.platform}-${process.arch}-${process.version}-${hash.digest('hex')}`);
        console.log(`path=${path.resolve('dist')}`);
        SCRIPT

    - name: Restore the build
      id: restore
      if: steps.build.outputs.key != ''
      uses: actions/cache/restore@v4
      with:
        key: ${{ steps.build.outputs.key }}
        path: ${{ steps.build.outputs.path }}

    - name: Build Stitch
      id: compile
      if: steps.build.outputs.key != '' && steps.restore.outputs.cache-hit != 'true'
      shell: bash
      env:
        NODE_FOLDER: ${{ steps.node.outputs.folder }}
      run: |
        cd "$GITHUB_ACTION_PATH"
        PATH="$NODE_FOLDER:$PATH"
        npm ci --include=dev --ignore-scripts
        npm run build

    # Saved before the landing, as a stack that is not ready fails the job.
    - name: Keep the build
      if: steps.compile.outcome == 'success'
      uses: actions/cache/save@v4
      with:
        key: ${{ steps.build.outputs.key }}
        path: ${{ steps.build.outputs.path }}

    # Inputs reach the shell only as variables, so no text of a pull request can become a command.
    - name: Run Stitch
      id: merge
      shell: bash
      env:
        NODE_FOLDER: ${{ steps.node.outputs.folder }}
        ST_GITHUB_TOKEN: ${{ inputs.token }}
        ST_CHECK_RUN_ID: ${{ job.check_run_id }}
        GITHUB_TOKEN: ${{ github.token }}
        COMMAND: ${{ inputs.command }}
        PR: ${{ inputs.pr }}
        STRATEGY: ${{ inputs.strategy }}
        METHOD: ${{ inputs.method }}
        TIMEOUT: ${{ inputs.timeout }}
        INTERVAL: ${{ inputs.interval }}
        SETTLE: ${{ inputs.settle }}
        FAIL_WHEN_WAITING: ${{ inputs.fail-when-waiting }}
      run: |
        case "${COMMAND:-merge}" in
          merge)
            args=(merge --when-ready --timeout "$TIMEOUT" --interval "$INTERVAL" --settle "$SETTLE")
            if [ -n "$STRATEGY" ]; then args+=(--strategy "$STRATEGY"); fi
            if [ -n "$METHOD" ]; then args+=(--method "$METHOD"); fi
            ;;
          sync) args=(sync --remote) ;;
          position) args=(position) ;;
          *)
            echo "::error::The input command must be merge, sync or position."
            exit 5
            ;;
        esac
        if [ -n "$PR" ]; then args+=(-- "$PR"); fi

        # The log holds other people's text, which the runner must not read as its own commands.
        resume="$("$NODE_FOLDER/node" -p 'crypto.randomUUID()')"
        echo "::stop-commands::$resume"
        code=0
        "$NODE_FOLDER/node" "$GITHUB_ACTION_PATH/bin/st.js" "${args[@]}" 2>&1 || code=$?
        echo "::$resume::"

        if [ "$code" = 10 ] && [ "$FAIL_WHEN_WAITING" = false ]; then exit 0; fi
        exit "$code"
