//! Finds a state's shape by what it is made from: in this game, in the game before an edit, or
//! else by surveying it. A shape that is taken over costs the budget what it first did, so an
//! edit and a fresh start give the same answers.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Game;
use crate::budget::{Meter, Price};
use crate::explore::Listing;
use crate::expr::{Evaluated, Scope};
use crate::shape::{
    Dynamics, FlawKind, HoleValues, Layout, LayoutKey, LayoutTemplate, Profile, Shape, Template,
    survey,
};
use crate::{Stop, Value};

/// The shapes of one template that have no flaw, as indices into the game's.
pub(super) type ShapeIds = FxHashMap<HoleValues, u32>;

#[derive(Default)]
pub(super) struct Catalogue {
    pub shapes: FxHashMap<Arc<Template>, ShapeIds>,
    pub layouts: Layouts,
}

/// The layouts of one template by its holes, with what making each took.
type LayoutsByHoles = FxHashMap<LayoutKey, (Arc<Layout>, Price)>;

#[derive(Default)]
pub(super) struct Layouts(IndexMap<LayoutTemplate, LayoutsByHoles, FxBuildHasher>);

impl Layouts {
    /// A template can be long, so each family looks it up once.
    fn place(&mut self, layout_template: &LayoutTemplate) -> usize {
        self.0.get_index_of(layout_template).unwrap_or_else(|| {
            self.0.insert_full(layout_template.clone(), LayoutsByHoles::default()).0
        })
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Layout> {
        self.0.values().flat_map(FxHashMap::values).map(|(layout, _)| &**layout)
    }
}

/// Where the shapes of one family come from.
pub(super) struct Source<'a> {
    pub template: Arc<Template>,
    earlier: Option<&'a Game>,
    earlier_shapes: Option<&'a ShapeIds>,
    earlier_layouts: Option<&'a LayoutsByHoles>,
    /// The place of its own among the game's.
    layouts: usize,
}

/// A shape, with what is wrong with it and a profile that shows that.
pub(super) type Surveyed = (Arc<Shape>, Vec<(FlawKind, Option<Profile>)>);

impl<'a> Source<'a> {
    /// `earlier` has the same agents and route, and says whether it has the same states.
    pub(super) fn new(
        template: Arc<Template>,
        game: &mut Game,
        earlier: Option<(&'a Game, bool)>,
    ) -> Source<'a> {
        // Only a target that reads counts puts the numbers of states into a shape.
        let fits = |has_same_states: bool| {
            has_same_states || template.rules.iter().all(|rule| rule.target.is_none())
        };
        let earlier_shapes = earlier
            .filter(|it| fits(it.1))
            .and_then(|(game, _)| game.catalogue.shapes.get(&template));
        Source {
            layouts: game.catalogue.layouts.place(&template.layout_template),
            earlier_layouts: earlier
                .and_then(|(game, _)| game.catalogue.layouts.0.get(&template.layout_template)),
            template,
            earlier: earlier.map(|(game, _)| game),
            earlier_shapes,
        }
    }

    /// The inner error is a fault in an `actions` line.
    pub(super) fn shape(
        &self,
        game: &mut Game,
        holes: HoleValues,
        meter: &Meter,
    ) -> Result<Evaluated<Surveyed>, Stop> {
        meter.spend(200 + 20 * holes.len())?;
        let layout = match self.layout(game, &holes, meter)? {
            Ok(layout) => layout,
            Err(fault) => return Ok(Err(fault)),
        };
        let earlier = self.earlier.zip(self.earlier_shapes.and_then(|shapes| shapes.get(&holes)));
        if let Some(shape) = earlier
            .map(|(game, &id)| &game.shapes[id as usize])
            .filter(|shape| meter.pay_again(shape.price))
        {
            return Ok(Ok((shape.clone(), Vec::new())));
        }
        let dynamics = Dynamics {
            template: &self.template,
            layout: &layout,
            scope: Scope::new(game.agents, &holes),
            space: &game.space,
        };
        let (survey, price) = meter.measure(|| survey(dynamics, game.route, meter));
        let mut survey = survey?;
        let flaws = std::mem::take(&mut survey.flaws);
        Ok(Ok((Arc::new(Shape::new(self.template.clone(), holes, layout, survey, price)), flaws)))
    }

    /// Takes over a layout that exploring has made.
    pub(super) fn adopt(&self, game: &mut Game, key: &LayoutKey, listing: &Listing, meter: &Meter) {
        let known = &mut game.catalogue.layouts.0[self.layouts];
        if !known.contains_key(key) && meter.pay_again(listing.price) {
            known.insert(key.clone(), (listing.layout.clone(), listing.price));
        }
    }

    pub(super) fn layout(
        &self,
        game: &mut Game,
        holes: &[Evaluated<Value>],
        meter: &Meter,
    ) -> Result<Evaluated<Arc<Layout>>, Stop> {
        let layout_template = &self.template.layout_template;
        let mut key = LayoutKey::default();
        key.refill(&holes[..layout_template.holes]);
        let known = &mut game.catalogue.layouts.0[self.layouts];
        if let Some((layout, _)) = known.get(&key) {
            return Ok(Ok(layout.clone()));
        }
        let earlier = self.earlier_layouts.and_then(|layouts| layouts.get(&key));
        let (layout, price) = match earlier.filter(|(_, price)| meter.pay_again(*price)) {
            Some(known) => known.clone(),
            None => {
                let (layout, price) = meter.measure(|| {
                    Layout::new(layout_template, Scope::new(game.agents, holes), meter)
                });
                match layout? {
                    Ok(layout) => (Arc::new(layout), price),
                    Err(fault) => return Ok(Err(fault)),
                }
            }
        };
        known.insert(key, (layout.clone(), price));
        Ok(Ok(layout))
    }
}
