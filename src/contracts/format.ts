/**
 * The contract format: plain data that says how a library's values must be used.
 * Users keep contracts in their configs, so a key may be added here but never removed or given a new meaning.
 */

export type OneOrMany<T> = T | readonly T[];

/**
 * Names declarations by where they are declared, as typescript-eslint's `TypeOrValueSpecifier` does.
 * A member is written `Pool.connect`, and a constructor `new Request`.
 */
export type Specifier =
  | { readonly from: "package"; readonly package: OneOrMany<string>; readonly name: OneOrMany<string> }
  | { readonly from: "lib"; readonly name: OneOrMany<string> }
  | { readonly from: "file"; readonly path?: string; readonly name: OneOrMany<string> };

/** A function, method or constructor. A string is a name declared in the same place as the contract's `type`. */
export type Callee = string | Specifier;

/** How often a value must be used: exactly once, at most once, at least once, or as often as one likes. */
export type Discipline = "linear" | "affine" | "mustUse" | "exempt";

/** A call that makes a value which its caller owns. */
export interface Creator {
  readonly call: Callee;
  /** The value is this parameter of the call's callback, not the call's result. */
  readonly callbackParameter?: number;
  /** With `callbackParameter`: the callback is this option of an object that the call is given. */
  readonly callbackOption?: string;
  /** The value is this property of the call's result, or what that property resolves to. */
  readonly property?: string;
  /** The lock is held only where the call's result is truthy, as with `tryLock()`. */
  readonly onlyIfTruthy?: boolean;
  /** With `callbackParameter`: the callback is Node-style, and has a value only where its first parameter is falsy. */
  readonly errorFirst?: boolean;
  /** With `callbackParameter`: this other parameter of the callback is a function that consumes the value. */
  readonly releaserParameter?: number;
  /** The call does not throw, so it never jumps to a `catch`. */
  readonly neverThrows?: boolean;
  /** For the values of this call, it takes the place of the contract's own. */
  readonly afterFailure?: AfterFailure;
}

/**
 * What is right once the work on a value has failed. A release that is not listed may commit that work, so no fix and
 * no advice sends it down a failing path.
 */
export interface AfterFailure {
  /** The members and functions that release the value rightly whether the work succeeded or not. `true` is all. */
  readonly safe?: true | readonly string[];
  /** The methods that take the work back. They are for the failing path alone. */
  readonly abandonedBy?: readonly string[];
  /** The value is a connection whose release does not roll back a transaction that is open on it. */
  readonly needsRollback?: boolean;
}

/**
 * A call that lends a value to its callback, and consumes it once the callback has returned and its promise has settled.
 * The callback owes nothing. If it consumes the value itself, that is a reuse unless the action is `repeatable`.
 */
export interface Loan {
  readonly call: Callee;
  readonly callbackParameter: number;
  /** The loan ends with the callback only if that returns a promise. Any other callback keeps the value. */
  readonly onlyIfAsync?: boolean;
}

/** Something done to a value. Each form has exactly one of the keys that the forms below begin with. */
export type Action = MemberAction | CallAction | IterationAction | ArgumentAction | AssignmentAction | CompanionAction;

interface ActionDetail {
  /**
   * In `consumedBy`: doing it to a consumed value is harmless. `"withoutArguments"`: only a call with none but a
   * callback is. `"ifCaught"`: it fails and does nothing else, so only a call whose own failure is caught is.
   */
  readonly repeatable?: boolean | "withoutArguments" | "ifCaught";
  /** In `consumedBy`: a call that throws has not consumed the value. */
  readonly onlyIfReturns?: boolean;
  /** In `consumedBy`: the call does not throw while the value is unconsumed, so it never jumps to a `catch`. */
  readonly neverThrows?: boolean;
  /** Not if the call is seen to leave this option out, or to set it to `false`. */
  readonly onlyWithOption?: string;
}

