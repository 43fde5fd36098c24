//! The tree. Whatever a broken statement lacks is `None` or `Missing`.

use crate::{Span, Symbol, Temporal, Token};

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
    /// It holds a syntax error, so its tree may not be what the author means.
    pub broken: bool,
}

#[derive(Debug)]
pub enum StatementKind {
    Const {
        name: Option<Name>,
        value: Expr,
    },
    Agents(Expr),
    NamedAgents(Vec<Name>),
    Coalition {
        name: Option<Name>,
        members: Vec<Expr>,
    },
    State(State),
    Initial(Vec<StateRef>),
    Norm(Norm),
    Formula {
        name: Option<Name>,
        body: Formula,
    },
    Check(Check),
    /// Text between statements that starts none.
    Junk,
    /// A `const` with arguments.
    Function(Function<Expr>),
    /// A `formula` with arguments.
    FormulaFunction(Function<Formula>),
    /// `initial` with a condition.
    InitialIf(Vec<StateRef>, Expr),
    Reachable,
    Local(Vec<Name>),
}

#[derive(Debug)]
#[non_exhaustive]
pub struct Function<T> {
    pub name: Option<Name>,
    pub arguments: Vec<Name>,
    pub body: T,
}

#[derive(Debug)]
pub struct State {
    pub name: Option<Name>,
    pub parameters: Vec<Parameter>,
    pub body: Option<Block<Item>>,
}

#[derive(Debug)]
pub struct Parameter {
    pub name: Name,
    /// Both bounds are `Missing` unless its values are a range.
    pub low: Expr,
    pub high: Expr,
    pub span: Span,
    /// Those of an array.
    pub binders: Vec<Expr>,
    pub values: Values,
}

#[derive(Debug)]
pub enum Values {
    Range,
    Truth,
    Named(Vec<Name>),
}

/// The name of a label, an action or a parameter, with a binder or a value for each index.
#[derive(Debug)]
#[non_exhaustive]
pub struct Pattern {
    pub name: Name,
    pub subscripts: Vec<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Block<T> {
    pub items: Vec<T>,
    /// From brace to brace.
    pub span: Span,
}

#[derive(Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
    /// The labels or the actions that it names, with their indices.
    pub patterns: Vec<Pattern>,
}

#[derive(Debug)]
pub enum ItemKind {
    Label {
        names: Vec<Name>,
        condition: Option<Expr>,
    },
    Actions {
        names: Vec<Name>,
        members: Option<Vec<Expr>>,
        condition: Option<Expr>,
    },
    Rule {
        guard: Option<Expr>,
        target: Option<StateRef>,
    },
    /// A rule with several targets.
    Chance {
        guard: Option<Expr>,
        targets: Vec<StateRef>,
    },
    Let(Function<Expr>),
    Become {
        local: Option<Name>,
        members: Option<Vec<Expr>>,
        condition: Option<Expr>,
    },
}

#[derive(Debug)]
pub struct Norm {
    pub name: Option<Name>,
    pub body: Option<Block<Ban>>,
}

#[derive(Debug)]
pub struct Ban {
    pub actions: Vec<Name>,
    pub members: Option<Vec<Expr>>,
    pub at: Vec<StateRef>,
    pub condition: Option<Expr>,
    pub span: Span,
    /// The actions with their indices.
    pub patterns: Vec<Pattern>,
    /// It is `require`, and forbids the other actions.
    pub is_requirement: bool,
}

#[derive(Debug)]
pub struct Check {
    pub keyword: Span,
    pub is_assertion: bool,
    pub name: Option<Name>,
    pub formula: Formula,
    pub under: Option<Clause<Name>>,
    pub at: Option<Clause<StateRef>>,
    /// After the `at` states.
    pub condition: Option<Expr>,
}

/// A keyword and the list after it.
#[derive(Debug)]
pub struct Clause<T> {
    pub list: Vec<T>,
    pub span: Span,
}

