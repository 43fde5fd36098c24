//! Searches all norms, state by state. Agents whom nothing tells apart form a *block*, and only how
//! many of a block are left each set of actions matters. Ranges of those numbers are halved, and a
//! range is ruled out once even its best case fails.

use super::draft::Judge;
use super::{Forbidden, Mending};
use crate::ranges::refine;
use crate::{ActionId, Coalition, StateId, Stop, with_stack};

/// With more actions than this, an agent is left either one or all, and a search proves nothing.
const MAX_ACTIONS: usize = 5;

struct Block {
    agents: Coalition,
    legal: Vec<ActionId>,
    /// The sets of actions that its agents can be left, the smallest first.
    menus: Vec<Vec<ActionId>>,
}

/// For each block and each of its menus, the fewest and the most who get it.
type Counts = Vec<Vec<(i64, i64)>>;

impl Judge<'_> {
    pub(super) fn search(&mut self) -> Result<Mending, Stop> {
        let mut places = Vec::new();
        for &state in &self.states {
            let blocks = self.blocks(state);
            self.undecided.insert(
                state,
                blocks.iter().fold(Coalition::default(), |all, block| all.union(&block.agents)),
            );
            places.extend(Some((state, blocks)).filter(|(_, blocks)| !blocks.is_empty()));
        }
        let is_complete = places
            .iter()
            .flat_map(|(_, blocks)| blocks)
            .all(|block| block.legal.len() <= MAX_ACTIONS);
        match self.may_do().and_then(|may_do| Ok(may_do && self.decide(&places)?)) {
            Ok(true) => self.lifted(self.bans.clone()),
            Ok(false) if is_complete => Ok(Mending::Impossible),
            Ok(false) => Ok(Mending::TooManyActions(MAX_ACTIONS)),
            Err(Stop::Cancelled) => Err(Stop::Cancelled),
            _ => Ok(Mending::Unknown),
        }
    }

    fn blocks(&self, state: StateId) -> Vec<Block> {
        let mut pieces = vec![(self.compliers.clone(), ())];
        self.kinds(state).iter().for_each(|set| refine(&mut pieces, set, |()| ()));
        pieces.sort_unstable();
        let block = |(agents, ()): (Coalition, ())| {
            let agent = agents.ranges().first()?.0;
            let cell = self
                .game
                .shape(state)
                .layout
                .cells
                .iter()
                .find(|cell| cell.agents.contains(agent))?;
            let allows = |norm: &crate::Norm, action: &ActionId| {
                !norm.forbidden(state).iter().any(|it| it.0 == *action && it.1.contains(agent))
            };
            let legal: Vec<_> = cell
                .actions
                .iter()
                .copied()
                .filter(|action| self.brief.norms.first().is_none_or(|norm| allows(norm, action)))
                .collect();
            let mut menus: Vec<Vec<_>> = match legal.len() {
                ..=MAX_ACTIONS => (1..1usize << legal.len())
                    .map(|bits| {
                        (0..legal.len())
                            .filter(|place| bits >> place & 1 == 1)
                            .map(|place| legal[place])
                            .collect()
                    })
                    .collect(),
                _ => legal.iter().map(|&action| vec![action]).chain([legal.clone()]).collect(),
            };
            menus.retain(|menu| {
                self.brief.norms.iter().all(|norm| menu.iter().any(|action| allows(norm, action)))
            });
            menus.sort_by_key(Vec::len);
            (menus.len() > 1).then_some(Block { agents, legal, menus })
        };
        pieces.into_iter().filter_map(block).collect()
    }

    /// Whether these states can be decided so that the demands are met. If not, they are left undecided.
    fn decide(&mut self, places: &[(StateId, Vec<Block>)]) -> Result<bool, Stop> {
        let Some((state, blocks)) = places.first() else { return Ok(true) };
        let whole: Counts =
            blocks.iter().map(|block| vec![(0, block.agents.size()); block.menus.len()]).collect();
        // The plainest choices come first: no ban, and then one action for all.
        let alike = |menu: usize| {
            let of = |block: &Block| {
                (0..block.menus.len())
                    .map(|it| {
                        if it == menu.min(block.menus.len() - 1) {
                            (block.agents.size(), block.agents.size())
                        } else {
                            (0, 0)
                        }
                    })
                    .collect()
            };
            blocks.iter().map(of).collect::<Counts>()
        };
        let most_actions = blocks.iter().map(|block| block.legal.len()).max().unwrap_or(0);
        let plain: indexmap::IndexSet<_> =
            [usize::MAX].into_iter().chain(0..most_actions).map(alike).collect();
        let mut pending: Vec<_> = [(whole.clone(), false)]
            .into_iter()
            .chain(plain.iter().rev().map(|counts| (counts.clone(), true)))
            .collect();
        while let Some((mut counts, is_plain)) = pending.pop() {
            self.meter.spend(100 * counts.len())?;
            if !blocks
                .iter()
                .zip(&mut counts)
                .all(|(block, counts)| tighten(counts, block.agents.size()))
                || (!is_plain && plain.contains(&counts))
            {
                continue;
            }
            self.enter(*state, blocks, &counts);
            if !self.may_do()? {
                continue;
            }
            let each = counts.iter().enumerate().flat_map(|(block, counts)| {
                counts.iter().enumerate().map(move |(menu, (low, high))| (high - low, menu, block))
            });
            match each.max().filter(|&(width, ..)| width > 0) {
                Some((width, menu, block)) => {
                    let (low, high) = counts[block][menu];
                    // The upper half is tried first, as it leaves fewer undecided.
                    for half in [(low, low + width / 2), (low + width / 2 + 1, high)] {
                        counts[block][menu] = half;
                        pending.push((counts.clone(), false));
                    }
                }
                None if with_stack(|| self.decide(&places[1..]))? => return Ok(true),
                None => {}
            }
        }
        self.enter(*state, blocks, &whole);
        Ok(false)
    }

    /// In each block, the first agents get the first menu, as many as surely do, and so on.
    fn enter(&mut self, state: StateId, blocks: &[Block], counts: &Counts) {
        let mut bans = std::collections::BTreeMap::<_, Coalition>::new();
        let mut undecided = Coalition::default();
        for (block, counts) in blocks.iter().zip(counts) {
            let mut left = block.agents.clone();
            for (menu, &(low, _)) in block.menus.iter().zip(counts).filter(|(_, (low, _))| *low > 0)
            {
                let taken = left.first(low);
                left = left.difference(&taken);
                for action in block.legal.iter().filter(|action| !menu.contains(action)) {
                    let bound = bans.entry(*action).or_default();
                    *bound = bound.union(&taken);
                }
            }
            undecided = undecided.union(&left);
        }
        self.bans.insert(state, Forbidden::from_iter(bans));
        self.undecided.insert(state, undecided);
    }
}

/// Narrows the ranges to what adds up to `size`. False if nothing does.
fn tighten(counts: &mut [(i64, i64)], size: i64) -> bool {
    let (fewest, most) =
        counts.iter().fold((0, 0), |sum, count| (sum.0 + count.0, sum.1 + count.1));
    for (low, high) in counts.iter_mut() {
        (*low, *high) = ((*low).max(size - (most - *high)), (*high).min(size - (fewest - *low)));
    }
    (fewest..=most).contains(&size)
}
