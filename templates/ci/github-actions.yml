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
      # All of history, which the IDs come from, and the localisation branch.
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: npm ci
      - name: check
        run: |
          npx --no xmltm-git check
          cost=$(npx --no xmltm-git package "origin/$GITHUB_BASE_REF...HEAD" --dry-run)
          printf '### Translation cost\n\n```\n%s\n```\n' "$cost" >> "$GITHUB_STEP_SUMMARY"

  # Translators' files are committed to translations/<language>/. Merging one again changes nothing.
  language:
    if: github.event_name == 'push'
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