#[derive(Debug)]
pub struct StateRef {
    pub name: Name,
    /// Empty for a bare name.
    pub indices: Vec<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Missing,
    Number {
        digits: Span,
        percent: bool,
    },
    Truth(bool),
    All,
    Name(Name),
    Set(Vec<Expr>),
    Group(Box<Expr>),
    Count {
        action: Option<Name>,
        of: Option<Box<Expr>>,
    },
    Call {
        function: Name,
        arguments: Vec<Expr>,
    },
    Prefix(Token, Box<Expr>),
    /// Operators of one precedence, kept flat so that a long row costs no depth.
    Chain(Box<Expr>, Vec<(Token, Expr)>),
    Range(Box<Expr>, Span, Box<Expr>),
    /// `c ? a : d ? b : e`, as conditions with their values, then the last value.
    Choice(Vec<(Expr, Expr)>, Box<Expr>),
    /// `[a, b]`
    Table(Vec<Expr>),
    /// `h[i]`, `m[i, j]` or `m[i][j]`
    Index(Name, Vec<Expr>),
    /// `#a[i] of C`
    IndexedCount {
        action: Name,
        indices: Vec<Expr>,
        of: Option<Box<Expr>>,
    },
    /// `i in S`. It stands only where a binder may.
    Binder(Name, Box<Expr>),
    /// `sum(i in S: e)`
    Fold {
        function: Name,
        binders: Vec<Expr>,
        body: Box<Expr>,
    },
    /// `{i in S if e}`, as the binder and the condition.
    Filter(Box<Expr>, Box<Expr>),
    /// `h[i in S]: e`. It stands only among the indices of a state.
    Entry(Pattern, Box<Expr>),
}

#[derive(Debug)]
pub struct Formula {
    pub kind: FormulaKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum FormulaKind {
    Missing,
    Truth(bool),
    Name(Name),
    At(StateRef),
    Group(Box<Formula>),
    Not(Span, Box<Formula>),
    /// One connective, repeated.
    Chain(Box<Formula>, Vec<(Token, Formula)>),
    Comply(Brackets, Box<Formula>),
    Enforce {
        dual: bool,
        brackets: Brackets,
        path: Box<Path>,
    },
    /// `alive[i]`
    Member(Name, Vec<Expr>),
    /// `wins(C)`
    Call(Name, Vec<Expr>),
    /// `forall(i in S: φ)` or `exists(i in S: φ)`
    Quantified {
        word: Name,
        binders: Vec<Expr>,
        body: Box<Formula>,
    },
    /// `{h > 0}`
    Condition(Expr),
}

/// The coalition of `<C>`, `<<C>>` or `[[C]]`.
#[derive(Debug)]
pub struct Brackets {
    pub open: Span,
    pub members: Vec<Expr>,
    /// Empty where the bracket is missing.
    pub close: Span,
}

#[derive(Debug)]
pub struct Path {
    pub operator: Temporal,
    pub operator_span: Span,
    /// The left side of `U`.
    pub meanwhile: Option<Formula>,
    pub goal: Formula,
}

impl State {
    pub fn items(&self) -> &[Item] {
        self.body.as_ref().map_or(&[], |body| &body.items)
    }
}

impl Item {
    /// The guard and the targets, if it is a rule.
    pub fn rule(&self) -> Option<(Option<&Expr>, &[StateRef])> {
        match &self.kind {
            ItemKind::Rule { guard, target } => Some((guard.as_ref(), target.as_slice())),
            ItemKind::Chance { guard, targets } => Some((guard.as_ref(), targets)),
            _ => None,
        }
    }
}

impl Norm {
    pub fn bans(&self) -> &[Ban] {
        self.body.as_ref().map_or(&[], |body| &body.items)
    }
}

impl Brackets {
    pub fn span(&self) -> Span {
        self.open.to(self.close)
    }
}

impl Expr {
    pub fn without_parentheses(&self) -> &Expr {
        match &self.kind {
            ExprKind::Group(inner) => inner.without_parentheses(),
            _ => self,
        }
    }
}

impl Formula {
    pub fn without_parentheses(&self) -> &Formula {
        match &self.kind {
            FormulaKind::Group(inner) => inner.without_parentheses(),
            _ => self,
        }
    }
}

/// Any part of the tree, for walks that treat most parts alike.
#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    Statement(&'a Statement),
    Parameter(&'a Parameter),
    Item(&'a Item),
    Ban(&'a Ban),
    StateRef(&'a StateRef),
    Expr(&'a Expr),
    Formula(&'a Formula),
}

mod walk;
