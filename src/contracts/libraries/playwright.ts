import type { Contract, Specifier } from "../format.js";

const declared = (...name: string[]): Specifier => ({ from: "package", package: "playwright-core", name });

const close = { member: ["close", "[Symbol.asyncDispose]"], repeatable: true };

const browser: Contract = {
  discipline: "linear",
  type: declared("Browser"),
  createdBy: ["BrowserType.launch", "BrowserType.connect", "BrowserType.connectOverCDP"],
  // They fail when the browser is gone.
  assumedToSucceed: ["newContext", "newPage"],
  consumedBy: [close],
  afterFailure: { safe: true },
  reachableThrough: ["newContext", "contexts", "newPage", "pages", "context", "browser"],
  failsAfter: ["newContext", "newPage"],
  status: { isConnected: false },
};

const context: Contract = {
  discipline: "linear",
  type: declared("BrowserContext"),
  createdBy: ["Browser.newContext", "BrowserType.launchPersistentContext"],
  owedOnIntent: true,
  assumedToSucceed: ["newPage"],
  releasedOnReceiverBy: ["close"],
  sweptBy: ["Browser.close"],
  consumedBy: [close],
  afterFailure: { safe: true },
  failsAfter: ["newPage", "cookies", "addCookies", "storageState"],
  status: { isClosed: true },
};

const page: Contract = {
  discipline: "linear",
  type: declared("Page"),
  createdBy: ["Browser.newPage", "BrowserContext.newPage"],
  owedOnIntent: true,
  releasedOnReceiverBy: ["close"],
  sweptBy: ["Browser.close", "BrowserContext.close"],
  consumedBy: [close],
  afterFailure: { safe: true },
  failsAfter: [
    {
      member: [
        "goto",
        "reload",
        "content",
        "setContent",
        "title",
        "screenshot",
        "pdf",
        "evaluate",
        "evaluateHandle",
        "$",
        "$$",
        "$eval",
        "$$eval",
        "click",
        "fill",
        "waitForSelector",
      ],
    },
  ],
  status: { isClosed: true },
};

/** A handle goes with its page, or at the next navigation. */
const handle: Contract = {
  discipline: "affine",
  type: declared("JSHandle"),
  consumedBy: [{ member: ["dispose", "[Symbol.asyncDispose]"], repeatable: true }],
  afterFailure: { safe: true },
  allFailAfter: ["methods"],
  allowedAfter: ["asElement", "toString"],
};

/** These are disposable too, and go with their context. */
const requests: Contract = { discipline: "exempt", type: declared("APIResponse", "APIRequestContext") };

export const playwright: readonly Contract[] = [browser, context, page, handle, requests];
