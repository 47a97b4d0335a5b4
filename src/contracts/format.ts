/**
 * The contract format: plain data that says how a library's values must be used. The schemas here are the one source of
 * its types, its validation and its JSON Schema.
 * Users keep contracts in their configs, so a key may be added here but never removed or given a new meaning.
 */
import * as v from "valibot";
import {
  type Fault,
  type Infer,
  listOf,
  objectWith,
  oneOf,
  oneOrMany,
  recordOf,
  refined,
  type Schema,
  union,
} from "./schemas.js";
import { describeValue, isRecord, quoteList } from "./shape.js";

export type OneOrMany<T> = T | readonly T[];

const text = v.pipe(v.string("a non-empty string"), v.nonEmpty("a non-empty string"));
const position = v.message(v.pipe(v.number(), v.integer(), v.minValue(0)), "a whole number from 0");
const flag = oneOf(true, false);

/** One step of a dotted name: a word, a private name, or a symbol such as `[Symbol.dispose]`. */
const STEP = String.raw`(#?[^\s()<>\[\].,:;#?!]+|\[[^\s()\[\]]+\])`;
const DOTTED = String.raw`${STEP}(\.${STEP})*`;

function bareName(examples: string, pattern: string): v.GenericSchema<string> {
  const expected = `a bare name such as ${examples}, with no parentheses or type arguments`;
  return v.pipe(text, v.regex(new RegExp(`^${pattern}$`), expected));
}

const memberName = bareName(`"close" or "body.cancel"`, DOTTED);
const memberNames = listOf(memberName);
const declarationName = bareName(`"Pool", "Pool.connect" or "new Pool"`, `(new )?${DOTTED}`);
const declarationNames = oneOrMany(declarationName);

const SPECIFIER = `an object with "from" and "name"`;
const specifierForms = {
  package: objectWith({ from: oneOf("package"), name: declarationNames, package: oneOrMany(text) }),
  lib: objectWith({ from: oneOf("lib"), name: declarationNames }),
  file: objectWith({ from: oneOf("file"), name: declarationNames, path: v.optional(text) }),
};
/** Gives the error for a specifier of none of those forms. */
const unknownSpecifier = objectWith(
  { from: oneOf("package", "lib", "file"), name: declarationNames, package: text, path: text },
  SPECIFIER,
);

/**
 * Names declarations by where they are declared, as typescript-eslint's `TypeOrValueSpecifier` does.
 * A member is written `Pool.connect`, and a constructor `new Request`.
 */
export type Specifier = Infer<typeof specifier>;
const specifier = union(
  Object.values(specifierForms),
  (value) =>
    Object.entries(specifierForms).find(([from]) => isRecord(value) && value.from === from)?.[1] ?? unknownSpecifier,
);
const specifiers = oneOrMany(specifier);

/** A function, method or constructor. A string is a name declared in the same place as the contract's `type`. */
export type Callee = Infer<typeof anyCallee>;
const anyCallee = union([declarationName, specifier], (value) =>
  typeof value === "string" ? declarationName : isRecord(value) ? specifier : v.never(`a name, or ${SPECIFIER}`),
);

/** A callee in a contract with no type, which gives a bare name no place to be looked up. */
const qualifiedCallee = union([specifier], (value) =>
  typeof value === "string" ? v.never(`${SPECIFIER}, since the contract has no "type"`) : specifier,
);

/** How often a value must be used: exactly once, at most once, at least once, or as often as one likes. */
export type Discipline = Infer<typeof discipline>;
const discipline = oneOf("linear", "affine", "mustUse", "exempt");

/**
 * What is right once the work on a value has failed. A release that is not listed may commit that work, so no fix and
 * no advice sends it down a failing path.
 */
export type AfterFailure = Infer<typeof afterFailure>;
const afterFailure = objectWith({
  /** The members and functions that release the value rightly whether the work succeeded or not. `true` is all. */
  safe: v.optional(union([oneOf(true), memberNames], (value) => (value === true ? oneOf(true) : memberNames))),
  /** The methods that take the work back. They are for the failing path alone. */
  abandonedBy: v.optional(memberNames),
  /** The value is a connection whose release does not roll back a transaction that is open on it. */
  needsRollback: v.optional(flag),
});

