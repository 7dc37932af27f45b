import axe from 'axe-core';

export const WCAG_22_AA = ['wcag2a', 'wcag2aa', 'wcag21a', 'wcag21aa', 'wcag22aa'];
export const PHONE = { viewport: { width: 320, height: 640 } };

async function violations(page, runOnly) {
  const result = await page.evaluate(
    (only) => window.axe.run({ runOnly: only, resultTypes: ['violations'] }),
    runOnly,
  );
  return result.violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

/** Only colours differ in the dark. */
export async function inLightAndDark(page, rules) {
  await page.evaluate(axe.source);
  await page.emulateMedia({ colorScheme: 'light' });
  const light = await violations(page, rules);
  await page.emulateMedia({ colorScheme: 'dark' });
  return [...light, ...(await violations(page, ['color-contrast', 'link-in-text-block']))];
}

export const overflow = (page) =>
  page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
