/**
 * The rewrites that are known to change a report, each with the fixture and the top-level declaration where it does.
 * `docs/limits.md` describes their kinds. Delete an entry once it is mended.
 */
import path from "node:path";
import { fixtures } from "../../support/lint.js";
import { type Change, declarationAround } from "./changes.js";
import type { RewriteName } from "./rewrites/index.js";

const knownGaps: Partial<Record<RewriteName, readonly string[]>> = {
  firstName: [
    "async/work-that-cannot-be-seen.ts lockThatOnlyItsVariableNames",
    "core/declared.ts localListIsForgotten",
    "libraries/using-with-manual-release.ts clientIsMadeDisposableAndReleasedByHand",
    "libraries/using-with-manual-release.ts clientIsReleasedByHandAndByItsGuard",
    "lifetimes/hooks.tsx useRefs",
    "ownership/elements.ts pushedIntoAnArrayOfItsOwn",
    "ownership/reached-indirectly.ts releasedThroughTwoSiblings",
    "results/ignored-results.ts placeholderBeforeARetryLoop",
  ],
  helper: [
    "conditions/repeated-tests.ts remainderOfAChangedCount",
    "inference/nothing-is-owed.ts clientHoldsNothingUntilItConnects",
    "inference/released-by-other-means.ts failsBeforeItStarts",
    "libraries/express.ts refusalFallsThroughToNext",
    "libraries/web-streams.ts failureOfASecondCloseIsCaught",
    "ownership/repeated-closures.ts flagGuardsARepeatingListener",
    "results/ignored-results.ts realResultBeforeARetryLoop",
    "sound/escapes.ts usedUnderATestThatOnlyLooksLikeAGuard",
    "spellings/closure-guard.ts Batch",
  ],
  helperWithParameters: [
    "conditions/tests-of-values.ts flagIsCopied",
    "conditions/tests-of-values.ts flagIsCopiedTwice",
    "inference/no-evidence.ts variantWithNoReleaseOwesNothing",
    "inference/nothing-is-owed.ts clientHoldsNothingUntilItConnects",
    "inference/released-by-other-means.ts failsBeforeItStarts",
    "libraries/express.ts refusalFallsThroughToNext",
    "libraries/opentelemetry.ts aLocalFunctionUnderTheTypeOfAMaker",
    "libraries/services.ts lastCallbackAnswers",
    "libraries/using-with-manual-release.ts clientIsReleasedByHandAndByItsStack",
    "libraries/web-streams.ts failureOfASecondCloseIsCaught",
    "lifetimes/owning-map.ts Leaking",
    "ownership/observed-values.ts describe",
    "results/ignored-results.ts realResultBeforeARetryLoop",
    "spellings/effect-listener.ts useRemovedFromAnotherTarget",
  ],
  namedFunction: [
    "async/descriptor-from-a-branch-of-then.ts openWhenReady",
    "async/mongo-end-named-but-not-called.ts faultyNotCalled",
    "inference/forms.ts arrivesInACallback",
    "ownership/elements.ts mapOnlyUsesEach",
    "results/own-results-with-nothing-to-lose.ts nothingIsLost",
  ],
  privateMethod: [
    "inference/paired-calls.ts Cache",
    "inference/pairs.ts Panel",
    "inference/wrapped-pool.ts Database",
    "libraries/services.ts Cache",
    "lifetimes/fields.ts Controller",
    "lifetimes/owning-map.ts Leaking",
    "ownership/reached-indirectly.ts Heir",
    "ownership/reached-indirectly.ts Nested",
  ],
  promiseName: ["libraries/web-streams.ts failureOfASecondCloseIsCaught"],
  rename: ["results/own-results-with-nothing-to-lose.ts Err"],
  secondName: [
    "async/known-throws.ts callbackMayThrow",
    "exceptions/checks-of-argument-types.ts seek",
    "inference/choices.ts givesTheSameResultEitherWay",
    "inference/forms.ts releaserIsKnownByItsName",
    "inference/pairs.ts committedOnlyUnderAFlag",
    "inference/pairs.ts neverRolledBack",
    "libraries/mongodb.ts closingTheClientEndsIt",
    "libraries/mysql2.ts endingThePoolClosesIt",
    "libraries/using-with-manual-release.ts clientIsReleasedByHandAndByItsStack",
    "ownership/reached-indirectly.ts releasedThroughTwoSiblings",
    "ownership/wrapped-values.ts retry",
  ],
  // These two add a log. Beside a Result's error that counts as reporting it, and in a `try` as more code to guard.
  unrelatedStatement: [
    "results/errors-already-seen.ts errorIsOnlyDecorated",
    "results/own-results-with-nothing-to-lose.ts keepsQuiet",
    "spellings/result-logged.ts logsOnlyItsSuccess",
  ],
  unrelatedTest: [
    "libraries/web-streams.ts failureOfASecondCloseIsCaught",
    "results/errors-already-seen.ts errorIsOnlyDecorated",
    "results/own-results-with-nothing-to-lose.ts keepsQuiet",
    "spellings/result-logged.ts logsOnlyItsSuccess",
  ],
};

export function isKnownGap({ rewrite, file, site }: Change): boolean {
  const fixture = path.posix.relative(fixtures.replaceAll(path.sep, "/"), file.fileName);
  return knownGaps[rewrite]?.includes(`${fixture} ${declarationAround(site)}`) ?? false;
}
