// What a user does in VS Code's window, and what they can see there.

import assert from "node:assert/strict";
import { after, before, it } from "node:test";
import type { FrameLocator, Locator, Page } from "playwright-core";
import { eventually, launch, quickInputKey, type Running, Scratch, tidyKey } from "./launch";

/** Repeats an action that VS Code may have missed, and gives it longer each time. */
async function retry(action: (timeout: number) => Promise<void>): Promise<void> {
  let timeout = 500;
  await eventually(() => action((timeout = Math.min(2 * timeout, 8000))));
}

export class Workbench {
  readonly scratch = new Scratch();
  private running: Running | undefined;

  /** Runs VS Code for the tests of the current suite. */
  constructor(options: { trusted: boolean }, prepare: (scratch: Scratch) => void) {
    before(async () => {
      prepare(this.scratch);
      this.running = await launch(this.scratch, options);
    });
    after(() => this.running?.stop());
  }

  get page(): Page {
    return this.running?.page ?? assert.fail("VS Code did not start");
  }

  /** A test that leaves a picture of the window in target/screenshots/ if it fails. */
  test(name: string, body: () => Promise<void>): void {
    it(name, async () => {
      try {
        await body();
      } catch (error) {
        await this.screenshot(name);
        throw error;
      }
    });
  }

  async screenshot(name: string): Promise<void> {
    await this.page.screenshot({ path: `target/screenshots/${name.replace(/\W+/g, "-")}.png` });
  }

  /** Types into the quick input, and takes the first row once it shows `label`. */
  async pick(text: string, label: string): Promise<void> {
    const input = this.page.locator(".quick-input-box input");
    const first = this.page.locator(".quick-input-list .monaco-list-row").first();
    await this.page.keyboard.press(quickInputKey);
    await retry(async (timeout) => {
      await input.fill(text);
      await first
        .filter({ hasText: label })
        .waitFor({ timeout })
        .catch(async (error: unknown) => {
          await input.fill(":");
          throw error;
        });
    });
    await this.page.keyboard.press("Enter");
  }

  async command(title: string): Promise<void> {
    await this.pick(`>${title}`, title);
  }

  /** Opens a new file as the only editor. */
  async open(name: string, text: string): Promise<void> {
    await this.page.locator(".statusbar").click({ position: { x: 800, y: 10 } });
    await this.page.keyboard.press("Escape");
    await this.page.keyboard.press(tidyKey);
    await this.page.locator(".part.sidebar").waitFor({ state: "hidden" });
    await eventually(async () => assert.equal(await this.page.locator(".tab").count(), 0));
    // A whole path needs no search of the workspace.
    await this.pick(this.scratch.write(name, text), name);
    await this.page.locator(".tab.active", { hasText: name }).waitFor();
    await this.group(0).locator(".view-line").first().waitFor();
  }

  /** Puts the cursor just inside the end of the first `part` of the open file's `text`. */
  async goTo(text: string, part: string): Promise<void> {
    assert.ok(text.includes(part), part);
    const lines = text.slice(0, text.indexOf(part) + part.length).split("\n");
    await this.pick(`:${lines.length}:${lines.at(-1)?.length ?? 1}`, `line ${lines.length}`);
  }

  async codeAction(title: string): Promise<void> {
    const row = this.page.locator(".action-widget .monaco-list-row", { hasText: title }).first();
    await retry(async (timeout) => {
      await this.page.keyboard.press("Escape");
      await this.page.keyboard.press("Control+.");
      await row.waitFor({ timeout });
    });
    // The menu ignores the mouse until it has moved.
    await row.hover({ force: true });
    await row.click({ force: true });
  }

  group(index: number): Locator {
    return this.page.locator(".editor-group-container").nth(index);
  }

  get statusBar(): Locator {
    return this.page.locator("[id='sra.sra.status']");
  }

  get webview(): FrameLocator {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  notification(text: string | RegExp): Locator {
    return this.page.locator(".notification-list-item", { hasText: text });
  }

  /** The verdicts of the gutter marks in view, from the top. */
  marks(): Promise<string[]> {
    return this.group(0)
      .locator(".glyph-margin-widgets > div")
      .evaluateAll((marks) =>
        marks
          .sort((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top)
          .flatMap(
            (mark) =>
              /(\w+)\.svg/.exec(decodeURIComponent(getComputedStyle(mark).backgroundImage).replaceAll("/", " "))?.[1] ??
              [],
          ),
      );
  }

  async expectMarks(verdict: string, count: number): Promise<void> {
    await eventually(async () => assert.deepEqual(await this.marks(), Array<string>(count).fill(verdict)));
  }
}

/** Waits until the element's text matches. The editor draws spaces as no-break spaces. */
export async function shows(element: Locator, pattern: RegExp): Promise<void> {
  await eventually(async () =>
    assert.match((await element.allInnerTexts()).join("\n").replaceAll("\u00a0", " "), pattern),
  );
}
