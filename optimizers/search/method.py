"""The `optuna` search method."""

from typing import Any, Literal

from simed import SearchContext, SearchMethod, Trial


class OptunaSearch(SearchMethod):
    """Optuna's samplers, over any keys. It resumes, and never tries the same values twice."""

    sampler: Literal["tpe", "random"] = "tpe"
    storage: str | None = None
    """A database URL. The default is a journal file in the results folder."""

    def identity(self) -> dict[str, Any]:
        return {key: value for key, value in super().identity().items() if key != "storage"}

    def explore(self, context: SearchContext) -> list[Trial]:
        from optimizers.search.proposals import Proposer
        from optimizers.search.record import Record, quietly

        with quietly():
            proposer = Proposer(self, self.sampler, context)
            record = Record(self, self.storage, proposer.distributions, context)
            trials = []
            for params, trial in record.finished():
                if proposer.is_new(params):
                    proposer.learn(params, trial)
                    trials.append(trial._replace(values=proposer.values(params)))
            context.report(trials)
            while len(trials) < self.trials and (proposal := proposer.propose()):
                trials.append(context.evaluate(proposer.values(proposal)))
                record.add(proposal, trials[-1])
                proposer.learn(proposal, trials[-1])
                context.report(trials)
        return trials
