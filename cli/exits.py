"""How the command ends."""

SUCCESS = 0
FAILED = 1
BAD_INPUT = 2
UNAVAILABLE = 3
OTHER_STATUS = 4
NO_RESULT = 5
INTERRUPTED = 130

EXIT_CODES = """exit codes:
  0    the job gave an answer, which may be "infeasible" or the best within its limits
  1    the job failed, or verify found the result wrong
  2    the input or an argument is wrong
  3    the server cannot be reached or started, or is busy
  4    the result lacks the status given with --require
  5    the job has no result yet, or was cancelled
  130  interrupted"""


class CommandError(Exception):
    def __init__(self, message: str, exit_code: int) -> None:
        super().__init__(message)
        self.exit_code = exit_code
