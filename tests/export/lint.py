"""Runs the SysML validator `longeron` as its command does, in a fraction of the time.

Its ANTLR parser first tries each decision without the call stack. For three rules that takes
minutes in all and settles little, so these go straight to its second stage, full LL prediction.
"""

import gc
import shutil
import sys
from pathlib import Path

command = shutil.which("longeron") or sys.exit("longeron is missing; `make tools` installs it")
home = Path(command).parent.parent
sys.path[:0] = map(str, [*home.glob("longeron-*"), home])

from antlr4.atn.ParserATNSimulator import ParserATNSimulator
from longeron.cli import main

SLOW_RULES = {"identification", "usageDeclaration", "featureSpecializationPart"}
two_stage = ParserATNSimulator.adaptivePredict


def predict(self, tokens, decision, context):
    state = self.atn.decisionToState[decision]
    if self.parser.ruleNames[state.ruleIndex] not in SLOW_RULES:
        return two_stage(self, tokens, decision, context)
    dfa, start = self.decisionToDFA[decision], tokens.index
    self._input, self._startIndex, self._outerContext, self._dfa = tokens, start, context, dfa
    try:
        configs = self.computeStartState(state, context, True)
        return self.execATNWithFullContext(dfa, None, configs, tokens, start, context)
    finally:
        self._dfa, self.mergeCache = None, None
        tokens.seek(start)


ParserATNSimulator.adaptivePredict = predict
# The parser makes millions of objects that stay alive, and the collector would scan them in vain.
gc.disable()
sys.exit(main())
