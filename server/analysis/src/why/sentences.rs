//! Formulas, moves and replies as English. Text from the spec is in backticks.

use nchatl_checker::{CHANCE, Coalition, FormulaId, Move, Path, Ranges, Round, StateId, Step};

use crate::numbered::Numbered;
use crate::wording::{abridged, amount, listed};

/// Where a step is told in passing, its targets are not counted beyond this.
pub(crate) const TARGETS_SOUGHT: usize = 12;

fn targets_of(step: &Step) -> Ranges {
    step.transitions.iter().flat_map(|it| it.targets.ranges()).copied().collect()
}

impl Numbered<'_> {
    pub(crate) fn quoted(&self, formula: FormulaId) -> String {
        let origin = &self.model.origins[formula.index()];
        format!("`{}`{}", self.excerpt(origin.span), origin.binders.as_deref().unwrap_or_default())
    }

    /// "`A` (agents 1..60, 60 of 100)", for the coalition of an operator.
    pub(crate) fn side(&self, operator: FormulaId, agents: &Coalition) -> String {
        match self.excerpt(self.model.origins[operator.index()].members) {
            written if written.is_empty() => "the empty coalition".to_owned(),
            written if written == self.members(agents) => self.agents(agents),
            written => format!("`{written}` ({})", self.share(agents)),
        }
    }

    pub(crate) fn others(&self, coalition: &Coalition) -> Coalition {
        Coalition::between(1, self.model.agents.unwrap_or(0)).difference(coalition)
    }

    /// What a path says, to follow "that": "`p` is true in the next state". Or its `opposite`.
    pub(crate) fn outcome(&self, path: Path, opposite: bool) -> String {
        let value = if opposite { "false" } else { "true" };
        match (path, opposite) {
            (Path::Next(goal), _) => format!("{} is {value} in the next state", self.quoted(goal)),
            (Path::Always(goal), false) | (Path::Until(None, goal), true) => {
                format!("{} is always {value}", self.quoted(goal))
            }
            (Path::Always(goal), true) | (Path::Until(None, goal), false) => {
                format!("{} is eventually {value}", self.quoted(goal))
            }
            (Path::Until(Some(meanwhile), goal), false) => {
                format!(
                    "{} becomes true, with {} true until then",
                    self.quoted(goal),
                    self.quoted(meanwhile)
                )
            }
            (Path::Until(Some(meanwhile), goal), true) => {
                format!(
                    "{} stays false forever, or until {} is false too",
                    self.quoted(goal),
                    self.quoted(meanwhile)
                )
            }
        }
    }

    pub(crate) fn step(&self, step: &Step, coalition: &Coalition) -> String {
        let targets = targets_of(step);
        self.step_to(
            step,
            coalition,
            &self.state_list(self.successors(&targets), targets.size() as usize, "or"),
        )
    }

    /// For a step that was asked for no more than `TARGETS_SOUGHT` of its targets.
    pub(crate) fn first_step(&self, step: &Step, coalition: &Coalition) -> String {
        let targets = targets_of(step);
        if targets.size() as usize <= TARGETS_SOUGHT {
            return self.step(step, coalition);
        }
        let examples =
            self.successors(&targets).take(3).map(|state| format!("`{}`", self.state_name(state)));
        self.step_to(
            step,
            coalition,
            &format!("one of many states, such as {}", listed(examples, "or")),
        )
    }

    fn step_to(&self, step: &Step, coalition: &Coalition, targets: &str) -> String {
        let state = self.state_name(step.state);
        if step.totals.is_empty() {
            return format!("at `{state}`, nobody has a choice, and play goes to {targets}");
        }
        let played: Vec<_> = step.totals.iter().filter(|(_, _, most)| *most > 0).collect();
        let totals = played.iter().map(|&&(action, least, most)| {
            let count = if least == most {
                amount(least)
            } else {
                format!("{} to {}", amount(least), amount(most))
            };
            format!(
                "{count} play{} `{}`",
                if count == "1" { "s" } else { "" },
                self.action_name(action)
            )
        });
        let totals = abridged(totals, played.len(), 6, "and");
        match (coalition.is_empty(), self.others(coalition).is_empty()) {
            (true, _) => {
                format!("at `{state}`, whatever anyone does, {totals}, which leads to {targets}")
            }
            (_, true) => {
                format!("at `{state}`, {}, which leads to {targets}", self.plays(&step.play))
            }
            _ => format!(
                "at `{state}`, {}; whatever the others do, {totals} in all, which leads to {targets}",
                self.plays(&step.play)
            ),
        }
    }

    /// In a crowd, who may play an action differs from state to state of a region.
    pub(crate) fn plays_in_region(&self, play: &Move) -> String {
        format!(
            "{}{}",
            self.plays(play),
            if self.model.is_crowd() { ", as far as they may" } else { "" }
        )
    }

    pub(crate) fn round(&self, round: &Round) -> String {
        let next = format!("play goes to `{}`", self.state_name(round.next));
        format!("at `{}`, {}", self.state_name(round.state), self.exchange(round, &next))
    }

    /// The other side's move, and the target that chance picks if the rule that fires has several.
    /// Empty if neither has a choice.
    pub(crate) fn reply(&self, state: StateId, attempt: &Move, reply: &Move) -> String {
        let of_agents = without_chance(reply);
        let picked = || {
            let (rule, _) =
                self.board?.after(state, &Move([&attempt.0[..], &reply.0].concat())).ok()?;
            let rules = || self.family_of(state).rules(&self.tree);
            let (line, _, target) = rules().nth(rule)?;
            rules().filter(|it| it.0 == line).nth(1)?;
            Some(format!("chance picks `{}`", self.excerpt(target?.span)))
        };
        let pick = (of_agents != *reply).then(picked).flatten();
        listed(
            has_choice(&of_agents).then(|| self.plays(&of_agents)).into_iter().chain(pick),
            "and",
        )
    }

    /// The two moves of a round, and then `result`.
    pub(crate) fn exchange(&self, round: &Round, result: &str) -> String {
        let attempt = self.plays(&round.attempt);
        let reply = self.reply(round.state, &round.attempt, &round.reply);
        match (has_choice(&round.attempt), !reply.is_empty()) {
            (false, false) => format!("nobody has a choice, and {result}"),
            (false, true) => format!("if {reply}, {result}"),
            (true, false) => format!("no move helps: if, say, {attempt}, {result}"),
            _ if round.beats_all => {
                format!("one reply beats every move: {reply}. If, say, {attempt}, {result}")
            }
            _ => format!(
                "the reply depends on the move: if, say, {attempt}, then {reply}, and {result}"
            ),
        }
    }
}

pub(crate) fn without_chance(play: &Move) -> Move {
    Move(play.0.iter().filter(|(_, agents)| !agents.contains(CHANCE)).cloned().collect())
}

/// Whether anyone in the move has an action with a name.
pub(crate) fn has_choice(play: &Move) -> bool {
    play.0.iter().any(|(action, _)| action.is_some())
}
