import { Visitor } from '../../support/visitor.js';

/**
 * A sign-in page after a form means one of two things: the form needs a newer sign-in, or it was
 * taken and has raised the person's level. Only the first redirect tells them apart.
 */
export class Browser extends Visitor {
  formWasTaken = false;

  override async fetch(url: string, init: RequestInit = {}) {
    const response = await super.fetch(url, init);
    if (init.method === 'POST' && !url.endsWith('/options')) {
      this.formWasTaken = !response.headers.get('location')?.includes('/auth?');
    }
    return response;
  }
}
