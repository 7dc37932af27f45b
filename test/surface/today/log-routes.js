// Loaded before the server. From outside, a page that is gone looks like one whose subject is.
import Router from '@koa/router';

const { register } = Router.prototype;

Router.prototype.register = function (path, methods, ...rest) {
  for (const method of methods) console.log(JSON.stringify({ registered: { method, path } }));
  return register.call(this, path, methods, ...rest);
};
