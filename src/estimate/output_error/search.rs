//! What is tried, and in which order.

use rayon::prelude::*;

use super::contest::{Candidate, Contest, best, ranked};
use super::engine::Solution;
use super::shapes::{self, reshaped};
use super::structure::delays_of;
use super::{Family, OutputError, Shape, delays, finals, linear, loops, narx, neighbours, series};
use crate::data::Seed;
use crate::model::Block;

pub struct Search<'a> {
    pub settings: &'a OutputError,
    pub contest: &'a Contest,
    /// Those that the user gave.
    pub delays: Option<&'a [usize]>,
    /// Whether the outputs are the modes of a field, which share their dynamics.
    pub modal: bool,
    /// Whether `auto` can afford its largest structures. With many outputs it cannot.
    pub thorough: bool,
    pub seed: Seed,
}

impl Search<'_> {
    pub fn wants(&self, family: Family) -> bool {
        [Family::Auto, family].contains(&self.settings.family)
    }

    /// For one of the large families.
    pub fn tries(&self, family: Family) -> bool {
        self.settings.family == family || (self.thorough && self.wants(family))
    }

    pub fn candidates(&self) -> Vec<Candidate> {
        let (joint, separate) = rayon::join(|| self.joint(), || self.output_by_output());
        [joint, separate].concat()
    }

    fn joint(&self) -> Vec<Candidate> {
        let (contest, OutputError { order, size, family, .. }) = (self.contest, self.settings);
        let guesses = self
            .delays
            .map_or_else(|| delays::guesses(&contest.data), |given| vec![given.to_vec()]);
        let (mut all, refined) = rayon::join(
            || {
                if self.wants(Family::Arx) {
                    linear::arx(contest, *order, &guesses, *family == Family::Auto)
                } else {
                    Vec::new()
                }
            },
            || if *family == Family::Arx { Vec::new() } else { self.linear(&guesses) },
        );
        let starts: Vec<Candidate> =
            refined.iter().filter(|linear| linear.recipe.is_none()).cloned().collect();
        all.extend(refined);
        let Some(first) = best(&starts).filter(|_| *family != Family::Linear) else { return all };

        let early: Vec<usize> = guesses[0]
            .iter()
            .zip(delays_of(&first.solution.block))
            .map(|(a, b)| *a.min(b))
            .collect();
        let (narx, in_series) = rayon::join(
            || {
                if self.wants(Family::Narx) {
                    narx::candidates(contest, *order, *size, &early)
                } else {
                    Vec::new()
                }
            },
            || series::candidates(self, &starts),
        );
        let polished = self.polished(&in_series, &narx);
        all.extend([narx, in_series, polished].concat());
        if self.tries(Family::Feedback) {
            // Where a series model leaves only white noise, a loop has little hope.
            let rival = best(&all).filter(|_| *family == Family::Auto);
            let bar = rival.map_or(f64::INFINITY, |rival| {
                rival.score() * if rival.merit.white { 1.05 } else { 2.0 }
            });
            let looped = loops::candidates(self, &starts, bar);
            all.extend([self.polished(&looped, &all), looped].concat());
        }
        all
    }

    fn linear(&self, guesses: &[Vec<usize>]) -> Vec<Candidate> {
        let (contest, order) = (self.contest, self.settings.order);
        let (inputs, outputs) = (contest.data.inputs(), contest.data.outputs());
        let mut found = Vec::new();
        if outputs == 1 || (inputs * outputs <= 9 && !self.modal) {
            found = linear::transfer_functions(contest, order, guesses, self.delays.is_none());
        }
        if inputs * outputs > 1 {
            let first = best(&found).cloned();
            let delays = first
                .as_ref()
                .map_or(&guesses[guesses.len() - 1][..], |first| delays_of(&first.solution.block));
            let (pruned, state_spaces) = rayon::join(
                || {
                    first
                        .clone()
                        .filter(|_| order.is_none())
                        .map(|first| neighbours::reordered(contest, first))
                },
                || linear::state_spaces(contest, order, delays),
            );
            found.extend(pruned.into_iter().chain(state_spaces));
        }
        found
    }

    /// Outputs often differ in their delays and their structure, so each is also searched by itself.
    fn output_by_output(&self) -> Vec<Candidate> {
        let outputs = self.contest.data.outputs();
        if outputs == 1 || self.modal || [Family::Arx, Family::Narx].contains(&self.settings.family)
        {
            return Vec::new();
        }
        let search = |i: usize| {
            let contest = &self.contest.of_output(i);
            let found = Search { contest, thorough: false, ..*self }.joint();
            let eligible = finals::by_proof(
                found.iter().filter(|found| found.recipe.is_none() && self.wants(found.family)),
            );
            let linear = eligible.iter().find(|candidate| candidate.is_linear());
            [finals::winner(&eligible).cloned(), linear.map(|linear| (*linear).clone())]
        };
        let found: Vec<[Option<Candidate>; 2]> = (0..outputs).into_par_iter().map(search).collect();
        let stacked = |which: usize| {
            let parts: Vec<&Candidate> =
                found.iter().map(|pair| pair[which].as_ref()).collect::<Option<_>>()?;
            let family = parts
                .iter()
                .find(|part| !part.is_linear())
                .map_or(Family::Linear, |part| part.family);
            let solution =
                Solution::stacked(&parts.iter().map(|part| &part.solution).collect::<Vec<_>>());
            (which == 1 || family != Family::Linear)
                .then(|| self.contest.enter(family, solution.evaluated(&self.contest.data)))
        };
        (0..2).filter_map(stacked).collect()
    }

    /// A start with its curves in the coarsest form, and then ever finer ones for as long as that pays.
    pub fn grown(&self, family: Family, start: Block) -> Candidate {
        let (contest, mut start) = (self.contest, Solution::new(start, &self.contest.data));
        let shape = self.settings.shape.unwrap_or(Shape::Spline);
        // A rigid shape is placed best by a spline that has already found the curve.
        if !matches!(shape, Shape::Spline | Shape::Polynomial) {
            start = contest
                .finish(family, reshaped(&contest.data, &start, None, (Shape::Spline, 6)))
                .solution;
        }
        let coarsest = shapes::size_of(&start.block)
            .filter(|_| shape == Shape::Spline)
            .unwrap_or(shapes::sizes(shape)[0]);
        let form = (shape, self.settings.size.unwrap_or(coarsest));
        self.finer(contest.finish(family, reshaped(&contest.data, &start, None, form)), form)
    }

    /// From curves of this form on.
    pub fn finer(&self, mut best: Candidate, (shape, from): shapes::Form) -> Candidate {
        let (contest, mut last, mut misses) = (self.contest, best.solution.clone(), 0);
        let sizes = shapes::sizes(shape)
            .iter()
            .filter(|size| **size > from && self.settings.size.is_none());
        for size in sizes {
            let next =
                contest.finish(best.family, reshaped(&contest.data, &last, None, (shape, *size)));
            // A gain of a percent or so is not worth following where the structure is wrong.
            misses = if next.score() < 0.99 * best.score() { 0 } else { misses + 1 };
            let hopeless = (misses == 2
                && (*size > 6
                    || best.merit.white
                    || best.merit.fitted > 0.8 * contest.yardstick.error))
                || misses == 3
                || (misses == 1 && *size > 6 && next.score() > 0.998 * best.score())
                || !next.score().is_finite();
            last = next.solution.clone();
            best = best.or_better(next);
            if hopeless {
                break;
            }
        }
        best
    }

    /// The leaders of the best few families again, with their details reconsidered.
    fn polished(&self, found: &[Candidate], rivals: &[Candidate]) -> Vec<Candidate> {
        let has_curves = |candidate: &&Candidate| {
            self.wants(candidate.family)
                && !candidate.solution.block.clone().curves_mut().is_empty()
        };
        let mut leaders = finals::one_of_each_family(ranked(found.iter().filter(has_curves)));
        let bar = 1.4
            * ranked(found.iter().chain(rivals).filter(|found| self.wants(found.family)))
                .first()
                .map_or(0.0, |best| best.score());
        leaders.retain(|leader| {
            leader.score() < bar && (self.thorough || self.settings.family != Family::Auto)
        });
        let polish = |leader: &&Candidate| {
            let mut polished = (*leader).clone();
            if [Family::HammersteinWiener, Family::WienerHammerstein].contains(&leader.family) {
                polished = self.retuned(polished);
            }
            if self.settings.shape.is_none() && self.settings.size.is_none() {
                polished = neighbours::reformed(self.contest, polished);
            }
            (polished.score() < leader.score()).then_some(polished)
        };
        leaders.par_iter().take(3).filter_map(polish).collect()
    }

    /// With the delays and orders that suit it best, unless the user gave them.
    pub fn retuned(&self, mut found: Candidate) -> Candidate {
        let before = found.score();
        if self.delays.is_none() {
            found = neighbours::redelayed(self.contest, found);
        }
        if self.settings.order.is_none() {
            found = neighbours::reordered(self.contest, found);
        }
        // With better dynamics, finer curves may pay that did not before.
        match shapes::size_of(&found.solution.block).filter(|_| found.score() < 0.9 * before) {
            Some(size) => self.finer(found, (Shape::Spline, size)),
            None => found,
        }
    }

    /// The leaders of a search on part of the data, fitted to this larger part and refined there.
    pub fn continued(&self, leaders: &[&Candidate]) -> Vec<Candidate> {
        let go_on = |leader: &&Candidate| {
            let moved = leader.moved_to(self.contest);
            match shapes::size_of(&moved.solution.block) {
                Some(size) => self.finer(moved, (Shape::Spline, size)),
                None => moved,
            }
        };
        leaders.par_iter().map(go_on).collect()
    }
}
