//! How states, agents and numbers are put into words, the same way everywhere.

use nchatl_checker::{ActionId, CHANCE, Coalition, Move, Value};
use nchatl_syntax::Span;

use crate::Spec;

const RANGES_SHOWN: usize = 8;
/// Source text that is quoted in a sentence is cut after so many characters.
const QUOTE_LENGTH: usize = 80;

/// "1 state", "2 states"
pub(crate) fn counted(count: impl ToString, noun: &str) -> String {
    let count = amount(count);
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}

/// "no index", "1 index", "2 indices"
pub(crate) fn indices(count: usize) -> String {
    match count {
        0 => "no index".to_owned(),
        1 => "1 index".to_owned(),
        _ => format!("{count} indices"),
    }
}

/// A number as prose writes it: "1000", but "10,000".
pub(crate) fn amount(number: impl ToString) -> String {
    in_threes(&number.to_string(), ',')
}

/// "11,534,336", or "about 10^21" where it may not be exact.
pub(crate) fn roughly(number: f64) -> String {
    if number < 1e15 {
        amount(number)
    } else {
        format!("about 10^{:.0}", number.min(f64::MAX).log10())
    }
}

/// A number as a spec writes it: `10_000`. In a list of agents, commas would be misread.
pub(crate) fn literal(number: impl ToString) -> String {
    in_threes(&number.to_string(), '_')
}

fn in_threes(number: &str, separator: char) -> String {
    let digits = number.trim_start_matches('-');
    let mut text = number[..number.len() - digits.len()].to_owned();
    for (place, digit) in digits.chars().enumerate() {
        if digits.len() > 4 && place > 0 && (digits.len() - place).is_multiple_of(3) {
            text.push(separator);
        }
        text.push(digit);
    }
    text
}

/// "a", "a and b", "a, b and c"
pub(crate) fn listed(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {conjunction} {last}", items.join(", ")) }
}

/// Like `listed`, but past `shown` items it only counts the rest.
pub(crate) fn abridged(
    items: impl Iterator<Item = String>,
    total: usize,
    shown: usize,
    conjunction: &str,
) -> String {
    // "1 more" is no shorter than the item.
    let items: Vec<_> = items.take(if total == shown + 1 { total } else { shown }).collect();
    let rest = (total > items.len()).then(|| format!("{} more", amount(total - items.len())));
    listed(items.into_iter().chain(rest), conjunction)
}

pub(crate) fn capitalised(sentence: &str) -> String {
    let mut chars = sentence.chars();
    chars.next().map_or_else(String::new, |first| first.to_uppercase().chain(chars).collect())
}

/// What an assertion's answer starts with.
pub(crate) fn mark(passed: Option<bool>) -> &'static str {
    passed.map_or("", |passed| if passed { "✓ " } else { "✗ " })
}

pub(crate) fn indexed(name: &str, indices: &[impl ToString]) -> String {
    let indices: Vec<_> = indices.iter().map(ToString::to_string).collect();
    if indices.is_empty() { name.to_owned() } else { format!("{name}[{}]", indices.join(",")) }
}

impl Spec {
    /// The source of `span` on one line, cut if it is long.
    pub(crate) fn excerpt(&self, span: Span) -> String {
        let start = Span::new(span.start(), span.end().min(span.start() + 20 * QUOTE_LENGTH));
        let line = self.tree.one_line(start);
        match line.char_indices().nth(QUOTE_LENGTH) {
            None if start == span => line,
            cut => format!("{}…", &line[..cut.map_or(line.len(), |(at, _)| at)]),
        }
    }

    pub(crate) fn action_name(&self, action: ActionId) -> &str {
        &self.model.actions[action.0]
    }

    /// `1..60, 75`, or the agents' names if they have any.
    pub(crate) fn members(&self, agents: &Coalition) -> String {
        let names = &self.model.agent_names;
        let one =
            |agent: i64| names.get(agent as usize - 1).cloned().unwrap_or_else(|| literal(agent));
        let parts =
            agents.ranges().iter().take(RANGES_SHOWN).map(|&(low, high)| match high - low {
                0 => one(low),
                1..4 if !names.is_empty() => (low..=high).map(one).collect::<Vec<_>>().join(", "),
                _ => format!("{}..{}", one(low), one(high)),
            });
        parts
            .chain((agents.ranges().len() > RANGES_SHOWN).then(|| "…".to_owned()))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// "agents 1..60"
    pub(crate) fn agents(&self, agents: &Coalition) -> String {
        match agents.size() {
            0 => "nobody".to_owned(),
            1 if agents.contains(CHANCE) => "chance".to_owned(),
            1 => format!("agent {}", self.members(agents)),
            _ => format!("agents {}", self.members(agents)),
        }
    }

    /// "agents 1..60, 60 of 100"
    pub(crate) fn share(&self, agents: &Coalition) -> String {
        let who = self.agents(agents);
        format!(
            "{who}{} {} of {}",
            if who.contains(',') { ";" } else { "," },
            amount(agents.size()),
            amount(self.model.agents.unwrap_or(0))
        )
    }

    pub(crate) fn value(&self, value: &Value) -> String {
        match value {
            Value::Number(number) if number.as_whole().is_none() => {
                format!("{number} (about {:.2})", number.approximate())
            }
            Value::Number(number) => amount(number),
            Value::Truth(truth) => truth.to_string(),
            Value::Agents(agents) => self.share(agents),
        }
    }

    /// "agents 1..30 play `work1` and agents 31..60 play `work2`"
    pub(crate) fn plays(&self, play: &Move) -> String {
        let parts = play.0.iter().map(|(action, agents)| {
            let ending = if agents.size() == 1 { "s" } else { "" };
            match action {
                Some(action) if agents.contains(CHANCE) => {
                    format!("chance picks {}", self.action_name(*action))
                }
                Some(action) => {
                    format!("{} play{ending} `{}`", self.agents(agents), self.action_name(*action))
                }
                None => format!(
                    "{} ha{} no choice",
                    self.agents(agents),
                    if ending.is_empty() { "ve" } else { "s" }
                ),
            }
        });
        abridged(parts, play.0.len(), 12, "and")
    }
}
