// node provider.js ISSUER: oidc-provider with a login page that believes everybody. It prints its port.
import { generateKeyPairSync } from "node:crypto";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";

const PAGE = `<!doctype html><title>Log in</title><form method="post"><input name="sub" placeholder="sub">
<button>Authorize</button><button name="deny" value="yes">Deny</button></form>`;
const people = new Map();
const key = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });

const provider = new Provider(process.argv[2], {
  jwks: { keys: [key] },
  claims: { email: ["email", "email_verified"], profile: ["name", "preferred_username", "groups", "realm_access"] },
  features: { devInteractions: { enabled: false }, registration: { enabled: true } },
  pkce: { required: () => true },
  ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ ...people.get(sub), sub }) }),
  renderError: (context, out) => (context.body = out),
});

provider.use(async (context, next) => {
  const [, route, name] = context.path.split("/");
  if (route === "people") {
    people.set(name, JSON.parse(await text(context.req)));
    context.status = 204;
  } else if (route !== "interaction") {
    await next();
  } else if (context.method === "GET") {
    context.body = PAGE;
  } else {
    const sent = new URLSearchParams(await text(context.req));
    const { params } = await provider.interactionDetails(context.req, context.res);
    const grant = new provider.Grant({ accountId: sent.get("sub"), clientId: params.client_id });
    grant.addOIDCScope(params.scope);
    const result = sent.has("deny")
      ? { error: "access_denied" }
      : { login: { accountId: sent.get("sub") }, consent: { grantId: await grant.save() } };
    context.redirect(await provider.interactionResult(context.req, context.res, result));
  }
});

const server = provider.listen(0, "127.0.0.1", () => console.log(`port ${server.address().port}`));
