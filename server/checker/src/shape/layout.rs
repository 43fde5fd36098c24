//! Who may play what in a state, and what the rules can tell apart.
//!
//! A *role* is a set of agents that the same counters count. In a role, each counted action is an
//! *option*, and all other actions together are one more. A profile gives a number for each option.

use std::ops::Range;

use super::group::Group;
use super::template::LayoutTemplate;
use crate::budget::Meter;
use crate::expr::{Evaluated, Scope};
use crate::linear::Form;
use crate::ranges::refine;
use crate::{ActionId, Coalition, Expr, Offer, Stop};

/// How many agents take each option.
pub(crate) type Profile = Vec<i64>;

#[derive(Default)]
pub(crate) struct Layout {
    pub cells: Vec<Cell>,
    pub roles: Vec<Role>,
    /// For each counter, the options it adds up.
    pub counters: Vec<Evaluated<Vec<usize>>>,
    /// All agents, with nobody complying.
    pub everyone: Group,
}

/// Agents of one role with the same actions; with none they have the nameless one.
pub(crate) struct Cell {
    pub agents: Coalition,
    pub role: usize,
    pub actions: Vec<ActionId>,
}

pub(crate) struct Role {
    /// The option for uncounted actions comes first, if anyone has one.
    pub options: Range<usize>,
    /// The actions of the last options, in order.
    counted: Vec<ActionId>,
}

impl Role {
    pub(crate) fn option(&self, action: Option<ActionId>) -> usize {
        let place = action.and_then(|action| self.counted.binary_search(&action).ok());
        place.map_or(self.options.start, |place| self.options.end - self.counted.len() + place)
    }
}

impl Layout {
    /// The inner error is a fault in an `actions` line.
    pub(crate) fn new(
        layout_template: &LayoutTemplate,
        scope: Scope<'_>,
        meter: &Meter,
    ) -> Result<Evaluated<Layout>, Stop> {
        let mut everyone = Coalition::between(1, scope.agents);
        let mut offers = Vec::new();
        for offer in &layout_template.offers {
            let members =
                |applies: bool| applies.then(|| scope.members(offer.members.as_ref())).transpose();
            match scope.allows(offer.condition.as_ref()).and_then(members) {
                Ok(members) => offers.extend(members.map(|members| (members, &offer.actions))),
                Err(fault) => return Ok(Err(fault)),
            }
        }

        let mut layout = Layout::default();
        let mut roles = vec![(everyone.clone(), Vec::new())];
        if layout_template.offers.iter().any(Offer::is_to_chance) {
            roles.push((Coalition::chance(), Vec::new()));
            everyone = everyone.union(&Coalition::chance());
        }
        let mut offered: Vec<_> = offers.iter().flat_map(|(_, actions)| *actions).collect();
        offered.sort_unstable();
        meter.spend(offered.len() + layout_template.counters.len())?;
        layout.counters.reserve_exact(layout_template.counters.len());
        for (index, counter) in layout_template.counters.iter().enumerate() {
            // What nobody is offered counts nobody, so it need not tell agents apart.
            if offered.binary_search(&&counter.action).is_err() {
                let fault = match &counter.of {
                    None | Some(Expr::Constant(_)) => None,
                    members => scope.members(members.as_ref()).err(),
                };
                layout.counters.push(fault.map_or(Ok(Vec::new()), Err));
                continue;
            }
            meter.spend(4 * roles.len())?;
            let members = scope.members(counter.of.as_ref());
            layout.counters.push(
                members
                    .map(|members| refine(&mut roles, &members, |tag| tag.push(index)))
                    .map(|()| Vec::new()),
            );
        }
        roles.sort_unstable();
        for (agents, counters) in roles {
            let mut menus = vec![(agents, Vec::new())];
            for (members, actions) in &offers {
                meter.spend(4 * menus.len() + actions.len())?;
                refine(&mut menus, members, |menu| menu.extend_from_slice(actions));
            }
            layout.add_role(
                menus,
                counters
                    .into_iter()
                    .map(|index| (layout_template.counters[index].action, index))
                    .collect(),
            );
        }
        layout.everyone = Group::new(&layout, &everyone, &[], &Coalition::default(), meter)?;
        Ok(Ok(layout))
    }

