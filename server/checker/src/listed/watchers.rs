//! For states whose successor the counts decide: which states each one's last verdict rests on.
//!
//! Such a state may have a million successors, so they are not kept as edges. When a fixpoint has
//! tried it, it waits on the few stretches of states that were read, and is tried again only when
//! one of those changes.

use std::collections::BTreeSet;

use super::run_index::{Lanes, RunIndex};
use crate::budget::Meter;
use crate::step::line::{PlainScan, Scan, Stretch};
use crate::{StateId, StateSet, Stop};

/// Past so many different strides, stretches are read plainly and watched as whole runs.
const MAX_STRIDES: usize = 8;

/// A verdict that rests on more stretches than this waits on all successors instead.
const MAX_STRETCHES: usize = 8;

/// Stretches up to these lengths are quicker to read than to look up.
const SHORT_RUN: usize = 512;
const SHORT_STRETCH: usize = 16;

/// The states as they look along one stride.
struct View {
    stride: usize,
    lanes: Lanes,
    /// Built when a long stretch is first read.
    index: Option<RunIndex>,
    /// At level k, who waits on the 2^k places from which one on. Two of those cover any stretch,
    /// and the ones that hold a place are neighbours in their level.
    waiting: Vec<BTreeSet<(u32, StateId)>>,
}

pub(super) struct Watchers {
    states: usize,
    /// The membership that a state may still lose.
    changeable: bool,
    views: Vec<View>,
    /// The stretches with that membership which have been read for the verdict at hand.
    read: Vec<Stretch>,
}

impl Watchers {
    pub(super) fn new(states: usize, changeable: bool) -> Watchers {
        Watchers { states, changeable, views: Vec::new(), read: Vec::new() }
    }

    fn view(&mut self, stride: usize) -> Option<&mut View> {
        let known = self.views.iter().position(|view| view.stride == stride);
        if known.is_none() {
            if stride > 1 && self.views.len() >= MAX_STRIDES {
                return None;
            }
            self.views.push(View {
                stride,
                lanes: Lanes::new(stride, self.states),
                index: None,
                waiting: Vec::new(),
            });
        }
        let place = known.unwrap_or(self.views.len() - 1);
        self.views.get_mut(place)
    }

    /// Starts a new verdict.
    pub(super) fn forget_reads(&mut self) {
        self.read.clear();
    }

    /// Has `state` wait on what was read for its verdict. False if that was too much.
    pub(super) fn wait_on_reads(&mut self, state: StateId, meter: &Meter) -> Result<bool, Stop> {
        if self.read.len() > MAX_STRETCHES {
            return Ok(false);
        }
        while let Some(stretch) = self.read.pop() {
            self.wait_on(state, stretch, meter)?;
        }
        Ok(true)
    }

    pub(super) fn wait_on(
        &mut self,
        state: StateId,
        stretch: Stretch,
        meter: &Meter,
    ) -> Result<(), Stop> {
        let lowest = stretch.first.min(stretch.state(stretch.len - 1));
        let stride = if stretch.len == 1 { 1 } else { stretch.stride.unsigned_abs() };
        let Some(view) = self.view(stride) else {
            return self.wait_on(
                state,
                Stretch { first: lowest, stride: 1, len: (stretch.len - 1) * stride + 1 },
                meter,
            );
        };
        let level = stretch.len.ilog2() as usize;
        if view.waiting.len() <= level {
            view.waiting.resize_with(level + 1, BTreeSet::new);
        }
        let start = view.lanes.place(lowest);
        view.waiting[level].insert((start as u32, state));
        if !stretch.len.is_power_of_two() {
            view.waiting[level].insert(((start + stretch.len - (1 << level)) as u32, state));
        }
        meter.spend(20)
    }

    /// Notes that `changed` has joined or left the set, and visits those who waited on it.
    #[inline]
    pub(super) fn note_change(&mut self, changed: StateId, visit: &mut impl FnMut(StateId)) {
        for view in &mut self.views {
            if let Some(index) = &mut view.index {
                index.toggle(changed);
            }
            let place = view.lanes.place(changed.index()) as u32;
            for (level, waiting) in
                view.waiting.iter_mut().enumerate().filter(|(_, waiting)| !waiting.is_empty())
            {
                let from = ((place + 1).saturating_sub(1 << level), StateId::new(0));
                while let Some(&entry) =
                    waiting.range(from..).next().filter(|entry| entry.0 <= place)
                {
                    waiting.remove(&entry);
                    visit(entry.1);
                }
            }
        }
    }
}

impl Scan for Watchers {
    fn find(
        &mut self,
        states: &StateSet,
        stretch: Stretch,
        wanted: bool,
        meter: &Meter,
    ) -> Result<Option<usize>, Stop> {
        let stride = stretch.stride.unsigned_abs();
        let is_long = stretch.len > if stride == 1 { SHORT_RUN } else { SHORT_STRETCH };
        let found = if states.contains(StateId::new(stretch.first)) == wanted {
            Some(0)
        } else if let Some(view) = is_long.then(|| self.view(stride)).flatten() {
            meter.spend(if view.index.is_none() { states.universe() } else { 2 })?;
            let index = view.index.get_or_insert_with(|| RunIndex::new(view.lanes, states));
            index
                .distance_to_change(stretch.first, stretch.stride > 0)
                .filter(|&distance| distance < stretch.len)
        } else {
            PlainScan.find(states, stretch, wanted, meter)?
        };
        let read = match wanted == self.changeable {
            true => found.map(|place| Stretch { first: stretch.state(place), len: 1, ..stretch }),
            false => Some(Stretch { len: found.unwrap_or(stretch.len), ..stretch })
                .filter(|passed| passed.len > 0),
        };
        self.read.extend(read);
        Ok(found)
    }
}
