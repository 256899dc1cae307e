import type { IncomingMessage, ServerResponse } from 'node:http';
import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { DEFAULT_TENANT, type Source } from '#catalog';
import { authorizationInUrl, type Log } from '#common';
import type { Config } from '#config';
import { CONFIG, LOG } from '#runtime';
import { Intake } from '../intake/intake.js';
import { type Claim, MemoryBudget } from '../intake/memory-budget.js';
import { asRefusal, Refusal } from '../intake/refusal.js';
import { Rejections } from '../rejections/rejections.js';
import type { SourceOfType } from '../sources/source-driver.js';
import { Access } from './access.js';
import { answerAccepted, answerChallenge, answerRefused, answerSilently } from './answers.js';
import { admitOrigin, answerPreflight } from './cors.js';
import { decodeBody, isUndeclaredGzip } from './decode-body.js';
import { BodyReader } from './read-body.js';
import { Receipts, VIA_HTTP } from './receipts.js';
import { isForm } from './signed/form.js';
import { readVerified } from './signed/read-verified.js';
import { slackChallenge } from './signed/read-webhook.js';

const PLAIN_PATH = /^\/v1\/ingest\/([\w./-]{1,100})$/;

interface IngestRoute {
  readonly Params: { readonly '*': string };
}

/** `POST /v1/ingest/SOURCE` and `POST /v1/ingest/TENANT/SOURCE`. */
@Injectable()
export class HttpSource implements OnModuleInit {
  private readonly access: Access;
  private readonly receipts = new Receipts();

  constructor(
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
    @Inject(Intake) private readonly intake: Intake,
    @Inject(MemoryBudget) private readonly memory: MemoryBudget,
    @Inject(Rejections) private readonly rejections: Rejections,
    @Inject(CONFIG) private readonly config: Config,
    @Inject(LOG) private readonly log: Log,
  ) {
    this.access = new Access(config);
  }

  onModuleInit(): void {
    this.access.warnOfSourcesWithNoToken(this.log);
    const takeOver = (request: FastifyRequest<IngestRoute>, reply: FastifyReply): void => {
      reply.hijack();
      void this.handle(request.params['*'], request.raw, reply.raw);
    };
    // The hook takes the request before Fastify judges its content type or reads its body.
    const fastify = this.host.httpAdapter.getInstance<FastifyInstance>();
    fastify.all<IngestRoute>('/v1/ingest/*', { onRequest: takeOver }, takeOver);
    // Its routing and hooks are a twentieth of a small event's cost, and a path with no escape needs neither.
    fastify.server.removeAllListeners('request').on('request', (request, response) => {
      const path = PLAIN_PATH.exec(request.url ?? '')?.[1];
      if (path === undefined) fastify.routing(request, response);
      else void this.handle(path, request, response);
    });
  }

  private async handle(path: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const claim: Claim = { bytes: 0 };
    const { headers } = request;
    let source: SourceOfType<'http'> | undefined;
    let body: Buffer | undefined;
    try {
      source = this.sourceAt(path.endsWith('/') ? path.slice(0, -1) : path);
      const { spec } = source;
      if (headers.origin !== undefined) {
        admitOrigin(spec.cors, headers.origin, response);
        if (request.method === 'OPTIONS') {
          answerPreflight(headers, response);
          return;
        }
      }
      this.admit(source, request);
      claim.tenant = source.tenant;
      const receipt = this.receipts.of(request);
      const reader = new BodyReader(request, this.config.limits.requestBytes, this.memory, claim);
      body = await (spec.verify ? readVerified(reader, headers, spec.verify) : reader.read());
      if (body === undefined) {
        answerSilently(response);
        return;
      }
      if (isUndeclaredGzip(body, headers)) body = await reader.decompress(body, 'gzip');

      const fromSlack = spec.verify?.scheme === 'slack';
      const challenge = fromSlack ? slackChallenge(body) : undefined;
      if (challenge !== undefined) {
        answerChallenge(response, challenge);
        return;
      }
      const decode = decodeBody.bind(undefined, body, headers, spec, this.config.limits.eventBytes);
      const ids = await this.intake.accept(
        source,
        decode,
        spec.verify ? { ...receipt, verified: spec.verify.scheme } : receipt,
      );
      if (fromSlack && isForm(headers['content-type'], body)) answerSilently(response);
      else answerAccepted(response, ids);
    } catch (error) {
      const refusal = asRefusal(error, this.log);
      const { reason, message } = refusal;
      const sender = request.socket.remoteAddress;
      this.rejections.record({ source, via: VIA_HTTP, reason, message, sender, body });
      answerRefused(request, response, refusal);
    } finally {
      this.memory.release(claim);
    }
  }

  /** All that can be decided before the body is read. */
  private admit(source: SourceOfType<'http'>, { method, headers, url }: IncomingMessage): void {
    if (method !== 'POST') throw new Refusal('wrong-method', 'send events with POST');
    this.access.check(source, headers.authorization ?? (source.spec.cors && authorizationInUrl(url)));
    this.intake.checkOpen(source);
  }

  private sourceAt(path: string): SourceOfType<'http'> {
    const slash = path.indexOf('/');
    const source = this.intake.findSource(
      slash < 0 ? DEFAULT_TENANT : path.slice(0, slash),
      path.slice(slash + 1),
    );
    if (takesHttp(source)) return source;
    throw new Refusal(
      'unknown-source',
      `"${source.name}" is a ${source.spec.type} source, which takes no HTTP`,
    );
  }
}

function takesHttp(source: Source): source is SourceOfType<'http'> {
  return source.spec.type === 'http';
}
