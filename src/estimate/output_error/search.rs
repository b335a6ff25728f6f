//! What is tried, and in which order.

use rayon::prelude::*;

use super::contest::{Candidate, Contest, STEPS, best};
use super::data::{Data, Scaling};
use super::engine::{Freedom, Solution};
use super::shapes::{self, FORMS, Form, reshaped};
use super::{Family, OutputError, Shape, arx, finish, linear, loops, narx, series};
use crate::SettingError;
use crate::data::{Record, Seed};
use crate::estimate::{Fit, FitError, Training};
use crate::model::{Block, Curve};

/// A nonlinear model must beat the best linear one by this factor.
const NONLINEAR_MARGIN: f64 = 0.98;

struct Search<'a> {
    settings: &'a OutputError,
    contest: Contest,
    delays: Vec<usize>,
    seed: Seed,
}

pub fn run(settings: &OutputError, records: &[Record], seed: Seed) -> Result<Fit, FitError> {
    let training = Training::with_gaps(records)?;
    let scalings = [Scaling::of(&training.all_inputs()), Scaling::of(&training.all_outputs())];
    let data = Data::new(training).standardised(&scalings[0], &scalings[1]);
    let (samples, parameters) = (
        data.observations() / training.outputs,
        (settings.order.unwrap_or(1) + 1) * (training.inputs + 1),
    );
    if samples < 4 * parameters {
        let reason = format!(
            "{samples} samples are too few to fit and to check a model; it needs {}",
            4 * parameters
        );
        return Err(FitError::Unsuitable { reason });
    }
    let delays = match settings.delay.as_deref() {
        None => arx::delays(&data),
        Some([all]) if 2 * all < data.longest() => vec![*all; training.inputs],
        Some(each)
            if each.len() == training.inputs
                && each.iter().all(|delay| 2 * delay < data.longest()) =>
        {
            each.to_vec()
        }
        Some(_) => {
            return Err(SettingError::invalid(
                "delay",
                &settings.delay,
                "one number, or one for each input, below half the longest record",
            )
            .into());
        }
    };
    // What happens before the delay is over was caused by inputs that are not in the record.
    let unknown = delays.iter().max().map_or(0, |delay| delay + delay / 8);
    let data = data.keeping(|run, k, _| run.at_rest || k >= unknown);
    let warm_up = unknown + (data.longest() / 50).min(20);
    let search = Search { settings, contest: Contest::new(&data, warm_up), delays, seed };

    let candidates = search.candidates();
    let chosen = search.choose(&candidates).ok_or_else(|| FitError::Unsuitable {
        reason: format!("no {} model could be fitted that stays stable on these records; try another method or lower orders", settings.family.name()),
    })?;
    Ok(finish::assemble(
        settings,
        &search.contest,
        &candidates,
        chosen,
        (&data, &scalings),
        training,
    ))
}

