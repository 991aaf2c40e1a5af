# Copy to .gitlab-ci.yml. It expects xmltm-git among the devDependencies of package.json, and a masked variable
# PUSH_TOKEN that holds a project access token with the write_repository scope.
stages: [check, language]

variables:
  # All of history, which the IDs come from.
  GIT_DEPTH: "0"
  GIT_AUTHOR_NAME: xmltm-git
  GIT_AUTHOR_EMAIL: xmltm-git@localhost
  GIT_COMMITTER_NAME: xmltm-git
  GIT_COMMITTER_EMAIL: xmltm-git@localhost

default:
  image: node:22
  before_script:
    - npm ci

check:
  stage: check
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - |
      git fetch origin "+refs/heads/*:refs/remotes/origin/*"
      npx --no xmltm-git check
      npx --no xmltm-git package "$CI_MERGE_REQUEST_DIFF_BASE_SHA..HEAD" --dry-run > translation-cost.txt
      cat translation-cost.txt
  artifacts:
    expose_as: Translation cost
    paths: [translation-cost.txt]

# Translators' files are committed to translations/<language>/. Merging one again changes nothing.
# Languages share the branch. A job that loses the race to push starts again from the winner's commit.
language:
  stage: language
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  before_script:
    - git remote set-url --push origin "https://oauth2:${PUSH_TOKEN}@${CI_SERVER_HOST}/${CI_PROJECT_PATH}.git"
    - git fetch origin "$CI_DEFAULT_BRANCH"
    - git checkout --detach FETCH_HEAD
    - npm ci
  parallel:
    matrix:
      - TARGET: [de, ja]
  script:
    - |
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
  artifacts:
    paths: [outbox]
