# Copy to .github/workflows/translation.yml. It expects xmltm-git among the devDependencies of package.json.
name: Translation

on:
  pull_request:
  push:
    branches: [main]

permissions:
  contents: read

env:
  GIT_AUTHOR_NAME: xmltm-git
  GIT_AUTHOR_EMAIL: xmltm-git@users.noreply.github.com
  GIT_COMMITTER_NAME: xmltm-git
  GIT_COMMITTER_EMAIL: xmltm-git@users.noreply.github.com

jobs:
  check:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    steps:
      # All of history, which knows the IDs that were given out, and the localisation branch.
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci
      # Remove "update" if all writers have the hook: stale memory then fails the check.
      - name: check
        run: |
          npx --no xmltm-git update
          npx --no xmltm-git check

  update:
    if: github.event_name == 'push'
    runs-on: ubuntu-latest
    permissions: { contents: write }
    concurrency: xmltm-update
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0, ref: main }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci
      - name: update
        run: |
          npx --no xmltm-git update
          if ! git diff --cached --quiet; then
            git commit --no-verify -m "Update translation memory"
            git push origin HEAD:main
          fi

  # Translators' files are committed to translations/<language>/. Merging one again changes nothing.
  language:
    needs: update
    runs-on: ubuntu-latest
    permissions: { contents: write }
    strategy:
      fail-fast: false
      matrix:
        language: [de, ja]
    env:
      TARGET: ${{ matrix.language }}
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0, ref: main }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci
      # Languages share the branch. A job that loses the race to push starts again from the winner's commit.
      - name: language
        run: |
          pushed=no
          for attempt in 1 2 3 4 5 6 7 8; do
            git update-ref -d refs/heads/l10n
            git fetch origin "+refs/heads/*:refs/remotes/origin/*"
            if [ -d "translations/$TARGET" ]; then npx --no xmltm-git merge "translations/$TARGET"; fi
            npx --no xmltm-git refresh --lang "$TARGET"
            if ! git show-ref --quiet --verify refs/heads/l10n || git push origin l10n; then pushed=yes; break; fi
            sleep "$attempt"
          done
          test "$pushed" = yes
          npx --no xmltm-git package --lang "$TARGET" --out outbox --zip
      - uses: actions/upload-artifact@v4
        with:
          name: package-${{ matrix.language }}
          path: outbox