    fn add_role(
        &mut self,
        mut menus: Vec<(Coalition, Vec<ActionId>)>,
        mut counters: Vec<(ActionId, usize)>,
    ) {
        menus.sort_unstable();
        for (_, menu) in &mut menus {
            menu.sort_unstable();
            menu.dedup();
        }
        counters
            .retain(|(action, _)| menus.iter().any(|(_, menu)| menu.binary_search(action).is_ok()));
        counters.sort_unstable();
        let mut counted: Vec<_> = counters.iter().map(|&(action, _)| action).collect();
        counted.dedup();
        let has_uncounted = |menu: &[ActionId]| {
            menu.is_empty() || menu.iter().any(|it| counted.binary_search(it).is_err())
        };
        let options =
            counted.len() + usize::from(menus.iter().any(|(_, menu)| has_uncounted(menu)));
        let role = Role { options: self.options()..self.options() + options, counted };
        for (action, counter) in counters {
            if let Ok(options) = &mut self.counters[counter] {
                options.push(role.option(Some(action)));
            }
        }
        let index = self.roles.len();
        self.cells.extend(menus.into_iter().map(|(agents, actions)| Cell {
            agents,
            role: index,
            actions,
        }));
        self.roles.push(role);
    }

    /// Tells layouts apart for as long as they live.
    pub(crate) fn id(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    pub(crate) fn options(&self) -> usize {
        self.roles.last().map_or(0, |role| role.options.end)
    }

    /// About how many pairs of a move and a reply there are when each role is split in half.
    pub(crate) fn pairs_at_worst(&self) -> f64 {
        let profiles = |agents: i64, options: usize| {
            (1..options).map(|bar| (agents as f64 + bar as f64) / bar as f64).product::<f64>()
        };
        let roles = self.roles.iter().zip(&self.everyone.sizes);
        roles
            .map(|(role, size)| {
                profiles(size / 2, role.options.len())
                    * profiles(size - size / 2, role.options.len())
            })
            .product()
    }

    /// Each option is a variable of the solver, except the first of each role: that takes the rest.
    pub(crate) fn variables(&self) -> usize {
        self.options() - self.roles.len()
    }

    /// How many members of `group` take one of these options.
    pub(crate) fn form(&self, options: &[usize], group: &Group) -> Form {
        let mut form = Form::default();
        for &option in options {
            let index = self.roles.partition_point(|role| role.options.end <= option);
            let role = &self.roles[index].options;
            let mut add = |option: usize, by| {
                form.set(option - index - 1, form.coefficient(option - index - 1) + by)
            };
            if option > role.start {
                add(option, 1);
            } else {
                role.clone().skip(1).for_each(|other| add(other, -1));
                form.constant += i128::from(group.sizes[index]);
            }
        }
        form
    }

    /// The coefficient of an option's variable in `form`.
    #[inline]
    pub(crate) fn weight(&self, form: &Form, role: usize, option: usize) -> i128 {
        if option > self.roles[role].options.start {
            form.coefficient(option - role - 1)
        } else {
            0
        }
    }

    /// The profile of `group` whose variables have these values.
    pub(crate) fn profile_at(&self, values: &[i128], group: &Group) -> Profile {
        let mut profile = Vec::with_capacity(self.options());
        for (index, role) in self.roles.iter().enumerate() {
            let rest = values[role.options.start - index..role.options.end - index - 1]
                .iter()
                .map(|&it| it as i64);
            profile.push(group.sizes[index] - rest.clone().sum::<i64>());
            profile.extend(rest);
        }
        profile
    }

    pub(crate) fn profile_of_totals(&self, totals: &[(ActionId, i64)]) -> Option<Profile> {
        let [role] = &self.roles[..] else { return None };
        let mut profile = vec![0; self.options()];
        totals.iter().for_each(|&(action, total)| profile[role.option(Some(action))] += total);
        Some(profile)
    }

    pub(crate) fn counts<'a>(&'a self, profile: &'a [i64]) -> impl Iterator<Item = Evaluated<i64>> {
        self.counters.iter().map(|counter| match counter {
            Ok(options) => Ok(options.iter().map(|&option| profile[option]).sum()),
            Err(fault) => Err(fault.clone()),
        })
    }
}