/** A call that makes a value which its caller owns. */
export type Creator = Infer<typeof creator>;
const creator = (callee: Schema<Callee>) =>
  objectWith({
    call: callee,
    /** The value is this parameter of the call's callback, not the call's result. */
    callbackParameter: v.optional(position),
    /** With `callbackParameter`: the callback is this option of an object that the call is given. */
    callbackOption: v.optional(text),
    /** The value is this property of the call's result, or what that property resolves to. */
    property: v.optional(memberName),
    /** The lock is held only where the call's result is truthy, as with `tryLock()`. */
    onlyIfTruthy: v.optional(flag),
    /** With `callbackParameter`: the callback is Node-style, and has a value only where its first parameter is falsy. */
    errorFirst: v.optional(flag),
    /** With `callbackParameter`: this other parameter of the callback is a function that consumes the value. */
    releaserParameter: v.optional(position),
    /** The call does not throw, so it never jumps to a `catch`. */
    neverThrows: v.optional(flag),
    /** For the values of this call, it takes the place of the contract's own. */
    afterFailure: v.optional(afterFailure),
  });

function calleeOrCreator(callee: Schema<Callee>): Schema<Callee | Creator> {
  const coherent = refined(creator(callee), (value) => {
    const dependent = (["callbackOption", "errorFirst", "releaserParameter"] as const).find(
      (key) => value[key] !== undefined,
    );
    if (dependent === undefined || value.callbackParameter !== undefined) return undefined;
    return { key: "callbackParameter", expected: `a position, which "${dependent}" needs`, found: "nothing" };
  });
  return union([callee, coherent], (value) => (isRecord(value) && "call" in value ? coherent : callee));
}

/**
 * A call that lends a value to its callback, and consumes it once the callback has returned and its promise has settled.
 * The callback need not consume it. If it does, that is a reuse unless the action is `repeatable`.
 */
export type Loan = Infer<typeof loan>;
const loan = (callee: Schema<Callee>) =>
  objectWith({
    call: callee,
    callbackParameter: position,
    /** The loan ends with the callback only if that returns a promise. Any other callback keeps the value. */
    onlyIfAsync: v.optional(flag),
  });

/** Something done to a value. Each form has exactly one of the keys that the forms below begin with. */
export type Action = MemberAction | CallAction | IterationAction | ArgumentAction | AssignmentAction | CompanionAction;

type ActionList = "consumedBy" | "handedOverBy" | "failsAfter";

/** An optional key that only the actions in `allowed` take. Elsewhere it would be ignored, which no author can mean. */
function onlyIn<T>(allowed: ActionList, list: ActionList, schema: Schema<T>): v.OptionalSchema<Schema<T>, undefined> {
  return v.optional(list === allowed ? schema : v.never(`this key only in "${allowed}"`));
}

const actionDetails = (list: ActionList) => ({
  /**
   * In `consumedBy`: doing it to a consumed value is harmless. `"withoutArguments"`: only a call with none but a
   * callback is. `"ifCaught"`: it fails and does nothing else, so only a call whose own failure is caught is.
   */
  repeatable: onlyIn("consumedBy", list, oneOf(true, false, "withoutArguments", "ifCaught")),
  /** In `consumedBy`: a call that throws has not consumed the value. */
  onlyIfReturns: onlyIn("consumedBy", list, flag),
  /** In `consumedBy`: the call does not throw while the value is unconsumed, so it never jumps to a `catch`. */
  neverThrows: onlyIn("consumedBy", list, flag),
  /** Not if the call is seen to leave this option out, or to set it to `false`. */
  onlyWithOption: v.optional(text),
});

/** Calling or reading a member. A dotted name, such as `body.cancel`, reaches through a property. */
export type MemberAction = Infer<typeof memberAction>;
const memberAction = (list: ActionList) =>
  objectWith({
    member: oneOrMany(memberName),
    /** In `handedOverBy`: the result consumes the value only once it is read to its end. */
    onceDrained: onlyIn("handedOverBy", list, flag),
    /** In `consumedBy`: a method that gives the value back. The action does not consume in a function that calls it, or passes the result on. */
    undoneBy: onlyIn("consumedBy", list, memberName),
    /** In `consumedBy`: the member only builds a command, and this method of the command does the work. */
    completedBy: onlyIn("consumedBy", list, memberName),
    ...actionDetails(list),
  });

/** Calling the value itself. */
export type CallAction = Infer<typeof callAction>;
const callAction = (list: ActionList) => objectWith({ call: oneOf(true), ...actionDetails(list) });

