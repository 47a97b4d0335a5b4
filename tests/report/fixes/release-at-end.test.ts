import { frameworkPaths } from "../../support/lint.js";
import { testsOf } from "./apply.js";

const withFrameworks = { options: { paths: frameworkPaths } };

const { rewrites, declines } = testsOf(
  "releaseAtEnd",
  'import { useEffect } from "react";\ndeclare function poll(): void;\n',
);

rewrites(
  "adds a line to the end, after all that may use the value",
  `
 export class Feed {
   readonly #socket = new WebSocket("/feed");
   dispose() {
     this.#socket.send("bye"); // last words
+    this.#socket.close();
   }
 }`,
);

rewrites(
  "tests a field that may be empty",
  `
 export class Clock {
   #timer?: number;
   start() {
     this.#timer ??= window.setInterval(poll, 1000)
   }
   destroy() {
     poll()
+    if (this.#timer) window.clearInterval(this.#timer)
   }
 }`,
);

rewrites(
  "adds the hook of a framework",
  `
 export class Panel extends HTMLElement {
   connectedCallback() {
     window.addEventListener("resize", poll, { passive: true });
   }
+
+  disconnectedCallback() {
+    window.removeEventListener("resize", poll);
+  }
 }`,
);

rewrites(
  "gives an effect a cleanup, and its value a name",
  `
 export function useClock() {
   useEffect(() => {
-    setInterval(poll, 1000);
+    const interval = setInterval(poll, 1000);
+    return () => {
+      clearInterval(interval);
+    };
   }, []);
 }`,
);

rewrites(
  "adds to a cleanup, and keeps the capture flag",
  `
 export function useKeys() {
   useEffect(() => {
     document.addEventListener("keydown", poll, true);
     return () => {
       poll();
+      document.removeEventListener("keydown", poll, true);
     };
   }, []);
 }`,
);

rewrites(
  "adds to the end of a factory's object",
  `
 export function clock() {
   const timer = setInterval(poll, 1000);
   return {
     dispose() {
       poll();
+      clearInterval(timer);
     },
   };
 }`,
);

declines(
  "for a handler that has no name",
  `export function useKeys() {
    useEffect(() => {
      document.addEventListener("keydown", () => poll());
    }, []);
  }`,
);

declines(
  "where the end cannot name the target",
  `export class Menu {
    constructor(select: HTMLSelectElement) {
      select.addEventListener("change", poll);
    }
    destroy() {
      poll();
    }
  }`,
);

declines(
  "where the end may return early",
  `export class Clock {
    readonly #timer = setInterval(poll, 1000);
    dispose(isQuick?: boolean) {
      if (isQuick) return;
      poll();
    }
  }`,
);

testsOf("releaseAtEnd", "", withFrameworks).rewrites(
  "registers a composable's hook, and imports it",
  `
-import { onMounted } from "vue";
+import { onBeforeUnmount, onMounted } from "vue";
 export function useKeys(handle: () => void) {
   onMounted(() => {
     window.addEventListener("keyup", handle);
+    onBeforeUnmount(() => window.removeEventListener("keyup", handle));
   });
 }`,
);

testsOf("endWithOwner", "", withFrameworks).rewrites(
  "ends a subscription with its component",
  `
-import { Component } from "@angular/core";
+import { Component, DestroyRef, inject } from "@angular/core";
 import { interval } from "rxjs";
+import { takeUntilDestroyed } from "@angular/core/rxjs-interop";
 @Component({ template: "" })
 export class Stopwatch {
+  private readonly destroyRef = inject(DestroyRef);
   ngOnInit() {
-    interval(1000).subscribe(console.log);
+    interval(1000).pipe(takeUntilDestroyed(this.destroyRef)).subscribe(console.log);
   }
 }`,
);
