import { randomBytes } from 'node:crypto';
import { type Metadata, status } from '@grpc/grpc-js';
import { Controller, Inject } from '@nestjs/common';
import { DAY_MS } from '#common';
import { MOST_SECRETS, parseDuration } from '#config';
import {
  type RotateDrainSecretRequest,
  type RotateDrainSecretResponse,
  type RotateSourceTokenRequest,
  type RotateSourceTokenResponse,
  type RotationServiceController,
  RotationServiceControllerMethods,
  type Rotated,
} from '#contracts';
import { overlapEndOf, rotate, ROTATED_OPTIONS, type RotatedOption } from '#secrets';
import { callerOf } from '../access/caller.js';
import { apiError, invalidField } from '../api/errors.js';
import { CatalogWriter } from '../catalog/catalog-writer.js';
import { updateEntry } from '../catalog/change-entry.js';
import { type Kind, secretOptionsOf } from '../catalog/kinds.js';
import type { Edit } from '../catalog/option-edits.js';

const MAX_OVERLAP_DAYS = 30;
const MAX_VALUE_LENGTH = 1024;

const MAKE: Readonly<Record<RotatedOption, () => string>> = {
  secret: () => `whsec_${randomBytes(32).toString('base64')}`,
  token: () => randomBytes(32).toString('hex'),
};

@Controller()
@RotationServiceControllerMethods()
export class RotationController implements RotationServiceController {
  constructor(@Inject(CatalogWriter) private readonly writer: CatalogWriter) {}

  async rotateDrainSecret(
    request: RotateDrainSecretRequest,
    metadata?: Metadata,
  ): Promise<RotateDrainSecretResponse> {
    return { rotated: await this.rotate('drain', request, metadata) };
  }

  async rotateSourceToken(
    request: RotateSourceTokenRequest,
    metadata?: Metadata,
  ): Promise<RotateSourceTokenResponse> {
    return { rotated: await this.rotate('source', request, metadata) };
  }

  private async rotate(kind: Kind, request: RotateDrainSecretRequest, metadata?: Metadata): Promise<Rotated> {
    const { name, revision } = request;
    const overlapMs = readOverlap(request.overlap);
    if (request.value.length > MAX_VALUE_LENGTH)
      throw invalidField('value', `must be at most ${MAX_VALUE_LENGTH} characters.`);
    const edit: Edit = (saved) => {
      const option = rotatedOptionOf(kind, name, saved);
      const rotated = rotate(
        saved,
        { option, value: request.value || MAKE[option](), overlapMs },
        Date.now(),
      );
      if ([rotated[`previous_${option}`]].flat().length <= MOST_SECRETS) return rotated;
      throw apiError(
        status.FAILED_PRECONDITION,
        `An overlap can hold ${MOST_SECRETS} previous values. Wait for its end, or rotate with an overlap of 0.`,
      );
    };
    const action = kind === 'drain' ? 'secret_rotated' : 'token_rotated';
    const { result, unconfirmedMembers } = await this.writer.write(callerOf(metadata), (scope) =>
      updateEntry(scope, kind, { name, revision, edit, action }),
    );
    const option = rotatedOptionOf(kind, name, result.options);
    const end = overlapEndOf(result.options);
    return {
      option,
      value: String(result.options[option]),
      overlapEndsAt: end === undefined ? '' : new Date(end).toISOString(),
      revision: result.revision,
      unconfirmedMembers,
    };
  }
}

function readOverlap(written: string): number {
  const overlapMs = written === '' ? DAY_MS : parseDuration(written);
  if (overlapMs !== undefined && overlapMs <= MAX_OVERLAP_DAYS * DAY_MS) return overlapMs;
  throw invalidField('overlap', `must be a duration from 0 to ${MAX_OVERLAP_DAYS}d, such as 24h.`);
}

function rotatedOptionOf(kind: Kind, name: string, options: Parameters<Edit>[0]): RotatedOption {
  const secrets = secretOptionsOf(kind, name, options);
  const option = ROTATED_OPTIONS.find((one) => secrets.has(`previous_${one}`));
  const subject = `The ${kind} ${JSON.stringify(name)}`;
  if (option === undefined) {
    const types = kind === 'drain' ? 'webhook, http_pull and sse drains' : 'http sources';
    throw apiError(
      status.FAILED_PRECONDITION,
      `${subject} has nothing to rotate: only ${types} do. Change a credential with "outfall ${kind} update".`,
    );
  }
  // A first token would shut out a sender that only signs.
  if (options.verify !== undefined && options.token === undefined) {
    throw apiError(
      status.FAILED_PRECONDITION,
      `${subject} has no token, and its secret comes from the sender. To change that, list the old and the new in "secret".`,
    );
  }
  return option;
}