/** Iterating the value: from the start of `"any"` loop, or by a `"complete"` run to its end. */
export type IterationAction = Infer<typeof iterationAction>;
const iterationAction = (list: ActionList) =>
  objectWith({
    iteration: oneOf("any", "complete"),
    /** What is iterated is this property of the value. */
    of: v.optional(memberName),
    ...actionDetails(list),
  });

/** Passing the value to a function. */
export type ArgumentAction = Infer<typeof argumentAction>;
const argumentAction = (list: ActionList, callee: Schema<Callee>) =>
  objectWith({
    passedTo: oneOrMany(callee),
    /** Only as this argument, counted from 0. */
    argument: v.optional(position),
    /** Only inside an array or object literal: `"transfer.[]"` is `{ transfer: [value] }`, and `"*"` is any key. */
    inside: v.optional(oneOrMany(text)),
    /** What is passed is this property of the value. */
    of: v.optional(memberName),
    /** In `consumedBy`: consumes only a value seen to be constructed with this option; fails on any consumed one. */
    onlyIfBuiltWith: onlyIn("consumedBy", list, text),
    /** Not if another argument is an object literal with this option. */
    unlessOption: v.optional(text),
    ...actionDetails(list),
  });

/** Assigning the value to one of these properties, such as `HTMLImageElement.src`. */
export type AssignmentAction = Infer<typeof assignmentAction>;
const assignmentAction = (list: ActionList, callee: Schema<Callee>) =>
  objectWith({ assignedTo: oneOrMany(callee), ...actionDetails(list) });

/** Calling a function that arrives with the value, as another parameter of the same function. */
export type CompanionAction = Infer<typeof companionAction>;
const companionAction = (list: ActionList) =>
  objectWith({
    /** The type of that parameter. */
    companion: specifiers,
    /**
     * In `failsAfter`: only a call with no arguments, and only one that is also reached with the value unconsumed.
     * That is what a forgotten `return` looks like.
     */
    onlyByFallingThrough: onlyIn("failsAfter", list, flag),
    ...actionDetails(list),
  });

function memberOrAction(list: ActionList, callee: Schema<Callee>): Schema<string | Action> {
  const forms = {
    member: memberAction(list),
    call: callAction(list),
    iteration: iterationAction(list),
    passedTo: argumentAction(list, callee),
    assignedTo: assignmentAction(list, callee),
    companion: companionAction(list),
  };
  return union([memberName, ...Object.values(forms)], (value) => {
    if (typeof value === "string") return memberName;
    const [form, other] = Object.entries(forms).filter(([key]) => isRecord(value) && key in value);
    if (form && !other) return form[1];
    return v.never(`a member's name, or an object with exactly one of ${quoteList(Object.keys(forms), "and")}`);
  });
}

/** A call whose result holds nothing, so that the contract does not apply to it. */
export type Exemption = Infer<typeof exemption>;
const exemption = (callee: Schema<Callee>) =>
  objectWith({
    call: callee,
    /** Only where this argument is left out, or is `null` or `undefined`. */
    withoutArgument: v.optional(position),
  });

/** A type that wraps a value or an error. Its first type argument is the value, and its last the error. */
export type Wrapper = Infer<typeof wrapper>;
const wrapper = (callee: Schema<Callee>) =>
  objectWith({
    /** Those of the contract's types that can only be a success. */
    successTypes: v.optional(memberNames),
    /** Those of the contract's types that can only be a failure. */
    failureTypes: v.optional(memberNames),
    /** Functions that wrap a value, such as `ok`. */
    succeed: v.optional(listOf(callee)),
    /** Functions that wrap an error, such as `err`. */
    fail: v.optional(listOf(callee)),
    /** Members that are true of a success. */
    successTests: v.optional(memberNames),
    /** Members that are true of a failure. */
    failureTests: v.optional(memberNames),
    /** Members that take the value out. */
    unwrappedBy: v.optional(memberNames),
    /** Members that are the same Result in another form, such as `promise`. Reading one is no use. */
    forwardedBy: v.optional(memberNames),
    /** Methods that show the error to a callback, so that their result has nothing left to lose. */
    errorSeenBy: v.optional(memberNames),
    /** Methods that replace the error. With a callback that returns nothing, their result has nothing left to lose. */
    errorMappedBy: v.optional(memberNames),
    /** Methods that add no error of their own, so that an error already seen stays seen. */
    errorKeptBy: v.optional(memberNames),
  });