/** Calling or reading a member. A dotted name, such as `body.cancel`, reaches through a property. */
export interface MemberAction extends ActionDetail {
  readonly member: OneOrMany<string>;
  /** In `handedOverBy`: the result consumes the value only once it is read to its end. */
  readonly onceDrained?: boolean;
  /** In `consumedBy`: a method that gives the value back. The action does not consume in a function that calls it, or passes the result on. */
  readonly undoneBy?: string;
  /** In `consumedBy`: the member only builds a command, and this method of the command does the work. */
  readonly completedBy?: string;
}

/** Calling the value itself. */
export interface CallAction extends ActionDetail {
  readonly call: true;
}

/** Iterating the value: from the start of `"any"` loop, or by a `"complete"` run to its end. */
export interface IterationAction extends ActionDetail {
  readonly iteration: "any" | "complete";
  /** What is iterated is this property of the value. */
  readonly of?: string;
}

/** Passing the value to a function. */
export interface ArgumentAction extends ActionDetail {
  readonly passedTo: OneOrMany<Callee>;
  /** Only as this argument, counted from 0. */
  readonly argument?: number;
  /** Only inside an array or object literal: `"transfer.[]"` is `{ transfer: [value] }`, and `"*"` is any key. */
  readonly inside?: OneOrMany<string>;
  /** What is passed is this property of the value. */
  readonly of?: string;
  /** In `consumedBy`: consumes only a value seen to be constructed with this option; fails on any consumed one. */
  readonly onlyIfBuiltWith?: string;
  /** Not if another argument is an object literal with this option. */
  readonly unlessOption?: string;
}

/** Assigning the value to one of these properties, such as `HTMLImageElement.src`. */
export interface AssignmentAction extends ActionDetail {
  readonly assignedTo: OneOrMany<Callee>;
}

/** Calling a function that arrives with the value, as another parameter of the same function. */
export interface CompanionAction extends ActionDetail {
  /** The type of that parameter. */
  readonly companion: OneOrMany<Specifier>;
  /**
   * In `failsAfter`: only a call with no arguments, and only one that is also reached with the value unconsumed.
   * That is what a forgotten `return` looks like.
   */
  readonly onlyByFallingThrough?: boolean;
}

/** A call whose result holds nothing, so that the contract does not apply to it. */
export interface Exemption {
  readonly call: Callee;
  /** Only where this argument is left out, or is `null` or `undefined`. */
  readonly withoutArgument?: number;
}

/** A type that wraps a value or an error. Its first type argument is the value, and its last the error. */
export interface Wrapper {
  /** Those of the contract's types that can only be a success. */
  readonly successTypes?: readonly string[];
  /** Those of the contract's types that can only be a failure. */
  readonly failureTypes?: readonly string[];
  /** Functions that wrap a value, such as `ok`. */
  readonly succeed?: readonly Callee[];
  /** Functions that wrap an error, such as `err`. */
  readonly fail?: readonly Callee[];
  /** Members that are true of a success. */
  readonly successTests?: readonly string[];
  /** Members that are true of a failure. */
  readonly failureTests?: readonly string[];
  /** Members that take the value out. */
  readonly unwrappedBy?: readonly string[];
  /** Members that are the same Result in another form, such as `promise`. Reading one is no use. */
  readonly forwardedBy?: readonly string[];
  /** Methods that show the error to a callback, so that their result has nothing left to lose. */
  readonly errorSeenBy?: readonly string[];
  /** Methods that replace the error. With a callback that returns nothing, their result has nothing left to lose. */
  readonly errorMappedBy?: readonly string[];
  /** Methods that add no error of their own, so that an error already seen stays seen. */
  readonly errorKeptBy?: readonly string[];
}

