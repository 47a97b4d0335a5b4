import type { Contract, Specifier } from "../format.js";

const declared = (...name: string[]): Specifier => ({
  from: "package",
  package: ["puppeteer", "puppeteer-core"],
  name,
});

const disposal = ["[Symbol.dispose]", "[Symbol.asyncDispose]"];
const close = { member: "close", repeatable: "ifCaught" } as const;
/** `[Symbol.dispose]` does not wait for the end. */
const closed = { safe: ["close", "[Symbol.asyncDispose]"] };
const browserEnds = ["Browser.close", "Browser.disconnect"];

const browser: Contract = {
  discipline: "linear",
  type: declared("Browser"),
  createdBy: [
    "launch",
    "PuppeteerNode.launch",
    // The browser is someone else's, and `close` would end it for everyone.
    {
      call: declared("connect", "PuppeteerNode.connect", "Puppeteer.connect"),
      afterFailure: { safe: ["disconnect", "[Symbol.asyncDispose]"] },
    },
  ],
  // They fail when the browser is gone.
  assumedToSucceed: ["newPage", "pages", "createBrowserContext"],
  consumedBy: [{ member: ["close", "disconnect", ...disposal], repeatable: true }],
  // `disconnect` leaves a launched browser running.
  afterFailure: closed,
  // Its process can be killed, and its address connected to, from anywhere.
  handedOverBy: ["process", "wsEndpoint"],
  reachableThrough: ["newPage", "pages", "createBrowserContext", "defaultBrowserContext", "browserContext", "browser"],
  failsAfter: ["newPage", "createBrowserContext", "version"],
  status: { connected: false, isConnected: false },
};

const context: Contract = {
  discipline: "linear",
  type: declared("BrowserContext"),
  createdBy: ["Browser.createBrowserContext"],
  owedOnIntent: true,
  assumedToSucceed: ["newPage"],
  releasedOnReceiverBy: ["close"],
  sweptBy: browserEnds,
  consumedBy: [close, { member: disposal, repeatable: true }],
  afterFailure: closed,
  failsAfter: ["newPage", "cookies", "setCookie"],
  status: { closed: true },
};

const page: Contract = {
  discipline: "linear",
  type: declared("Page"),
  createdBy: ["Browser.newPage", "BrowserContext.newPage"],
  owedOnIntent: true,
  releasedOnReceiverBy: ["close"],
  sweptBy: [...browserEnds, "BrowserContext.close"],
  consumedBy: [close, { member: disposal, repeatable: true }],
  afterFailure: closed,
  failsAfter: [
    {
      member: [
        "goto",
        "reload",
        "content",
        "setContent",
        "title",
        "cookies",
        "screenshot",
        "pdf",
        "evaluate",
        "evaluateHandle",
        "$",
        "$$",
        "$eval",
        "$$eval",
        "click",
        "type",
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
  consumedBy: [{ member: ["dispose", ...disposal], repeatable: true }],
  afterFailure: { safe: ["dispose", "[Symbol.asyncDispose]"] },
  allFailAfter: ["methods"],
  allowedAfter: ["asElement", "remoteObject", "toString"],
};

export const puppeteer: readonly Contract[] = [browser, context, page, handle];