/** A function of a framework that is given a callback, and when it runs that. */
export type Callback = Infer<typeof callback>;
const callback = objectWith({
  call: specifiers,
  /**
   * - `once`: after the set-up.
   * - `repeatedly`: then, and again after each clean-up, unless the call is also given `[]` or the option `once`.
   * - `atCleanup`: when the callback that it is registered in is cleaned up, or else when the owner ends.
   * - `atEnd`: when the owner ends.
   * - `asResult`: whenever the call's result is called.
   */
  runs: oneOf("once", "repeatedly", "atCleanup", "atEnd", "asResult"),
  /** Which argument the callback is, if not the first. */
  argument: v.optional(position),
  /** What the callback returns is its clean-up, or becomes the owner's state. Otherwise it is ignored. */
  result: v.optional(oneOf("cleanup", "state")),
  /** This parameter of the callback is a function that takes its clean-up. */
  cleanupParameter: v.optional(position),
});

/** Which classes and functions a framework runs as owners, and how it ends them. */
export type Lifecycle = Infer<typeof lifecycle>;
const lifecycle = objectWith({
  /** A class with one of these decorators is an owner. */
  decoratedBy: v.optional(specifiers),
  /** So is a class that extends one of these. */
  extending: v.optional(specifiers),
  /** So is a function that calls one of these, or one of the `callbacks` or `refs`. */
  calling: v.optional(specifiers),
  /** So is the top level of a file whose name ends in one of these. */
  files: v.optional(listOf(text)),
  /** A function that is given to one of these lives as long as the process. */
  foreverIn: v.optional(specifiers),
  /** The methods that run once, after the constructor. */
  setUpBy: v.optional(memberNames),
  /** The framework waits for those before it can end the owner. */
  awaitsSetUp: v.optional(flag),
  /** Functions that only wait for the next update, which the owner is taken to live through. */
  ticks: v.optional(specifiers),
  /** The methods that run at the end. A class that has one is an owner too. */
  endedBy: v.optional(memberNames),
  callbacks: v.optional(listOf(callback)),
  /** Functions whose result keeps a value for the owner, in `property`. */
  refs: v.optional(listOf(objectWith({ call: specifiers, property: memberName }))),
  /** Functions whose result has a function that keeps its argument for the owner. */
  states: v.optional(specifiers),
  /** Functions that give a service, which outlives the owner. */
  injectedBy: v.optional(specifiers),
  /** Types that end with the owner, even where it is given them. */
  ownTypes: v.optional(specifiers),
});