export interface Contract {
  readonly discipline: Discipline;
  /** The value's type; subtypes count too. Without one, the value is whatever `createdBy` returns. */
  readonly type?: OneOrMany<Specifier>;
  /** Its lists are added to those of the contract that describes the same type, and it does nothing by itself. */
  readonly addsToType?: boolean;
  /** Any other type with one of these members counts too, unless another contract describes it. */
  readonly typesWithMember?: readonly string[];
  /** What makes an owned value. Without it, so does every call that returns the type and does not keep it. */
  readonly createdBy?: readonly (Callee | Creator)[];
  /** For a contract with no `type`: what messages call its values. */
  readonly noun?: string;
  /** For a contract with no `type`: a value counts only if it is seen to come from `createdBy`, not for being consumed. */
  readonly onlyIfCreated?: boolean;
  /** What lends the value to a callback. */
  readonly lentBy?: readonly Loan[];
  /** Functions whose first argument is an effect: a callback that returns the function which ends all that it started. */
  readonly effectsRunBy?: readonly Callee[];
  /** What makes a value of the type to which the contract does not apply. */
  readonly exemptFrom?: readonly Exemption[];
  /**
   * A linear value is owed only in a function that itself shows that it means to consume it.
   * `"orAfterAwait"`: also if it is made after an `await`, where no synchronous scope of a caller can free it.
   */
  readonly owedOnIntent?: boolean | "orAfterAwait";
  /** A linear value is owed only once one of these methods has been called on it, and has succeeded. */
  readonly owedAfter?: readonly string[];
  /** With `false`, a linear value may be dropped by an exception. */
  readonly owedOnThrow?: boolean;
  /** Methods after whose failure nothing is owed, such as those that a library's guide calls before the `try`. */
  readonly assumedToSucceed?: readonly string[];
  /** Calls that release such values without being given them. A function that makes one owes nothing. */
  readonly sweptBy?: readonly Callee[];
  /** What consumes the value. A string is a member. */
  readonly consumedBy?: readonly (string | Action)[];
  /** Which releases are right after a failure. Without it, only the project's own code can show that one is. */
  readonly afterFailure?: AfterFailure;
  /** What takes over the obligation and leaves the value usable for now. A string is a member. */
  readonly handedOverBy?: readonly (string | Action)[];
  /** The options under which a function with no body only uses the value, as in `save({ session })`. */
  readonly usedAsOption?: readonly string[];
  /** What is an error once the value is consumed, beside consuming it again. A string is a member. */
  readonly failsAfter?: readonly (string | Action)[];
  /** Whole classes of use that are an error once the value is consumed, less those in `allowedAfter`. */
  readonly allFailAfter?: readonly ("methods" | "properties" | "packageFunctions")[];
  /** Members and functions exempt from `allFailAfter`. A name may end in `*`, which stands for a capitalised word. */
  readonly allowedAfter?: readonly string[];
  /** Members that tell whether the value is consumed, each with the truth value that it has once it is. */
  readonly status?: Readonly<Record<string, boolean>>;
  /** Methods that return the value itself. Those declared to return `this` need no mention. */
  readonly returnsReceiver?: readonly string[];
  /** Methods, of the value or of what these return, whose result can reach the value. Handing that on hands the value over. */
  readonly reachableThrough?: readonly string[];
  /** For a lock held on the receiver of `createdBy`: the receiver's methods that release it. */
  readonly releasedOnReceiverBy?: readonly string[];
  /** The value is a lock or a span, so work that starts while it is held must end before it is consumed. */
  readonly guardsWork?: boolean;
  /** Consuming the value does not wait for calls on it that are still running. */
  readonly releaseDoesNotWait?: boolean;
  /** Types whose instances are constructed over the value, keep it in `property`, and die with it. */
  readonly views?: { readonly type: OneOrMany<Specifier>; readonly property: string };
  /** For a Result or an Option. */
  readonly wrapper?: Wrapper;
}

/** The value of `settings.linearity.contracts`. A built-in name is replaced by its entry, or switched off by `false`. */
export type Contracts = Readonly<Record<string, OneOrMany<Contract> | false>>;