impl Search<'_> {
    fn wants(&self, family: Family) -> bool {
        [Family::Auto, family].contains(&self.settings.family)
    }

    fn choose<'c>(&self, candidates: &'c [Candidate]) -> Option<&'c Candidate> {
        let handicap = |candidate: &Candidate| match candidate.family {
            Family::Linear | Family::Arx => candidate.score * NONLINEAR_MARGIN,
            _ => candidate.score,
        };
        let eligible = candidates
            .iter()
            .filter(|candidate| self.wants(candidate.family) && candidate.score.is_finite());
        eligible.min_by(|a, b| handicap(a).total_cmp(&handicap(b)))
    }

    fn candidates(&self) -> Vec<Candidate> {
        let (contest, OutputError { order, size, family, .. }) = (&self.contest, self.settings);
        let mut all = if self.wants(Family::Arx) {
            linear::arx(contest, *order, &self.delays)
        } else {
            Vec::new()
        };
        if *family == Family::Arx {
            return all;
        }
        let mut refined = Vec::new();
        if contest.data.outputs() == 1 {
            refined = linear::transfer_functions(
                contest,
                *order,
                &self.delays,
                self.settings.delay.is_none(),
            );
        }
        let delays = best(&refined)
            .map_or(self.delays.clone(), |best| linear::delays_of(&best.solution.block).to_vec());
        if self.wants(Family::Narx) {
            all.extend(narx::candidates(
                contest,
                *order,
                *size,
                &self.delays.iter().zip(&delays).map(|(a, b)| *a.min(b)).collect::<Vec<_>>(),
            ));
        }
        if contest.data.inputs() + contest.data.outputs() > 2 && *family != Family::Narx {
            let (plain, fitted): (Vec<_>, Vec<_>) = linear::state_spaces(contest, *order, &delays)
                .into_iter()
                .partition(|c| c.recipe.is_some());
            all.extend(plain);
            refined.extend(fitted);
        }
        if let Some(start) =
            best(&refined).filter(|_| ![Family::Linear, Family::Narx].contains(family))
        {
            // A nonlinearity blurs the dynamics, so an order or two either way may be the right one.
            let near = |other: &&Candidate| other.score < 1.1 * start.score;
            let simplest =
                refined.iter().filter(near).min_by_key(|other| other.parameters).unwrap_or(start);
            let (in_series, looped) = rayon::join(
                || self.in_series(start, simplest, &refined),
                || self.looped(start, simplest, &refined),
            );
            all.extend(self.polished([in_series, looped].concat()));
        }
        [refined, all].concat()
    }

    /// A start with identity curves, given ever finer ones for as long as that pays.
    fn grown(&self, family: Family, name: &str, start: Solution) -> Candidate {
        let start = Candidate::unscored(family, name, start);
        let (shape, given) = (self.settings.shape.unwrap_or(Shape::Spline), self.settings.size);
        let sizes: &[usize] = match shape {
            Shape::Spline => &[1, 3, 6, 10, 16, 26, 40],
            Shape::PiecewiseLinear => &[2, 3, 5, 8, 16, 32, 64],
            Shape::Polynomial => &[2, 3, 5, 7, 10, 15],
            _ => &[0],
        };
        // A rigid shape is placed best by a spline that has already found the curve.
        let sketch = if matches!(shape, Shape::Spline | Shape::Polynomial) {
            start
        } else {
            reshaped(&self.contest, &start, None, (Shape::Spline, 6))
        };
        let mut best = reshaped(&self.contest, &sketch, None, (shape, given.unwrap_or(sizes[0])));
        let (mut last, mut misses) = (best.clone(), 0);
        for size in sizes[1..].iter().filter(|_| given.is_none()) {
            last = reshaped(&self.contest, &last, None, (shape, *size));
            // A gain of a percent or two is not worth following where the structure is wrong.
            misses = if last.score < 0.99 * best.score { 0 } else { misses + 1 };
            if last.score < best.score {
                best = last.clone();
            }
            if misses == 2 || (misses == 1 && *size > 3) || !last.score.is_finite() {
                break;
            }
        }
        best
    }

    fn in_series(
        &self,
        best_linear: &Candidate,
        simplest: &Candidate,
        linears: &[Candidate],
    ) -> Vec<Candidate> {
        let begin = |family, name: &str, block: Block| {
            self.grown(family, name, Solution::new(block, &self.contest.data))
        };
        let both = self.wants(Family::HammersteinWiener) || self.wants(Family::WienerHammerstein);
        let mut starts: Vec<&Candidate> = vec![best_linear, simplest];
        starts.dedup_by_key(|start| &start.name);
        let single = |family: Family, insert: fn(&Block) -> Block| {
            let tried = starts.par_iter().filter(|_| both || self.wants(family));
            let tried: Vec<Candidate> = tried
                .map(|start| begin(family, &start.name, insert(&start.solution.block)))
                .collect();
            best(&tried).map(|found| self.reordered(found.clone()))
        };
        let (hammerstein, wiener) = rayon::join(
            || single(Family::Hammerstein, series::with_input_curves),
            || single(Family::Wiener, series::with_output_curves),
        );

        let mut jobs: Vec<(Family, String, Block)> = Vec::new();
        if self.wants(Family::HammersteinWiener) {
            jobs.extend(hammerstein.iter().map(|c| {
                (
                    Family::HammersteinWiener,
                    c.name.clone(),
                    series::with_output_curves(&c.solution.block),
                )
            }));
            jobs.extend(wiener.iter().map(|c| {
                (
                    Family::HammersteinWiener,
                    c.name.clone(),
                    series::with_input_curves(&c.solution.block),
                )
            }));
        }
        if self.wants(Family::WienerHammerstein) {
            let name = |c: &Candidate| format!("{} and 1", c.name);
            jobs.extend(wiener.iter().map(|c| {
                (Family::WienerHammerstein, name(c), series::with_output_filters(&c.solution.block))
            }));
            // The order that is split must hold both filters, so the next one up is split too.
            let next = linears
                .iter()
                .skip_while(|other| other.name != simplest.name)
                .skip(1)
                .take(if self.contest.is_long() { 2 } else { 1 });
            let mut split: Vec<&Candidate> =
                [simplest, best_linear].into_iter().chain(next).collect();
            split.sort_by_key(|linear| &linear.name);
            split.dedup_by_key(|linear| &linear.name);
            let splits: Vec<_> = split
                .par_iter()
                .map(|linear| (series::splits(&self.contest, &linear.solution.block), &linear.name))
                .collect();
            jobs.extend(splits.into_iter().filter_map(|(found, name)| {
                Some((
                    Family::WienerHammerstein,
                    format!("{name} split"),
                    found.into_iter().next()?.block,
                ))
            }));
        }
        let double: Vec<Candidate> =
            jobs.into_par_iter().map(|(family, name, block)| begin(family, &name, block)).collect();
        hammerstein.into_iter().chain(wiener).chain(double).collect()
    }

    /// With the nonlinearity in place, the delay and the order can be seen more sharply.
    fn reordered(&self, mut found: Candidate) -> Candidate {
        let contest = &self.contest;
        if self.settings.delay.is_none() {
            let moved =
                linear::better_delays(contest, found.solution.clone(), &[-3, -1, 1, 3], |block| {
                    Some(contest.fit(block, 12))
                });
            if moved.cost < found.solution.cost {
                found = contest.enter(found.family, found.name, moved);
            }
        }
        for _ in (0..2).filter(|_| self.settings.order.is_none()) {
            let Some(grown) = linear::with_another_pole(&found.solution.block) else { break };
            let order =
                found.name.strip_prefix("order ").and_then(|order| order.parse::<usize>().ok());
            let next = contest.enter(
                found.family,
                format!("order {}", order.unwrap_or(0) + 1),
                contest.fit(grown, STEPS),
            );
            if next.score >= found.score {
                break;
            }
            found = next;
        }
        found
    }

    fn looped(
        &self,
        best_linear: &Candidate,
        simplest: &Candidate,
        linears: &[Candidate],
    ) -> Vec<Candidate> {
        if !self.wants(Family::Feedback) {
            return Vec::new();
        }
        let data = &self.contest.data;
        let second = linears.iter().find(|linear| linear.solution.block.poles().len() == 2);
        let mut plants: Vec<loops::Plant> = [simplest, best_linear]
            .into_iter()
            .chain(second)
            .filter_map(|linear| loops::Plant::new(&linear.solution.block, data))
            .collect();
        plants.sort_by_key(loops::Plant::order);
        plants.dedup_by_key(|plant| plant.order());
        let scalar = |plant: &loops::Plant| {
            self.grown(
                Family::Feedback,
                &format!("{} states", plant.order()),
                self.contest.fit(plant.output_feedback(), 20),
            )
        };
        // With many outputs that loop has hundreds of weights, which is slow and fits the noise.
        let few_outputs = data.outputs() <= 2 || self.settings.family == Family::Feedback;
        let mut found: Vec<Candidate> =
            plants.par_iter().filter(|_| few_outputs).map(scalar).collect();
        if self.settings.shape.is_some() {
            return found;
        }

        // The loop's many weights have many local minima: several starts run briefly, and the best go on.
        let brief = data.head(4000);
        let designs = [
            (Curve::Softplus, "softplus", 2),
            (Curve::Softplus, "softplus", 4),
            (Curve::Tanh, "tanh", 4),
            (Curve::Softplus, "softplus", 7),
        ];
        let affordable = |plant: &&loops::Plant, units: usize| {
            let weights =
                (plant.order() + data.outputs() + units) * (plant.order() + data.inputs() + units);
            weights <= 160 && 4 * weights <= data.observations() + 64
        };
        let small = plants.iter().filter(|plant| plant.order() > 1 || plants.len() == 1).take(2);
        let jobs: Vec<_> = small
            .flat_map(|plant| {
                designs
                    .iter()
                    .filter(move |design| affordable(&plant, design.2))
                    .map(move |design| (plant, design))
            })
            .collect();
        let starts = (12_000 / brief.samples()).clamp(3, 10);
        let networks = jobs.into_par_iter().flat_map_iter(|(plant, (unit, kind, units))| {
            let name = format!("{} states, {units} {kind} units", plant.order());
            let begun = (0..starts).into_par_iter().map(|start| {
                let block = plant.network(unit, *units, &mut self.seed.stream(&name, start));
                Solution::new(block, &brief).with_ridge(0.01).minimised(&brief, 25, Freedom::All)
            });
            let mut begun: Vec<Solution> = begun.collect();
            begun.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            let kept = begun.into_iter().take(if starts > 5 { 2 } else { 1 });
            kept.map(|start| {
                self.contest.enter(
                    Family::Feedback,
                    name.clone(),
                    start.minimised(data, STEPS, Freedom::All),
                )
            })
            .collect::<Vec<_>>()
        });
        found.extend(networks.collect::<Vec<_>>());
        found
    }

    /// Adds the best few candidates again, with whichever form suits each of their curves.
    fn polished(&self, mut found: Vec<Candidate>) -> Vec<Candidate> {
        let curves = |candidate: &Candidate| candidate.solution.block.clone().curves_mut().len();
        let mut leaders: Vec<&Candidate> = found
            .iter()
            .filter(|c| self.wants(c.family) && curves(c) > 0 && self.settings.shape.is_none())
            .collect();
        leaders.sort_by(|a, b| a.score.total_cmp(&b.score));
        let bar = 1.3 * best(&found).map_or(0.0, |best| best.score);
        let mut seen = Vec::new();
        leaders.retain(|leader| {
            seen.push(leader.family);
            !seen[..seen.len() - 1].contains(&leader.family)
        });
        let polish = |(rank, leader): (usize, &&Candidate)| {
            let slots: Vec<Option<usize>> = if curves(leader) <= 3 {
                (0..curves(leader)).map(Some).collect()
            } else {
                vec![None]
            };
            let polished = slots.into_iter().filter(|_| rank == 0 || leader.score < bar).fold(
                (*leader).clone(),
                |current, slot| {
                    let mut tried: Vec<Candidate> = FORMS
                        .par_iter()
                        .map(|form: &Form| reshaped(&self.contest, &current, slot, *form))
                        .collect();
                    tried.push(current.clone());
                    best(&tried).cloned().unwrap_or(current)
                },
            );
            (polished.score < leader.score).then_some(polished)
        };
        let polished: Vec<Candidate> =
            leaders.par_iter().enumerate().take(3).filter_map(polish).collect();
        found.extend(polished);
        let cancelled = found.par_iter().filter_map(|candidate| {
            let block =
                linear::without_idle_modes(&candidate.solution.block, self.contest.data.longest())?;
            let name = format!("{} less a pole", candidate.name);
            Some(self.contest.enter(candidate.family, name, self.contest.fit(block, STEPS)))
        });
        found.extend(cancelled.collect::<Vec<_>>());
        for candidate in &mut found {
            let forms: Vec<String> = candidate
                .solution
                .block
                .curves_mut()
                .into_iter()
                .map(|curve| shapes::describe(curve))
                .collect();
            candidate.name = [vec![candidate.name.clone()], forms].concat().join(", ");
        }
        found
    }
}
