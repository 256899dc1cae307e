import { UserError } from '#common';
import { type Token, TokenServiceService, TokenState } from '#contracts';
import { allPages } from '../client/all-pages.js';
import { withApi } from '../client/connect.js';
import { given } from '../client/given.js';
import type { GlobalOptions } from '../global-options.js';
import { enumWord, print, printJson } from '../output/print.js';
import { fields, table } from '../output/table.js';
import { visible } from '../output/text.js';

export interface CreateTokenOptions extends GlobalOptions {
  readonly permission: readonly string[];
  readonly name?: string;
  readonly prefix?: string;
  readonly expires?: string;
}

export interface ListTokensOptions extends GlobalOptions {
  readonly all?: boolean;
}

export async function createToken(options: CreateTokenOptions): Promise<void> {
  // An unset shell variable must not make a token with no limit.
  for (const limit of ['prefix', 'expires'] as const)
    if (options[limit] === '') throw new UserError(`--${limit} is empty. Give it a value, or leave it out.`);
  const { name = '', prefix = '', expires = '' } = options;
  const permissions = options.permission.flatMap((list) => list.split(','));
  const { token: made, secret } = await withApi(options, (api) =>
    api.call(TokenServiceService.createToken, { name, permissions, prefix, expires }),
  );
  const token = given(made, 'the token');
  if (options.json) {
    printJson({ token: secret, ...asJson(token) });
    return;
  }
  // Standard output holds the secret alone, for `$(...)`.
  const until = token.expiresAt === '' ? 'It never expires' : `It expires at ${token.expiresAt}`;
  process.stderr.write(
    `Made the token ${visible(token.name)} for the tenant ${visible(token.tenant)}. ${until}, and is shown only now:\n`,
  );
  print(secret);
}

export async function listTokens(options: ListTokensOptions): Promise<void> {
  const includeEnded = options.all === true;
  const pages = await withApi(options, (api) =>
    allPages((page) => api.call(TokenServiceService.listTokens, { ...page, includeEnded })),
  );
  const tokens = pages.flatMap((page) => page.tokens);
  if (options.json) printJson({ tokens: tokens.map(asJson) });
  else if (tokens.length === 0) print('There are no tokens. Make one with "outfall token create".');
  else print(tokenTable(tokens));
}

export async function revokeToken(idOrName: string, options: GlobalOptions): Promise<void> {
  const { revoked } = await withApi(options, (api) =>
    api.call(TokenServiceService.revokeToken, { idOrName }),
  );
  if (options.json) printJson({ revoked: revoked.map(asJson) });
  else print(revoked.length === 0 ? 'It was revoked already.' : tokenTable(revoked));
}

export async function showCaller(options: GlobalOptions): Promise<void> {
  const caller = await withApi(options, (api) => api.call(TokenServiceService.whoAmI, {}));
  const { name, tenant, isOperator, permissions, prefix, expiresAt } = caller;
  const may = isOperator ? 'all' : permissions.join(' ');
  if (options.json) printJson({ ...caller, expiresAt: expiresAt || null });
  else print(fields({ Name: name, Tenant: tenant, Permissions: may, Prefix: prefix, Expires: expiresAt }));
}

function tokenTable(tokens: readonly Token[]): string[] {
  return table(tokens, [
    { title: 'ID', cell: ({ id }) => String(id) },
    { title: 'NAME', cell: ({ name }) => name },
    {
      title: 'STATE',
      cell: ({ state }) => enumWord(TokenState, state),
      colour: ({ state }) => (state === TokenState.TOKEN_STATE_ACTIVE ? 'green' : 'red'),
    },
    { title: 'PREFIX', cell: ({ prefix }) => prefix },
    { title: 'EXPIRES', cell: ({ expiresAt }) => expiresAt },
    { title: 'MADE BY', cell: ({ parentId }) => (parentId === 0 ? 'operator' : `token ${parentId}`) },
    { title: 'PERMISSIONS', cell: ({ permissions }) => permissions.join(' ') },
  ]);
}

function asJson(token: Token): object {
  const times = { expiresAt: token.expiresAt || null, revokedAt: token.revokedAt || null };
  return { ...token, ...times, state: enumWord(TokenState, token.state) };
}
