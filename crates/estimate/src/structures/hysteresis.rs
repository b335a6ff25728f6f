//! A backlash or a hysteresis loop on one input of a linear block, or on its output.

use blockid_core::model;
use blockid_core::model::{Block, Dynamic, Play};

use super::Family;
use super::outline::{Kind, inserted, replaced, spliced};
use super::proposal::{Context, Proposal, Structure, starts};
use crate::pem::solution::Solution;

/// The gaps that a backlash begins with, in standard deviations of its signal.
const WIDTHS: [f64; 2] = [0.15, 0.7];
/// The plays of a loop, beside the direct path.
const PLAYS: [usize; 2] = [2, 4];
/// The widest of them to begin with.
const WIDEST: f64 = 1.8;

pub struct Hysteresis;

impl Structure for Hysteresis {
    fn families(&self) -> &'static [Family] {
        &[Family::Hysteresis]
    }

    /// One for each input, and one for the output or to take the block out.
    fn moves(&self, context: &Context, from: &Solution) -> usize {
        let data = context.data;
        let outline = Kind::all(&from.block);
        let has_room = outline.iter().all(|kind| kind.is_linear() || *kind == Kind::Hysteresis);
        let is_wanted = data.outputs() == 1 || context.request.family == Family::Hysteresis;
        (data.inputs() + 1) * usize::from(has_room && is_wanted && !from.is_predictor(data))
    }

    fn neighbours(&self, context: &Context, from: &Solution, which: usize) -> Vec<Proposal> {
        let block = &from.block;
        let inputs = context.data.inputs();
        let (place, signal) = match (Kind::Hysteresis.place(block), which < inputs) {
            (Some(place), false) => return from.proposing([spliced(block, place..place + 1, [])]),
            (Some(place), true) => (place, which.min(block.parts()[place].inputs() - 1)),
            (None, true) => (1, which),
            (None, false) => (block.parts().len() - 1, 0),
        };
        let with = |plays: Vec<Play>| match &block.parts()[place] {
            Block::Dynamic(Dynamic::Hysteresis(present)) => {
                let mut changed = present.clone();
                changed.0[signal] = plays;
                replaced(block, place, changed)
            }
            next => {
                let mut new = model::Hysteresis::backlash(&vec![0.0; next.inputs()]);
                new.0[signal] = plays;
                inserted(block, place, new)
            }
        };
        let backlash =
            from.best_of(WIDTHS.map(|width| with(vec![Play { width, weight: 1.0 }])), context.data);
        let looped = |count: usize| {
            let play = |i: usize| Play {
                width: WIDEST * i as f64 / count as f64,
                weight: if i == 0 { 1.0 } else { 0.05 },
            };
            from.with_block(with((0..=count).map(play).collect()))
        };
        // A backlash shows whether there is any hysteresis, so a loop waits for that.
        let loops =
            PLAYS.into_iter().filter(|_| Kind::Hysteresis.place(block).is_some()).map(looped);
        starts(backlash.into_iter().chain(loops))
    }
}
