// Runs before each test file. tap hands its loaders on to every worker and child process, and Node does that with
// coverage. Programs under test must start as they do for users, and those loaders cost a second each time.
import processOnSpawn from 'process-on-spawn'

delete process.env.NODE_OPTIONS
processOnSpawn.removeAllListeners()
processOnSpawn.addListener(({ env }) => delete env.NODE_V8_COVERAGE)
