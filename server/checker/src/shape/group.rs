//! Some of a state's agents, in classes by role and legal actions.

use smallvec::SmallVec;

use crate::budget::Meter;
use crate::linear::{Form, add, multiply};
use crate::ranges::refine;
use crate::shape::{Layout, Profile};
use crate::{ActionId, Coalition, Stop};

#[derive(Clone, Default)]
pub(crate) struct Group {
    pub classes: Vec<Class>,
    /// How many members each role has.
    pub sizes: Vec<i64>,
}

#[derive(Clone)]
pub(crate) struct Class {
    pub agents: Coalition,
    pub size: i64,
    pub role: usize,
    /// With none, the nameless action.
    pub actions: Vec<ActionId>,
    /// In order, and never empty.
    pub options: SmallVec<[usize; 4]>,
}

impl Group {
    /// Those `members` that are `complying` keep to the bans.
    pub(crate) fn new(
        layout: &Layout,
        members: &Coalition,
        bans: &[(ActionId, Coalition)],
        complying: &Coalition,
        meter: &Meter,
    ) -> Result<Group, Stop> {
        let bans: Vec<_> =
            bans.iter().map(|(action, agents)| (action, agents.intersection(complying))).collect();
        let mut group = Group::nobody(layout);
        let mut blocks = Vec::new();
        for cell in &layout.cells {
            let agents = cell.agents.intersection(members);
            blocks.extend((!agents.is_empty()).then(|| (agents, cell.actions.clone())));
            for (action, agents) in &bans {
                meter.spend(8 * blocks.len() + agents.ranges().len())?;
                refine(&mut blocks, agents, |legal| legal.retain(|other| other != *action));
            }
            meter.spend((30 + cell.actions.len()) * blocks.len() + members.ranges().len())?;
            for (agents, legal) in blocks.drain(..) {
                group.add(layout, agents, cell.role, legal);
            }
        }
        Ok(group)
    }

    pub(crate) fn nobody(layout: &Layout) -> Group {
        Group { classes: Vec::new(), sizes: vec![0; layout.roles.len()] }
    }

    pub(crate) fn add(
        &mut self,
        layout: &Layout,
        agents: Coalition,
        role: usize,
        actions: Vec<ActionId>,
    ) {
        let size = agents.size();
        if size > 0 {
            let choices =
                actions.iter().copied().map(Some).chain(actions.is_empty().then_some(None));
            let mut options: SmallVec<_> =
                choices.map(|action| layout.roles[role].option(action)).collect();
            options.sort_unstable();
            options.dedup();
            self.sizes[role] += size;
            self.classes.push(Class { agents, size, role, actions, options });
        }
    }

    pub(crate) fn joined(&self, other: &Group) -> Group {
        let sizes = self.sizes.iter().zip(&other.sizes).map(|(a, b)| a + b).collect();
        Group { classes: [&self.classes[..], &other.classes].concat(), sizes }
    }

    /// The least and greatest value of a form over the layout's variables: each class goes to an
    /// extreme.
    pub(crate) fn extremes(&self, layout: &Layout, form: &Form) -> Result<(i128, i128), Stop> {
        self.classes.iter().try_fold((form.constant, form.constant), |(least, greatest), class| {
            let weights =
                class.options.iter().map(|&option| layout.weight(form, class.role, option));
            let (low, high) = weights.fold((i128::MAX, i128::MIN), |(low, high), weight| {
                (low.min(weight), high.max(weight))
            });
            Ok((
                add(least, multiply(low, class.size.into())?)?,
                add(greatest, multiply(high, class.size.into())?)?,
            ))
        })
    }

    /// How many options its members have beyond the first of each.
    pub(super) fn choices(&self) -> i128 {
        let of_class = |class: &Class| i128::from(class.size) * (class.options.len() as i128 - 1);
        self.classes.iter().map(of_class).sum()
    }

    /// For each option, the fewest and the most members that can take it.
    pub(super) fn option_bounds(&self, layout: &Layout) -> Vec<(i64, i64)> {
        let mut bounds = vec![(0, 0); layout.options()];
        for class in &self.classes {
            let forced = if class.options.len() == 1 { class.size } else { 0 };
            class.options.iter().for_each(|&option| {
                bounds[option] = (bounds[option].0 + forced, bounds[option].1 + class.size)
            });
        }
        bounds
    }

    /// At least the number of profiles.
    pub(crate) fn profile_count(&self, layout: &Layout) -> f64 {
        let bounds = self.option_bounds(layout);
        let in_role = |(role, &size): (usize, &i64)| {
            let bounds = &bounds[layout.roles[role].options.clone()];
            let free = (size - bounds.iter().map(|(least, _)| least).sum::<i64>()) as f64;
            let widths = bounds
                .iter()
                .filter(|(least, most)| least < most)
                .map(|(least, most)| (most - least + 1) as f64);
            let compositions: f64 =
                (1..widths.clone().count()).map(|bar| (free + bar as f64) / bar as f64).product();
            compositions.min(widths.clone().product::<f64>() / widths.fold(1.0, f64::max))
        };
        self.sizes.iter().enumerate().map(in_role).product()
    }

    /// The profile in which all who can take `option` do, and the rest take their first.
    pub(crate) fn favouring(&self, layout: &Layout, option: usize) -> Profile {
        let mut profile = vec![0; layout.options()];
        for class in &self.classes {
            profile[if class.options.contains(&option) { option } else { class.options[0] }] +=
                class.size;
        }
        profile
    }
}

/// All that the verdict on a step depends on in two groups: each class's size and options.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct ClassSizes(std::sync::Arc<[i64]>);

impl ClassSizes {
    pub(crate) fn of(groups: &[Group; 2]) -> ClassSizes {
        let mut numbers = vec![groups[0].classes.len() as i64];
        for class in groups.iter().flat_map(|group| &group.classes) {
            numbers.extend([class.size, class.options.len() as i64]);
            numbers.extend(class.options.iter().map(|&option| option as i64));
        }
        ClassSizes(numbers.into())
    }
}
