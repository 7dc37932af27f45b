import { examine } from '../../server/doctor/examine.js';
import { failureOf } from '../../server/doctor/stored-data.js';
import { type ConfigOption, commandSettings } from '../deployment/with-core.js';

export async function doctor(options: ConfigOption & { json?: boolean }): Promise<void> {
  const findings = await commandSettings(options).then(examine, (error) => [failureOf(error)]);
  const lines = findings.map(
    ({ status, check, message }) => `${status.padEnd(4)}  ${check.padEnd(8)}  ${message}`,
  );
  console.log(options.json ? JSON.stringify(findings, null, 2) : lines.join('\n'));
  if (findings.some(({ status }) => status === 'fail')) process.exitCode = 1;
}
