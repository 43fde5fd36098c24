//! Why a question has no answer. It is put into words only where it leaves the crate.

use std::fmt;

#[derive(Clone, Debug)]
pub(crate) enum Obstacle {
    StillBuilding,
    /// The work was given up, with the reason that the caller gave.
    Abandoned(String),
    /// A diagnostic with this message says why.
    Reported(String),
    FaultyGame,
    FaultyCheck,
    FaultyFormula,
    /// The part of a formula under the cursor, or the `<…>` around it.
    FaultyPart,
    /// With its name, if it has one.
    FaultyNorm(String),
    /// The check uses this name, whose declaration has an error.
    FaultyName(String),
    FaultyStatement,
    NoFormulaHere,
    /// It reads a binder or an argument.
    Unbound,
    /// A named formula uses compliance, and there are several norms.
    UnchosenNorm,
    /// A hover on a name does not wait for a large game.
    TooLargeForHover,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Obstacle::StillBuilding => "the game is still being built",
            Obstacle::Abandoned(reason) | Obstacle::Reported(reason) => reason,
            Obstacle::FaultyGame => "the game has an error",
            Obstacle::FaultyCheck => "this check has an error",
            Obstacle::FaultyFormula => "this formula has an error",
            Obstacle::FaultyPart => "this part has an error",
            Obstacle::FaultyNorm(name) if name.is_empty() => "the norm has an error",
            Obstacle::FaultyNorm(name) => return write!(f, "the norm `{name}` has an error"),
            Obstacle::FaultyName(name) => return write!(f, "it uses `{name}`, which has an error"),
            Obstacle::FaultyStatement => "it depends on a statement that has an error",
            Obstacle::NoFormulaHere => "there is no check or named formula here",
            Obstacle::Unbound => "its answer depends on a binder or an argument; ask about the check that gives the values",
 Obstacle::UnchosenNorm => {
                "its answer depends on the norm, which a check chooses with `under`"
            }
            Obstacle::TooLargeForHover => {
                "in a game this large, hover on an operator to see where a formula holds"
            }
        })
    }
}

impl From<Obstacle> for String {
    fn from(obstacle: Obstacle) -> String {
        obstacle.to_string()
    }
}