export type Contract = Infer<typeof contractWith>;
const contractWith = (callee: Schema<Callee>) =>
  objectWith(
    {
      discipline,
      /** The value's type; subtypes count too. Without one, the value is whatever `createdBy` returns. */
      type: v.optional(specifiers),
      /** Its lists are added to those of the contract that describes the same type, and it does nothing by itself. */
      addsToType: v.optional(flag),
      /** Any other type with one of these members counts too, unless another contract describes it. */
      typesWithMember: v.optional(memberNames),
      /** What makes an owned value. Without it, so does every call that returns the type and does not keep it. */
      createdBy: v.optional(listOf(calleeOrCreator(callee))),
      /** For a contract with no `type`: what messages call its values. */
      noun: v.optional(text),
      /** For a contract with no `type`: a value counts only if it is seen to come from `createdBy`, not for being consumed. */
      onlyIfCreated: v.optional(flag),
      /** What lends the value to a callback. */
      lentBy: v.optional(listOf(loan(callee))),
      /** Functions whose first argument is an effect: a callback that returns the function which ends all that it started. */
      effectsRunBy: v.optional(listOf(callee)),
      /** The owners of a framework. What one starts must be over when it ends. */
      lifecycle: v.optional(lifecycle),
      /** What makes a value of the type to which the contract does not apply. */
      exemptFrom: v.optional(listOf(exemption(callee))),
      /**
       * A linear value must be consumed only in a function that itself shows that it means to.
       * `"orAfterAwait"`: also if it is made after an `await`, where no synchronous scope of a caller can free it. `"orIfNeverPassedOn"`: also if no other code is
       * given it. `"untilHandedOver"`: also where a failure comes before the function gives it to other code.
       */
      owedOnIntent: v.optional(oneOf(true, false, "orAfterAwait", "orIfNeverPassedOn", "untilHandedOver")),
      /** A linear value must be consumed only once one of these methods has been called on it, and has succeeded. */
      owedAfter: v.optional(memberNames),
      /** With `false`, a linear value may be dropped by an exception. */
      owedOnThrow: v.optional(flag),
      /** Methods after whose failure the value need not be consumed, such as those that come before the `try`. */
      assumedToSucceed: v.optional(memberNames),
      /** Calls that release such values without being given them. A function with such a call leaks none. */
      sweptBy: v.optional(listOf(callee)),
      /** What consumes the value. A string is a member. */
      consumedBy: v.optional(listOf(memberOrAction("consumedBy", callee))),
      /** Which releases are right after a failure. Without it, only the project's own code can show that one is. */
      afterFailure: v.optional(afterFailure),
      /** What takes over the obligation and leaves the value usable for now. A string is a member. */
      handedOverBy: v.optional(listOf(memberOrAction("handedOverBy", callee))),
      /** The options under which a function with no body only uses the value, as in `save({ session })`. */
      usedAsOption: v.optional(memberNames),
      /** What is an error once the value is consumed, beside consuming it again. A string is a member. */
      failsAfter: v.optional(listOf(memberOrAction("failsAfter", callee))),
      /** Whole classes of use that are an error once the value is consumed, less those in `allowedAfter`. */
      allFailAfter: v.optional(listOf(oneOf("methods", "properties", "packageFunctions"))),
      /** Members and functions exempt from `allFailAfter`. A name may end in `*`, which matches a capitalised word. */
      allowedAfter: v.optional(memberNames),
      /** Members that tell whether the value is consumed, each with the truth value that it has once it is. */
      status: v.optional(recordOf(memberName, flag)),
      /** Methods that return the value itself. Those declared to return `this` need no mention. */
      returnsReceiver: v.optional(memberNames),
      /** Methods, of the value or of what these return, whose result can reach the value. Handing that on hands the value over. */
      reachableThrough: v.optional(memberNames),
      /** For a lock held on the receiver of `createdBy`: the receiver's methods that release it. */
      releasedOnReceiverBy: v.optional(memberNames),
      /** The value is a lock or a span, so work that starts while it is held must end before it is consumed. */
      guardsWork: v.optional(flag),
      /** Consuming the value does not wait for calls on it that are still running. */
      releaseDoesNotWait: v.optional(flag),
      /** Types whose instances are constructed over the value, keep it in `property`, and die with it. */
      views: v.optional(objectWith({ type: specifiers, property: memberName })),
      /** For a Result or an Option. */
      wrapper: v.optional(wrapper(callee)),
    },
    "a contract object",
  );

/** Finds why a well-formed contract could match nothing, or why its values could never be consumed. */
function findIncoherence(value: Contract): Fault | undefined {
  const lists = (key: keyof Contract) => Array.isArray(value[key]) && value[key].length > 0;
  const lacks = (key: keyof Contract, expected: string) => ({ key, expected, found: describeValue(value[key]) });

  if (value.addsToType) return value.type ? undefined : lacks("type", "the type to add to");
  if (!value.type && !lists("createdBy") && !lists("lentBy")) {
    return lists("effectsRunBy") || value.lifecycle
      ? undefined
      : { expected: `"type" or "createdBy"`, found: "neither" };
  }
  if (lists("releasedOnReceiverBy") && !lists("createdBy")) return lacks("createdBy", "the methods that take the lock");
  if (value.wrapper && !value.type) return lacks("type", "the wrapper's type");
  const canBeSettled = lists("consumedBy") || lists("handedOverBy") || lists("releasedOnReceiverBy");
  const canEnd = lists("consumedBy") || lists("lentBy");
  const isStuck = (value.discipline === "linear" && !canBeSettled) || (value.discipline === "affine" && !canEnd);
  return isStuck ? lacks("consumedBy", "a way to consume the value") : undefined;
}

const withType = refined(contractWith(anyCallee), findIncoherence);
const withoutType = refined(contractWith(qualifiedCallee), findIncoherence);
const contract = union([withType], (value) => (isRecord(value) && value.type === undefined ? withoutType : withType));

const entry = union([contract, listOf(contract), oneOf(false)], (value) =>
  value === false ? oneOf(false) : Array.isArray(value) ? listOf(contract) : contract,
);

/** The value of `settings.linearity.contracts`. A built-in name is replaced by its entry, or switched off by `false`. */
export type Contracts = Infer<typeof contracts>;
export const contracts = recordOf(v.string(), entry, "an object of contracts by name");

/** The parts that the JSON Schema states once, and then refers to by these names. */
export const definitions: Record<string, Schema> = {
  flag,
  position,
  memberName,
  declarationName,
  declarationNames,
  specifier,
  specifiers,
  callee: anyCallee,
  afterFailure,
  lifecycle,
  contract,
};
